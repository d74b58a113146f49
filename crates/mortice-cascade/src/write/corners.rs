//! Keeps the curves in uv of two edges from crossing just before their vertex.
//!
//! Edges that lie a little off their face often do, at a sharp corner. OpenCASCADE mends that in a STEP file as it
//! reads, and in this format takes it for a wire that cuts itself. The curves move by about the gap that is there.

use glam::DVec3;
use mortice_brep::{Edge, UvSide};
use mortice_exchange::export::{Atlas, Chart, UvCurve};
use mortice_geom::Interval;
use mortice_parallel::prelude::*;

/// Edges whose chords leave a vertex at a wider angle, in radians, are too far apart to cross beyond it.
const SHARP_ANGLE: f64 = 0.5;

/// They are compared at this share of the shorter one, and then so many times, each a third nearer to the vertex.
const FURTHEST: f64 = 0.45;
const COMPARISONS: i32 = 16;

/// A curve is bent so many times as far as it must be, and by so many times the tolerances of both edges at most.
const CLEARANCE: f64 = 1.5;
const WIDEST_BEND: f64 = 6.0;

/// The chord that gives an edge's direction covers this share of the compared part, so it is nearly the tangent.
const CHORD_SHARE: f64 = 0.01;

/// The control points at which a move is tried. A few spread along the curve show whether it nears a pole.
const TRIED_POINTS: usize = 5;

/// One end of a side.
#[derive(Clone, Copy)]
struct Branch<'a> {
    /// Its place among the chart's curves.
    curve: usize,
    edge: &'a Edge,
    is_start: bool,
}

impl<'a> Branch<'a> {
    fn of(side: &UvSide, curve: usize, leaves: bool, edges: &'a [Edge]) -> Self {
        Self { curve, edge: &edges[side.coedge.edge], is_start: leaves != side.coedge.reversed }
    }

    /// The parameter at this `share` of the way from the vertex.
    fn parameter(self, share: f64) -> f64 {
        self.edge.range().at(if self.is_start { share } else { 1.0 - share })
    }
}

pub(crate) fn untangle(atlas: &mut Atlas) {
    let (edges, precision) = (&atlas.unfolded.edges, atlas.precision);
    atlas.charts.par_iter_mut().zip(&atlas.unfolded.uv_faces).with_min_len(16).for_each(|(charts, uv_faces)| {
        for (chart, uv_face) in charts.iter_mut().zip(uv_faces).filter(|(chart, _)| !chart.curves.is_empty()) {
            let (mut corners, mut first) = (Vec::new(), 0);
            for uv_loop in &uv_face.loops {
                let links = (0..uv_loop.len()).map(|place| (place, (place + 1) % uv_loop.len()));
                for (from, to) in links.filter(|&(from, to)| from != to && uv_loop[from].trim.poles()[1].is_none()) {
                    let mut pair = [(from, false), (to, true)]
                        .map(|(at, leaves)| Branch::of(&uv_loop[at], first + at, leaves, edges));
                    // The one that gives way comes first: a cubic, and of two the less exact.
                    let give = |branch: &Branch| (chart.curves[branch.curve].degree, branch.edge.tolerance);
                    if give(&pair[0]) < give(&pair[1]) {
                        pair.reverse();
                    }
                    corners.extend((give(&pair[0]).0 == 3).then_some(pair));
                }
                first += uv_loop.len();
            }
            corners.iter().for_each(|&pair| meet(chart, pair, precision));
            corners.iter().for_each(|&pair| _ = part(chart, pair, precision));
        }
    });
}

/// Moves the end of one curve onto that of the other, and the rest of it by ever less.
fn meet(chart: &mut Chart, [own, other]: [Branch<'_>; 2], precision: f64) {
    let [from, to] = [own, other].map(|branch| chart.curves[branch.curve].point(branch.parameter(0.0)));
    let (gap, UvCurve { breaks, points, .. }) = (chart.point(from).distance(chart.point(to)), &chart.curves[own.curve]);
    // A long step in uv that is short in space is near a pole, and would throw the rest of the curve far off.
    let moves = |&uv: &glam::DVec2| chart.point(uv).distance(chart.point(uv + to - from)) <= WIDEST_BEND * gap;
    if gap <= precision || !points.iter().step_by(points.len().div_ceil(TRIED_POINTS)).all(moves) {
        return;
    }
    let spans = breaks.windows(2).map(|ends| Interval::new(ends[0], ends[1]));
    // A cubic with double knots has its inner control points at the thirds of each span.
    let inner = spans.flat_map(|span| [span.at(1.0 / 3.0), span.at(2.0 / 3.0)]);
    let parameters: Vec<f64> = [breaks[0]].into_iter().chain(inner).chain(breaks.last().copied()).collect();
    let (near, far) = (own.parameter(0.0), own.parameter(1.0));
    for (point, t) in chart.curves[own.curve].points.iter_mut().zip(parameters) {
        *point += (to - from) * (t - far) / (near - far);
    }
}

/// Bends one curve away from the other, if it starts on the wrong side of that.
fn part(chart: &mut Chart, pair @ [own, other]: [Branch<'_>; 2], precision: f64) -> Option<()> {
    let slack = own.edge.tolerance + other.edge.tolerance;
    if slack <= precision {
        return None;
    }
    let furthest = FURTHEST * (other.edge.rough_length() / own.edge.rough_length()).min(1.0);
    let at = |branch: Branch<'_>, share: f64| branch.edge.curve().point(branch.parameter(share));
    let chord = |branch: Branch<'_>| (at(branch, CHORD_SHARE * FURTHEST) - at(branch, 0.0)).try_normalize();
    if chord(own)?.distance(chord(other)?) > SHARP_ANGLE {
        return None;
    }
    let feet: Vec<[f64; 2]> = (0..COMPARISONS)
        .map(|step| own.parameter(furthest * (2.0_f64 / 3.0).powi(step)))
        .map(|t| [t, other.edge.project(own.edge.curve().point(t)).0])
        .collect();
    let before = offsets(chart, &chart.curves[own.curve], pair, &feet);
    let sense = before[0].signum();
    if before.iter().all(|offset| sense * offset >= 0.0) {
        return None;
    }
    let bent = |offset: f64| {
        let mut curve = chart.curves[own.curve].clone();
        curve.bend(|uv| chart.jet(uv), own.is_start, sense * offset);
        curve
    };
    // Each offset changes in proportion to the bend.
    let after = offsets(chart, &bent(slack), pair, &feet);
    let needed = before.iter().zip(after).filter(|(before, _)| sense * **before < 0.0);
    let bend = CLEARANCE * needed.map(|(before, after)| (before / (before - after)).abs()).fold(0.0, f64::max);
    chart.curves[own.curve] = (bend <= WIDEST_BEND).then(|| bent(bend * slack + precision))?;
    Some(())
}

/// How far `curve` is to the left of the other branch, at each pair of their parameters.
fn offsets(chart: &Chart, curve: &UvCurve, [_, other]: [Branch<'_>; 2], feet: &[[f64; 2]]) -> Vec<f64> {
    let offset = |&[t, foot]: &[f64; 2]| {
        let (there, tangent) = (chart.jet(chart.curves[other.curve].point(foot)), other.edge.curve().jet(foot).first);
        let left: DVec3 = there.normal().cross(if other.is_start { tangent } else { -tangent }).normalize_or_zero();
        (chart.point(curve.point(t)) - there.point).dot(left)
    };
    feet.iter().map(offset).collect()
}
