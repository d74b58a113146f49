//! The curves in which faces of different operands meet, as new edges between the vertices that both faces have.
//!
//! This stage needs all [`Contacts`] of the input edges, whose vertices are the endpoints of the open curves. It leaves
//! an edge wherever two faces cross or are tangent, unless an input edge already lies there, and none between faces on
//! one surface. An endpoint that should have had a curve and got none is reported as a [`LooseEnd`].
//!
//! Pairs are intersected in parallel, and added in the order of their faces, so no number depends on the threads.

mod closed_form;
mod coincident;
mod detours;
mod endpoints;
mod loose;
mod traced;

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, EdgeId, FaceId, VertexId};
use mortice_geom::{Bounds, Curve, Interval, Surface};
use mortice_parallel::prelude::*;
use mortice_ssi::{ClosedForm, Endpoint};

pub(crate) use self::detours::{Detour, detours};
use self::endpoints::FaceVertices;
pub(crate) use self::loose::LooseEnd;
use crate::batch;
use crate::contacts::{Contacts, EdgeOnFace};
use crate::error::{BooleanError, BooleanErrorKind};
use crate::margins::DRIFT_FACTOR;
use crate::model::amendment::Amendment;
use crate::model::{EdgeKind, Model};

/// The limits of the sine at which faces count as touching. Below the first, a local tolerance divided by it would take
/// in much of a face. The second matters only for a face of a few tolerances in size, where the estimate means nothing.
const TOUCHING_SINES: [f64; 2] = [1e-4, 0.5];

/// Cylinders whose axes are within this sine are expected to meet in lines. It only sets how work is shared out.
const PARALLEL_SINE: f64 = 1e-4;

/// What the intersection of all pairs of faces came to.
pub(crate) enum Progress {
    /// The edges were added, but for those that should have run on from these vertices.
    Added(Vec<LooseEnd>),
    /// Nothing was added, since the operands need these changes first.
    Postponed(Vec<Amendment>),
}

/// Adds the intersection edges to `model`, and their contacts with third operands to `contacts`.
///
/// If the operands need `amendments`, this only finds what others they need.
pub(crate) fn add(
    model: &mut Model,
    contacts: &mut Contacts,
    mut amendments: Vec<Amendment>,
) -> Result<Progress, BooleanError> {
    let _span = tracing::debug_span!("curves").entered();
    let face_vertices = FaceVertices::new(model, contacts);
    let partners = |first: FaceId| {
        let is_later = |operand: usize| operand > model.operand(first);
        let others = model.faces_near(&[first], model.index.bounds[first.index()], is_later);
        others.into_iter().map(move |other| [first, other])
    };
    let has_partners = |&face: &FaceId| model.operand(face) + 1 < model.operand_bounds.len();
    let may_cross = |&faces: &[FaceId; 2]| {
        !contacts.coincident.explain_faces(model, faces) && !face_vertices.are_touching_planes(model, faces)
    };
    let faces = (0..model.faces.len()).into_par_iter().with_min_len(batch::TRIVIAL).map(FaceId::new);
    let pairs: Vec<[FaceId; 2]> = faces.filter(has_partners).flat_map_iter(partners).filter(may_cross).collect();
    let meet = |&faces: &[FaceId; 2]| FacePair::new(model, contacts, &face_vertices, faces).meet();
    // One traced pair takes as long as a hundred with a closed form, so it is worth a job of its own. Jobs are kept
    // short, so that the threads end together.
    let least =
        if pairs.iter().any(|faces| may_be_traced(faces.map(|face| model.faces[face].surface()))) { 1 } else { 8 };
    let mut found: Vec<Result<PairIntersection, BooleanError>> =
        pairs.par_iter().with_min_len(least).with_max_len(4 * least).map(meet).collect();
    amendments.extend(found.iter_mut().flatten().flat_map(|met| met.amendments.drain(..)));
    if !amendments.is_empty() {
        return Ok(Progress::Postponed(amendments));
    }

    let (first_edge, mut loose_ends) = (model.edges.len(), Vec::new());
    for (faces, result) in pairs.into_iter().zip(found) {
        let PairIntersection { mut vertices, points, edge_points, edges, loose, .. } = result?;
        loose_ends.extend(loose);
        vertices.extend(points.into_iter().map(|point| model.add_vertex(point, model.tolerance())));
        edge_points.into_iter().for_each(|(point, edge, t)| contacts.put_on_edge(edge, t, vertices[point]));
        for NewEdge { curve, range, ends, gap, kind } in edges {
            tracing::trace!(?faces, from = %curve.point(range.start), to = %curve.point(range.end), gap, "edge");
            model.add_edge(Edge::new(curve, range, ends.map(|end| vertices[end]), gap), faces, kind);
        }
    }
    // The new edges may pass through a third operand, and that is where three faces meet.
    if model.operand_bounds.len() > 2 && model.edges.len() > first_edge {
        contacts.extend(model, first_edge);
    } else {
        contacts.make_room(model);
    }
    if model.attempt.finds_self_contacts {
        contacts.cut_new_edges_at_inner_vertices(model);
    }
    Ok(Progress::Added(loose_ends))
}

/// What two faces have in common, beyond their edges.
#[derive(Default)]
struct PairIntersection {
    /// The vertex of each endpoint.
    vertices: Vec<VertexId>,
    /// New vertices, which are numbered after the endpoints.
    points: Vec<DVec3>,
    /// The new vertices that are on a shared edge, each with that edge and its parameter there.
    edge_points: Vec<(usize, EdgeId, f64)>,
    edges: Vec<NewEdge>,
    loose: Vec<LooseEnd>,
    amendments: Vec<Amendment>,
}

/// A new edge. A crossing one runs along the first surface's normal crossed with the second one's.
struct NewEdge {
    curve: Curve,
    range: Interval,
    ends: [usize; 2],
    gap: f64,
    kind: EdgeKind,
}

/// Two faces of different operands, and what the contacts say of them.
struct FacePair<'a> {
    model: &'a Model,
    faces: [FaceId; 2],
    /// Where the boxes of the faces overlap.
    region: Bounds,
    /// The vertices on both faces, and the endpoint that each is.
    vertices: Vec<VertexId>,
    endpoints: Vec<Endpoint>,
    /// The edges of either face that lie on the other.
    shared: Vec<EdgeOnFace>,
    /// The tolerance, widened to the gaps of those edges.
    tolerance: f64,
}

impl<'a> FacePair<'a> {
    fn new(model: &'a Model, contacts: &Contacts, face_vertices: &FaceVertices, faces: [FaceId; 2]) -> Self {
        let [a, b] = faces;
        let (vertices, endpoints) = face_vertices.common(model, faces);
        let mut shared: Vec<EdgeOnFace> = Vec::new();
        if !endpoints.is_empty() {
            shared.extend(contacts.edges_on(a, b).iter().chain(contacts.edges_on(b, a)));
        }
        let least = model.tolerance() + model.widenings[a.index()].min(model.widenings[b.index()]);
        let tolerance = shared.iter().map(|on_face| model.facts(on_face.edge).local_tolerance).fold(least, f64::max);
        let region = model.index.bounds[a.index()].intersection(model.index.bounds[b.index()]);
        Self { model, faces, region, vertices, endpoints, shared, tolerance }
    }

    fn surfaces(&self) -> [&'a Surface; 2] {
        self.faces.map(|face| self.model.faces[face].surface())
    }

    /// The curves of the two faces: from a closed form if their surfaces have one, and else traced.
    fn meet(self) -> Result<PairIntersection, BooleanError> {
        mortice_parallel::checkpoint();
        let [a, b] = self.surfaces();
        if self.endpoints.is_empty() && !may_meet_in_a_loop(a, b) {
            return Ok(PairIntersection::default());
        }
        let _span = tracing::trace_span!("pair", faces = ?self.faces).entered();
        tracing::trace!(endpoints = ?self.endpoints, shared = ?self.shared);
        let mut result = PairIntersection { vertices: self.vertices.clone(), ..PairIntersection::default() };
        match ClosedForm::of(a, b, self.region, self.tolerance) {
            Some(form) => self.cut_closed_form(form, &mut result),
            None => self.trace(&mut result)?,
        }
        self.tie_up(&mut result);
        Ok(result)
    }

    /// Whether a point of both surfaces is in both faces, and not on an edge that they already share.
    fn is_open_at(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        let faces = self.model.indexed();
        // A point on a shared edge is the hardest kind to place in a face, so that comes last.
        self.region.contains(point)
            && !self.is_shared(point, uv)
            && (0..2).all(|side| faces.contains(self.faces[side], uv[side]))
    }

    /// Whether a point of the intersection is accounted for by an edge of one face that lies on the other.
    fn is_shared(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        if self.shared.is_empty() {
            return false;
        }
        // An edge within its local tolerance of both surfaces is their intersection, though the true one may lie to its
        // side.
        let sine = self.crossing_direction(uv).length().max(self.touching_sine());
        self.shared.iter().any(|on_face| {
            self.foot_on(on_face, point, DRIFT_FACTOR * self.model.facts(on_face.edge).local_tolerance / sine).is_some()
        })
    }

    /// The shared edges that pass within `distance` of `point`, each with its parameter there.
    fn shared_feet(&self, point: DVec3, distance: f64) -> impl Iterator<Item = (EdgeId, f64)> {
        self.shared.iter().filter_map(move |on_face| Some((on_face.edge, self.foot_on(on_face, point, distance)?)))
    }

    fn foot_on(&self, on_face: &EdgeOnFace, point: DVec3, distance: f64) -> Option<f64> {
        let (t, _) = self.model.edges[on_face.edge].project_within(point, distance)?;
        (on_face.span.start < t && t < on_face.span.end).then_some(t)
    }

    /// About the sine at which surfaces meet that dip into each other by no more than the tolerance.
    ///
    /// A cap of that depth, on a radius of about the smaller face's size, has the root of their ratio as its slope.
    fn touching_sine(&self) -> f64 {
        let [a, b] = self.faces.map(|face| self.model.index.bounds[face.index()].diagonal());
        (self.tolerance / a.min(b)).sqrt().clamp(TOUCHING_SINES[0], TOUCHING_SINES[1])
    }

    fn crossing_direction(&self, uv: [DVec2; 2]) -> DVec3 {
        let [a, b] = self.surfaces();
        a.normal(uv[0]).cross(b.normal(uv[1]))
    }

    /// How far `point`, with about these parameters, is from the surfaces.
    fn gap_at(&self, point: DVec3, uv: [DVec2; 2]) -> f64 {
        let gap = |side: usize| {
            let surface = self.surfaces()[side];
            surface
                .signed_distance(point)
                .map_or_else(|| surface.foot(point, uv[side]).1.point.distance(point), |found| found.0.abs())
        };
        gap(0).max(gap(1))
    }

    fn error(&self, kind: BooleanErrorKind, position: DVec3) -> BooleanError {
        self.model.error(kind, &self.faces, position)
    }
}

/// False if two surfaces are sure to meet in lines and conics, and for the commonest pairs that do so by design.
fn may_be_traced(surfaces: [&Surface; 2]) -> bool {
    match surfaces {
        [Surface::Plane { .. }, other] | [other, Surface::Plane { .. }] => {
            !other.is_analytic() || matches!(other, Surface::Torus { .. })
        }
        [Surface::Cylinder { frame: a, .. }, Surface::Cylinder { frame: b, .. }] => {
            a.z.cross(b.z).length() > PARALLEL_SINE
        }
        _ => true,
    }
}

/// Whether two surfaces can meet in a closed curve.
fn may_meet_in_a_loop(a: &Surface, b: &Surface) -> bool {
    !matches!((a, b), (Surface::Plane { .. }, Surface::Plane { .. }))
}
