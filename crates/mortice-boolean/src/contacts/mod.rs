//! Where the vertices and edges of one operand meet the others.
//!
//! Contacts are settled from the lowest dimension up: vertex on vertex, vertex on edge, edge across edge, vertex in
//! face, edge through face. A contact that a lower one explains is dropped, so each is made once, as one vertex that
//! all the faces around it share.
//!
//! This stage needs the local tolerances of the [`Model`]. It moves nothing and cuts nothing. It leaves every place
//! where an edge meets another operand as a vertex, which is recorded on each edge and in each face that it touches,
//! and every stretch along a face as an [`EdgeOnFace`]. So each open curve of two faces must start and end at vertices
//! that are already known.
//!
//! Vertices that are one form a set, and [`Contacts::root`] stands for it.

mod approach;
mod coincident;
mod departures;
mod edge_edge;
mod edge_face;
mod flush;
mod tips;

use glam::{DVec2, DVec3};
use mortice_brep::{EdgeId, FaceId, VertexId};
use mortice_geom::{Bounds, Interval};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::{EdgeKind, Model};
use crate::sets::Sets;

/// Vertices are sorted along this unit vector, which no row of them is likely to be square to.
const SWEEP: DVec3 = DVec3::new(0.48, 0.6, 0.64);

/// A vertex on an edge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VertexOnEdge {
    pub t: f64,
    pub vertex: VertexId,
}

/// A vertex within a face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VertexInFace {
    pub vertex: VertexId,
    pub uv: DVec2,
    /// The edge that passes cleanly through the face here, and whether it heads to the side of the surface's normal.
    pub piercing: Option<(EdgeId, bool)>,
}

/// A stretch of an edge that lies on the surface of a face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EdgeOnFace {
    pub edge: EdgeId,
    pub span: Interval,
}

/// What is known of where the operands' vertices, edges and faces touch.
#[derive(Default)]
pub(crate) struct Contacts {
    /// The vertices, edges and faces that two operands both have.
    pub coincident: coincident::Coincidences,
    /// The vertices that are one.
    same: Sets,
    /// For each edge, the vertices on it besides its ends.
    vertices_on_edges: Vec<Vec<VertexOnEdge>>,
    /// For each face, the vertices within it.
    pub vertices_in_faces: Vec<Vec<VertexInFace>>,
    /// For each face, the stretches of other operands' edges on its surface.
    pub edges_on_faces: Vec<Vec<EdgeOnFace>>,
    /// The same, by a face of the edge and then the face that it lies on.
    edges_on_faces_by_pair: FxHashMap<[FaceId; 2], SmallVec<[EdgeOnFace; 1]>>,
    /// Vertices that were found to be on the surface of a face, but outside it.
    outside: FxHashSet<(FaceId, VertexId)>,
    /// Edges that come near each other.
    neighbours: Vec<[EdgeId; 2]>,
    approaches: Vec<approach::Approach>,
}

impl Contacts {
    /// No contacts yet, with room for those of `model`.
    pub fn none(model: &Model) -> Self {
        let faces = model.faces.len();
        let mut contacts = Self {
            vertices_in_faces: vec![Vec::new(); faces],
            edges_on_faces: vec![Vec::new(); faces],
            ..Self::default()
        };
        contacts.make_room(model);
        contacts
    }

    /// The contacts of the operands' own vertices and edges.
    pub fn find(model: &mut Model) -> Self {
        let _span = tracing::debug_span!("contacts").entered();
        let mut contacts = Self::none(model);
        let found = coincident::Coincidences::find(model);
        found.vertices.iter().for_each(|&[a, b]| contacts.join(model, a, b));
        contacts.neighbours.extend(&found.edges);
        contacts.coincident = found;
        contacts.extend(model, 0);
        contacts
    }

    /// Adds the contacts of the edges from `first_edge` on.
    pub fn extend(&mut self, model: &mut Model, first_edge: usize) {
        self.make_room(model);
        let approaches = approach::approaches(model, self, first_edge);
        let neighbours = edge_edge::neighbours(model, &approaches);
        self.join_ends(model, &neighbours);
        self.add_departures(model, &approaches, &neighbours);
        self.cross_edges(model, &neighbours);
        self.pierce_faces(model, &approaches);
        self.neighbours.extend(neighbours);
        self.approaches.extend(approaches);
        self.join_coincident(model);
        // With two operands, edges that run along each other have already exchanged their vertices.
        if model.operand_bounds.len() > 2 {
            self.share_edge_vertices(model);
        }
        self.collapse_short_pieces(model);
        self.settle_on_faces(model);
    }

    /// Grows the lists to match the vertices and edges that were added to `model`.
    pub fn make_room(&mut self, model: &Model) {
        self.same.grow(model.vertices.len());
        self.vertices_on_edges.resize(model.edges.len(), Vec::new());
    }

    /// The vertex that stands for all that are one with `vertex`.
    pub fn root(&self, vertex: VertexId) -> VertexId {
        VertexId::new(self.same.find(vertex.index()))
    }

    /// The vertices on `edge`, its ends first, each as its root.
    pub fn vertices_on<'a>(&'a self, model: &'a Model, edge: EdgeId) -> impl Iterator<Item = VertexOnEdge> + 'a {
        let (range, [start, end]) = (model.edges[edge].range(), model.edges[edge].vertices);
        let ends = [VertexOnEdge { t: range.start, vertex: start }, VertexOnEdge { t: range.end, vertex: end }];
        let all = ends.into_iter().chain(self.vertices_on_edges[edge.index()].iter().copied());
        all.map(|on_edge| VertexOnEdge { vertex: self.root(on_edge.vertex), ..on_edge })
    }

    /// The same in order along the edge.
    pub fn sorted_vertices_on(&self, model: &Model, edge: EdgeId) -> SmallVec<[VertexOnEdge; 8]> {
        let mut all: SmallVec<[VertexOnEdge; 8]> = self.vertices_on(model, edge).collect();
        let end = all.remove(1);
        all[1..].sort_by(|a, b| a.t.total_cmp(&b.t));
        all.push(end);
        all
    }

    pub fn is_on_edge(&self, model: &Model, vertex: VertexId, edge: EdgeId) -> bool {
        let root = self.root(vertex);
        self.vertices_on(model, edge).any(|on_edge| on_edge.vertex == root)
    }

    fn join(&mut self, model: &mut Model, a: VertexId, b: VertexId) {
        let [a, b] = [a, b].map(|vertex| self.root(vertex).index());
        self.same.join(a, b);
        let local_tolerance = model.vertex_tolerances[a].max(model.vertex_tolerances[b]);
        model.vertex_tolerances[a.min(b)] = local_tolerance;
    }

    /// Makes `vertices` one, at `point`, with a local tolerance that covers where they were.
    pub fn gather(&mut self, model: &mut Model, vertices: &[VertexId], point: DVec3) {
        let spread =
            vertices.iter().map(|&vertex| model.vertices[self.root(vertex)].point.distance(point)).fold(0.0, f64::max);
        vertices.iter().for_each(|&vertex| self.join(model, vertices[0], vertex));
        let root = self.root(vertices[0]).index();
        let vertex = &mut model.vertices[root];
        vertex.tolerance += vertex.point.distance(point);
        vertex.point = point;
        model.vertex_tolerances[root] += spread;
    }

    /// Puts `vertex` on `edge`, at its parameter `t`.
    pub fn put_on_edge(&mut self, edge: EdgeId, t: f64, vertex: VertexId) {
        if self.vertices_on_edges[edge.index()].iter().all(|on_edge| on_edge.vertex != vertex) {
            self.vertices_on_edges[edge.index()].push(VertexOnEdge { t, vertex });
        }
    }

    pub fn add_vertex(&mut self, model: &mut Model, point: DVec3, local_tolerance: f64) -> VertexId {
        let vertex = model.add_vertex(point, local_tolerance);
        self.same.grow(model.vertices.len());
        vertex
    }

    /// Joins the new vertices that were made twice over, as where an edge passes through two faces that overlap.
    fn join_coincident(&mut self, model: &mut Model) {
        let on_edges = self.vertices_on_edges.iter().flatten().map(|on_edge| on_edge.vertex);
        let new_edges = model.edges.iter().zip(&model.edge_facts).filter(|(_, facts)| facts.kind != EdgeKind::Input);
        let mut vertices: Vec<VertexId> =
            on_edges.chain(new_edges.flat_map(|(edge, _)| edge.vertices)).map(|id| self.root(id)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        // Two of these boxes overlap if their vertices are within the tolerance along each axis.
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
            if self.vertices_on_edges[edge.index()].is_empty() {
                continue;
            }
            for ends in self.sorted_vertices_on(model, edge).windows(2) {
                let speed = model.edges[edge].curve().jet(0.5 * (ends[0].t + ends[1].t)).first.length();
                if (ends[1].t - ends[0].t) * speed <= model.tolerance() {
                    self.join(model, ends[0].vertex, ends[1].vertex);
                }
            }
        }
    }

    /// The stretches of the edges of `owner` that lie on the surface of `face`.
    pub fn edges_on(&self, owner: FaceId, face: FaceId) -> &[EdgeOnFace] {
        self.edges_on_faces_by_pair.get(&[owner, face]).map_or(&[], SmallVec::as_slice)
    }

    /// Whether nothing cuts `edge` or moves its ends.
    pub fn leaves_whole(&self, model: &Model, edge: EdgeId) -> bool {
        self.vertices_on_edges[edge.index()].is_empty()
            && model.edges[edge].vertices.iter().all(|&vertex| self.root(vertex) == vertex)
    }
}

/// How near two things with these local tolerances must be to touch: both gaps count, and the tolerance once.
fn joint_tolerance(model: &Model, a: f64, b: f64) -> f64 {
    a + b - model.tolerance()
}
