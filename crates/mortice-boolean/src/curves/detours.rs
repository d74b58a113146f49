//! The ways in which a curve that ends in mid-air could run on, within the gaps of both its faces.

use mortice_brep::{Edge, FaceId, VertexId};
use mortice_ssi::{Endpoint, Role, Seeded};

use super::FacePair;
use super::endpoints::FaceVertices;
use crate::contacts::Contacts;
use crate::model::{EdgeKind, Model};

/// Only this many of the nearest vertices are tried as the other end of a detour. Each try fits a curve, and a far
/// vertex is seldom within the gaps all the way.
const MAX_DETOURS: usize = 3;

/// An edge from a loose end, or to it, that lies on two faces within the gaps around.
pub(crate) struct Detour {
    /// The loose end, then the other.
    pub ends: [VertexId; 2],
    pub faces: [FaceId; 2],
    pub edge: Edge,
    pub kind: EdgeKind,
}

/// The detours from each of the `loose` vertices along its two faces.
///
/// `neighbours` gives the vertices to which a vertex is joined by edges where the operands meet.
pub(crate) fn detours<'a>(
    model: &Model,
    contacts: &Contacts,
    loose: &[(VertexId, [FaceId; 2])],
    neighbours: impl Fn(VertexId) -> &'a [VertexId],
) -> Vec<Detour> {
    let face_vertices = FaceVertices::new(model, contacts);
    let of = |&(vertex, faces): &(VertexId, [FaceId; 2])| {
        mortice_parallel::checkpoint();
        let mut pair = FacePair::new(model, contacts, &face_vertices, faces);
        let Some(from) = pair.endpoint_at(vertex) else { return Vec::new() };
        let takes_it = |&other: &usize| {
            let (role, joined) = (pair.endpoints[other].role, neighbours(pair.vertices[other]));
            let is_open = role == Role::Unknown || (role != pair.endpoints[from].role && joined.len() == 1);
            other != from && is_open && !joined.is_empty() && !joined.contains(&vertex)
        };
        let mut others: Vec<usize> = (0..pair.endpoints.len()).filter(takes_it).collect();
        others.sort_by(|&a, &b| pair.distance(from, a).total_cmp(&pair.distance(from, b)));
        others.into_iter().take(MAX_DETOURS).filter_map(|other| pair.detour(from, other)).collect()
    };
    loose.iter().flat_map(of).collect()
}

impl FacePair<'_> {
    /// The place of `vertex` among the endpoints. One that tracing made is added to them.
    fn endpoint_at(&mut self, vertex: VertexId) -> Option<usize> {
        self.vertices.iter().position(|&known| known == vertex).or_else(|| {
            let (point, local_tolerance) = (self.model.vertices[vertex].point, self.model.vertex_tolerance(vertex));
            let [a, b] =
                self.faces.map(|face| self.model.indexed().foot_within(face, point, local_tolerance + self.tolerance));
            self.endpoints.push(Endpoint::new(point, [a?, b?], Role::Unknown).with_tolerance(local_tolerance));
            self.vertices.push(vertex);
            Some(self.endpoints.len() - 1)
        })
    }

    fn detour(&self, loose: usize, other: usize) -> Option<Detour> {
        let (order, kind) = match [loose, other].map(|end| self.endpoints[end].role) {
            // Nothing says which face is over the other on either side, so classification must find that out.
            [Role::Unknown, Role::Unknown] => ([loose, other], EdgeKind::Tangent),
            [Role::Start, _] | [Role::Unknown, Role::End] => ([loose, other], EdgeKind::Crossing),
            _ => ([other, loose], EdgeKind::Crossing),
        };
        let endpoints = order.map(|end| &self.endpoints[end]);
        let seeded = Seeded::new(self.faces.map(|face| self.model.indexed().cell_tree(face)), self.tolerance);
        let branch =
            seeded.shortcut(endpoints, endpoints[0].tolerance.max(endpoints[1].tolerance).max(self.tolerance))?;
        let (curve, range) = branch.curve(Some(endpoints.map(|endpoint| endpoint.point)))?;
        let gap = endpoints.map(|endpoint| self.gap_at(endpoint.point, endpoint.uv)).into_iter().fold(0.0, f64::max)
            + branch.gap();
        let edge = Edge::new(curve, range, order.map(|end| self.vertices[end]), gap);
        Some(Detour { ends: [loose, other].map(|end| self.vertices[end]), faces: self.faces, edge, kind })
    }
}
