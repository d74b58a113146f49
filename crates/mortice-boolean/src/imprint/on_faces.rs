//! Finds the final edges that are within each face.

use mortice_brep::{Coedge, EdgeId, FaceId, VertexId};

use super::{EdgeGraph, EdgePiece};
use crate::contacts::Contacts;
use crate::margins::PAIR_FACTOR;
use crate::model::{EdgeKind, Model};
use crate::query::sample::ODD_FRACTION;

/// Where the gap between an edge and the face that it lies on is measured: at both ends, and about evenly between.
const GAP_FRACTIONS: [f64; 6] = [0.0, 0.2, ODD_FRACTION, 0.6, 0.8, 1.0];

impl EdgeGraph {
    /// Gives each face the pieces of its intersection edges, and of the other operands' edges that lie in it.
    pub(super) fn imprint(&mut self, model: &Model, contacts: &Contacts) {
        for (pieces, facts) in
            self.pieces.iter().zip(&model.edge_facts).filter(|(_, facts)| facts.kind != EdgeKind::Input)
        {
            for face in &facts.faces {
                self.imprints[face.index()].extend(pieces.iter().map(|piece| piece.coedge.edge));
            }
        }
        for (index, face) in (0..model.faces.len()).map(FaceId::new).enumerate() {
            if self.imprints[index].is_empty() && contacts.edges_on_faces[index].is_empty() {
                continue;
            }
            let boundary: Vec<Coedge> = model.edges_near_others(face).flat_map(|coedge| self.along(coedge)).collect();
            let mut vertices: Vec<VertexId> =
                boundary.iter().flat_map(|coedge| self.edges[coedge.edge].vertices).collect();
            vertices.extend(contacts.vertices_in_faces[index].iter().map(|in_face| contacts.root(in_face.vertex)));
            vertices.extend(self.imprints[index].iter().flat_map(|&edge| self.edges[edge].vertices));
            vertices.sort_unstable();
            let mut boundary: Vec<EdgeId> = boundary.into_iter().map(|coedge| coedge.edge).collect();
            boundary.sort_unstable();
            for on_face in &contacts.edges_on_faces[index] {
                for place in 0..self.pieces[on_face.edge.index()].len() {
                    let EdgePiece { coedge: Coedge { edge, .. }, range } = self.pieces[on_face.edge.index()][place];
                    let ends_on_face = self.edges[edge].vertices.iter().all(|end| vertices.binary_search(end).is_ok());
                    if on_face.span.contains(range.middle()) && ends_on_face && boundary.binary_search(&edge).is_err() {
                        self.imprint_if_inside(model, face, edge);
                    }
                }
            }
            let imprints = &mut self.imprints[index];
            imprints.sort_unstable();
            imprints.dedup();
            imprints.retain(|edge| boundary.binary_search(edge).is_err());
        }
    }

    /// A final edge crosses no boundary, so one point of it says whether it is in the face.
    fn imprint_if_inside(&mut self, model: &Model, face: FaceId, id: EdgeId) {
        let (edge, faces) = (&self.edges[id], model.indexed());
        let radius = PAIR_FACTOR * self.local_tolerances[id.index()].max(edge.tolerance);
        let foot = |fraction: f64| {
            faces.foot_within(face, edge.point_at(fraction), radius).map(|uv| (uv, edge.point_at(fraction)))
        };
        if foot(ODD_FRACTION).is_some_and(|(uv, _)| faces.contains(face, uv)) {
            let feet = GAP_FRACTIONS.into_iter().filter_map(foot);
            let gap = feet.map(|(uv, point)| model.faces[face].surface().point(uv).distance(point)).fold(0.0, f64::max);
            self.edges[id.index()].tolerance = edge.tolerance.max(gap);
            self.is_contact[id.index()] = true;
            self.imprints[face.index()].push(id);
        }
    }
}
