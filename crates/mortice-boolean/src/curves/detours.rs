//! The ways in which a curve that ends in mid-air could run on, within the gaps of both its faces.

use mortice_brep::{Edge, FaceId, VertexId};
use mortice_ssi::{Endpoint, Role, Seeded};

use super::Pair;
use super::stops::Residents;
use crate::contacts::Contacts;
use crate::model::{EdgeKind, Model};

/// Only this many of the nearest vertices are tried as the other end of a detour.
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
    let residents = Residents::new(model, contacts);
    let of = |&(vertex, faces): &(VertexId, [FaceId; 2])| {
        mortice_parallel::checkpoint();
        let mut pair = Pair::new(model, contacts, &residents, faces);
        let Some(from) = pair.stop_at(vertex) else { return Vec::new() };
        let takes_it = |&other: &usize| {
            let (role, joined) = (pair.stops[other].role, neighbours(pair.vertices[other]));
            let is_open = role == Role::Unknown || (role != pair.stops[from].role && joined.len() == 1);
            other != from && is_open && !joined.is_empty() && !joined.contains(&vertex)
        };
        let mut others: Vec<usize> = (0..pair.stops.len()).filter(takes_it).collect();
        others.sort_by(|&a, &b| pair.distance(from, a).total_cmp(&pair.distance(from, b)));
        others.into_iter().take(MAX_DETOURS).filter_map(|other| pair.detour(from, other)).collect()
    };
    loose.iter().flat_map(of).collect()
}

impl Pair<'_> {
    /// The place of `vertex` among the stops. One that tracing made is added to them.
    fn stop_at(&mut self, vertex: VertexId) -> Option<usize> {
        self.vertices.iter().position(|&known| known == vertex).or_else(|| {
            let (point, reach) = (self.model.vertices[vertex].point, self.model.vertex_reach[vertex.index()]);
            let [a, b] = self.faces.map(|face| self.model.indexed().foot_within(face, point, reach + self.tolerance));
            self.stops.push(Endpoint::new(point, [a?, b?], Role::Unknown).with_tolerance(reach));
            self.vertices.push(vertex);
            Some(self.stops.len() - 1)
        })
    }

    fn detour(&self, loose: usize, other: usize) -> Option<Detour> {
        let (order, kind) = match [loose, other].map(|end| self.stops[end].role) {
            // Nothing says which face is over the other on either side, so classification must find that out.
            [Role::Unknown, Role::Unknown] => ([loose, other], EdgeKind::Tangent),
            [Role::Start, _] | [Role::Unknown, Role::End] => ([loose, other], EdgeKind::Crossing),
            _ => ([other, loose], EdgeKind::Crossing),
        };
        let stops = order.map(|end| &self.stops[end]);
        let seeded = Seeded::new(self.faces.map(|face| self.model.indexed().patches(face)), self.tolerance);
        let branch = seeded.shortcut(stops, stops[0].tolerance.max(stops[1].tolerance).max(self.tolerance))?;
        let (curve, range) = branch.curve(Some(stops.map(|stop| stop.point)))?;
        let gap = stops.map(|stop| self.gap_at(stop.point, stop.uv)).into_iter().fold(0.0, f64::max) + branch.gap();
        let edge = Edge::new(curve, range, order.map(|end| self.vertices[end]), gap);
        Some(Detour { ends: [loose, other].map(|end| self.vertices[end]), faces: self.faces, edge, kind })
    }
}
