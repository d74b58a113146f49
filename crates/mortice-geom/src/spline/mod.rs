//! Non-uniform rational B-splines.

mod basis;
mod clamp;
mod curve;
mod fit;
mod knots;
mod polynomials;
mod surface;

pub use curve::NurbsCurve;
use glam::{DAffine3, DVec3, DVec4};
pub use knots::Knots;
pub use surface::NurbsSurface;

/// The highest degree that CAD systems exchange.
const MAX_DEGREE: usize = 25;

/// A range may pass the seam by this share of the domain through rounding alone.
const SEAM_SLACK: f64 = 1e-12;

/// Ends or sides closer than this fraction of a spline's size are one: files often have no more digits.
const CLOSURE: f64 = 1e-6;

/// Why data does not define a spline.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SplineError {
    /// The degree is zero or too high.
    #[error("the degree is {0}, and must be from 1 to {MAX_DEGREE}")]
    Degree(usize),
    /// The knots are not a usable sequence.
    #[error("the knots {0}")]
    Knots(&'static str),
    /// The number of control points does not suit the knots.
    #[error("there are {found} control points, where the knots call for {expected}")]
    Count {
        /// How many there are.
        found: usize,
        /// How many there should be.
        expected: usize,
    },
    /// A control point is not finite, or its weight is not positive.
    #[error("control point {0} is not finite or has a weight that is not positive")]
    Point(usize),
}

/// Checks points given as `[x, y, z, weight]`, and multiplies them by their weights.
fn homogeneous(mut points: Vec<DVec4>, expected: usize) -> Result<Vec<DVec4>, SplineError> {
    if points.len() != expected {
        return Err(SplineError::Count { found: points.len(), expected });
    }
    for (index, point) in points.iter_mut().enumerate() {
        if !point.is_finite() || point.w <= 0.0 {
            return Err(SplineError::Point(index));
        }
        *point = weighted(point.truncate(), point.w);
    }
    Ok(points)
}

/// Checks what a spline gave of itself: clamped knots, and points that are multiplied by their weights.
fn check_stored(knots: &[Knots], points: &[DVec4]) -> Result<(), SplineError> {
    let expected = knots.iter().map(Knots::point_count).fold(1, usize::saturating_mul);
    if points.len() != expected {
        return Err(SplineError::Count { found: points.len(), expected });
    }
    if !knots.iter().all(Knots::is_clamped) {
        return Err(SplineError::Knots("are not clamped"));
    }
    points.iter().position(|point| !point.is_finite() || point.w <= 0.0).map(SplineError::Point).map_or(Ok(()), Err)
}

pub(crate) fn weighted(point: DVec3, weight: f64) -> DVec4 {
    (point * weight).extend(weight)
}

pub(crate) fn position(point: DVec4) -> DVec3 {
    point.truncate() / point.w
}

fn mapped(points: &[DVec4], map: &DAffine3) -> Vec<DVec4> {
    points.iter().map(|p| (map.matrix3 * p.truncate() + p.w * map.translation).extend(p.w)).collect()
}
