//! How closely a mesh must follow its body.

use std::ops::RangeInclusive;

use super::error::TessellationError;
use super::limits::{ANGLES, AngularLimit, Limits};
use crate::Body;

/// The finest deflection, as a fraction of the body's size. A ball then takes some millions of triangles.
const FINEST: f64 = 5e-7;

/// What sags less than this fraction of the body's size is within a Boolean's default tolerance, however it turns.
const LEAST_SAG: f64 = 1e-7;

/// Widens the angle, so that rounding does not give a circle one side more than its share.
const ANGLE_MARGIN: f64 = 1.0 + 1e-6;

/// The limits that a tessellation keeps.
///
/// ```
/// use mortice_brep::{Body, Fineness};
///
/// let fineness = Fineness::new(1.0).angular_deflection(10_f64.to_radians());
/// let (mesh, _) = Body::cylinder(1.0, 1.0)?.tessellate_within(fineness)?;
/// assert_eq!(mesh.positions().len(), 2 * 36);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fineness {
    deflection: f64,
    angle: Option<f64>,
}

impl Fineness {
    /// The angular deflections that can be had, in radians: from 0.5° to 180°.
    pub const ANGLES: RangeInclusive<f64> = ANGLES;

    /// Triangles stay within this distance of their faces.
    pub fn new(deflection: f64) -> Self {
        Self { deflection, angle: None }
    }

    /// Curves and faces also turn by no more than about this angle along one edge of the mesh, however small they are.
    ///
    /// It must be among [`Self::ANGLES`]. A circle has twelve sides in any case.
    #[must_use]
    pub fn angular_deflection(self, radians: f64) -> Self {
        Self { angle: Some(radians), ..self }
    }

    /// Refuses an angular deflection that is not among [`Self::ANGLES`], as tessellating would, but without a body.
    pub fn check_angle(angle: f64) -> Result<(), TessellationError> {
        if Self::ANGLES.contains(&angle) { Ok(()) } else { Err(TessellationError::Angle { angle }) }
    }

    pub(super) fn limits_for(self, body: &Body) -> Result<Limits, TessellationError> {
        let (Self { deflection, angle }, size) = (self, body.rough_bounds().diagonal());
        let least = || FINEST * body.bounds().diagonal();
        if !(deflection > 0.0 && (deflection >= FINEST * size || deflection >= least())) {
            return Err(TessellationError::Deflection { deflection, least: least() });
        }
        angle.map_or(Ok(()), Self::check_angle)?;
        let angular = angle.map(|angle| AngularLimit { angle: ANGLE_MARGIN * angle, least_sag: LEAST_SAG * size });
        Ok(Limits { deflection, angular })
    }
}
