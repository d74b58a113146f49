//! The zeros of a polynomial on a rectangle, where values within a tolerance of zero count as zero.
//!
//! The rectangle is quartered until, in each cell, some derivative along a parameter keeps its sign. By Rolle's
//! theorem, the order of that derivative bounds the number of roots on each line along that parameter: a fibre.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use mortice_geom::{Interval, UvBox};

use super::patch::SQUARE;
use super::singular;
use super::sweep::{Branch, Fibred};
use crate::polynomial::bernstein::{Bivariate, clearance, magnitude};
use crate::section::{Limits, Rank};

/// Each cell looks this fraction of its width beyond its sides, so that what happens on a side is seen whole.
const MARGIN: f64 = 1.0 / 16.0;

/// A cell's own part of the range of its polynomial.
pub(super) const CORE: Interval = Interval::new(MARGIN / (1.0 + 2.0 * MARGIN), (1.0 + MARGIN) / (1.0 + 2.0 * MARGIN));

/// The highest order of contact along a curve that is told apart from an overlap.
const MAX_ORDER: usize = 8;

/// A derivative that changes the value by fewer tolerances over a cell does not hold roots in place.
const FIRM: f64 = 32.0;

/// No contact of finite order needs this many cells on one rectangle.
const MAX_CELLS: usize = 40_000;

/// What a polynomial's variables and values mean in space.
pub(super) trait Gauge {
    /// The point with these parameters.
    fn point(&self, at: DVec2) -> DVec3;
    /// The value of the polynomial that stands for a gap of one tolerance there.
    fn tolerance(&self, at: DVec2) -> f64;
}

/// A polynomial that covers a uv box and its margin.
pub(super) struct Cell {
    pub polynomial: Bivariate,
    /// The parameters over which its variables run from 0 to 1.
    pub reach: UvBox,
}

/// `uv_box` with its margin.
pub(super) fn with_margin(uv_box: UvBox) -> UvBox {
    UvBox(uv_box.0.map(|range| range.widened(MARGIN * range.length())))
}

/// Whether `uv_box` is further from its patch than it is wide.
pub(super) fn is_astray(uv_box: UvBox) -> bool {
    (0..2).any(|axis| uv_box[axis].widened(uv_box[axis].length()).intersection(SQUARE[axis]).length() < 0.0)
}

/// A place where the gradient vanishes too, as far as the tolerance can tell.
pub(super) struct Singularity {
    pub at: DVec2,
    /// How far it is smeared, in space.
    pub radius: f64,
    pub rank: Rank,
}

/// The zeros of a polynomial.
#[derive(Default)]
pub(super) struct Zeros {
    pub branches: Vec<Branch>,
    pub singularities: Vec<Singularity>,
}

/// Finds the zeros in the core of `cell`, or returns a place that defeats it. `ceiling` bounds the gauge's tolerance.
pub(super) fn zeros(cell: Cell, gauge: &dyn Gauge, ceiling: f64, limits: &Limits) -> Result<Zeros, DVec2> {
    let (mut zeros, mut stack) = (Zeros::default(), vec![cell]);
    let mut budget = MAX_CELLS;
    while let Some(cell) = stack.pop() {
        let values = cell.polynomial.hull();
        if clearance(values) > ceiling || is_astray(cell.reach) {
            continue;
        }
        let tolerance = gauge.tolerance(cell.reach.middle());
        if magnitude(values) <= 1.5 * tolerance {
            zeros.singularities.push(singular::in_flat_cell(&cell, gauge));
            continue;
        }
        let needed = (FIRM * tolerance).min(values.length() / FIRM);
        if fibred(&cell, needed).is_some_and(|fibred| Arc::new(fibred).sweep(&cell, gauge, limits, &mut zeros)) {
            continue;
        }
        if clearance(values) > tolerance && values.length() < tolerance {
            continue;
        }
        budget = budget.checked_sub(4).ok_or(cell.reach.middle())?;
        let halves = CORE.split(0.5);
        for quarter in halves.into_iter().flat_map(|u| halves.map(|v| with_margin(UvBox([u, v])))) {
            let range = |axis: usize| {
                Interval::new(cell.reach[axis].at(quarter[axis].start), cell.reach[axis].at(quarter[axis].end))
            };
            stack.push(Cell { polynomial: cell.polynomial.restricted(quarter), reach: UvBox([range(0), range(1)]) });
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
            return Some(Fibred { polynomial, reach: cell.reach, axis, order, leading });
        }
        derivatives = [0, 1].map(|axis| derivatives[axis].derivative(axis));
    }
    None
}
