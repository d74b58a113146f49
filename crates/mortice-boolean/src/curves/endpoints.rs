//! The vertices that two faces have in common, and what their curves must do there.

use std::sync::OnceLock;

use glam::DVec2;
use mortice_brep::{Coedge, FaceId, VertexId};
use mortice_geom::{Curve, Surface};
use mortice_ssi::{Endpoint, Role};
use smallvec::SmallVec;

use crate::contacts::{Contacts, EdgeOnFace, VertexInFace, VertexOnEdge};
use crate::model::Model;

/// How a vertex is on a face.
#[derive(Clone, Copy)]
enum Place {
    Boundary { coedge: Coedge, t: f64 },
    Inside(VertexInFace),
}

/// The vertices on each face, found when first asked for.
pub(super) struct FaceVertices<'a> {
    contacts: &'a Contacts,
    faces: Vec<OnceLock<Vec<VertexOnFace>>>,
}

#[derive(Clone, Copy)]
struct VertexOnFace {
    vertex: VertexId,
    place: Place,
    /// Whether the vertex is on the face in this one way only.
    is_alone: bool,
}

impl<'a> FaceVertices<'a> {
    pub fn new(model: &Model, contacts: &'a Contacts) -> Self {
        Self { contacts, faces: model.faces.iter().map(|_| OnceLock::new()).collect() }
    }

    fn of(&self, model: &Model, face: FaceId) -> &[VertexOnFace] {
        self.faces[face.index()].get_or_init(|| {
            let boundary = model.edges_near_others(face).flat_map(|coedge| {
                self.contacts
                    .vertices_on(model, coedge.edge)
                    .map(move |on_edge| (on_edge.vertex, Place::Boundary { coedge, t: on_edge.t }))
            });
            let inside = self.contacts.vertices_in_faces[face.index()]
                .iter()
                .map(|&in_face| (self.contacts.root(in_face.vertex), Place::Inside(in_face)));
            let mut all: Vec<_> =
                boundary.chain(inside).map(|(vertex, place)| VertexOnFace { vertex, place, is_alone: true }).collect();
            all.sort_by_key(|on_face| on_face.vertex);
            all.dedup_by(|next, first| {
                first.is_alone &= next.vertex != first.vertex;
                next.vertex == first.vertex
            });
            all
        })
    }

    /// Whether the faces are planes that touch in no more than a vertex, or along one straight edge of either.
    pub fn are_touching_planes(&self, model: &Model, faces: [FaceId; 2]) -> bool {
        if !faces.iter().all(|&face| matches!(model.faces[face].surface(), Surface::Plane { .. })) {
            return false;
        }
        let common: SmallVec<[_; 3]> = self.on_both(model, faces).take(3).collect();
        let [a, b] = faces;
        let runs_between = |on_face: &EdgeOnFace| {
            let is_end = |on_edge: &VertexOnEdge| {
                on_face.span.contains(on_edge.t) && common.iter().any(|both| both[0].vertex == on_edge.vertex)
            };
            matches!(model.edges[on_face.edge].curve(), Curve::Line { .. })
                && self.contacts.vertices_on(model, on_face.edge).filter(is_end).count() == 2
        };
        let has_shared_edge =
            || [(a, b), (b, a)].iter().any(|&(a, b)| self.contacts.edges_on(a, b).iter().any(runs_between));
        common.iter().all(|&both| role(model, faces, both) == Role::Unknown)
            && (common.len() < 2 || (common.len() == 2 && has_shared_edge()))
    }

    /// How each vertex that is on both faces is on either.
    fn on_both(&self, model: &Model, faces: [FaceId; 2]) -> impl Iterator<Item = [VertexOnFace; 2]> {
        let lists = faces.map(|face| self.of(model, face));
        let shorter = usize::from(lists[1].len() < lists[0].len());
        lists[shorter].iter().filter_map(move |on_face| {
            let place = lists[1 - shorter].binary_search_by_key(&on_face.vertex, |other| other.vertex).ok()?;
            let mut both = [lists[1 - shorter][place]; 2];
            both[shorter] = *on_face;
            Some(both)
        })
    }

    /// The vertices on both faces, and an endpoint for each.
    pub fn common(&self, model: &Model, faces: [FaceId; 2]) -> (Vec<VertexId>, Vec<Endpoint>) {
        let endpoint = |both: [VertexOnFace; 2]| {
            let uv = [0, 1].map(|side| parameters(model, faces[side], &both[side]));
            let vertex = both[0].vertex;
            (
                vertex,
                Endpoint::new(model.vertices[vertex].point, uv, role(model, faces, both))
                    .with_tolerance(model.vertex_tolerance(vertex)),
            )
        };
        self.on_both(model, faces).map(endpoint).unzip()
    }
}

fn parameters(model: &Model, id: FaceId, on_face: &VertexOnFace) -> DVec2 {
    let (face, point) = (&model.faces[id], model.vertices[on_face.vertex].point);
    match on_face.place {
        Place::Inside(in_face) => in_face.uv,
        Place::Boundary { coedge, t } if !face.surface().is_analytic() => {
            let trim_loops = face.domain(&model.edges).trim_loops().iter().enumerate();
            let mut trims =
                trim_loops.flat_map(|(index, trim_loop)| trim_loop.trims().iter().map(move |trim| (index, trim)));
            let holds = |&(index, trim): &(usize, &mortice_brep::Trim)| {
                let nodes = trim.nodes();
                face.coedge_of(index, trim.position()) == coedge
                    && (nodes[0].t - t) * (nodes[nodes.len() - 1].t - t) <= 0.0
            };
            trims
                .find(holds)
                .map_or_else(|| face.surface().project(point), |(_, trim)| trim.node_at(face.surface(), t).uv)
        }
        Place::Boundary { .. } => face.surface().project(point),
    }
}

/// Where an edge of one face passes cleanly through the other, its direction alone says whether the curve enters.
///
/// The two faces on that edge get opposite answers from the same sign, however far the edge lies from them.
fn role(model: &Model, faces: [FaceId; 2], both: [VertexOnFace; 2]) -> Role {
    for side in [0, 1] {
        if let (Place::Boundary { coedge, .. }, Place::Inside(VertexInFace { piercing: Some((edge, rises)), .. })) =
            (both[side].place, both[1 - side].place)
            && coedge.edge == edge
            && both.iter().all(|on_face| on_face.is_alone)
        {
            let turned = coedge.reversed ^ model.faces[faces[side]].is_reversed() ^ (side == 1);
            return if rises != turned { Role::Start } else { Role::End };
        }
    }
    Role::Unknown
}
