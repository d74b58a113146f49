//! Placing a singular point more exactly than the values around it can.
//!
//! At a point of multiplicity k the values stay within a tolerance ε over a distance of ε^(1/k), but the derivatives
//! of order k − 1 have a simple common zero there, which Newton's method finds.

use glam::{DMat2, DVec2};

use super::cell::{Cell, Embedding, Singularity};
use crate::findings::piece::Rank;
use crate::polynomial::bernstein::Bivariate;

/// The highest multiplicity that is tried. At the default tolerance, such a point is already a fortieth of the size
/// wide.
const MAX_MULTIPLICITY: usize = 6;

/// How many cell widths from the cell's middle the point may be: in a neighbour, but no further, since the polynomial
/// is fitted only here.
const RANGE: f64 = 1.5;

/// Between three or more branches the values stay small for this many times as far as they do all round.
const TANGLE: f64 = 2.5;

/// Gradients whose squared sine is about this or less do not fix a point.
const PARALLEL_GRADIENTS: f64 = 1e-4;

/// Convergence is quadratic, so after a step this short the error is its square.
const CONVERGED: f64 = 1e-6;

/// The zero is simple and within a cell or so. A search that needs more steps has the wrong multiplicity.
const MAX_STEPS: usize = 12;

/// The singular point that a cell stands for in which every value is within the tolerance.
pub(super) fn in_flat_cell(cell: &Cell, embedding: &dyn Embedding) -> Singularity {
    let mut singularity = of_high_order(cell, embedding, 2).unwrap_or(Singularity {
        at: cell.extent.middle(),
        radius: 0.0,
        rank: Rank::Diffuse,
    });
    let corners = [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)].map(|(u, v)| embedding.point(cell.extent.at(u, v)));
    let centre = embedding.point(singularity.at);
    singularity.radius = corners.iter().map(|corner| corner.distance(centre)).fold(singularity.radius, f64::max);
    singularity
}

/// The isolated point in or near `cell` whose multiplicity is highest, and at least `lowest`.
pub(super) fn of_high_order(cell: &Cell, embedding: &dyn Embedding, lowest: usize) -> Option<Singularity> {
    // `partials[k][j]` is derived k times in all, and j times by the second variable.
    let mut partials = vec![vec![cell.polynomial.clone()]];
    for order in 0..MAX_MULTIPLICITY {
        let by_first = partials[order].iter().map(|partial| partial.derivative(0));
        partials.push(by_first.chain([partials[order][order].derivative(1)]).collect());
    }
    (lowest..=MAX_MULTIPLICITY).rev().find_map(|multiplicity| {
        let local = common_zero(&partials[multiplicity - 1], &partials[multiplicity])?;
        let at = cell.extent.at(local.x, local.y);
        let tolerance = embedding.tolerance(at);
        let term = |order: usize| {
            let largest = partials[order].iter().map(|partial| partial.value(local).abs()).fold(0.0, f64::max);
            largest / (1..=order).product::<usize>() as f64
        };
        // Within that width, the term of this order must outweigh the higher ones, and the lower ones must be nothing.
        let width = (tolerance / term(multiplicity)).powf(1.0 / multiplicity as f64);
        let is_slight = |order: usize| order == multiplicity || term(order) * width.powi(order as i32) <= tolerance;
        (0..=MAX_MULTIPLICITY).all(is_slight).then(|| {
            let edges = [DVec2::X, DVec2::Y].map(|axis| embedding.point(at + width * axis * cell.extent.size()));
            let radius = edges.iter().map(|edge| edge.distance(embedding.point(at))).fold(0.0, f64::max);
            let radius = if multiplicity > 2 { TANGLE * radius } else { radius };
            Singularity { at, radius, rank: Rank::Singular(multiplicity as u8) }
        })
    })
}

/// The Gauss–Newton solution of all `equations`, whose gradients are neighbours in `slopes`, if it is isolated.
fn common_zero(equations: &[Bivariate], slopes: &[Bivariate]) -> Option<DVec2> {
    let mut at = DVec2::splat(0.5);
    for _ in 0..MAX_STEPS {
        let (mut normal, mut pull) = (DMat2::ZERO, DVec2::ZERO);
        for (equation, pair) in equations.iter().zip(slopes.windows(2)) {
            let gradient = DVec2::new(pair[0].value(at), pair[1].value(at));
            normal += DMat2::from_cols(gradient * gradient.x, gradient * gradient.y);
            pull += gradient * equation.value(at);
        }
        // Along a multiple curve the gradients are parallel, and only noise tells one point from the next.
        if normal.determinant() <= PARALLEL_GRADIENTS * (normal.x_axis.x + normal.y_axis.y).powi(2) {
            return None;
        }
        let step = normal.inverse() * pull;
        at -= step;
        if !(at - 0.5).abs().cmple(DVec2::splat(RANGE)).all() {
            return None;
        }
        if step.length() < CONVERGED {
            return Some(at);
        }
    }
    None
}
