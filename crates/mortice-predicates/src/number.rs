//! The arithmetic in which each formula is written once, and evaluated at every precision.

use glam::DVec3;

use crate::Sign;

pub(crate) trait Number: Sized {
    fn of(value: f64) -> Self;
    fn add(&self, other: &Self) -> Self;
    fn sub(&self, other: &Self) -> Self;
    fn mul(&self, other: &Self) -> Self;
    /// The sign, if this precision can tell it.
    fn sign(&self) -> Option<Sign>;

    #[inline]
    fn difference(a: f64, b: f64) -> Self {
        Self::of(a).sub(&Self::of(b))
    }
}

pub(crate) type Vector<N> = [N; 3];

#[inline]
pub(crate) fn between<N: Number>(from: DVec3, to: DVec3) -> Vector<N> {
    [N::difference(to.x, from.x), N::difference(to.y, from.y), N::difference(to.z, from.z)]
}

#[inline]
pub(crate) fn dot<N: Number>(a: &Vector<N>, b: &Vector<N>) -> N {
    a[0].mul(&b[0]).add(&a[1].mul(&b[1])).add(&a[2].mul(&b[2]))
}

#[inline]
pub(crate) fn cross<N: Number>(a: &Vector<N>, b: &Vector<N>) -> Vector<N> {
    [minor(&a[1], &a[2], &b[1], &b[2]), minor(&a[2], &a[0], &b[2], &b[0]), minor(&a[0], &a[1], &b[0], &b[1])]
}

/// The determinant of the rows `a b` and `c d`.
#[inline]
pub(crate) fn minor<N: Number>(a: &N, b: &N, c: &N, d: &N) -> N {
    a.mul(d).sub(&b.mul(c))
}
