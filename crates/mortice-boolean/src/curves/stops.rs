//! The vertices that two faces have in common, and what their curves must do there.

use std::sync::OnceLock;

use glam::DVec2;
use mortice_brep::{Coedge, FaceId, VertexId};
use mortice_geom::{Curve, Surface};
use mortice_ssi::{Endpoint, Role};
use smallvec::SmallVec;

use crate::contacts::{Contacts, Inlay, Lying, Mark};
use crate::model::Model;

/// How a vertex is on a face.
#[derive(Clone, Copy)]
enum Place {
    Rim { coedge: Coedge, t: f64 },
    Inside(Inlay),
}

/// The vertices on each face, found when first asked for.
pub(super) struct Residents<'a> {
    contacts: &'a Contacts,
    faces: Vec<OnceLock<Vec<Resident>>>,
}

#[derive(Clone, Copy)]
struct Resident {
    vertex: VertexId,
    place: Place,
    /// Whether the vertex is on the face in this one way only.
    is_alone: bool,
}

impl<'a> Residents<'a> {
    pub fn new(model: &Model, contacts: &'a Contacts) -> Self {
        Self { contacts, faces: model.faces.iter().map(|_| OnceLock::new()).collect() }
    }

    fn of(&self, model: &Model, face: FaceId) -> &[Resident] {
        self.faces[face.index()].get_or_init(|| {
            let rim = model.edges_near_others(face).flat_map(|coedge| {
                self.contacts.marks(model, coedge.edge).map(move |mark| (mark.vertex, Place::Rim { coedge, t: mark.t }))
            });
            let inside = self.contacts.inlays[face.index()]
                .iter()
                .map(|&inlay| (self.contacts.root(inlay.vertex), Place::Inside(inlay)));
            let mut all: Vec<_> =
                rim.chain(inside).map(|(vertex, place)| Resident { vertex, place, is_alone: true }).collect();
            all.sort_by_key(|resident| resident.vertex);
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
        let runs_between = |lying: &Lying| {
            let is_end =
                |mark: &Mark| lying.span.contains(mark.t) && common.iter().any(|both| both[0].vertex == mark.vertex);
            matches!(model.edges[lying.edge].curve(), Curve::Line { .. })
                && self.contacts.marks(model, lying.edge).filter(is_end).count() == 2
        };
        let has_shared_edge =
            || [(a, b), (b, a)].iter().any(|&(a, b)| self.contacts.lying_on(a, b).iter().any(runs_between));
        common.iter().all(|&both| role(model, faces, both) == Role::Unknown)
            && (common.len() < 2 || (common.len() == 2 && has_shared_edge()))
    }

    /// How each vertex that is on both faces is on either.
    fn on_both(&self, model: &Model, faces: [FaceId; 2]) -> impl Iterator<Item = [Resident; 2]> {
        let lists = faces.map(|face| self.of(model, face));
        let shorter = usize::from(lists[1].len() < lists[0].len());
        lists[shorter].iter().filter_map(move |resident| {
            let place = lists[1 - shorter].binary_search_by_key(&resident.vertex, |other| other.vertex).ok()?;
            let mut both = [lists[1 - shorter][place]; 2];
            both[shorter] = *resident;
            Some(both)
        })
    }

    /// The vertices on both faces, and a stop for each.
    pub fn common(&self, model: &Model, faces: [FaceId; 2]) -> (Vec<VertexId>, Vec<Endpoint>) {
        let stop = |both: [Resident; 2]| {
            let uv = [0, 1].map(|side| parameters(model, faces[side], &both[side]));
            let vertex = both[0].vertex;
            (
                vertex,
                Endpoint::new(model.vertices[vertex].point, uv, role(model, faces, both))
                    .with_tolerance(model.vertex_reach[vertex.index()]),
            )
        };
        self.on_both(model, faces).map(stop).unzip()
    }
}

fn parameters(model: &Model, id: FaceId, resident: &Resident) -> DVec2 {
    let (face, point) = (&model.faces[id], model.vertices[resident.vertex].point);
    match resident.place {
        Place::Inside(inlay) => inlay.uv,
        Place::Rim { coedge, t } if !face.surface().is_analytic() => {
            let outlines = face.domain(&model.edges).outlines().iter().enumerate();
            let mut trims = outlines.flat_map(|(index, outline)| outline.trims().iter().map(move |trim| (index, trim)));
            let holds = |&(index, trim): &(usize, &mortice_brep::Trim)| {
                let nodes = trim.nodes();
                face.coedge_of(index, trim.position()) == coedge
                    && (nodes[0].t - t) * (nodes[nodes.len() - 1].t - t) <= 0.0
            };
            trims
                .find(holds)
                .map_or_else(|| face.surface().project(point), |(_, trim)| trim.node_at(face.surface(), t).uv)
        }
        Place::Rim { .. } => face.surface().project(point),
    }
}

/// Where an edge of one face passes cleanly through the other, its direction alone says whether the curve enters.
///
/// The two faces on that edge get opposite answers from the same sign, however far the edge lies from them.
fn role(model: &Model, faces: [FaceId; 2], both: [Resident; 2]) -> Role {
    for side in [0, 1] {
        if let (Place::Rim { coedge, .. }, Place::Inside(Inlay { piercing: Some((edge, rises)), .. })) =
            (both[side].place, both[1 - side].place)
            && coedge.edge == edge
            && both.iter().all(|resident| resident.is_alone)
        {
            let turned = coedge.reversed ^ model.faces[faces[side]].is_reversed() ^ (side == 1);
            return if rises != turned { Role::Start } else { Role::End };
        }
    }
    Role::Unknown
}
