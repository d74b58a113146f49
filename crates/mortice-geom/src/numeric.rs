//! Roots and integrals of functions of one variable.

use crate::Interval;

/// A smooth gap may exceed the widest of a few samples on each span by this factor. An allowance, and no bound.
#[doc(hidden)]
pub const BETWEEN_SAMPLES: f64 = 1.3;

/// Nodes and weights of the five-point Gauss–Legendre rule on [-1, 1].
const GAUSS: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_08),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_47),
    (0.906_179_845_938_664, 0.236_926_885_056_189_08),
];

/// Places and weights that integrate polynomials up to degree nine from `start` to `end`, in either direction.
pub fn gauss(start: f64, end: f64) -> [(f64, f64); 5] {
    let (middle, half) = (0.5 * (start + end), 0.5 * (end - start));
    GAUSS.map(|(node, weight)| (middle + half * node, half * weight))
}

/// It ends the search at a jump or in noise. A simple root takes far fewer rounds.
const MAX_ROUNDS: usize = 100;

/// Every so many rounds the range is bisected, so that it shrinks even where false position crawls.
const BISECT_EVERY: usize = 6;

/// A root of `f` in `range`, at whose ends it has these `values` of opposite sign.
///
/// Stops once `f` is within `precision` of zero. This is false position with the scaling of Anderson and Björck
/// (A new high order method of regula falsi type, 1973).
pub fn bracketed_root(range: Interval, values: [f64; 2], precision: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    let (mut a, mut b, [mut at_a, mut at_b]) = (range.start, range.end, values);
    for round in 0..MAX_ROUNDS {
        let mut t = (a * at_b - b * at_a) / (at_b - at_a);
        if round % BISECT_EVERY == BISECT_EVERY - 1 || !Interval::between(a, b).contains(t) {
            t = 0.5 * (a + b);
        }
        let value = f(t);
        // A range of a few rounding errors cannot be narrowed.
        if value.abs() <= precision || (a - b).abs() <= 4.0 * f64::EPSILON * t.abs().max(range.length()) {
            return t;
        }
        if (value < 0.0) == (at_b < 0.0) {
            let scale = 1.0 - value / at_b;
            at_a *= if scale > 0.0 { scale } else { 0.5 };
        } else {
            (a, at_a) = (b, at_b);
        }
        (b, at_b) = (t, value);
    }
    b
}

/// `value`, moved by whole periods to be nearest to `target`. With no period it stays as it is.
#[inline]
pub fn nearest_turn(value: f64, target: f64, period: Option<f64>) -> f64 {
    match period {
        Some(period) if (target - value).abs() > 0.5 * period => value + period * ((target - value) / period).round(),
        _ => value,
    }
}
