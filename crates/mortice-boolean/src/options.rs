//! The caller's choices, and the tolerances that follow from them.

use mortice_brep::Body;
use mortice_geom::Bounds;

use crate::assemble::Merging;

/// The default tolerance, as a fraction of the operands' size.
const RELATIVE_TOLERANCE: f64 = 1e-7;
/// Coordinates are good to about this fraction of their magnitude, after a few operations on them.
const ROUNDING: f64 = 1e-13;

/// CAD systems fit sweeps and helices to about this fraction of a part's size, whatever accuracy their files state.
const FIT_ACCURACY: f64 = 1e-5;

/// How to do a Boolean.
#[derive(Clone, Debug, Default)]
pub struct Options {
    tolerance: Option<f64>,
    keeps_imprints: bool,
}

/// The tolerances of one Boolean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances {
    /// Exact entities within this distance are one.
    pub exact: f64,
    /// The least error that a fitted face or edge is taken to have. Nothing if the caller allows no wider tolerance.
    pub fitted: Option<f64>,
}

impl Options {
    /// Sets the distance under which two entities are one. The default is 1e-7 of the operands' size.
    ///
    /// Only the default is ever widened: for fitted faces that are flush, and around a place that fails.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// Whether the faces of a solid result stay divided where those of different operands are flush.
    ///
    /// By default they are merged. Fragments always keep their imprints, and sheets never do.
    #[must_use]
    pub fn keep_imprints(self, keeps_imprints: bool) -> Self {
        Self { keeps_imprints, ..self }
    }

    pub(crate) fn merging(&self) -> Merging {
        if self.keeps_imprints { Merging::WithinFaces } else { Merging::AcrossOperands }
    }

    pub(crate) fn tolerances(&self, operands: &[&Body]) -> Tolerances {
        let extents: Vec<Bounds> =
            operands.iter().map(|body| extent(body)).filter(|bounds| !bounds.is_empty()).collect();
        let magnitude =
            extents.iter().map(|bounds| bounds.min.abs().max(bounds.max.abs()).max_element()).fold(0.0, f64::max);
        // A speck beside a large part must keep its shape, so the smallest operand has a say.
        let sizes = extents.iter().map(|bounds| bounds.diagonal());
        let size = sizes.clone().fold(0.0, f64::max).min(10.0 * sizes.fold(f64::INFINITY, f64::min));
        let exact = self.tolerance.unwrap_or(RELATIVE_TOLERANCE * size).max(ROUNDING * magnitude);
        Tolerances { exact, fitted: self.tolerance.is_none().then_some(FIT_ACCURACY * size) }
    }
}

/// A box of about the body's size, found without looking at its faces if it has enough vertices.
fn extent(body: &Body) -> Bounds {
    match body.vertices() {
        vertices if vertices.len() >= 24 => Bounds::of(vertices.iter().map(|vertex| vertex.point)),
        _ => body.rough_bounds(),
    }
}
