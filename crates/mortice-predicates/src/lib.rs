#![doc = include_str!("../README.md")]

mod bounded;
mod estimate;
mod exact;
mod explicit;
mod homogeneous;
mod number;
mod plane;
mod point;
mod rounding;
mod sign;
mod stages;

pub use explicit::{Projection, orient2d, orient3d};
pub use explicit::{is_surely_clockwise, sure_orient2d};
pub use glam::{DVec2, DVec3};
/// The earlier name of [`PreparedPlane`].
pub use plane::PreparedPlane as Gauge;
pub use plane::{Plane, PreparedPlane};
pub use point::Point;
pub use sign::Sign;
pub use stages::{StageCounts, stage_counts};
