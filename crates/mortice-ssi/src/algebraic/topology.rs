//! The zeros of a polynomial on a rectangle, where values within a tolerance of zero count as zero.
//!
//! The rectangle is quartered until, in each cell, some derivative along a parameter keeps its sign. By Rolle's
//! theorem, the order of that derivative bounds the number of roots on each line along that parameter: a fibre.
//!
//! The cores of the cells tile the rectangle, so each branch is found once in each core that it crosses, and ends on
//! that core's sides or at a turning or singular point.

use std::sync::Arc;

use glam::DVec2;
use mortice_geom::{Interval, UvBox};

use super::cell::{CORE, Cell, Embedding, is_astray, with_margin};
use super::singular;
use super::sweep::{Fibred, Zeros};
use crate::options::Limits;
use crate::polynomial::bernstein::{Bivariate, clearance, magnitude};

/// The highest order of contact along a curve that is told apart from an overlap.
const MAX_ORDER: usize = 8;

/// A derivative that changes the value by fewer tolerances over a cell does not hold roots in place.
const FIRM: f64 = 32.0;

/// No contact of finite order needs this many cells on one rectangle.
const MAX_CELLS: usize = 40_000;

/// A cell whose values are all within this many tolerances is one contact. It is above one, so that values that hover
/// at the tolerance do not have cells quartered without end.
const FLAT_CELL: f64 = 1.5;

/// Finds the zeros in the core of `cell`, or returns a place that defeats it. `ceiling` bounds the embedding's
/// tolerance.
pub(super) fn zeros(cell: Cell, embedding: &dyn Embedding, ceiling: f64, limits: &Limits) -> Result<Zeros, DVec2> {
    let (mut zeros, mut stack) = (Zeros::default(), vec![cell]);
    let mut budget = MAX_CELLS;
    while let Some(cell) = stack.pop() {
        let values = cell.polynomial.hull();
        if clearance(values) > ceiling || is_astray(cell.extent) {
            continue;
        }
        let tolerance = embedding.tolerance(cell.extent.middle());
        if magnitude(values) <= FLAT_CELL * tolerance {
            zeros.singularities.push(singular::in_flat_cell(&cell, embedding));
            continue;
        }
        // In a cell whose values vary little, a derivative is firm if it accounts for a fair share of that.
        let needed = (FIRM * tolerance).min(values.length() / FIRM);
        if fibred(&cell, needed).is_some_and(|fibred| Arc::new(fibred).sweep(&cell, embedding, limits, &mut zeros)) {
            continue;
        }
        if clearance(values) > tolerance && values.length() < tolerance {
            continue;
        }
        budget = budget.checked_sub(4).ok_or(cell.extent.middle())?;
        let halves = CORE.split(0.5);
        for quarter in halves.into_iter().flat_map(|u| halves.map(|v| with_margin(UvBox([u, v])))) {
            let range = |axis: usize| {
                Interval::new(cell.extent[axis].at(quarter[axis].start), cell.extent[axis].at(quarter[axis].end))
            };
            stack.push(Cell { polynomial: cell.polynomial.restricted(quarter), extent: UvBox([range(0), range(1)]) });
        }
    }
    Ok(zeros)
}

/// The cell in fibres along which the lowest possible derivative keeps its sign, and its Taylor term exceeds `needed`.
fn fibred(cell: &Cell, needed: f64) -> Option<Fibred> {
    let mut derivatives = [0, 1].map(|axis| cell.polynomial.derivative(axis));
    let mut factorial = 1.0;
    for order in 1..=MAX_ORDER {
        factorial *= order as f64;
        let hulls = derivatives.each_ref().map(Bivariate::hull);
        let axis = usize::from(clearance(hulls[1]) >= clearance(hulls[0]));
        if clearance(hulls[axis]) > needed * factorial {
            let turned = if axis == 1 { cell.polynomial.clone() } else { cell.polynomial.transposed() };
            let polynomial = if hulls[axis].start > 0.0 { turned } else { turned.negated() };
            let leading = if order == 1 { clearance(hulls[axis]) } else { hulls[axis].middle().abs() } / factorial;
            return Some(Fibred { polynomial, extent: cell.extent, axis, order, leading });
        }
        derivatives = [0, 1].map(|axis| derivatives[axis].derivative(axis));
    }
    None
}
