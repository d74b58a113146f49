//! A polynomial on a cell of a patch, and what its variables and values mean in space.

use glam::{DVec2, DVec3};
use mortice_geom::{Interval, UvBox};

use crate::findings::piece::Rank;
use crate::implicit::patch::SQUARE;
use crate::polynomial::bernstein::Bivariate;

/// Each cell looks this fraction of its width beyond its sides, so that what happens on a side is seen whole.
const MARGIN: f64 = 1.0 / 16.0;

/// A cell's own part of the range of its polynomial.
pub(super) const CORE: Interval = Interval::new(MARGIN / (1.0 + 2.0 * MARGIN), (1.0 + MARGIN) / (1.0 + 2.0 * MARGIN));

/// What a polynomial's variables and values mean in space.
pub(super) trait Embedding {
    /// The point with these parameters.
    fn point(&self, at: DVec2) -> DVec3;
    /// The value of the polynomial that stands for a gap of one tolerance there.
    fn tolerance(&self, at: DVec2) -> f64;
}

/// A polynomial that covers a uv box and its margin.
pub(super) struct Cell {
    pub polynomial: Bivariate,
    /// The parameters over which its variables run from 0 to 1.
    pub extent: UvBox,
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
    /// How far around it the values stay within the tolerance, in space.
    pub radius: f64,
    pub rank: Rank,
}
