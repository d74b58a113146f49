//! The curves in which faces of different operands meet, as new edges between the vertices that both faces have.

mod closed;
mod coincident;
mod detours;
mod loose;
mod stops;
mod traced;

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, EdgeId, FaceId, VertexId};
use mortice_geom::{Bounds, Curve, Interval, Surface};
use mortice_parallel::prelude::*;
use mortice_ssi::{ClosedForm, Endpoint};

pub(crate) use self::detours::{Detour, detours};
pub(crate) use self::loose::LooseEnd;
use self::stops::Residents;
use crate::amend::Amendment;
use crate::contacts::{Contacts, Lying};
use crate::model::{EdgeKind, Model};
use crate::{BooleanError, Stage};

/// Below this sine, a reach divided by it would take in much of a face.
const LEAST_BLUR_SINE: f64 = 1e-4;

/// What the intersection of all pairs of faces came to.
pub(crate) enum Intersection {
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
) -> Result<Intersection, BooleanError> {
    let _span = tracing::debug_span!("curves").entered();
    let residents = Residents::new(model, contacts);
    let partners = |first: FaceId| {
        let is_later = |operand: usize| operand > model.operand(first);
        let others = model.faces_near(&[first], model.index.bounds[first.index()], is_later);
        others.into_iter().map(move |other| [first, other])
    };
    let has_partners = |&face: &FaceId| model.operand(face) + 1 < model.operand_bounds.len();
    let may_cross = |&faces: &[FaceId; 2]| {
        !contacts.twins.explain_faces(model, faces) && !residents.are_touching_planes(model, faces)
    };
    let faces = (0..model.faces.len()).into_par_iter().with_min_len(64).map(FaceId::new);
    let pairs: Vec<[FaceId; 2]> = faces.filter(has_partners).flat_map_iter(partners).filter(may_cross).collect();
    let meet = |&faces: &[FaceId; 2]| Pair::new(model, contacts, &residents, faces).meet();
    // One traced pair takes as long as a hundred with a closed form.
    let batch =
        if pairs.iter().any(|faces| may_be_traced(faces.map(|face| model.faces[face].surface()))) { 1 } else { 8 };
    let mut found: Vec<Result<Meeting, BooleanError>> =
        pairs.par_iter().with_min_len(batch).with_max_len(4 * batch).map(meet).collect();
    amendments.extend(found.iter_mut().flatten().flat_map(|met| met.amendments.drain(..)));
    if !amendments.is_empty() {
        return Ok(Intersection::Postponed(amendments));
    }

    let (first_edge, mut loose_ends) = (model.edges.len(), Vec::new());
    for (faces, meeting) in pairs.into_iter().zip(found) {
        let Meeting { mut vertices, points, edge_points, arcs, loose, .. } = meeting?;
        loose_ends.extend(loose);
        vertices.extend(points.into_iter().map(|point| model.add_vertex(point, model.tolerance())));
        edge_points.into_iter().for_each(|(point, edge, t)| contacts.mark(edge, t, vertices[point]));
        for Arc { curve, range, ends, gap, kind } in arcs {
            tracing::trace!(?faces, from = %curve.point(range.start), to = %curve.point(range.end), gap, "arc");
            model.add_edge(Edge::new(curve, range, ends.map(|end| vertices[end]), gap), faces, kind);
        }
    }
    if model.operand_bounds.len() > 2 && model.edges.len() > first_edge {
        contacts.extend(model, first_edge);
    } else {
        contacts.make_room(model);
    }
    if model.attempt.finds_self_contacts {
        contacts.cut_new_edges_at_inlays(model);
    }
    Ok(Intersection::Added(loose_ends))
}

/// What two faces have in common, beyond their edges.
#[derive(Default)]
struct Meeting {
    /// The vertex of each stop.
    vertices: Vec<VertexId>,
    /// New vertices, which are numbered after the stops.
    points: Vec<DVec3>,
    /// The new vertices that are on a shared edge, each with that edge and its parameter there.
    edge_points: Vec<(usize, EdgeId, f64)>,
    arcs: Vec<Arc>,
    loose: Vec<LooseEnd>,
    amendments: Vec<Amendment>,
}

/// A new edge. A crossing one runs along the first surface's normal crossed with the second one's.
struct Arc {
    curve: Curve,
    range: Interval,
    ends: [usize; 2],
    gap: f64,
    kind: EdgeKind,
}

struct Pair<'a> {
    model: &'a Model,
    faces: [FaceId; 2],
    /// Where the boxes of the faces overlap.
    region: Bounds,
    vertices: Vec<VertexId>,
    stops: Vec<Endpoint>,
    /// The edges of either face that lie on the other.
    shared: Vec<Lying>,
    /// The tolerance, widened to the gaps of those edges.
    tolerance: f64,
}

impl<'a> Pair<'a> {
    fn new(model: &'a Model, contacts: &Contacts, residents: &Residents, faces: [FaceId; 2]) -> Self {
        let [a, b] = faces;
        let (vertices, stops) = residents.common(model, faces);
        let mut shared: Vec<Lying> = Vec::new();
        if !stops.is_empty() {
            shared.extend(contacts.lying_on(a, b).iter().chain(contacts.lying_on(b, a)));
        }
        let least = model.tolerance() + model.widenings[a.index()].min(model.widenings[b.index()]);
        let tolerance = shared.iter().map(|lying| model.facts(lying.edge).reach).fold(least, f64::max);
        let region = model.index.bounds[a.index()].intersection(model.index.bounds[b.index()]);
        Self { model, faces, region, vertices, stops, shared, tolerance }
    }

    fn surfaces(&self) -> [&'a Surface; 2] {
        self.faces.map(|face| self.model.faces[face].surface())
    }

    fn meet(self) -> Result<Meeting, BooleanError> {
        mortice_parallel::checkpoint();
        let [a, b] = self.surfaces();
        if self.stops.is_empty() && !may_meet_in_a_loop(a, b) {
            return Ok(Meeting::default());
        }
        let _span = tracing::trace_span!("pair", faces = ?self.faces).entered();
        tracing::trace!(stops = ?self.stops, shared = ?self.shared);
        let mut meeting = Meeting { vertices: self.vertices.clone(), ..Meeting::default() };
        match ClosedForm::of(a, b, self.region, self.tolerance) {
            Some(form) => self.cut_closed_form(form, &mut meeting),
            None => self.trace(&mut meeting)?,
        }
        self.tie_up(&mut meeting);
        Ok(meeting)
    }

    /// Whether a point of both surfaces is in both faces, and not on an edge that they already share.
    fn is_open_at(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        let faces = self.model.indexed();
        // A point on a shared edge is the hardest kind to place in a face, so that comes last.
        self.region.contains(point)
            && !self.is_shared(point, uv)
            && (0..2).all(|side| faces.contains(self.faces[side], uv[side]))
    }

    fn is_shared(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        if self.shared.is_empty() {
            return false;
        }
        // An edge within its reach of both surfaces is their intersection, though the true one may lie to its side.
        let sine = self.crossing_direction(uv).length().max(self.blur_sine());
        self.shared
            .iter()
            .any(|lying| self.foot_on(lying, point, 3.0 * self.model.facts(lying.edge).reach / sine).is_some())
    }

    /// The shared edges that pass within `distance` of `point`, each with its parameter there.
    fn shared_feet(&self, point: DVec3, distance: f64) -> impl Iterator<Item = (EdgeId, f64)> {
        self.shared.iter().filter_map(move |lying| Some((lying.edge, self.foot_on(lying, point, distance)?)))
    }

    fn foot_on(&self, lying: &Lying, point: DVec3, distance: f64) -> Option<f64> {
        let (t, _) = self.model.edges[lying.edge].project_within(point, distance)?;
        (lying.span.start < t && t < lying.span.end).then_some(t)
    }

    /// About the sine at which surfaces meet that dip into each other by no more than the tolerance.
    fn blur_sine(&self) -> f64 {
        let [a, b] = self.faces.map(|face| self.model.index.bounds[face.index()].diagonal());
        (self.tolerance / a.min(b)).sqrt().clamp(LEAST_BLUR_SINE, 0.5)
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

    fn error(&self, what: &str, position: DVec3) -> BooleanError {
        self.model.error(Stage::Curves, what, &self.faces, position)
    }
}

/// False if two surfaces are sure to meet in lines and conics, and for the commonest pairs that do so by design.
fn may_be_traced(surfaces: [&Surface; 2]) -> bool {
    match surfaces {
        [Surface::Plane { .. }, other] | [other, Surface::Plane { .. }] => {
            !other.is_analytic() || matches!(other, Surface::Torus { .. })
        }
        [Surface::Cylinder { frame: a, .. }, Surface::Cylinder { frame: b, .. }] => {
            a.z.cross(b.z).length() > LEAST_BLUR_SINE
        }
        _ => true,
    }
}

/// Whether two surfaces can meet in a closed curve.
fn may_meet_in_a_loop(a: &Surface, b: &Surface) -> bool {
    !matches!((a, b), (Surface::Plane { .. }, Surface::Plane { .. }))
}
