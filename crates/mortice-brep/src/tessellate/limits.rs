//! The limits that every stage keeps to.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

/// No edge of the mesh turns by much more than this, with or without an angular limit: twelve sides to a circle.
pub(super) const MAX_TURN: f64 = 0.53;

/// The angular deflections that can be had. At the least, a ball takes a third of a million triangles.
pub(super) const ANGLES: RangeInclusive<f64> = 0.5_f64.to_radians()..=PI;

/// A [`Fineness`](super::Fineness) that has been checked against its body.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub deflection: f64,
    pub angular: Option<AngularLimit>,
}

/// How far the geometry may turn along one edge of the mesh.
#[derive(Clone, Copy)]
pub(super) struct AngularLimit {
    pub angle: f64,
    /// The floor under the pieces. It is on their sag, which is as small for a long diagonal of a thin pin as for a
    /// chord around it.
    pub least_sag: f64,
}

impl AngularLimit {
    /// The same where the geometry is known only to within `tolerance`.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { least_sag: self.least_sag.max(tolerance), ..self }
    }

    /// Into how many pieces an arc with this turn and sag must be cut, which need not be a whole number.
    pub fn pieces(self, turn: f64, sag: f64) -> f64 {
        // Cutting an arc into n pieces divides its turn by n, and its sag by n².
        (turn / self.angle).min((sag / self.least_sag).sqrt())
    }
}
