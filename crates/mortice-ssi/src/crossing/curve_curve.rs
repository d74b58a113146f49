//! Where two curves cross or touch.
//!
//! Pairs of chords are halved until they are apart, or cross too steeply to meet twice. Newton's method then gives the
//! parameters. Each place is reported once, and the curves are within the tolerance there.

use glam::DVec3;
use mortice_geom::{Chord, Curve, Interval};

/// Eighteen halvings of each curve shrink a sag by 4¹⁸, or about 1e11: to below any useful tolerance.
const MAX_DEPTH: u32 = 36;
/// Curves that meet at a smaller sine, about three degrees, are searched for a tangency nearby.
const NEAR_TANGENT_SINE: f64 = 0.05;

/// A crossing is settled once a step is under this share of the tolerance.
const CROSSING_PRECISION: f64 = 1e-6;

/// The same for a tangency, which rounding fixes less well.
const TANGENCY_PRECISION: f64 = 1e-4;

/// Curves that run together are followed in strides that grow by this factor.
const STRIDE_GROWTH: f64 = 1.5;

/// Curves that only touch are taken to have parted within this share of the shorter chord. Empirical: less takes a flat
/// touch for a shared stretch, and more overlooks a short one.
const PARTING_STEP: f64 = 0.2;

/// The pairs of parts that one pair of chords may be halved into. It bounds the time on curves that run side by side.
const PAIR_BUDGET: u32 = 600;

/// Chords that cross at this many times the angle by which their curves leave them can meet only once.
const STEEP_CROSSING: f64 = 1.5;

/// Pieces that sag by under this share of the tolerance are straight, and more halving would tell nothing.
const STRAIGHT_SAG: f64 = 0.25;

/// Enough for a crossing to converge. At a tangency each step only halves the error, and another search takes over.
const CROSSING_STEPS: usize = 12;

/// A tangency is a simple root of the angle between the curves, so the convergence is quadratic.
const TANGENCY_STEPS: usize = 8;

/// The parameters on both curves of each place where they cross or touch within `tolerance`.
///
/// Each curve counts over the range of its chords. A stretch that they share up to the end of either yields nothing,
/// since the caller knows that end.
///
/// ```
/// use mortice_ssi::geometry::{Chord, Curve, Frame};
/// use mortice_ssi::{DVec3, curve_intersections};
///
/// let circle = Curve::Circle { frame: Frame::WORLD, radius: 5.0 };
/// let (line, range) = Curve::segment(DVec3::new(0.0, 3.0, 0.0), DVec3::new(9.0, 3.0, 0.0));
/// let chords = [circle.chords(circle.domain(), Chord::SEARCH_ANGLE), line.chords(range, Chord::SEARCH_ANGLE)];
/// let found = curve_intersections([&circle, &line], [&chords[0], &chords[1]], 1e-9);
/// assert!(found.len() == 1 && (found[0][1] - 4.0).abs() < 1e-9);
/// ```
///
/// # Panics
///
/// If either curve has no chords.
pub fn curve_intersections(curves: [&Curve; 2], chords: [&[Chord]; 2], tolerance: f64) -> Vec<[f64; 2]> {
    let ranges = chords.map(|chords| Interval::new(chords[0].range.start, chords[chords.len() - 1].range.end));
    let mut search =
        Search { curves, ranges, tolerance, step: [0.0; 2], budget: 0, is_shared: false, found: Vec::new() };
    for a in chords[0] {
        let bounds = a.bounds().widened(tolerance);
        for b in chords[1].iter().filter(|b| b.bounds().overlaps(bounds)) {
            let shorter = length(a).min(length(b));
            search.step = [a, b]
                .map(|chord| PARTING_STEP * chord.range.length() * shorter / length(chord).max(f64::MIN_POSITIVE));
            search.budget = PAIR_BUDGET;
            search.pair([*a, *b], 0);
        }
    }
    search.found
}

fn length(chord: &Chord) -> f64 {
    chord.ends[0].distance(chord.ends[1])
}

/// The fractions along two segments at which they are nearest, and the distance there.
fn closest([a, b]: [Chord; 2]) -> ([f64; 2], f64) {
    let (u, v) = (a.ends[1] - a.ends[0], b.ends[1] - b.ends[0]);
    let normal = u.cross(v);
    let s = (b.ends[0] - a.ends[0]).cross(v).dot(normal) / normal.length_squared();
    let s = if s.is_finite() { s.clamp(0.0, 1.0) } else { 0.5 };
    let t = b.nearest(a.ends[0] + s * u).0;
    let (s, distance) = a.nearest(b.ends[0] + t * v);
    ([s, t], distance)
}

struct Search<'a> {
    curves: [&'a Curve; 2],
    ranges: [Interval; 2],
    tolerance: f64,
    /// A change of each parameter beyond which curves that only touch have parted.
    step: [f64; 2],
    /// Curves that run side by side, just beyond the tolerance, would otherwise be halved without end.
    budget: u32,
    /// Whether the curves are known to share a stretch, which saves following it again from each of its chords.
    is_shared: bool,
    found: Vec<[f64; 2]>,
}

impl Search<'_> {
    fn pair(&mut self, chords: [Chord; 2], depth: u32) {
        let [a, b] = chords;
        let (fractions, distance) = closest(chords);
        if distance > a.sag + b.sag + self.tolerance || self.budget == 0 {
            return;
        }
        self.budget -= 1;
        let guess = [a.range.at(fractions[0]), b.range.at(fractions[1])];
        let sine = (a.ends[1] - a.ends[0]).cross(b.ends[1] - b.ends[0]).length() / (length(&a) * length(&b));
        // An arc leaves its chord at an angle of four times its sag over its length.
        let turn: f64 = chords.iter().map(|chord| 4.0 * chord.sag / length(chord)).sum();
        if sine > STEEP_CROSSING * turn || a.sag + b.sag <= STRAIGHT_SAG * self.tolerance || depth == MAX_DEPTH {
            return self.settle(guess);
        }
        if depth == 0
            && let Some(sense) = self.side_by_side(guess)
        {
            self.is_shared = self.is_shared || self.stay_together(guess, sense);
            if !self.is_shared {
                self.settle(guess);
            }
            return;
        }
        let side = usize::from(b.sag > a.sag);
        for half in chords[side].range.parts(2) {
            let mut chords = chords;
            chords[side] = self.curves[side].chord(half);
            self.pair(chords, depth + 1);
        }
    }

    /// The parameter on the second curve of the foot of the first one's point at `s`, and the offset from it.
    fn foot(&self, s: f64, guess: f64) -> (f64, DVec3) {
        let point = self.curves[0].point(s);
        let range = if self.curves[1].period().is_some() {
            self.ranges[1].widened(self.ranges[1].length())
        } else {
            self.ranges[1]
        };
        let t = self.curves[1].project_near(point, guess, range);
        (t, point - self.curves[1].point(t))
    }

    /// The sense along the first curve, if any, in which the curves are one for a while from these parameters.
    fn side_by_side(&self, [s, t]: [f64; 2]) -> Option<f64> {
        let together = |s: f64| self.ranges[0].contains(s) && self.foot(s, t).1.length() <= self.tolerance;
        // Three places, unevenly spaced, which curves that merely weave across each other are unlikely all to share.
        [1.0, -1.0]
            .into_iter()
            .find(|sense| [0.4, 1.0, 2.0].into_iter().all(|far| together(s + sense * far * self.step[0])))
    }

    /// Whether curves that are side by side stay so until one of them ends, in `sense` or against it.
    fn stay_together(&self, [s, t]: [f64; 2], sense: f64) -> bool {
        let reaches_an_end = |sense: f64| {
            let end = if sense > 0.0 { self.ranges[0].end } else { self.ranges[0].start };
            let (mut at, mut t, mut step) = (s, t, self.step[0]);
            while at != end {
                let (next, offset);
                (next, step) = (self.ranges[0].clamp(at + sense * step), STRIDE_GROWTH * step);
                (t, offset) = self.foot(next, t + self.rate(at, t) * (next - at));
                if offset.length() > self.tolerance {
                    // The second curve may have ended within the stride.
                    let ends = [self.ranges[1].start, self.ranges[1].end].map(|t| self.curves[1].point(t));
                    let passed = Interval::between(at, next);
                    let distance =
                        |end: DVec3| self.curves[0].point(self.curves[0].project_near(end, at, passed)).distance(end);
                    return ends.into_iter().any(|end| distance(end) <= self.tolerance);
                }
                at = next;
            }
            true
        };
        reaches_an_end(sense) || reaches_an_end(-sense)
    }

    /// How fast the second parameter changes with the first, where the curves run together.
    fn rate(&self, s: f64, t: f64) -> f64 {
        let (a, b) = (self.curves[0].jet(s).first, self.curves[1].jet(t).first);
        Some(a.dot(b) / b.length_squared()).filter(|rate| rate.is_finite()).unwrap_or(0.0)
    }

    fn settle(&mut self, guess: [f64; 2]) {
        let mut at = self.crossing_near(guess);
        if let Some(tangent) = self.tangency_near(at) {
            at = tangent;
        }
        let apart = |[s, t]: [f64; 2]| self.curves[0].point(s).distance(self.curves[1].point(t));
        let is_known = |known: &[f64; 2]| {
            // Two intersections are one if the curves never part between them. The middle may be a third, so look
            // beside it.
            let between = [0.3, 0.6].map(|share| self.foot(known[0] + share * (at[0] - known[0]), at[1]).1.length());
            between[0].max(between[1]) <= self.tolerance
        };
        let is_shared = || self.side_by_side(at).is_some_and(|sense| self.stay_together(at, sense));
        if apart(at) <= self.tolerance && !self.found.iter().any(is_known) && !is_shared() {
            self.found.push(at);
        }
    }

    /// The Gauss–Newton method: both parameters move to where the tangents pass closest.
    fn crossing_near(&self, [mut s, mut t]: [f64; 2]) -> [f64; 2] {
        for _ in 0..CROSSING_STEPS {
            let (a, b) = (self.curves[0].jet(s), self.curves[1].jet(t));
            let normal = a.first.cross(b.first);
            let step = (b.point - a.point).cross(b.first).dot(normal) / normal.length_squared();
            if !step.is_finite() {
                break;
            }
            let before = s;
            // Five parting steps are the shorter chord. Near a tangency, a free step would leap to another
            // intersection.
            s = self.ranges[0].clamp(s + step.clamp(-5.0 * self.step[0], 5.0 * self.step[0]));
            t = self.curves[1].project_near(self.curves[0].point(s), t, self.ranges[1]);
            if (s - before).abs() * a.first.length() <= CROSSING_PRECISION * self.tolerance {
                break;
            }
        }
        [self.curves[0].project_near(self.curves[1].point(t), s, self.ranges[0]), t]
    }

    /// Where the curves are parallel and within the tolerance. That fixes a touch far better than the distance does.
    fn tangency_near(&self, [mut s, mut t]: [f64; 2]) -> Option<[f64; 2]> {
        for _ in 0..TANGENCY_STEPS {
            let (a, b) = (self.curves[0].jet(s), self.curves[1].jet(t));
            let (along, other) = (a.first.try_normalize()?, b.first.try_normalize()?);
            let (skew, bend) = (along - other * other.dot(along).signum(), a.curvature() - b.curvature());
            let distance = -skew.dot(bend) / bend.length_squared();
            let lift = 0.5 * distance * distance * bend.length();
            // Each end of the way may be a tolerance off, on opposite sides. With a greater lift it is no touch.
            if skew.length() > NEAR_TANGENT_SINE || lift.is_nan() || lift > 2.0 * self.tolerance {
                return None;
            }
            s = self.ranges[0].clamp(s + distance / a.first.length());
            t = self.curves[1].project_near(self.curves[0].point(s), t, self.ranges[1]);
            if distance.abs() <= TANGENCY_PRECISION * self.tolerance {
                break;
            }
        }
        (self.curves[0].point(s).distance(self.curves[1].point(t)) <= self.tolerance).then_some([s, t])
    }
}
