//! The caller's choices, and the attempts that follow from them.

use mortice_brep::Body;
use mortice_geom::Bounds;

/// The default tolerance, as a fraction of the operands' size. Retries stay within ten times this.
const RELATIVE_TOLERANCE: f64 = 1e-7;
/// Coordinates are good to about this fraction of their magnitude, after a few operations on them.
const ROUNDING: f64 = 1e-13;

/// CAD systems fit sweeps and helices to about this fraction of a part's size, whatever accuracy their files state.
const FIT_ACCURACY: f64 = 1e-5;

/// How to do a Boolean.
#[derive(Clone, Debug, Default)]
pub struct Options {
    tolerance: Option<f64>,
}

/// The settings of one run of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Attempt {
    /// Exact entities within this distance are one.
    pub tolerance: f64,
    /// How much of its own gap an imported edge or vertex adds to that.
    pub gap_share: f64,
    /// Whether to look for loops on a finer mesh, and for places where an operand touches itself.
    pub thorough: bool,
    /// Whether faces that tracing cannot settle go to the algebraic method.
    pub algebraic: bool,
    /// The least error that a fitted face is taken to have, unless faces must be within the tolerance to be one.
    pub fit_accuracy: Option<f64>,
}

impl Options {
    /// Sets the distance under which two entities are one. The default is 1e-7 of the operands' size.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// The first attempt, and those to follow if it fails. None goes beyond a tolerance that the caller set.
    pub(crate) fn attempts(&self, operands: &[&Body]) -> Vec<Attempt> {
        let extents: Vec<Bounds> =
            operands.iter().map(|body| extent(body)).filter(|bounds| !bounds.is_empty()).collect();
        let magnitude =
            extents.iter().map(|bounds| bounds.min.abs().max(bounds.max.abs()).max_element()).fold(0.0, f64::max);
        // A speck beside a large part must keep its shape, so the smallest operand has a say.
        let sizes = extents.iter().map(|bounds| bounds.diagonal());
        let size = sizes.clone().fold(0.0, f64::max).min(10.0 * sizes.fold(f64::INFINITY, f64::min));
        let tolerance = self.tolerance.unwrap_or(RELATIVE_TOLERANCE * size).max(ROUNDING * magnitude);
        let attempt = |(scale, gap_share): (f64, f64)| Attempt {
            tolerance: scale * tolerance,
            gap_share,
            thorough: true,
            algebraic: (scale, gap_share) == (1.0, 1.0),
            fit_accuracy: self.tolerance.is_none().then_some(FIT_ACCURACY * size),
        };
        let has_gaps = operands.iter().flat_map(|body| body.edges()).any(|edge| edge.tolerance > tolerance);
        let retries = [(1.0, 0.0), (1.0, 1.0), (0.1, 0.3), (10.0, 1.0), (3.0, 3.0), (0.01, 0.0), (0.01, 1.0)];
        let allowed =
            |&(scale, share): &(f64, f64)| (scale <= 1.0 || self.tolerance.is_none()) && (has_gaps || share > 0.0);
        let first = Attempt { thorough: false, algebraic: false, ..attempt((1.0, 1.0)) };
        std::iter::once(first).chain(retries.into_iter().filter(allowed).map(attempt)).collect()
    }
}

/// A box of about the body's size, found without looking at its faces if it has enough vertices.
fn extent(body: &Body) -> Bounds {
    match body.vertices() {
        vertices if vertices.len() >= 24 => Bounds::of(vertices.iter().map(|vertex| vertex.point)),
        _ => body.rough_bounds(),
    }
}
