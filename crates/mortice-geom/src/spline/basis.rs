//! Evaluating basis functions in vector lanes, and summing control points by them.

use arrayvec::ArrayVec;
use fearless_simd::{dispatch, f64x4, prelude::*};
use glam::DVec4;

use super::knots::Blend;
use super::polynomials::Span;
use super::{Knots, MAX_DEGREE};
use crate::lanes::{LANES, load, vector_level};

/// The value and first `D - 1` derivatives of each basis function that is non-zero at a parameter.
pub(super) struct Basis<const D: usize>(ArrayVec<[[f64; LANES]; D], { (MAX_DEGREE + 1).div_ceil(LANES) }>);

impl<const D: usize> Basis<D> {
    #[inline(always)]
    pub fn new() -> Self {
        Self(ArrayVec::new())
    }

    /// The function with this number, derived so often.
    #[inline(always)]
    pub fn at(&self, function: usize, derivative: usize) -> f64 {
        self.0[function / LANES][derivative][function % LANES]
    }
}

impl Knots {
    /// Fills `basis`, and returns the index of its first control point. `order` is one more than the degree.
    ///
    /// Beyond its domain an open spline continues along its tangent, since its polynomials soon run wild.
    #[inline(always)]
    pub(super) fn basis<S: Simd, const D: usize>(
        &self,
        simd: S,
        order: usize,
        t: f64,
        closed: bool,
        basis: &mut Basis<D>,
    ) -> usize {
        let (breaks, polynomials, groups) = (self.breaks(), self.polynomials(), order.div_ceil(LANES));
        let domain = self.domain();
        let (inside, beyond) = match closed {
            _ if domain.contains(t) => (t, 0.0),
            true => (domain.wrap(t), 0.0),
            false => (domain.clamp(t), t - domain.clamp(t)),
        };
        let index = breaks[1..breaks.len() - 1].partition_point(|&knot| knot <= inside);
        let Span { first_point, middle, scale } = polynomials.spans[index];
        let (local, zero) = (f64x4::splat(simd, (inside - middle) * scale), f64x4::splat(simd, 0.0));
        for group in polynomials.coefficients[index * groups * order..][..groups * order].chunks_exact(order) {
            // Horner's rule, which starts from the two highest terms.
            let mut slope = f64x4::load_array_ref(simd, &group[order - 1]);
            let (mut value, mut bend) = (slope * local + f64x4::load_array_ref(simd, &group[order - 2]), zero);
            for term in group[..order - 2].iter().rev() {
                bend = bend * local + slope;
                slope = slope * local + value;
                value = value * local + f64x4::load_array_ref(simd, term);
            }
            if beyond != 0.0 {
                (value, bend) = (value + slope * beyond * scale, zero);
            }
            let all = [value.to_array(), (slope * scale).to_array(), (bend * 2.0 * scale * scale).to_array()];
            basis.0.push(*all.first_chunk().expect("there are no third derivatives"));
        }
        first_point
    }

    /// The point at `t`, as a blend of the control points.
    pub(super) fn blend_at(&self, t: f64, closed: bool) -> Blend {
        let (order, mut basis) = (self.degree() + 1, Basis::<1>::new());
        let first = dispatch!(vector_level(), simd => self.basis(simd, order, t, closed, &mut basis));
        Blend { first, weights: (0..order).map(|function| basis.at(function, 0)).collect() }
    }
}

/// The sums of `points`, each times its function of the `basis`, and times that function's derivatives.
#[inline(always)]
pub(super) fn combine<S: Simd, const D: usize>(simd: S, basis: &Basis<D>, points: &[DVec4]) -> [f64x4<S>; D] {
    let mut sums = [load(simd, &points[0]); D];
    for (derivative, sum) in sums.iter_mut().enumerate() {
        *sum *= basis.at(0, derivative);
    }
    for (function, point) in points.iter().enumerate().skip(1) {
        for (derivative, sum) in sums.iter_mut().enumerate() {
            *sum += load(simd, point) * basis.at(function, derivative);
        }
    }
    sums
}
