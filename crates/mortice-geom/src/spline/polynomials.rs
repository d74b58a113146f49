//! Basis functions, kept as polynomials on each span so that evaluating them needs no division.

use smallvec::{SmallVec, smallvec};

use crate::lanes::{LANES, unrolled};

/// Polynomials in a variable that runs from -1 to 1 over the span, where powers are well conditioned.
#[derive(Debug)]
pub(super) struct Polynomials {
    pub spans: Vec<Span>,
    /// By span, then group of functions, then rising power, with a function in each lane.
    pub coefficients: Vec<[f64; LANES]>,
}

#[derive(Debug)]
pub(super) struct Span {
    pub first_point: usize,
    pub middle: f64,
    pub scale: f64,
}

impl Polynomials {
    /// For the knot `values`, of which `breaks` are the distinct ones in the domain.
    pub fn new(degree: usize, values: &[f64], breaks: &[f64]) -> Self {
        let (order, count) = (degree + 1, breaks.len() - 1);
        let mut spans = Vec::with_capacity(count);
        let mut coefficients = vec![[0.0; LANES]; count * order.div_ceil(LANES) * order];
        let groups = coefficients.chunks_exact_mut(order.div_ceil(LANES) * order);
        let mut functions: SmallVec<[f64; 36]> = smallvec![0.0; order * order];
        let (functions, mut span) = (functions.as_mut_slice(), degree);
        for (ends, groups) in breaks.windows(2).zip(groups) {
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
