//! A body made ready for other readers.
//!
//! A writer takes a valid body, [`adapted`] if need be, and makes its [`Atlas`]. That has every vertex, edge, surface
//! and curve in uv that a file needs, so what is left is syntax. The adaptations follow what OpenCASCADE reads well.

mod adapt;
mod atlas;
mod chart;
mod corners;
mod cusps;
mod placement;
mod uv_curve;

use glam::DVec4;

pub use adapt::{adapted, connected_parts, has_slit};
pub use atlas::Atlas;
pub use chart::Chart;
pub use corners::{Crossing, LEAST_UNCERTAINTY};
pub use placement::factored;
pub use uv_curve::{Trace, UvCurve};

/// Weights that differ by less, relatively, differ by rounding.
const SAME_WEIGHT: f64 = 1e-14;

/// Whether the weights of a spline's control points have to be written.
pub fn is_rational(points: &[DVec4]) -> bool {
    points.iter().any(|point| (point.w - points[0].w).abs() > SAME_WEIGHT * point.w)
}
