//! Floating-point numbers that carry a bound on their own error.

use crate::Sign;
use crate::number::Number;

/// Twice the relative error of one rounding.
const EPSILON: f64 = f64::EPSILON;

/// Added to error bounds to cover underflow. Its square is still normal, so bounds never slow down as subnormals.
pub(crate) const UNDERFLOW: f64 = 1e-150;

/// Covers the rounding of the error bounds themselves, over thousands of operations.
pub(crate) const SLACK: f64 = 1.0 + 1e-12;

/// The sum of two `f64`s, and its error. The error stays zero while nothing is rounded, which proves most of the
/// zeros between round coordinates. Dekker, "A floating-point technique for extending the available precision", 1971.
#[derive(Clone, Copy)]
pub(crate) struct DoubleDouble {
    pub high: f64,
    low: f64,
    error: f64,
}

impl DoubleDouble {
    /// No less than the distance from `high` to the true value.
    #[inline]
    pub fn doubt(&self) -> f64 {
        (self.low.abs() + self.error) * SLACK
    }
}

impl Number for DoubleDouble {
    #[inline]
    fn of(value: f64) -> Self {
        Self { high: value, low: 0.0, error: 0.0 }
    }

    #[inline]
    fn difference(a: f64, b: f64) -> Self {
        let (high, low) = two_sum(a, -b);
        Self { high, low, error: 0.0 }
    }

    #[inline]
    fn add(&self, other: &Self) -> Self {
        let (sum, lost) = two_sum(self.high, other.high);
        let (high, low) = two_sum(sum, self.low + other.low + lost);
        Self { high, low, error: self.error + other.error + EPSILON * (self.low.abs() + other.low.abs() + lost.abs()) }
    }

    #[inline]
    fn sub(&self, other: &Self) -> Self {
        self.add(&Self { high: -other.high, low: -other.low, error: other.error })
    }

    #[inline]
    fn mul(&self, other: &Self) -> Self {
        let (product, lost) = two_product(self.high, other.high);
        let (left, right) = (self.high * other.low, self.low * other.high);
        let (high, low) = two_sum(product, left + right + lost);
        let (size, other_size) = (self.high.abs() + self.error, other.high.abs() + other.error);
        let inherited = size * other.error + other_size * self.error;
        // The product of the two low parts, which is left out, is under half of `EPSILON * left`.
        let rounding = 2.0 * EPSILON * (left.abs() + right.abs() + lost.abs());
        let is_safe =
            size == 0.0 || other_size == 0.0 || product.abs() > UNDERFLOW && self.doubt() + other.doubt() == 0.0;
        Self { high, low, error: inherited + rounding + if is_safe { 0.0 } else { UNDERFLOW } }
    }

    #[inline]
    fn sign(&self) -> Option<Sign> {
        if self.high == 0.0 && self.error == 0.0 { Some(Sign::Zero) } else { Sign::beyond(self.high, self.doubt()) }
    }
}

/// The rounded sum and what rounding lost.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// The rounded product and what rounding lost.
#[inline]
fn two_product(a: f64, b: f64) -> (f64, f64) {
    let halves = |value: f64| {
        // Veltkamp's split leaves two halves of at most 26 bits, whose products are exact.
        let scaled = value * f64::from((1 << 27) + 1);
        let high = scaled - (scaled - value);
        (high, value - high)
    };
    let (product, (a_high, a_low), (b_high, b_low)) = (a * b, halves(a), halves(b));
    (product, a_low * b_low - (product - a_high * b_high - a_low * b_high - a_high * b_low))
}
