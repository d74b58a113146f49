//! From values at Chebyshev points to Bernstein polynomials, with an estimate of the error.
//!
//! The Chebyshev coefficients of an analytic function fall geometrically, so the last two stand for all that are
//! left out (Trefethen, Approximation Theory and Approximation Practice, 2013).

use std::f64::consts::PI;
use std::sync::OnceLock;

use super::bernstein::{BINOMIAL, Bivariate, MAX_DEGREE, Univariate, transposed};

/// Square matrices, by rows, for one degree.
struct Tables {
    nodes: Vec<f64>,
    to_chebyshev: Vec<f64>,
    to_bernstein: Vec<f64>,
}

fn tables(degree: usize) -> &'static Tables {
    static ALL: [OnceLock<Tables>; MAX_DEGREE + 1] = [const { OnceLock::new() }; MAX_DEGREE + 1];
    ALL[degree].get_or_init(|| {
        if degree == 0 {
            return Tables { nodes: vec![0.5], to_chebyshev: vec![1.0], to_bernstein: vec![1.0] };
        }
        let square = |entry: &dyn Fn(usize, usize) -> f64| {
            (0..=degree).flat_map(|row| (0..=degree).map(move |column| entry(row, column))).collect()
        };
        let cosines: Vec<f64> = (0..2 * degree).map(|step| (PI * step as f64 / degree as f64).cos()).collect();
        let weight = |index: usize| if index == 0 || index == degree { 0.5 } else { 1.0 };
        let sign = |power: usize| if power.is_multiple_of(2) { 1.0 } else { -1.0 };
        Tables {
            nodes: chebyshev_points(degree),
            to_chebyshev: square(&|term, node| {
                2.0 * weight(term) * weight(node) * sign(term) * cosines[term * node % (2 * degree)] / degree as f64
            }),
            to_bernstein: square(&|index, term| {
                let share = |j: usize| sign(term - j) * BINOMIAL[2 * term][2 * j] * BINOMIAL[degree - term][index - j];
                (0..=index.min(term)).map(share).sum::<f64>() / BINOMIAL[degree][index]
            }),
        }
    })
}

/// The extrema of the Chebyshev polynomial of this positive degree, from 0 to 1.
pub(crate) fn chebyshev_points(degree: usize) -> Vec<f64> {
    (0..=degree).map(|index| 0.5 - 0.5 * (PI * index as f64 / degree as f64).cos()).collect()
}

/// The places from 0 to 1 at which to take values for a polynomial of this degree.
pub(crate) fn nodes(degree: usize) -> &'static [f64] {
    &tables(degree).nodes
}

/// The square `matrix` times `rows`, which are `width` long.
fn product(matrix: &[f64], rows: &[f64], width: usize) -> Vec<f64> {
    match width {
        5 => product_of_width::<5>(matrix, rows),
        6 => product_of_width::<6>(matrix, rows),
        7 => product_of_width::<7>(matrix, rows),
        8 => product_of_width::<8>(matrix, rows),
        9 => product_of_width::<9>(matrix, rows),
        _ => product_of_any_width(matrix, rows, width),
    }
}

/// With a width that the compiler knows, a row of sums stays in vector registers.
fn product_of_width<const WIDTH: usize>(matrix: &[f64], rows: &[f64]) -> Vec<f64> {
    let rows = rows.as_chunks::<WIDTH>().0;
    let combined = |factors: &[f64]| {
        let mut sums = [0.0; WIDTH];
        for (factor, row) in factors.iter().zip(rows) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
        }
        sums
    };
    matrix.chunks_exact(rows.len()).map(combined).collect::<Vec<_>>().into_flattened()
}

fn product_of_any_width(matrix: &[f64], rows: &[f64], width: usize) -> Vec<f64> {
    let mut result = vec![0.0; rows.len()];
    for (sums, factors) in result.chunks_exact_mut(width).zip(matrix.chunks_exact(rows.len() / width)) {
        for (factor, row) in factors.iter().zip(rows.chunks_exact(width)) {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
        }
    }
    result
}

/// The polynomial that takes these values at the [`nodes`], and its estimated error.
pub(crate) fn univariate(values: &[f64]) -> (Univariate, f64) {
    let tables = tables(values.len() - 1);
    let series = product(&tables.to_chebyshev, values, 1);
    let tail = series.iter().rev().take(2).map(|term| term.abs()).sum();
    (Univariate(product(&tables.to_bernstein, &series, 1).into_iter().collect()), tail)
}

/// A Chebyshev series on the unit square.
pub(crate) struct Series {
    counts: [usize; 2],
    terms: Vec<f64>,
}

impl Series {
    /// The series that takes these values on the grid of [`nodes`], with the second variable varying fastest.
    pub fn through(degrees: [usize; 2], values: &[f64]) -> Self {
        let counts = degrees.map(|degree| degree + 1);
        Self { counts, terms: in_both_variables(counts, values, |tables| &tables.to_chebyshev) }
    }

    /// The sum of the magnitudes of the terms with this degree along `axis`.
    fn weight(&self, axis: usize, degree: usize) -> f64 {
        let strides = [self.counts[1], 1];
        (0..self.counts[1 - axis]).map(|i| self.terms[degree * strides[axis] + i * strides[1 - axis]].abs()).sum()
    }

    /// The estimated error from too low a degree along each axis.
    pub fn tails(&self) -> [f64; 2] {
        [0, 1].map(|axis| (0..self.counts[axis]).rev().take(2).map(|degree| self.weight(axis, degree)).sum())
    }

    /// A polynomial of low degree that is within `slack` of the series.
    pub fn polynomial(&self, slack: f64) -> Bivariate {
        // A quarter of the slack goes to the high degrees along each axis, and half to small terms anywhere.
        let counts = [0, 1].map(|axis| {
            let mut dropped = 0.0;
            let needed = (1..self.counts[axis]).rev().find(|&degree| {
                dropped += self.weight(axis, degree);
                dropped > 0.25 * slack
            });
            needed.unwrap_or(0) + 1
        });
        // Noise in high terms would swell a millionfold in the Bernstein coefficients, and loosen their bounds.
        let noise = 0.5 * slack / (counts[0] * counts[1]) as f64;
        let rows = self.terms.chunks_exact(self.counts[1]).take(counts[0]);
        let kept: Vec<f64> =
            rows.flat_map(|row| &row[..counts[1]]).map(|&term| if term.abs() > noise { term } else { 0.0 }).collect();
        Bivariate::new(counts, in_both_variables(counts, &kept, |tables| &tables.to_bernstein))
    }
}

fn in_both_variables(counts: [usize; 2], grid: &[f64], matrix: impl Fn(&Tables) -> &[f64]) -> Vec<f64> {
    let half = transposed(&product(matrix(tables(counts[0] - 1)), grid, counts[1]), counts[1]);
    transposed(&product(matrix(tables(counts[1] - 1)), &half, counts[0]), counts[0])
}
