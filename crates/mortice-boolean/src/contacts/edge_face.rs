//! Vertices in faces, edges through faces, and edges along faces.

use mortice_brep::{FaceId, VertexId};
use mortice_geom::{Interval, Pole, Surface};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::approach::{Approach, GRAZING_SINE};
use super::{Contacts, EdgeOnFace, VertexInFace, VertexOnEdge, joint_tolerance};
use crate::margins::PAIR_FACTOR;
use crate::model::Model;

/// Within this many local tolerances of an apex, a surface's normal turns too fast for the sign of a crossing to be
/// trusted. The value is a generous guess, since an unknown sign only costs a test of the curve's middle.
const APEX_RADIUS: f64 = 10.0;

/// An edge that crosses at [`GRAZING_SINE`] is near the surface for four local tolerances. A stretch of more than this
/// many is taken to run along it somewhere as well. The margin allows for bending.
const LONG_STRETCH: f64 = 20.0;

/// Which vertices are on which faces.
struct Presence(FxHashSet<(FaceId, VertexId)>);

impl Contacts {
    fn presence(&self, model: &Model, approaches: &[Approach]) -> Presence {
        let mut faces: Vec<FaceId> = approaches.iter().map(|approach| approach.face).collect();
        faces.sort_unstable();
        faces.dedup();
        // A first guess at the vertices on a face, to spare the set from growing.
        let mut pairs = FxHashSet::with_capacity_and_hasher(8 * faces.len(), Default::default());
        for face in faces {
            let boundary = model
                .edges_near_others(face)
                .flat_map(|coedge| self.vertices_on(model, coedge.edge))
                .map(|on_edge| on_edge.vertex);
            pairs.extend(
                boundary
                    .chain(self.vertices_in_faces[face.index()].iter().map(|in_face| self.root(in_face.vertex)))
                    .map(|vertex| (face, vertex)),
            );
        }
        Presence(pairs)
    }

    /// Puts into each face the vertices on the stretches that approach it.
    fn put_in_faces(&mut self, model: &Model, approaches: &[Approach], presence: &mut Presence) {
        for approach in approaches {
            let (face, local_tolerance) = (approach.face, model.facts(approach.edge).local_tolerance);
            let covered = |on_edge: &VertexOnEdge| approach.contact.span.contains(on_edge.t);
            let candidates: SmallVec<[VertexOnEdge; 8]> =
                self.vertices_on(model, approach.edge).filter(covered).collect();
            for VertexOnEdge { vertex, .. } in candidates {
                let radius = PAIR_FACTOR * local_tolerance.max(model.vertex_tolerance(vertex));
                if !presence.0.contains(&(face, vertex))
                    && !self.outside.contains(&(face, vertex))
                    && let Some(uv) = model.indexed().foot_within(face, model.vertices[vertex].point, radius)
                {
                    if model.indexed().contains(face, uv) {
                        presence.0.insert((face, vertex));
                        self.vertices_in_faces[face.index()].push(VertexInFace { vertex, uv, piercing: None });
                    } else {
                        self.outside.insert((face, vertex));
                    }
                }
            }
        }
    }

    /// Makes a vertex wherever an edge passes through a face or touches it, away from the vertices that it has.
    pub(super) fn pierce_faces(&mut self, model: &mut Model, approaches: &[Approach]) {
        let mut presence = self.presence(model, approaches);
        self.put_in_faces(model, approaches, &mut presence);
        for approach in approaches.iter().filter(|approach| approach.is_inside) {
            let Approach { edge, face, contact, .. } = *approach;
            let local_tolerance = model.facts(edge).local_tolerance;
            let stands_in = |on_edge: &VertexOnEdge| match presence.0.contains(&(face, on_edge.vertex)) {
                true => {
                    let joint = joint_tolerance(model, local_tolerance, model.vertex_tolerance(on_edge.vertex));
                    approach.covers(model, on_edge, joint) || approach.grazes_up_to(model, on_edge, joint)
                }
                false => contact.span.contains(on_edge.t) && !approach.is_clean(model),
            };
            if self.vertices_on(model, edge).any(|on_edge| stands_in(&on_edge)) {
                continue;
            }
            let vertex = self.add_vertex(model, model.edges[edge].curve().point(contact.t), local_tolerance);
            self.vertices_on_edges[edge.index()].push(VertexOnEdge { t: contact.t, vertex });
            let is_apex =
                |pole: &Pole| pole.point.distance(model.vertices[vertex].point) <= APEX_RADIUS * local_tolerance;
            let is_smooth = matches!(model.faces[face].surface(), Surface::Sphere { .. })
                || !model.faces[face].surface().poles().iter().any(is_apex);
            let piercing = (is_smooth && approach.is_clean(model)).then_some((edge, contact.sine > 0.0));
            self.vertices_in_faces[face.index()].push(VertexInFace { vertex, uv: contact.uv, piercing });
        }
    }

    /// Once all vertices are known, puts them into the faces, and notes the stretches that run from one to another.
    pub(super) fn settle_on_faces(&mut self, model: &Model) {
        let mut approaches = std::mem::take(&mut self.approaches);
        approaches.retain(|approach| {
            let length = approach.contact.span.length() * approach.speed;
            length > model.tolerance()
                && (approach.contact.sine.abs() < GRAZING_SINE
                    || length > LONG_STRETCH * model.facts(approach.edge).local_tolerance)
        });
        let mut presence = self.presence(model, &approaches);
        self.put_in_faces(model, &approaches, &mut presence);
        self.edges_on_faces.iter_mut().for_each(Vec::clear);
        self.edges_on_faces_by_pair.clear();
        for approach in &approaches {
            let span = approach.contact.span;
            let on_both = |on_edge: &VertexOnEdge| presence.0.contains(&(approach.face, on_edge.vertex));
            let common = self.vertices_on(model, approach.edge).filter(on_both);
            let covered = common.filter(|on_edge| {
                approach.covers(model, on_edge, PAIR_FACTOR * model.vertex_tolerance(on_edge.vertex))
            });
            let reached = covered.fold(Interval::EMPTY, |all, on_edge| all.including(on_edge.t));
            if reached.length() > 0.0 {
                let on_face = EdgeOnFace { edge: approach.edge, span };
                self.edges_on_faces[approach.face.index()].push(on_face);
                for &owner in &model.facts(approach.edge).faces {
                    self.edges_on_faces_by_pair.entry([owner, approach.face]).or_default().push(on_face);
                }
            }
        }
        self.add_coincident_edges(model);
        self.approaches = approaches;
    }

    /// An edge that another operand has too lies on that one's faces all along. No search was made to find that.
    fn add_coincident_edges(&mut self, model: &Model) {
        for (edge, counterpart) in self.coincident.edges.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            let whole = EdgeOnFace { edge, span: model.edges[edge].range() };
            for &owner in &model.facts(edge).faces {
                for &face in &model.facts(counterpart).faces {
                    self.edges_on_faces_by_pair.entry([owner, face]).or_default().push(whole);
                }
            }
        }
    }
}
