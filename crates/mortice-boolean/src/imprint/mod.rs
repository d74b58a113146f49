//! The final edges: every edge cut at its vertices, with pieces that coincide made one, and imprinted on faces.
//!
//! This stage needs the finished [`Contacts`] and curves. It leaves edges that meet only at their ends, with one edge
//! wherever several operands had one. Each face has a list of the edges within it, none of which is on its boundary.

mod cut;
mod on_faces;

use mortice_brep::{Coedge, Edge, EdgeId, Vertex, VertexId};
use mortice_geom::{Curve, Interval};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::contacts::Contacts;
use crate::model::Model;

/// The vertices and edges from which the result's faces are bounded.
pub(crate) struct EdgeGraph {
    pub vertices: Vec<Vertex>,
    /// The model's edges in their places, then the pieces of those that were cut or moved.
    pub edges: Vec<Edge>,
    /// For each of the model's edges, the final edges along it, in order.
    pub pieces: Vec<SmallVec<[EdgePiece; 1]>>,
    /// For each face, the final edges within it.
    pub imprints: Vec<Vec<EdgeId>>,
    /// For each final edge, whether faces of several operands meet there.
    pub is_contact: Vec<bool>,
    /// For each final edge, how near something must be to touch it.
    pub local_tolerances: Vec<f64>,
}

/// A part of one of the model's edges, from one vertex on it to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EdgePiece {
    /// The final edge, in the direction of the model's.
    pub coedge: Coedge,
    /// The parameters on the model's edge.
    range: Interval,
}

impl EdgeGraph {
    pub fn new(model: &Model, contacts: &Contacts) -> Self {
        let _span = tracing::debug_span!("graph").entered();
        let is_contact = |edge: EdgeId| edge.index() >= model.input_edges || model.is_inner_cut(edge);
        let mut graph = Self {
            vertices: model.vertices.clone(),
            edges: model.edges.clone(),
            pieces: vec![SmallVec::new(); model.edges.len()],
            imprints: vec![Vec::new(); model.faces.len()],
            is_contact: (0..model.edges.len()).map(EdgeId::new).map(is_contact).collect(),
            local_tolerances: model.edge_facts.iter().map(|facts| facts.local_tolerance).collect(),
        };
        // The first of coincident pieces stands for the others, so the plainest curves go first.
        let mut order = Vec::new();
        for edge in (0..model.edges.len()).map(EdgeId::new) {
            if model.facts(edge).is_exposed || !contacts.leaves_whole(model, edge) {
                order.push(edge);
            } else {
                graph.pieces[edge.index()]
                    .push(EdgePiece { coedge: Coedge { edge, reversed: false }, range: model.edges[edge].range() });
            }
        }
        order.sort_by_key(|&id| {
            (matches!(model.edges[id].curve(), Curve::Nurbs(_)), model.edges[id].tolerance > model.tolerance())
        });
        // Most of these edges are cut in two, or left whole.
        let mut by_ends = FxHashMap::with_capacity_and_hasher(2 * order.len(), Default::default());
        for id in order {
            graph.cut(model, contacts, id, &mut by_ends);
        }
        graph.imprint(model, contacts);
        graph
    }

    /// The final edges along a coedge of the model, in its direction.
    pub fn along(&self, coedge: Coedge) -> impl Iterator<Item = Coedge> + '_ {
        let pieces = &self.pieces[coedge.edge.index()];
        (0..pieces.len()).map(move |index| match coedge.reversed {
            true => pieces[pieces.len() - 1 - index].coedge.opposite(),
            false => pieces[index].coedge,
        })
    }

    /// The two vertices of each final edge at which operands meet.
    pub fn contact_ends(&self) -> Vec<[VertexId; 2]> {
        let mut edges: Vec<EdgeId> = self.pieces.iter().flatten().map(|piece| piece.coedge.edge).collect();
        edges.retain(|edge| self.is_contact[edge.index()]);
        edges.sort_unstable();
        edges.dedup();
        edges.into_iter().map(|edge| self.edges[edge].vertices).collect()
    }
}
