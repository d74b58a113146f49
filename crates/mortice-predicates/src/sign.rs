use std::cmp::Ordering;
use std::ops::{Mul, Neg};

/// The sign of a real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(i8)]
pub enum Sign {
    /// Less than zero.
    Negative = -1,
    /// Exactly zero.
    Zero = 0,
    /// Greater than zero.
    Positive = 1,
}

impl Sign {
    /// The sign of a number that is not NaN.
    #[inline]
    pub fn of(value: f64) -> Self {
        Self::from_unit(i8::from(value > 0.0) - i8::from(value < 0.0))
    }

    /// This sign, or the other if this is zero: the next term of a symbolic expansion.
    #[inline]
    #[must_use]
    pub fn or_else(self, next: impl FnOnce() -> Self) -> Self {
        if self == Self::Zero { next() } else { self }
    }

    /// Whether one is positive and the other negative.
    #[inline]
    pub fn opposes(self, other: Self) -> bool {
        self as i8 * (other as i8) < 0
    }

    /// How `a` compares with `b`, if this is the sign of `a - b`.
    #[inline]
    pub fn ordering(self) -> Ordering {
        (self as i8).cmp(&0)
    }

    /// The sign of `value` if it is further from zero than `error`. Overflow to NaN decides nothing.
    #[inline]
    pub(crate) fn beyond(value: f64, error: f64) -> Option<Self> {
        (value.abs() > error).then_some(if value > 0.0 { Self::Positive } else { Self::Negative })
    }

    #[inline]
    fn from_unit(unit: i8) -> Self {
        match unit {
            0 => Self::Zero,
            1 => Self::Positive,
            _ => Self::Negative,
        }
    }
}

impl Neg for Sign {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::from_unit(-(self as i8))
    }
}

impl Mul for Sign {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::from_unit(self as i8 * other as i8)
    }
}
