//! The caller's choices, and the tolerances that follow from them.

use mortice_brep::Body;
use mortice_geom::Bounds;

/// The default tolerance, as a fraction of the operands' size. It is near the square root of the precision of `f64`,
/// which is about how well a tangent point can be placed, and far below any feature that is designed.
const RELATIVE_TOLERANCE: f64 = 1e-7;
/// Coordinates are good to about this fraction of their magnitude, after a few operations on them.
const ROUNDING: f64 = 1e-13;

/// CAD systems fit sweeps and helices to about this fraction of a part's size, whatever accuracy their files state.
const FIT_ACCURACY: f64 = 1e-5;

/// The size that sets the tolerance is at most this many times that of the smallest operand. A lower factor keeps more
/// of a small part's detail, and leaves the large parts less room for their rounding.
const SMALLEST_OPERAND_FACTOR: f64 = 10.0;

/// With this many vertices, their box is taken for the body's. Fewer may say nothing of its size: a sphere has none,
/// and a cylinder two. The number is empirical, and only the order of magnitude of the size matters.
const MANY_VERTICES: usize = 24;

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

/// Which neighbours on one surface become one face.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Merging {
    /// Those of different operands too.
    AcrossOperands,
    /// Only pieces of the same input faces, so that every imprint stays.
    WithinFaces,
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
        // A tiny part beside a large part must keep its shape, so the smallest operand has a say.
        let sizes = extents.iter().map(|bounds| bounds.diagonal());
        let size = sizes.clone().fold(0.0, f64::max).min(SMALLEST_OPERAND_FACTOR * sizes.fold(f64::INFINITY, f64::min));
        let exact = self.tolerance.unwrap_or(RELATIVE_TOLERANCE * size).max(ROUNDING * magnitude);
        Tolerances { exact, fitted: self.tolerance.is_none().then_some(FIT_ACCURACY * size) }
    }
}

/// A box of about the body's size, found without looking at its faces if it has enough vertices.
fn extent(body: &Body) -> Bounds {
    match body.vertices() {
        vertices if vertices.len() >= MANY_VERTICES => Bounds::of(vertices.iter().map(|vertex| vertex.point)),
        _ => body.rough_bounds(),
    }
}
