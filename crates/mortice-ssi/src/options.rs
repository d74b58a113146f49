//! What a caller chooses, and the lengths that follow from it.

use mortice_geom::Bounds;

/// Rounding errors of the largest coordinate that an evaluation may gather.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// As a share of the size. A circle then has some hundreds of thousands of points.
const FINEST_DEFLECTION: f64 = 1e-10;

/// As a share of the size. Derivatives lose digits, so a wide tolerance must not loosen the fit.
const COARSEST_FIT: f64 = 1e-9;

/// The tolerance and the deflection are at least this many times the noise, or rounding would decide the topology.
const LEAST_NOISES: f64 = 16.0;

/// A fit takes one part in this many of the tolerance, so that its error seldom turns a touch into a miss or a loop.
const FIT_DIVISOR: f64 = 16.0;

/// How a section is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// For each pair of sheets, the cheapest method that can show its answer to be complete.
    #[default]
    Auto,
    /// The zeros of a polynomial, with their topology. It settles every kind of contact.
    Algebraic,
    /// Curves traced from where meshes of the surfaces cross. It settles transversal curves only.
    Seeded,
}

/// Options for a section. Lengths are in the units of the surfaces.
#[derive(Clone, Copy, Debug, Default)]
pub struct SectionOptions {
    pub(crate) method: Method,
    tolerance: Option<f64>,
    deflection: Option<f64>,
}

impl SectionOptions {
    /// The default tolerance, as a fraction of the operands' size.
    pub const TOLERANCE: f64 = 2.5e-10;
    /// The default deflection, as a fraction of the operands' size.
    pub const DEFLECTION: f64 = 1e-4;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the gap under which surfaces touch. It is raised to a few hundred rounding errors of the coordinates.
    #[must_use]
    pub fn tolerance(self, tolerance: impl Into<Option<f64>>) -> Self {
        Self { tolerance: tolerance.into(), ..self }
    }

    /// Sets the largest distance between a curve and its polyline. It is raised to 1e-10 of the operands' size.
    #[must_use]
    pub fn deflection(self, deflection: impl Into<Option<f64>>) -> Self {
        Self { deflection: deflection.into(), ..self }
    }
}

/// The lengths that govern one section.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub tolerance: f64,
    pub deflection: f64,
    /// The diagonal of a box around both operands.
    pub size: f64,
    /// The error of evaluating a point.
    pub noise: f64,
}

impl Limits {
    pub(crate) fn new(options: &SectionOptions, bounds: Bounds) -> Self {
        let size = bounds.diagonal();
        let noise = NOISE * bounds.min.abs().max(bounds.max.abs()).length();
        Self {
            tolerance: options.tolerance.unwrap_or(SectionOptions::TOLERANCE * size).max(LEAST_NOISES * noise),
            deflection: options
                .deflection
                .unwrap_or(SectionOptions::DEFLECTION * size)
                .max(FINEST_DEFLECTION * size)
                .max(LEAST_NOISES * noise),
            size,
            noise,
        }
    }

    /// The same with a tolerance that is wider by `slack`.
    pub(crate) fn widened(&self, slack: f64) -> Self {
        Self { tolerance: self.tolerance + slack, ..*self }
    }

    /// How closely a polynomial must match a gap: well within the tolerance, and finely enough to be derived.
    pub fn accuracy(&self) -> f64 {
        // The last terms of a fit hold the noise of its samples, so it cannot be asked to beat that.
        (self.tolerance / FIT_DIVISOR).min(COARSEST_FIT * self.size).max(2.0 * self.noise)
    }

    /// How wide the tolerance makes a tangential curve between surfaces as curved as the operands are large.
    pub fn tangent_width(&self) -> f64 {
        (self.tolerance * self.size).sqrt()
    }

    /// The longest contact that may be a point: two branches that touch stay within the tolerance for its fourth root.
    pub fn longest_point_contact(&self) -> f64 {
        // The factors are empirical. Six allows for branches that are flatter than the operands are large. A twentieth
        // of the size keeps a wide tolerance from shrinking real curves to points. Eight widths always hold an ordinary
        // touch.
        (6.0 * (self.tangent_width() * self.size).sqrt()).min(0.05 * self.size).max(8.0 * self.tangent_width())
    }
}
