//! Basis functions, kept as polynomials on each span so that evaluating them needs no division.

use arrayvec::ArrayVec;
use fearless_simd::{dispatch, f64x4, prelude::*};
use glam::DVec4;
use smallvec::{SmallVec, smallvec};

use super::knots::Blend;
use super::{Knots, MAX_DEGREE};
use crate::lanes::{LANES, load, unrolled, vector_level};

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

/// Polynomials in a variable that runs from -1 to 1 over the span, where powers are well conditioned.
#[derive(Debug)]
pub(super) struct Polynomials {
    spans: Vec<Span>,
    /// By span, then group of functions, then rising power, with a function in each lane.
    coefficients: Vec<[f64; LANES]>,
}

#[derive(Debug)]
struct Span {
    first_point: usize,
    middle: f64,
    scale: f64,
}

impl Polynomials {
    pub fn new(knots: &Knots) -> Self {
        let (degree, values) = (knots.degree(), knots.values());
        let (order, count) = (degree + 1, knots.breaks().len() - 1);
        let mut spans = Vec::with_capacity(count);
        let mut coefficients = vec![[0.0; LANES]; count * order.div_ceil(LANES) * order];
        let groups = coefficients.chunks_exact_mut(order.div_ceil(LANES) * order);
        let mut functions: SmallVec<[f64; 36]> = smallvec![0.0; order * order];
        let (functions, mut span) = (functions.as_mut_slice(), degree);
        for (ends, groups) in knots.breaks().windows(2).zip(groups) {
            while values[span + 1] <= ends[0] {
                span += 1;
            }
            let (middle, half) = (0.5 * (ends[0] + ends[1]), 0.5 * (ends[1] - ends[0]));
            spans.push(Span { first_point: span - degree, middle, scale: 1.0 / half });
            let knots = &values[span + 1 - degree..];
            unrolled(
                order,
                #[inline(always)]
                |order| {
                    expand(order, knots, middle, half, functions);
                    for (index, function) in functions[..order * order].chunks_exact(order).enumerate() {
                        let group = &mut groups[index / LANES * order..][..order];
                        group.iter_mut().zip(function).for_each(|(lanes, &term)| lanes[index % LANES] = term);
                    }
                },
            );
        }
        Self { spans, coefficients }
    }
}

/// The `functions` of a span, each by rising power, from the `knots` that are within the degree of it.
///
/// This is the Cox–de Boor recurrence, on polynomials: each function hands a share to the next.
#[inline(always)]
fn expand(order: usize, knots: &[f64], middle: f64, half: f64, functions: &mut [f64]) {
    let (degree, functions) = (order - 1, &mut functions[..order * order]);
    functions.fill(0.0);
    functions[0] = 1.0;
    for level in 1..order {
        for index in (0..level).rev() {
            let (low, high) = (knots[degree + index - level], knots[degree + index]);
            let (offset, slope) = ((middle - low) / (high - low), half / (high - low));
            for power in (0..level + 1).rev() {
                let at = index * order + power;
                let share = offset * functions[at] + if power > 0 { slope * functions[at - 1] } else { 0.0 };
                functions[at] -= share;
                functions[at + order] += share;
            }
        }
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
