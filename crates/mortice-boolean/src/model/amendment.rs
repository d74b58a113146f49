//! The changes to the operands that a stage may ask for, which `amend` makes.

use glam::DVec3;
use mortice_brep::{EdgeId, FaceId};
use mortice_geom::{Chord, Curve, Interval};
use mortice_ssi::curve_intersections;

use super::Model;
use crate::error::{BooleanError, BooleanErrorKind};
use crate::margins::PAIR_FACTOR;
use crate::query::sample::ODD_FRACTION;

/// A change that the operands need before their faces can be intersected.
pub(crate) enum Amendment {
    /// The face coincides with another in part, and must be cut along these lines.
    Cut { face: FaceId, lines: Vec<KnotLine> },
    /// The faces are one to within `gap`, which their local tolerances must take in.
    Flush { faces: [FaceId; 2], gap: f64 },
    /// The same for an edge and a face.
    FlushEdge { edge: EdgeId, face: FaceId, gap: f64 },
}

impl Amendment {
    /// The error if it is still needed after the last round.
    pub fn error(&self, model: &Model) -> BooleanError {
        let (Self::Cut { face, .. } | Self::FlushEdge { face, .. } | Self::Flush { faces: [face, _], .. }) = *self;
        let position = model.index.bounds[face.index()].centre();
        model.error(BooleanErrorKind::UnboundedOverlap, &[face], position)
    }
}

/// A part of the line on which parameter `axis` is `value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KnotLine {
    pub axis: usize,
    pub value: f64,
    /// The range of the other parameter.
    pub range: Interval,
}

/// The edge of `face` that `point` is on, and its parameter there.
pub(crate) fn boundary_near(model: &Model, face: FaceId, point: DVec3) -> Option<(EdgeId, f64)> {
    let foot = |edge: EdgeId| {
        Some((edge, model.edges[edge].project_within(point, PAIR_FACTOR * model.facts(edge).local_tolerance)?))
    };
    let feet = model.faces[face].coedges().filter_map(|coedge| foot(coedge.edge));
    feet.min_by(|a, b| a.1.1.total_cmp(&b.1.1)).map(|(edge, (t, _))| (edge, t))
}

/// The parts of `lines` that are inside `face`, each as long as it can be without passing another or the boundary.
pub(crate) fn inner_cuts(model: &Model, face: FaceId, lines: &[KnotLine]) -> Vec<(Curve, Interval)> {
    let mut cuts = Vec::new();
    for KnotLine { axis, value, range } in joined(lines) {
        let curve = model.faces[face].surface().iso_curve(axis, value);
        let (chords, mut ends) = (curve.chords(range, Chord::SEARCH_ANGLE), vec![range.start, range.end]);
        for id in model.faces[face].coedges().map(|coedge| coedge.edge) {
            let (edge, tolerance) = (&model.edges[id], model.facts(id).local_tolerance);
            let crossings = curve_intersections([&curve, edge.curve()], [&chords, edge.chords()], tolerance);
            ends.extend(crossings.into_iter().map(|[t, _]| t));
            let foot = |point: DVec3| {
                Some(curve.project_by_chords(point, &chords)).filter(|&t| curve.point(t).distance(point) <= tolerance)
            };
            ends.extend(edge.vertices.into_iter().filter_map(|vertex| foot(model.vertices[vertex].point)));
        }
        ends.sort_by(f64::total_cmp);
        for part in ends.windows(2).map(|ends| Interval::new(ends[0], ends[1])) {
            let (t, mut uv) = (part.at(ODD_FRACTION), glam::DVec2::splat(value));
            uv[1 - axis] = t;
            let is_long = curve.point(t).distance(curve.point(part.start)) > model.tolerance();
            if is_long && boundary_near(model, face, curve.point(t)).is_none() && model.indexed().contains(face, uv) {
                cuts.push((curve.clone(), part));
            }
        }
    }
    cuts
}

/// The same lines without repeats, joined end to end wherever no other ends.
fn joined(lines: &[KnotLine]) -> Vec<KnotLine> {
    let key = |line: &KnotLine| (line.axis, line.value, line.range.start);
    let mut sorted = lines.to_vec();
    sorted.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    sorted.dedup();
    sorted.dedup_by(|next, run| {
        let crosses = |other: &KnotLine| {
            other.axis != run.axis && other.value == run.range.end && other.range.contains(run.value)
        };
        let carries_on = key(next) == (run.axis, run.value, run.range.end) && !lines.iter().any(crosses);
        if carries_on {
            run.range.end = next.range.end;
        }
        carries_on
    });
    sorted
}
