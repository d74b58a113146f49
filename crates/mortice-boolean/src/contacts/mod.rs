//! Where the vertices and edges of one operand meet the others.
//!
//! Contacts are settled from the lowest dimension up: vertex on vertex, vertex on edge, edge across edge, vertex in
//! face, edge through face. A contact that a lower one explains is dropped, so each is made once, as one vertex that
//! all the faces around it share.

mod departures;
mod edge_edge;
mod edge_face;
mod flush;
mod tips;
mod twins;

use glam::{DVec2, DVec3};
use mortice_brep::{EdgeId, FaceId, VertexId};
use mortice_geom::{Bounds, Interval};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::Model;
use crate::sets::Sets;

/// Vertices are sorted along this unit vector, which no row of them is likely to be square to.
const SWEEP: DVec3 = DVec3::new(0.48, 0.6, 0.64);

/// A vertex on an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub t: f64,
    pub vertex: VertexId,
}

/// A vertex within a face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inlay {
    pub vertex: VertexId,
    pub uv: DVec2,
    /// The edge that passes cleanly through the face here, and whether it heads to the side of the surface's normal.
    pub piercing: Option<(EdgeId, bool)>,
}

/// A stretch of an edge that lies on the surface of a face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lying {
    pub edge: EdgeId,
    pub span: Interval,
}

#[derive(Default)]
pub(crate) struct Contacts {
    pub twins: twins::Twins,
    same: Sets,
    /// For each edge.
    marks: Vec<Vec<Mark>>,
    /// For each face.
    pub inlays: Vec<Vec<Inlay>>,
    /// For each face.
    pub lying: Vec<Vec<Lying>>,
    /// The same, by a face of the edge and then the face that it lies on.
    lying_by_pair: FxHashMap<[FaceId; 2], SmallVec<[Lying; 1]>>,
    /// Vertices that were found to be on the surface of a face, but outside it.
    outside: FxHashSet<(FaceId, VertexId)>,
    /// Edges that come near each other.
    neighbours: Vec<[EdgeId; 2]>,
    approaches: Vec<edge_face::Approach>,
}

impl Contacts {
    pub fn none(model: &Model) -> Self {
        let faces = model.faces.len();
        let mut contacts = Self { inlays: vec![Vec::new(); faces], lying: vec![Vec::new(); faces], ..Self::default() };
        contacts.make_room(model);
        contacts
    }

    pub fn find(model: &mut Model) -> Self {
        let _span = tracing::debug_span!("contacts").entered();
        let mut contacts = Self::none(model);
        let twins = twins::Twins::find(model);
        twins.vertices.iter().for_each(|&[a, b]| contacts.join(model, a, b));
        contacts.neighbours.extend(&twins.edges);
        contacts.twins = twins;
        contacts.extend(model, 0);
        contacts
    }

    /// Adds the contacts of the edges from `first_edge` on.
    pub fn extend(&mut self, model: &mut Model, first_edge: usize) {
        self.make_room(model);
        let approaches = edge_face::approaches(model, self, first_edge);
        let neighbours = edge_edge::neighbours(model, &approaches);
        self.join_ends(model, &neighbours);
        self.mark_departures(model, &approaches, &neighbours);
        self.cross_edges(model, &neighbours);
        self.pierce_faces(model, &approaches);
        self.neighbours.extend(neighbours);
        self.approaches.extend(approaches);
        self.join_coincident(model);
        if model.operand_bounds.len() > 2 {
            self.share_marks(model);
        }
        self.collapse_short_pieces(model);
        self.settle_on_faces(model);
    }

    pub fn make_room(&mut self, model: &Model) {
        self.same.grow(model.vertices.len());
        self.marks.resize(model.edges.len(), Vec::new());
    }

    /// The vertex that stands for all that are one with `vertex`.
    pub fn root(&self, vertex: VertexId) -> VertexId {
        VertexId::new(self.same.find(vertex.index()))
    }

    /// The vertices on `edge`, its ends first, each as its root.
    pub fn marks<'a>(&'a self, model: &'a Model, edge: EdgeId) -> impl Iterator<Item = Mark> + 'a {
        let (range, [start, end]) = (model.edges[edge].range(), model.edges[edge].vertices);
        let ends = [Mark { t: range.start, vertex: start }, Mark { t: range.end, vertex: end }];
        let all = ends.into_iter().chain(self.marks[edge.index()].iter().copied());
        all.map(|mark| Mark { vertex: self.root(mark.vertex), ..mark })
    }

    /// The same in order along the edge.
    pub fn sorted_marks(&self, model: &Model, edge: EdgeId) -> SmallVec<[Mark; 8]> {
        let mut marks: SmallVec<[Mark; 8]> = self.marks(model, edge).collect();
        let end = marks.remove(1);
        marks[1..].sort_by(|a, b| a.t.total_cmp(&b.t));
        marks.push(end);
        marks
    }

    pub fn is_on_edge(&self, model: &Model, vertex: VertexId, edge: EdgeId) -> bool {
        let root = self.root(vertex);
        self.marks(model, edge).any(|mark| mark.vertex == root)
    }

    fn join(&mut self, model: &mut Model, a: VertexId, b: VertexId) {
        let [a, b] = [a, b].map(|vertex| self.root(vertex).index());
        self.same.join(a, b);
        let reach = model.vertex_reach[a].max(model.vertex_reach[b]);
        model.vertex_reach[a.min(b)] = reach;
    }

    /// Makes `vertices` one, at `point`, with the reach to cover where they were.
    pub fn gather(&mut self, model: &mut Model, vertices: &[VertexId], point: DVec3) {
        let spread =
            vertices.iter().map(|&vertex| model.vertices[self.root(vertex)].point.distance(point)).fold(0.0, f64::max);
        vertices.iter().for_each(|&vertex| self.join(model, vertices[0], vertex));
        let root = self.root(vertices[0]).index();
        let vertex = &mut model.vertices[root];
        vertex.tolerance += vertex.point.distance(point);
        vertex.point = point;
        model.vertex_reach[root] += spread;
    }

    /// Puts `vertex` on `edge`, at its parameter `t`.
    pub fn mark(&mut self, edge: EdgeId, t: f64, vertex: VertexId) {
        if self.marks[edge.index()].iter().all(|mark| mark.vertex != vertex) {
            self.marks[edge.index()].push(Mark { t, vertex });
        }
    }

    pub fn add_vertex(&mut self, model: &mut Model, point: DVec3, reach: f64) -> VertexId {
        let vertex = model.add_vertex(point, reach);
        self.same.grow(model.vertices.len());
        vertex
    }

    /// Joins the new vertices that were made twice over, as where an edge passes through two faces that overlap.
    fn join_coincident(&mut self, model: &mut Model) {
        let marked = self.marks.iter().flatten().map(|mark| mark.vertex);
        let new_edges =
            model.edges.iter().zip(&model.edge_facts).filter(|(_, facts)| facts.kind != crate::model::EdgeKind::Input);
        let mut vertices: Vec<VertexId> =
            marked.chain(new_edges.flat_map(|(edge, _)| edge.vertices)).map(|id| self.root(id)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let boxes: Vec<Bounds> =
            vertices.iter().map(|&id| Bounds::around(model.vertices[id].point, 0.5 * model.tolerance())).collect();
        let mut row: Vec<_> = boxes.into_iter().zip(vertices).map(|entry| (entry.0.min.dot(SWEEP), entry)).collect();
        row.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (place, &(_, (bounds, vertex))) in row.iter().enumerate() {
            let near = row[place + 1..].iter().take_while(|other| other.0 <= bounds.max.dot(SWEEP));
            for (_, (_, other)) in near.filter(|(_, other)| other.0.overlaps(bounds)) {
                self.join(model, vertex, *other);
            }
        }
    }

    /// Joins the vertices that would cut a piece shorter than the tolerance from an edge.
    fn collapse_short_pieces(&mut self, model: &mut Model) {
        for edge in (0..model.edges.len()).map(EdgeId::new) {
            if self.marks[edge.index()].is_empty() {
                continue;
            }
            for ends in self.sorted_marks(model, edge).windows(2) {
                let speed = model.edges[edge].curve().jet(0.5 * (ends[0].t + ends[1].t)).first.length();
                if (ends[1].t - ends[0].t) * speed <= model.tolerance() {
                    self.join(model, ends[0].vertex, ends[1].vertex);
                }
            }
        }
    }

    /// The stretches of the edges of `owner` that lie on the surface of `face`.
    pub fn lying_on(&self, owner: FaceId, face: FaceId) -> &[Lying] {
        self.lying_by_pair.get(&[owner, face]).map_or(&[], SmallVec::as_slice)
    }

    /// Whether nothing cuts `edge` or moves its ends.
    pub fn leaves_whole(&self, model: &Model, edge: EdgeId) -> bool {
        self.marks[edge.index()].is_empty()
            && model.edges[edge].vertices.iter().all(|&vertex| self.root(vertex) == vertex)
    }
}
