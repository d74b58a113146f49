//! Why a body has no tessellation.

use glam::DVec3;

use super::limits::ANGLES;
use crate::FaceId;

/// Why a body has no tessellation.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TessellationError {
    /// The deflection is not a positive number, or would take more triangles than fit in memory.
    #[error("the deflection is {deflection:e} mm, and for a solid of this size must be at least {least:.1e} mm")]
    Deflection {
        /// What was asked for.
        deflection: f64,
        /// The least that can be had.
        least: f64,
    },
    /// The angular deflection is not among [`Fineness::ANGLES`](crate::Fineness::ANGLES).
    #[error(
        "the angular deflection must be from {}° to {}°, not {:.4}° ({angle} radians)",
        ANGLES.start().to_degrees(),
        ANGLES.end().to_degrees(),
        angle.to_degrees()
    )]
    #[non_exhaustive]
    Angle {
        /// What was asked for, in radians.
        angle: f64,
    },
    /// The loops of a face bound no region.
    #[error("{name} has loops that cross or run the wrong way")]
    #[non_exhaustive]
    TangledFace {
        /// The face.
        face: FaceId,
        /// How messages name it.
        name: String,
        /// A point of it.
        position: DVec3,
    },
    /// A face takes far more triangles than its size and curvature explain.
    #[error("{name} is too irregular to follow with {limit} triangles")]
    #[non_exhaustive]
    IrregularFace {
        /// The face.
        face: FaceId,
        /// How messages name it.
        name: String,
        /// A point of it.
        position: DVec3,
        /// The most that it was allowed.
        limit: usize,
    },
}
