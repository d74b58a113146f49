//! The vertices and edges of a body, as seams split them.

use glam::{DVec2, DVec3};

use super::draft::Draft;
use super::uv_face::{UvFace, UvLoop, UvSide};
use crate::{Body, Coedge, Edge, EdgeId, Vertex, VertexId};

/// Two cuts of an edge that are this fraction of its range apart are the same.
const SAME_CUT: f64 = 1e-9;

pub(super) struct Wireframe {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    /// The two parts of each edge that has been split.
    halves: Vec<Option<[EdgeId; 2]>>,
}

impl Wireframe {
    pub fn new(body: &Body) -> Self {
        Self { vertices: body.vertices.clone(), edges: body.edges.clone(), halves: vec![None; body.edges.len()] }
    }

    pub fn add_vertex(&mut self, point: DVec3, tolerance: f64) -> VertexId {
        self.vertices.push(Vertex::new(point, tolerance));
        VertexId::new(self.vertices.len() - 1)
    }

    pub fn add_edge(&mut self, edge: Edge) -> EdgeId {
        self.edges.push(edge);
        self.halves.push(None);
        EdgeId::new(self.edges.len() - 1)
    }

    /// The vertex of an edge at `t`, where it is split unless it already has been.
    pub fn split(&mut self, id: EdgeId, t: f64) -> VertexId {
        if let Some([head, tail]) = self.halves[id.index()] {
            return self.split(if t < self.edges[head].range().end { head } else { tail }, t);
        }
        let edge = self.edges[id].clone();
        let (range, [start, end]) = (edge.range(), edge.vertices);
        if !range.widened(-SAME_CUT * range.length()).contains(t) {
            return if t < range.middle() { start } else { end };
        }
        let vertex = self.add_vertex(edge.curve().point(t), edge.tolerance);
        let [head, tail] = range.split(t);
        let halves = [(head, [start, vertex]), (tail, [vertex, end])]
            .map(|(range, vertices)| self.add_edge(Edge::new(edge.curve().clone(), range, vertices, edge.tolerance)));
        self.halves[id.index()] = Some(halves);
        vertex
    }

    /// Splits the edges that pass through a pole of the draft, which has a side for each part.
    pub fn split_at_poles(&mut self, draft: &Draft) {
        for side in draft.uv_face.loops.iter().flatten().filter(|side| side.trim.poles()[1].is_some()) {
            self.split(side.coedge.edge, side.trim.last().t);
        }
    }

    /// Replaces each side whose edge has been split by its parts.
    pub fn follow_splits(&self, uv_face: &mut UvFace) {
        for index in 0..uv_face.loops.len() {
            if uv_face.loops[index].iter().any(|side| self.halves[side.coedge.edge.index()].is_some()) {
                let mut uv_loop = UvLoop::new();
                for side in std::mem::take(&mut uv_face.loops[index]) {
                    self.push_parts(uv_face, side, &mut uv_loop);
                }
                uv_face.loops[index] = uv_loop;
            }
        }
    }

    fn push_parts(&self, uv_face: &UvFace, side: UvSide, uv_loop: &mut UvLoop) {
        let Some(mut halves) = self.halves[side.coedge.edge.index()] else { return uv_loop.push(side) };
        let cut = self.edges[halves[0]].range().end;
        let (from, to) = (side.trim.first().t, side.trim.last().t);
        if side.coedge.reversed {
            halves.reverse();
        }
        let [head, tail] = halves.map(|edge| Coedge { edge, ..side.coedge });
        // A side that ends at a pole is only a part of its edge, and may lie wholly in one half.
        match (cut - from) / (to - from) {
            fraction if fraction < 0.5 * SAME_CUT => self.push_parts(uv_face, UvSide { coedge: tail, ..side }, uv_loop),
            fraction if fraction > 1.0 - 0.5 * SAME_CUT => {
                self.push_parts(uv_face, UvSide { coedge: head, ..side }, uv_loop)
            }
            _ => {
                let [first, second] = side.trim.split(side.node_at(&uv_face.surface, cut));
                self.push_parts(uv_face, UvSide { coedge: head, trim: first, join: DVec2::ZERO, ..side }, uv_loop);
                self.push_parts(uv_face, UvSide { coedge: tail, trim: second, ..side }, uv_loop);
            }
        }
    }
}
