//! The nearest point of a curve.

use glam::DVec3;

use super::{Chord, Curve};
use crate::Interval;
use crate::numeric::nearest_turn;

/// The derivative counts as zero below this share of the second derivative, both squared.
const STALLED: f64 = 1e-20;

/// The share of the way to the middle by which a search leaves a point without a tangent.
const RESTART: f64 = 1e-3;

/// The shares of Newton's step that are tried until one comes closer.
const STEP_SCALES: [f64; 6] = [1.0, 0.5, 0.2, 0.05, 0.005, 1e-4];

/// A point within this share of an ellipse's least radius of curvature has just one foot that is so near.
const BESIDE: f64 = 0.1;

/// A foot within this share of the range from an end may be at that end but for rounding.
const END_MARGIN: f64 = 1e-9;

/// The turn of the chords from which a projection starts. Empirical: finer ones cost more than the steps they save.
const PROJECTION_ANGLE: f64 = 0.6;

/// Enough for the linear convergence near a centre of curvature. Elsewhere a few steps do.
const MAX_STEPS: usize = 40;

/// The rounding of a point of the curve, as a share of the largest coordinate.
const NOISE: f64 = 4.0 * f64::EPSILON;

/// Near a centre of curvature the distance is hardly convex, and Newton's step is too long. Under this share, the step
/// to the foot on the tangent is taken.
const LEAST_CONVEXITY: f64 = 0.1;

/// The last step is at most this many times the noise: about half the digits, so that the next would be rounding.
const LAST_STEP: f64 = 1e7;

impl Curve {
    /// The parameter within `range` of the point nearest to `point`. On a spline the range must be finite.
    pub fn project(&self, point: DVec3, range: Interval) -> f64 {
        match *self {
            Self::Line { origin, direction } => range.clamp((point - origin).dot(direction)),
            Self::Circle { frame, .. } => {
                let local = frame.local(point);
                let middle = if range.length().is_finite() { range.middle() } else { 0.0 };
                range.clamp(nearest_turn(local.y.atan2(local.x), middle, self.period()))
            }
            Self::Hyperbola { frame, b, .. } => self.project_near(point, (frame.local(point).y / b).asinh(), range),
            Self::Parabola { frame, focal } => self.project_near(point, frame.local(point).y / (2.0 * focal), range),
            _ => {
                let range = if range.length().is_finite() { range } else { self.domain() };
                self.foot_beside_ellipse(point, range)
                    .unwrap_or_else(|| self.project_by_chords(point, &self.chords(range, PROJECTION_ANGLE)))
            }
        }
    }

    /// The foot on an ellipse, if that is within `range` and `point` is so near that it has no other.
    fn foot_beside_ellipse(&self, point: DVec3, range: Interval) -> Option<f64> {
        let Self::Ellipse { frame, a, b } = *self else { return None };
        let local = frame.local(point);
        let guess = nearest_turn((a * local.y).atan2(b * local.x), range.middle(), self.period());
        let t = self.project_near(point, guess, Interval::ALL);
        let least_radius = a.min(b).powi(2) / a.max(b);
        // On a whole turn, the ends are one point with two parameters, which the search by chords decides between.
        let is_inside = range.widened(-END_MARGIN * range.length()).contains(t);
        (is_inside && self.point(t).distance(point) < BESIDE * least_radius).then_some(t)
    }

    /// Like [`Self::project`], over the range of some [`Self::chords`] of this curve, which many points can share.
    ///
    /// # Panics
    ///
    /// If there are no chords.
    pub fn project_by_chords(&self, point: DVec3, chords: &[Chord]) -> f64 {
        let (mut best, mut best_distance) = (chords[0].range.start, f64::INFINITY);
        let upper_bound = chords.iter().map(|chord| chord.nearest(point).1 + chord.sag).fold(f64::INFINITY, f64::min);
        for chord in chords {
            let (fraction, distance) = chord.nearest(point);
            if distance - chord.sag <= upper_bound.min(best_distance) {
                let t = self.project_near(point, chord.range.at(fraction), chord.range);
                let distance = self.point(t).distance(point);
                if distance < best_distance {
                    (best, best_distance) = (t, distance);
                }
            }
        }
        best
    }

    /// The parameter within `range` of a point that is locally nearest to `point`, found from `guess`.
    pub fn project_near(&self, point: DVec3, guess: f64, range: Interval) -> f64 {
        let mut t = range.clamp(guess);
        let mut jet = self.jet(t);
        let noise = NOISE * point.abs().max_element();
        for _ in 0..MAX_STEPS {
            let (offset, square) = (point - jet.point, jet.first.length_squared());
            let newton = square - offset.dot(jet.second);
            let mut step = offset.dot(jet.first) / if newton > LEAST_CONVEXITY * square { newton } else { square };
            if !step.is_finite() || (square < STALLED * jet.second.length_squared() && offset.length() > noise) {
                // The derivative vanishes here, so look from a little further in.
                step = RESTART * (range.middle() - t);
            }
            step = range.clamp(t + step) - t;
            if !step.is_finite() {
                break;
            }
            if (step * step * jet.second.length()) <= noise && step.abs() * square.sqrt() <= LAST_STEP * noise {
                return t + step;
            }
            let closer = |step: f64| {
                let next = self.jet(t + step);
                (next.point.distance(point) <= offset.length() + noise).then_some((t + step, next))
            };
            match STEP_SCALES.into_iter().find_map(|scale| closer(scale * step)) {
                Some(next) => (t, jet) = next,
                None => break,
            }
        }
        t
    }
}
