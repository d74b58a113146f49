//! Binary fractions of any length.

use smallvec::{SmallVec, smallvec};

use crate::Sign;
use crate::number::Number;

/// Twelve limbs hold the side of a plane, of degree ten, unless the coordinates differ hugely in size.
type Limbs = SmallVec<[u64; 12]>;

/// `±limbs * 2^(64 * exponent)`, least limb first. The top limb is never zero, so zero has none.
#[derive(Clone)]
pub(crate) struct Exact {
    limbs: Limbs,
    exponent: i32,
    negative: bool,
}

impl Exact {
    #[inline]
    fn trimmed(mut limbs: Limbs, mut exponent: i32, negative: bool) -> Self {
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
        let zeros = limbs.iter().take_while(|&&limb| limb == 0).count();
        if zeros > 0 {
            limbs.copy_within(zeros.., 0);
            limbs.truncate(limbs.len() - zeros);
            exponent += zeros as i32;
        }
        Self { limbs, exponent, negative }
    }

    /// The exponent just above the top limb.
    fn end(&self) -> i32 {
        self.exponent + self.limbs.len() as i32
    }

    fn signed_sum(&self, other: &Self, other_negative: bool) -> Self {
        if other.limbs.is_empty() {
            return Self { limbs: Limbs::from_slice(&self.limbs), ..*self };
        }
        if self.limbs.is_empty() {
            return Self { limbs: Limbs::from_slice(&other.limbs), exponent: other.exponent, negative: other_negative };
        }
        let order = self.end().cmp(&other.end()).then_with(|| self.limbs.iter().rev().cmp(other.limbs.iter().rev()));
        let (large, small, negative) =
            if order.is_ge() { (self, other, self.negative) } else { (other, self, other_negative) };
        let exponent = self.exponent.min(other.exponent);
        let mut limbs: Limbs = smallvec![0; (large.end() - exponent) as usize + 1];
        limbs[(large.exponent - exponent) as usize..][..large.limbs.len()].copy_from_slice(&large.limbs);
        let direction = if self.negative == other_negative { 1 } else { -1 };
        let (mut terms, mut carry) = (small.limbs.iter(), 0);
        for limb in &mut limbs[(small.exponent - exponent) as usize..] {
            carry += i128::from(*limb) + direction * i128::from(*terms.next().unwrap_or(&0));
            *limb = carry as u64;
            carry >>= 64;
        }
        Self::trimmed(limbs, exponent, negative)
    }

    /// The quotient, within a few units in the last place.
    pub fn rough_quotient(&self, divisor: &Self) -> f64 {
        const LIMB: f64 = (1u128 << 64) as f64;
        let leading = |number: &Self| {
            let top = number.limbs[number.limbs.len().saturating_sub(2)..].iter();
            top.fold(0.0, |lower, &limb| lower / LIMB + limb as f64) * if number.negative { -1.0 } else { 1.0 }
        };
        let shift = self.end() - divisor.end();
        let step = if shift < 0 { LIMB.recip() } else { LIMB };
        (0..shift.abs()).fold(leading(self) / leading(divisor), |quotient, _| quotient * step)
    }
}

impl Number for Exact {
    fn of(value: f64) -> Self {
        let (biased, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i32, value.to_bits() & ((1 << 52) - 1));
        let (mantissa, power) = if biased == 0 { (fraction, -1074) } else { (fraction | 1 << 52, biased - 1075) };
        let shifted = u128::from(mantissa) << (power & 63);
        Self::trimmed(Limbs::from_slice(&[shifted as u64, (shifted >> 64) as u64]), power >> 6, value < 0.0)
    }

    fn difference(a: f64, b: f64) -> Self {
        let rounded = a - b;
        let is_exact = a - rounded == b && rounded + b == a;
        if is_exact { Self::of(rounded) } else { Self::of(a).sub(&Self::of(b)) }
    }

    fn add(&self, other: &Self) -> Self {
        self.signed_sum(other, other.negative)
    }

    fn sub(&self, other: &Self) -> Self {
        self.signed_sum(other, !other.negative)
    }

    fn mul(&self, other: &Self) -> Self {
        let (left, right) = (self.limbs.as_slice(), other.limbs.as_slice());
        let mut limbs: Limbs = smallvec![0; left.len() + right.len()];
        let product = limbs.as_mut_slice();
        for (row, &factor) in left.iter().enumerate() {
            let mut carry = 0;
            for (limb, &term) in product[row..].iter_mut().zip(right) {
                carry += u128::from(factor) * u128::from(term) + u128::from(*limb);
                *limb = carry as u64;
                carry >>= 64;
            }
            product[row + right.len()] = carry as u64;
        }
        Self::trimmed(limbs, self.exponent + other.exponent, self.negative != other.negative)
    }

    fn sign(&self) -> Option<Sign> {
        Some(match (self.limbs.is_empty(), self.negative) {
            (true, _) => Sign::Zero,
            (false, true) => Sign::Negative,
            (false, false) => Sign::Positive,
        })
    }
}
