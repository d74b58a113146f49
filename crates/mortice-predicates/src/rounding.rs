//! The `f64` nearest to one coordinate of an exact point, and whether it is the coordinate itself.

use crate::Sign;
use crate::bounded::{DoubleDouble, SLACK};
use crate::exact::Exact;
use crate::homogeneous::Homogeneous;
use crate::number::Number;

/// Gives up where the coordinate is too close to the middle between two floats.
pub(crate) fn quickly(point: &Homogeneous<DoubleDouble>, axis: usize) -> Option<(f64, bool)> {
    let (numerator, weight) = (point.numerator(axis, 0.0), &point.weight);
    let remainder = |quotient: f64| numerator.sub(&weight.mul(&DoubleDouble::of(quotient)));
    let guess = numerator.high / weight.high;
    // One correction by the remainder nearly always gives the nearest float, and the test below proves it.
    let value = guess + remainder(guess).high / weight.high;
    let (remainder, least_weight) = (remainder(value), weight.high.abs() - weight.doubt());
    if least_weight > 0.0 && remainder.sign() == Some(Sign::Zero) {
        return Some((value + 0.0, true));
    }
    let half_gap = 0.5 * (value.abs() - value.abs().next_down());
    (SLACK * (remainder.high.abs() + remainder.doubt()) < half_gap * least_weight).then_some((value, false))
}

pub(crate) fn exactly(point: &Homogeneous<Exact>, axis: usize) -> (f64, bool) {
    let (numerator, weight) = (point.numerator(axis, 0.0), &point.weight);
    let Some(weight_sign @ (Sign::Positive | Sign::Negative)) = weight.sign() else { return (0.0, false) };
    let twice = numerator.add(&numerator);
    let above_middle = |a: f64, b: f64| {
        twice.sub(&weight.mul(&Exact::of(a).add(&Exact::of(b)))).sign().unwrap_or(Sign::Zero) * weight_sign
    };
    let mut value = numerator.rough_quotient(weight).clamp(f64::MIN, f64::MAX);
    loop {
        let direction = above_middle(value, value);
        let next = match direction {
            Sign::Zero => return (value + 0.0, true),
            Sign::Positive => value.next_up(),
            Sign::Negative => value.next_down(),
        };
        match above_middle(value, next) * direction {
            Sign::Positive if next.is_finite() => value = next,
            Sign::Zero if value.to_bits() & 1 == 1 => return (next + 0.0, false),
            _ => return (value + 0.0, false),
        }
    }
}
