//! The image of one edge in the parameters of a surface.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Interval, Pole, Surface};

use crate::Edge;

/// A step is halved while it departs from its tangents by more than this fraction of its length.
const STRAIGHT: f64 = 0.3;
/// Far more than a sound edge needs. One that is nowhere near its surface could leap at every halving.
const SPARE_NODES: usize = 200;

/// A parameter within this share of the range from a pole's was copied from it.
const AT_POLE: f64 = 1e-12;

/// A node nearer to a cut than this share of the span would leave a step too short to have a slope.
const NEAREST_TO_CUT: f64 = 1e-6;

/// A sample within this share of the range from an end adds nothing to the node there.
const END_MARGIN: f64 = 1e-3;

/// Nearer to a pole than this share of the edge's length, the angle around it turns too fast to follow.
const LEAST_POLE_TOLERANCE: f64 = 2e-6;

/// A point must be this share of the last step from a pole for its angle around it to have nine digits.
const CLEAR_OF_POLE: f64 = 1e-7;

/// The shares of the last step at which the angle of arrival at a pole is tried, nearest first.
const POLE_APPROACHES: [f64; 4] = [1e-6, 1e-4, 1e-2, 0.1];

/// A node nearer to the pole than this share of the step only gave the angle, and is not kept.
const SPARE_APPROACH: f64 = 1e-3;

/// A foot further off than this share of the step may be on the wrong fold of the surface.
const SUSPECT_GAP: f64 = 1e-3;

/// A step that strays by less than this share of itself is a line in uv but for rounding.
const EXACTLY_STRAIGHT: f64 = 1e-9;

/// A surface moves no more than this many times as fast in the middle of a step as at the faster end.
const SPEED_RATIO: f64 = 2.0;

/// A cubic whose end tangents differ from its chord by `d` strays by at most `d / 4`. The rest is a margin for the true
/// image, which is no cubic.
const STRAY_FACTOR: f64 = 0.4;

/// A cubic is monotone if neither tangent is over this many times its chord.
const MONOTONE_SLOPE: f64 = 3.0;

/// Where the gap is sampled on each span: in the middle and near both ends, for an error with one hump or two.
const GAP_SAMPLES: [f64; 3] = [0.2, 0.5, 0.8];

/// However wide its tolerance, an edge passes through no pole further off than this share of its length. Else a small
/// loop around a pole would be taken to pass through it.
const GREATEST_POLE_TOLERANCE: f64 = 0.05;

/// A point this many gaps from a pole has its angle around it to about a hundredth of a radian.
const POLE_GAPS: f64 = 100.0;

/// Where no approach is that clear of the pole, the angle is read at this share of the last step.
const FURTHEST_APPROACH: f64 = 0.3;

/// A guess moves by at most this share of a period, since slopes are huge near a pole and would pick the wrong turn.
const LONGEST_GUESS: f64 = 0.1;

/// A fresh projection wins only with a gap under this share of the suspect one, so that near ties keep the path
/// continuous.
const CLEARLY_NEARER: f64 = 0.3;

/// A step that spans more than a period over this is halved. It is far under the half period at which the turn would be
/// in doubt.
const STEPS_PER_PERIOD: f64 = 7.0;

/// Beside [`SPARE_NODES`], a trim may have this many for each chord of its edge.
const NODES_PER_CHORD: usize = 8;

/// A leap is halved to a billionth of the step, since beside a pole half a turn can take that little of the edge.
const LEAP_HALVINGS: u32 = 30;

/// A bend is halved only so often. Queries refine a trim where they need to, so more nodes would just cost time.
const BEND_HALVINGS: u32 = 4;

/// A point of a [`Trim`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrimNode {
    /// The edge's parameter.
    pub t: f64,
    /// The surface's parameters, which never jump by a period along a trim loop.
    pub uv: DVec2,
    /// The derivative of `uv` by `t`.
    pub slope: DVec2,
}

impl TrimNode {
    /// How far, in each parameter, the true image may stray from the straight step to `next`.
    #[inline]
    pub(crate) fn stray(&self, next: &Self) -> DVec2 {
        let (step, span) = (next.uv - self.uv, next.t - self.t);
        STRAY_FACTOR * (self.slope * span - step).abs().max((next.slope * span - step).abs())
    }

    /// The corners of a uv box around the true image of the step to `next`.
    #[inline]
    pub(crate) fn zone(&self, next: &Self) -> [DVec2; 2] {
        let stray = self.stray(next);
        [self.uv.min(next.uv) - stray, self.uv.max(next.uv) + stray]
    }

    /// The area between the cubic to `next` and its chord, positive if it bulges to the right.
    pub(crate) fn bulge(&self, next: &Self) -> f64 {
        let (along, span) = (next.uv - self.uv, next.t - self.t);
        let (leave, arrive) = (self.slope * span, next.slope * span);
        // Green's theorem on the Hermite cubic, in closed form.
        (leave - arrive).perp_dot(along) / 10.0 - leave.perp_dot(arrive) / 60.0
    }

    /// The cubic estimate of `uv` at `t`, between this node and `next`.
    pub fn estimate(&self, next: &Self, t: f64) -> DVec2 {
        let (step, span) = (next.uv - self.uv, next.t - self.t);
        let s = if span == 0.0 { 0.0 } else { (t - self.t) / span };
        // Where the surface is nearly degenerate, one slope is huge and would throw the estimate far off.
        let limit = MONOTONE_SLOPE * step.abs().max((self.slope * span).abs().min((next.slope * span).abs()));
        let [leave, arrive] = [self, next].map(|node| (node.slope * span).max(-limit).min(limit));
        self.uv + s * step + s * (1.0 - s) * ((1.0 - s) * (leave - step) - s * (arrive - step))
    }
}

/// A coarse polyline in uv along an edge, or along its part between two poles. It can be refined at will.
#[derive(Clone, Debug)]
pub struct Trim {
    pub(super) position: usize,
    curve: Curve,
    pub(super) nodes: Vec<TrimNode>,
    pub(super) poles: [Option<Pole>; 2],
}

impl Trim {
    /// The trims that follow `edge` on `surface`, from its first vertex: one, unless it passes through a pole.
    pub fn along(surface: &Surface, edge: &Edge) -> Vec<Self> {
        let (curve, range) = (edge.curve(), edge.range());
        let poles = surface.poles();
        let traced = |range: Interval, poles: [Option<Pole>; 2]| Self {
            position: 0,
            curve: curve.clone(),
            nodes: trace(surface, edge, range, poles),
            poles,
        };
        if poles.is_empty() {
            return vec![traced(range, [None; 2])];
        }
        let tolerance = pole_tolerance(edge);
        let pole_at = |t: f64| poles.iter().find(|pole| pole.point.distance(curve.point(t)) <= tolerance).copied();
        let mut cuts = vec![range.start, range.end];
        let at_ends = [range.start, range.end].map(pole_at);
        for pole in poles.iter().filter(|pole| !at_ends.contains(&Some(**pole))) {
            cuts.extend(edge.project_within(pole.point, tolerance).map(|(t, _)| t));
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let part = |ends: &[f64]| traced(Interval::new(ends[0], ends[1]), [pole_at(ends[0]), pole_at(ends[1])]);
        if cuts.len() == 1 { vec![part(&[range.start; 2])] } else { cuts.windows(2).map(part).collect() }
    }

    /// The place of its coedge in the loop, counted in the direction of the trim loop. See [`crate::Face::coedge_of`].
    pub fn position(&self) -> usize {
        self.position
    }

    /// The edge's curve.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// Two or more points, in the direction of the trim loop. Their `t` falls if that is against the edge.
    pub fn nodes(&self) -> &[TrimNode] {
        &self.nodes
    }

    /// The poles, if any, at which it starts and ends. There its nodes hold the limit from along the edge.
    pub fn poles(&self) -> [Option<Pole>; 2] {
        self.poles
    }

    /// The same trim, run the other way.
    pub fn reversed(mut self) -> Self {
        self.nodes.reverse();
        self.poles.reverse();
        self
    }

    /// The trim along the parameter line `curve`, on which parameter `axis` is `value`.
    pub(crate) fn of_parameter_line(surface: &Surface, curve: Curve, axis: usize, value: f64, range: Interval) -> Self {
        let slope = DVec2::AXES[1 - axis];
        let node = |t: f64| TrimNode { t, uv: value * DVec2::AXES[axis] + t * slope, slope };
        // The line may be a whole period long, and each step must stay under half of one.
        let nodes = [0.0, 0.25, 0.5, 0.75, 1.0].map(|fraction| node(range.at(fraction))).into();
        let reaches = |pole: &Pole, t: f64| pole.axis != axis && (pole.value - t).abs() <= AT_POLE * range.length();
        let poles = [range.start, range.end].map(|t| surface.poles().into_iter().find(|pole| reaches(pole, t)));
        Self { position: 0, curve, nodes, poles }
    }

    /// Moves it by whole periods.
    pub(crate) fn shift(&mut self, periods: DVec2) {
        self.nodes.iter_mut().for_each(|node| node.uv += periods);
    }

    /// The parts before and after `cut`, which must lie strictly between its ends.
    pub(crate) fn split(&self, cut: TrimNode) -> [Self; 2] {
        let (last, span) = (self.nodes.len() - 1, self.last().t - self.first().t);
        let beyond_cut = |node: &&TrimNode, sense: f64| sense * (node.t - cut.t) / span > NEAREST_TO_CUT;
        let inner = |sense: f64| self.nodes[1..last].iter().filter(move |node| beyond_cut(node, sense));
        let head = [self.first()].into_iter().chain(inner(-1.0)).chain([&cut]);
        let tail = [&cut].into_iter().chain(inner(1.0)).chain([self.last()]);
        let part = |nodes, poles| Self { position: self.position, curve: self.curve.clone(), nodes, poles };
        [part(head.copied().collect(), [self.poles[0], None]), part(tail.copied().collect(), [None, self.poles[1]])]
    }

    pub(crate) fn first(&self) -> &TrimNode {
        &self.nodes[0]
    }

    pub(crate) fn last(&self) -> &TrimNode {
        &self.nodes[self.nodes.len() - 1]
    }

    /// The true image of the edge's point at `t`, on the `surface` that the trim was made for.
    pub fn node_at(&self, surface: &Surface, t: f64) -> TrimNode {
        let rising = self.first().t < self.last().t;
        let next = self.nodes.partition_point(|node| (node.t < t) == rising).clamp(1, self.nodes.len() - 1);
        self.node_between(surface, &self.nodes[next - 1], &self.nodes[next], t)
    }

    pub(crate) fn node_between(&self, surface: &Surface, a: &TrimNode, b: &TrimNode, t: f64) -> TrimNode {
        match [a, b].into_iter().find(|node| node.t == t) {
            Some(node) => *node,
            None => node(surface, &self.curve, t, a.estimate(b, t)).0,
        }
    }

    /// The widest sampled distance from the edge to the surface.
    pub(crate) fn gap(&self, surface: &Surface) -> f64 {
        let distance = |t: f64, uv: DVec2| surface.point(uv).distance(self.curve.point(t));
        let between = self.nodes.windows(2).flat_map(|step| {
            // The gap can swell on any one span of the surface, so each span that is crossed gets its own samples.
            let mut cuts = vec![0.0, 1.0];
            for axis in [0, 1] {
                let (from, to) = (step[0].uv[axis], step[1].uv[axis]);
                cuts.extend(surface.breaks(axis, Interval::between(from, to)).iter().map(|t| (t - from) / (to - from)));
            }
            cuts.sort_by(f64::total_cmp);
            let spans = (1..cuts.len()).map(move |end| Interval::new(cuts[end - 1], cuts[end]));
            spans.flat_map(|span| GAP_SAMPLES.map(|at| span.at(at))).map(|at| {
                let t = step[0].t + at * (step[1].t - step[0].t);
                node(surface, &self.curve, t, step[0].estimate(&step[1], t)).1
            })
        });
        self.nodes.iter().map(|node| distance(node.t, node.uv)).chain(between).fold(0.0, f64::max)
    }
}

/// The nodes of the part of `edge` within `range`, which has these `poles` at its ends.
fn trace(surface: &Surface, edge: &Edge, range: Interval, poles: [Option<Pole>; 2]) -> Vec<TrimNode> {
    let (curve, chords, margin) = (edge.curve(), edge.chords(), END_MARGIN * range.length());
    let inner =
        chords.iter().map(|chord| chord.range.end).filter(|&t| range.start + margin < t && t < range.end - margin);
    let mut nodes = Vec::with_capacity(chords.len() + 1);
    if let Surface::Plane { .. } = surface {
        let samples = [range.start].into_iter().chain(inner).chain([range.end]);
        samples.for_each(|t| nodes.push(node(surface, curve, t, DVec2::ZERO).0));
        return nodes;
    }
    let mut samples = Vec::with_capacity(chords.len() + 2);
    samples.push(range.start);
    samples.extend(inner);
    if samples.len() == 1 && (!surface.is_analytic() || poles != [None; 2]) {
        samples.push(range.middle());
    }
    samples.push(range.end);

    // Start in the middle, where there is no pole and no doubt about the side of a seam.
    let middle = samples.len() / 2;
    let (seed, projection) =
        Projection::at(surface, curve, samples[middle], surface.project(curve.point(samples[middle])));
    nodes.push(seed);
    let mut walk = Walk { surface, edge, nodes, projection };
    walk.through(samples[..middle].iter().rev().copied(), poles[0]);
    walk.nodes.reverse();
    walk.projection = projection;
    walk.through(samples[middle + 1..].iter().copied(), poles[1]);
    walk.nodes
}

/// An edge that comes this close to a pole passes through it. The edge and the pole may each be off by its tolerance.
fn pole_tolerance(edge: &Edge) -> f64 {
    let length = edge.rough_length();
    (2.0 * edge.tolerance).min(GREATEST_POLE_TOLERANCE * length).max(LEAST_POLE_TOLERANCE * length)
}

/// The image of the curve's point at `t`, found from `guess`, and that point's distance from the surface.
fn node(surface: &Surface, curve: &Curve, t: f64, guess: DVec2) -> (TrimNode, f64) {
    if let Surface::Plane { frame } = surface {
        let along = curve.jet(t);
        let local = frame.local(along.point);
        return (
            TrimNode { t, uv: local.truncate(), slope: frame.local_vector(along.first).truncate() },
            local.z.abs(),
        );
    }
    let (node, projection) = Projection::at(surface, curve, t, guess);
    (node, projection.gap)
}

/// What projecting an edge's point gave, besides its parameters.
#[derive(Clone, Copy)]
struct Projection {
    /// The edge's point.
    point: DVec3,
    /// Its distance from the surface.
    gap: f64,
    /// The lengths of the surface's derivatives.
    speeds: DVec2,
}

impl Projection {
    #[inline]
    fn at(surface: &Surface, curve: &Curve, t: f64, guess: DVec2) -> (TrimNode, Self) {
        let along = curve.jet(t);
        let (uv, jet) = surface.foot(along.point, guess);
        let (gap, speeds) = (jet.point.distance(along.point), DVec2::new(jet.du.length(), jet.dv.length()));
        (TrimNode { t, uv, slope: jet.parameter_step(along.first) }, Self { point: along.point, gap, speeds })
    }
}

/// Follows an edge from its last node, in steps short enough to be sure of the period.
struct Walk<'a> {
    surface: &'a Surface,
    edge: &'a Edge,
    nodes: Vec<TrimNode>,
    /// At the last node.
    projection: Projection,
}

impl Walk<'_> {
    fn last(&self) -> TrimNode {
        self.nodes[self.nodes.len() - 1]
    }

    fn through(&mut self, samples: impl ExactSizeIterator<Item = f64>, end_pole: Option<Pole>) {
        let count = samples.len();
        for (index, t) in samples.enumerate() {
            match end_pole {
                Some(pole) if index + 1 == count => self.end_at_pole(t, pole),
                _ => self.step(t, 0),
            }
        }
    }

    /// At a pole one parameter is idle, so it is read just before.
    fn end_at_pole(&mut self, t: f64, pole: Pole) {
        let from = self.last().t;
        let distance = |t: f64| self.edge.curve().point(t).distance(pole.point);
        let clear = POLE_GAPS * distance(t).max(self.edge.tolerance) + CLEAR_OF_POLE * distance(from);
        let fraction = POLE_APPROACHES.into_iter().find(|at| distance(t + at * (from - t)) >= clear);
        self.step(t + fraction.unwrap_or(FURTHEST_APPROACH) * (from - t), 0);
        let mut end = self.last();
        if fraction.is_some_and(|fraction| fraction < SPARE_APPROACH) {
            self.nodes.pop();
        }
        (end.t, end.uv[pole.axis]) = (t, pole.value);
        self.nodes.push(end);
    }

    fn step(&mut self, t: f64, depth: u32) {
        let (surface, curve, from) = (self.surface, self.edge.curve(), self.last());
        let periods = DVec2::from(surface.periods().map(|period| period.unwrap_or(f64::INFINITY)));
        let guess = from.uv + self.extrapolation(t).clamp(-LONGEST_GUESS * periods, LONGEST_GUESS * periods);
        let (mut to, mut projection) = Projection::at(surface, curve, t, guess);
        let length = self.projection.point.distance(projection.point);
        if !surface.is_analytic() && projection.gap > 2.0 * self.edge.tolerance && projection.gap > SUSPECT_GAP * length
        {
            let afresh =
                Projection::at(surface, curve, t, surface.nearest_turn(surface.project(projection.point), from.uv));
            if afresh.1.gap < CLEARLY_NEARER * projection.gap {
                (to, projection) = afresh;
            }
        }
        let step = to.uv - from.uv;
        let leaps = step.abs().cmpgt(periods / STEPS_PER_PERIOD).any();
        let bends = || {
            let (stray, allowed) = (from.stray(&to), STRAY_FACTOR * STRAIGHT * length + 2.0 * self.edge.tolerance);
            SPEED_RATIO * stray.dot(projection.speeds.max(self.projection.speeds)) > allowed && {
                let jet = surface.jet(from.uv + 0.5 * step);
                (stray.x * jet.du.abs() + stray.y * jet.dv.abs()).length() > allowed
            }
        };
        let straight = from.stray(&to).max_element() <= EXACTLY_STRAIGHT * step.abs().max_element();
        let may_grow = self.nodes.len() < SPARE_NODES + NODES_PER_CHORD * self.edge.chords().len();
        if (leaps && depth < LEAP_HALVINGS && may_grow) || (depth < BEND_HALVINGS && !straight && bends()) {
            self.step(0.5 * (from.t + t), depth + 1);
            self.step(t, depth + 1);
        } else {
            self.nodes.push(to);
            self.projection = projection;
        }
    }

    /// About how far the parameters move from the last node to `t`: along a parabola, if the last step bent little.
    fn extrapolation(&self, t: f64) -> DVec2 {
        let from = self.last();
        let straight = from.slope * (t - from.t);
        let [.., before, _] = self.nodes[..] else { return straight };
        let bend = 0.5 * (t - from.t).powi(2) * (from.slope - before.slope) / (from.t - before.t);
        if bend.length_squared() < STRAIGHT.powi(2) * straight.length_squared() { straight + bend } else { straight }
    }
}
