//! Counts the trim loops crossed between a point and the reference corner: up to the top of the chart, then left.

use glam::{DVec2, DVec3};
use mortice_geom::numeric::nearest_turn;
use mortice_geom::{Bounds, Interval};

use super::trim::{Trim, TrimNode};
use super::trim_loop::TrimLoop;
use super::{Domain, ODD_FRACTION};

/// After this many halvings a step is shorter than any tolerance.
const MAX_DEPTH: u32 = 24;
/// A sound step is halved only around the one point that is asked about. Nonsense could be halved everywhere.
const MAX_HALVINGS: u32 = 16 * MAX_DEPTH;
/// No sound step goes round a surface more than twice. This keeps the work finite on nonsense.
const MAX_TURNS: usize = 16;

/// A share of the period that is above rounding, and below every tolerance.
const NUDGE: f64 = 1e-12;

/// Parameters from a projection may be outside their range by this share of it.
const DOMAIN_SLACK: f64 = 1e-9;

impl Domain {
    /// How many times the trim loops wind around `uv`: one inside a valid face, zero outside.
    pub(crate) fn winding(&self, uv: DVec2) -> i32 {
        let periods = self.surface.periods();
        let mut uv = uv;
        for axis in [0, 1] {
            // The nudge keeps the path off the point where a winding trim loop closes, which rounding can split.
            uv[axis] = match periods[axis] {
                Some(period) => self.chart[axis].wrap(uv[axis] + NUDGE * ODD_FRACTION * period),
                None => uv[axis],
            };
        }
        // A side of the domain that is a pole or an edge holds trim loops, so look from just within.
        let range = self.chart[1];
        if periods[1].is_none() && self.surface.domain()[1].length().is_finite() {
            if !range.widened(DOMAIN_SLACK * range.length()).contains(uv.y) {
                return 0;
            }
            uv.y = range.widened(-NUDGE * range.length()).clamp(uv.y);
        }
        let path = Path { domain: self, uv, periods };
        let mut winding = self.corner_winding;
        if periods[1].is_some() {
            return winding + self.trim_loops.iter().map(|trim_loop| path.across_loop(trim_loop)).sum::<i32>();
        }
        let point = Bounds::around(uv.extend(0.0), 0.0);
        let zones = self.trim_loops.iter().map(|trim_loop| self.zone(trim_loop, periods[0]));
        self.nearby.search(zones, point, |trim_loop| winding += path.across_loop(&self.trim_loops[trim_loop]));
        winding
    }

    /// A box in the chart, outside which a trim loop adds nothing to the winding number.
    fn zone(&self, trim_loop: &TrimLoop, period: Option<f64>) -> Bounds {
        let [mut u, mut v] = trim_loop.uv_box().0;
        if let Some(period) = period {
            let start = self.chart[0].wrap(u.start);
            u = Interval::new(start, start + u.length()).widened(DOMAIN_SLACK * period);
            u = if u.end < self.chart[0].end && u.start > self.chart[0].start { u } else { self.chart[0] };
        }
        if trim_loop.shift() != DVec2::ZERO {
            // It counts for all that is below it. A quarter of the range keeps sums of bounds finite.
            v.start = -f64::MAX / 4.0;
        }
        Bounds { min: DVec3::new(u.start, v.start, 0.0), max: DVec3::new(u.end, v.end, 0.0) }
    }

    /// What a trim loop's area gains from lying outside the chart along the periodic v.
    pub(super) fn wrapping_area(&self, trim_loop: &TrimLoop, period: f64) -> f64 {
        let (corner, width) = (self.chart.at(0.0, 0.0), self.chart[0]);
        let steps =
            trim_loop.trims().iter().flat_map(|trim| trim.nodes().windows(2).map(|step| [step[0].uv, step[1].uv]));
        let mut area = trim_loop
            .trims()
            .first()
            .map_or(0.0, |first| trim_loop.shift().y * (first.nodes()[0].uv.x + trim_loop.shift().x - corner.x));
        for [a, b] in steps.chain(trim_loop.joins()) {
            area -= period * ((a.y - corner.y) / period).floor() * (b.x - a.x);
            for (u, sense) in crossings([a, b], 1, corner.y, Some(period)) {
                area += period * f64::from(sense) * (width.end - width.wrap(u) - (b.x - u));
            }
        }
        area
    }
}

/// Where a straight step passes `value` of parameter `axis`, in any period: the other parameter, and +1 if rising.
fn crossings([a, b]: [DVec2; 2], axis: usize, value: f64, period: Option<f64>) -> impl Iterator<Item = (f64, i32)> {
    let level = |uv: DVec2| match period {
        Some(period) => ((uv[axis] - value) / period).floor() as i32,
        None => -i32::from(uv[axis] < value),
    };
    let (from, to) = (level(a), level(b));
    (from.min(to)..from.max(to)).take(MAX_TURNS).map(|below| below + 1).map(move |level| {
        let fraction = (value + f64::from(level) * period.unwrap_or(0.0) - a[axis]) / (b[axis] - a[axis]);
        (a[1 - axis] + fraction * (b[1 - axis] - a[1 - axis]), if to > from { 1 } else { -1 })
    })
}

/// The path from the point at `uv` to the reference corner.
struct Path<'a> {
    domain: &'a Domain,
    uv: DVec2,
    periods: [Option<f64>; 2],
}

impl Path<'_> {
    fn across_loop(&self, trim_loop: &TrimLoop) -> i32 {
        if self.periods[1].is_none() && trim_loop.shift() == DVec2::ZERO {
            let uv_box = trim_loop.uv_box();
            let u = nearest_turn(self.uv.x, uv_box[0].middle(), self.periods[0]);
            if !uv_box.contains(self.uv.with_x(u)) {
                return 0;
            }
        }
        let mut count = 0;
        for (trim, join @ [from, to]) in trim_loop.trims_where(|zone| !self.misses(zone)) {
            for step in trim.nodes().windows(2).filter(|step| !self.misses(step[0].zone(&step[1]))) {
                count += self.across_step(trim, &step[0], &step[1], 0, &mut 0);
            }
            if !self.misses([from.min(to), from.max(to)]) {
                count += self.across_straight(join);
            }
        }
        count
    }

    /// Whether the path keeps out of the uv box with these corners, in every period. It does so for most.
    #[inline]
    fn misses(&self, [low, high]: [DVec2; 2]) -> bool {
        let is_beside = |axis: usize, value: f64| match self.periods[axis] {
            None => value < low[axis] || value > high[axis],
            Some(period) => {
                let middle = 0.5 * (low[axis] + high[axis]);
                (nearest_turn(value, middle, Some(period)) - middle).abs() > high[axis] - middle + DOMAIN_SLACK * period
            }
        };
        match self.periods[1] {
            None => high.y < self.uv.y || is_beside(0, self.uv.x),
            Some(_) => is_beside(0, self.uv.x) && is_beside(1, self.domain.chart[1].end),
        }
    }

    fn across_step(&self, trim: &Trim, a: &TrimNode, b: &TrimNode, depth: u32, halvings: &mut u32) -> i32 {
        if depth == MAX_DEPTH || *halvings == MAX_HALVINGS || !self.is_between_step_and_edge(a, b) {
            return self.across_straight([a.uv, b.uv]);
        }
        *halvings += 1;
        let middle = trim.node_between(&self.domain.surface, a, b, 0.5 * (a.t + b.t));
        self.across_step(trim, a, &middle, depth + 1, halvings)
            + self.across_step(trim, &middle, b, depth + 1, halvings)
    }

    fn is_between_step_and_edge(&self, a: &TrimNode, b: &TrimNode) -> bool {
        let (middle, half, stray) = (0.5 * (a.uv + b.uv), 0.5 * (b.uv - a.uv), a.stray(b));
        let offset = DVec2::from(
            [0, 1].map(|axis| nearest_turn(self.uv[axis], middle[axis], self.periods[axis]) - middle[axis]),
        );
        offset.abs().cmple(half.abs() + stray).all() && half.perp_dot(offset).abs() < half.perp().abs().dot(stray)
    }

    fn across_straight(&self, step: [DVec2; 2]) -> i32 {
        let chart = self.domain.chart;
        let wrapped = |axis: usize, value: f64| match self.periods[axis] {
            Some(_) => Interval::wrap(chart[axis], value),
            None => value,
        };
        let above = crossings(step, 0, self.uv.x, self.periods[0]).filter(|(v, _)| wrapped(1, *v) > self.uv.y);
        let mut count: i32 = above.map(|(_, sense)| -sense).sum();
        if self.periods[1].is_some() {
            let left = crossings(step, 1, chart[1].end, self.periods[1]).filter(|(u, _)| wrapped(0, *u) <= self.uv.x);
            count -= left.map(|(_, sense)| sense).sum::<i32>();
        }
        count
    }
}
