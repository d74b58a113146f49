#![doc = include_str!("../README.md")]

mod bounded;
mod estimate;
mod exact;
mod explicit;
mod number;
mod plane;
mod point;
mod rounding;
mod sign;
mod stages;

pub use explicit::{Projection, orient2d, orient3d};
#[doc(hidden)]
pub use explicit::{is_surely_clockwise, sure_orient2d};
pub use glam::{DVec2, DVec3};
pub use plane::{Gauge, Plane};
pub use point::Point;
pub use sign::Sign;
pub use stages::{StageCounts, stage_counts};
