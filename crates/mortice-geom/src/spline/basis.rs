//! Basis functions, kept as polynomials on each span so that evaluating them needs no division.

use arrayvec::ArrayVec;

use super::{Knots, MAX_DEGREE};

/// The value and first `D - 1` derivatives of each basis function that is non-zero at a parameter.
pub(super) type Basis<const D: usize> = ArrayVec<[f64; D], { MAX_DEGREE + 1 }>;

/// Polynomials in a variable that runs from -1 to 1 over the span, where powers are well conditioned.
#[derive(Debug)]
pub(super) struct Polynomials {
    spans: Vec<Span>,
    /// By span, then function, then rising power.
    coefficients: Vec<f64>,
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
        let order = degree + 1;
        let mut spans = Vec::with_capacity(knots.breaks().len());
        let mut coefficients = vec![0.0; (knots.breaks().len() - 1) * order * order];
        for (ends, functions) in knots.breaks().windows(2).zip(coefficients.chunks_exact_mut(order * order)) {
            let (span, middle, half) = (knots.span(ends[0]), 0.5 * (ends[0] + ends[1]), 0.5 * (ends[1] - ends[0]));
            spans.push(Span { first_point: span - degree, middle, scale: 1.0 / half });
            functions[0] = 1.0;
            // The Cox–de Boor recurrence, on polynomials: each function hands a share to the next.
            for level in 1..=degree {
                for index in (0..level).rev() {
                    let (low, high) = (values[span + 1 + index - level], values[span + 1 + index]);
                    let (offset, slope) = ((middle - low) / (high - low), half / (high - low));
                    for power in (0..=level).rev() {
                        let at = index * order + power;
                        let share = offset * functions[at] + if power > 0 { slope * functions[at - 1] } else { 0.0 };
                        functions[at] -= share;
                        functions[at + order] += share;
                    }
                }
            }
        }
        Self { spans, coefficients }
    }
}

impl Knots {
    /// Fills `basis`, and returns the index of its first control point.
    ///
    /// Beyond its domain an open spline continues along its tangent, since its polynomials soon run wild.
    #[inline]
    pub(super) fn basis<const D: usize>(&self, t: f64, closed: bool, basis: &mut Basis<D>) -> usize {
        let (breaks, polynomials, order) = (self.breaks(), self.polynomials(), self.degree() + 1);
        let domain = crate::Interval::new(breaks[0], breaks[breaks.len() - 1]);
        let inside = if closed { domain.wrap(t) } else { domain.clamp(t) };
        let index = breaks[1..breaks.len() - 1].partition_point(|&knot| knot <= inside);
        let span = &polynomials.spans[index];
        let local = (inside - span.middle) * span.scale;
        let beyond = if closed { 0.0 } else { t - inside };
        let functions = &polynomials.coefficients[index * order * order..][..order * order];
        for function in functions.chunks_exact(order) {
            let (mut value, mut slope, mut bend) = (0.0, 0.0, 0.0);
            for coefficient in function.iter().rev() {
                bend = bend * local + slope;
                slope = slope * local + value;
                value = value * local + coefficient;
            }
            let bend = if beyond == 0.0 { bend } else { 0.0 };
            let all = [value + beyond * slope * span.scale, slope * span.scale, 2.0 * bend * span.scale * span.scale];
            basis.push(std::array::from_fn(|derivative| all[derivative]));
        }
        span.first_point
    }
}
