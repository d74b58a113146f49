//! The stretches on which edges come within their local tolerance of other operands' faces.
//!
//! Every contact of an edge is on one of these, unless another operand has the same edge or face.

use std::ops::Range;

use mortice_brep::{EdgeId, FaceId};
use mortice_geom::numeric::nearest_turn;
use mortice_geom::{Bounds, Curve, Interval};
use mortice_parallel::prelude::*;
use mortice_ssi::surface_contacts;
use rustc_hash::FxHashSet;

use super::tips::{Polygons, Proximity};
use super::{Contacts, VertexOnEdge};
use crate::batch;
use crate::model::Model;
use crate::query::analytic::{self, STEEP_SINE, Stretch};

/// At this sine or more (30 degrees), an edge leaves a surface as a straight line would, before either can bend back.
/// The value is empirical, and errs towards the careful tests that shallower crossings get.
pub(super) const GRAZING_SINE: f64 = 0.5;

/// The way from a shallow crossing to a vertex is sampled this often. The distance has few humps along it.
const GRAZE_SAMPLES: usize = 7;

/// A stretch of up to this many local tolerances gets a cube as its box, which is quicker to find than a tight one.
/// That takes in every steep crossing, and the cube is still tiny.
const SHORT_STRETCH: f64 = 100.0;

/// How many local tolerances a clean crossing rises over its stretch, at the slope that it has at the surface. A
/// straight edge rises by two, or by one if it ends there, and a touch by none. The bounds allow for some bending.
const CLEAN_RISE: Range<f64> = 0.5..3.0;

/// A stretch of an edge that is within its local tolerance of the surface of a face.
pub(super) struct Approach {
    pub edge: EdgeId,
    pub face: FaceId,
    /// Any edge of the face that meets the stretch does so within this box.
    pub bounds: Bounds,
    pub contact: Stretch,
    /// The length of the edge for each unit of its parameter.
    pub speed: f64,
    /// Whether the contact's own point is in the face, unless the whole edge lies on the surface.
    pub is_inside: bool,
}

/// The approaches of the edges from `first_edge` on to the faces of the operands that they do not come from.
pub(super) fn approaches(model: &Model, contacts: &Contacts, first_edge: usize) -> Vec<Approach> {
    let polygons = &Polygons::new(model, contacts);
    let candidates = |edge: EdgeId| {
        let (facts, proximity) = (model.facts(edge), polygons.proximities(model, contacts, edge));
        let foreign = model.faces_near(&facts.faces, facts.bounds, |operand| !model.involves(edge, operand));
        foreign.into_iter().map(move |face| (edge, face, proximity(face))).filter(|&(edge, face, proximity)| {
            proximity != Proximity::Nothing && !contacts.coincident.explain_edge(model, edge, face)
        })
    };
    let exposed: Vec<EdgeId> =
        (first_edge..model.edges.len()).map(EdgeId::new).filter(|&edge| model.facts(edge).is_exposed).collect();
    let mut candidates: Vec<_> =
        exposed.into_par_iter().with_min_len(batch::TRIVIAL).flat_map_iter(candidates).collect();
    // Of the edges that can meet a face only at one vertex, the first is enough.
    let mut tips = FxHashSet::default();
    candidates
        .retain(|&(_, face, proximity)| !matches!(proximity, Proximity::Tip(vertex) if !tips.insert((vertex, face))));
    let of_pair = |(edge, face, _)| {
        mortice_parallel::checkpoint();
        between(model, edge, face)
    };
    let is_costly = |&(edge, face, _): &(EdgeId, FaceId, Proximity)| {
        !model.faces[face].surface().is_analytic() || matches!(model.edges[edge].curve(), Curve::Nurbs(_))
    };
    // A search along a spline costs far more than a formula. The upper limit lets idle threads share out a costly run.
    let least = if candidates.iter().any(is_costly) { batch::COSTLY } else { batch::TRIVIAL };
    candidates.into_par_iter().with_min_len(least).with_max_len(8 * least).flat_map_iter(of_pair).collect()
}

fn between(model: &Model, edge: EdgeId, face: FaceId) -> impl Iterator<Item = Approach> {
    let (curve, local_tolerance, within) =
        (model.edges[edge].curve(), model.facts(edge).local_tolerance, model.index.bounds[face.index()]);
    let cell_tree = move || model.indexed().cell_tree(face);
    let surface = model.faces[face].surface();
    let search =
        move || surface_contacts(curve, model.edges[edge].chords(), surface, cell_tree, within, local_tolerance);
    analytic::or_search(analytic::meet(&model.edges[edge], surface, within, local_tolerance), search)
        .into_iter()
        .filter_map(move |contact| {
            let jet = curve.jet(contact.t);
            let boundary_gap = model.attempt.at(within).0 * model.index.gaps[face.index()];
            let (speed, is_whole) = (jet.first.length(), contact.span == model.edges[edge].range());
            let stretch = match contact.span.length() * speed {
                length if length <= SHORT_STRETCH * local_tolerance => Bounds::around(jet.point, length),
                _ if is_whole => model.edges[edge].bounds(),
                _ => curve.bounds(contact.span),
            };
            // The face's own edges may be off its surface by their gap, which a shallow crossing stretches.
            let bounds = stretch.widened(local_tolerance + boundary_gap / contact.sine.abs().max(STEEP_SINE));
            // The ends of an edge that lies on the surface stand for all of it.
            let is_inside = !(is_whole && contact.sine == 0.0)
                && contact.distance <= local_tolerance
                && within.contains(jet.point)
                && model.indexed().contains(face, contact.uv);
            bounds.overlaps(within).then_some(Approach { edge, face, bounds, contact, speed, is_inside })
        })
}

impl Approach {
    /// Whether the stretch is all of the edge.
    pub fn is_whole_edge(&self, model: &Model) -> bool {
        let (span, range) = (self.contact.span, model.edges[self.edge].range());
        span.start <= range.start && range.end <= span.end
    }

    /// Whether `on_edge` is on the stretch, or would be if the edge's were `local_tolerance`.
    pub fn covers(&self, model: &Model, on_edge: &VertexOnEdge, local_tolerance: f64) -> bool {
        let Stretch { span, t, sine, .. } = self.contact;
        let at = nearest_turn(on_edge.t, t, model.edges[self.edge].curve().period());
        span.contains(on_edge.t)
            || span.contains(at)
            || (at - t).abs() * self.speed * sine.abs().max(STEEP_SINE) <= local_tolerance
    }

    /// Whether the edge meets the surface at a shallow angle, and stays within `local_tolerance` of it from there to
    /// `on_edge`.
    ///
    /// A fitted fillet dips through the face that it is tangent to by its gap. An edge of that face then crosses the
    /// fillet far from where it crosses the fillet's border, as the square root of the gap, yet the two are one
    /// contact.
    pub fn grazes_up_to(&self, model: &Model, on_edge: &VertexOnEdge, local_tolerance: f64) -> bool {
        let (curve, t) = (model.edges[self.edge].curve(), self.contact.t);
        let way = Interval::between(t, on_edge.t);
        let is_near = |t: f64| model.indexed().foot_within(self.face, curve.point(t), local_tolerance).is_some();
        model.attempt.joins_grazes
            && self.contact.sine.abs() < GRAZING_SINE
            && way.parts(GRAZE_SAMPLES).map(Interval::middle).all(is_near)
    }

    /// Whether the edge passes from one side to the other, at an angle that leaves no doubt.
    pub fn is_clean(&self, model: &Model) -> bool {
        let Stretch { span, sine, .. } = self.contact;
        let rise = sine.abs() * span.length() * self.speed / model.facts(self.edge).local_tolerance;
        sine.abs() > STEEP_SINE || CLEAN_RISE.contains(&rise)
    }
}
