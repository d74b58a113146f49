//! Where planes meet, in `f64`, with a bound on the error.
//!
//! Each bound is the size that a result would have if nothing cancelled, times half an epsilon for each rounding on
//! the longest way to it. A normal takes four, and a height above a plane eight.

use glam::DVec3;

use crate::PreparedPlane;
use crate::bounded::{SLACK, UNDERFLOW};

/// The point `base + offset / weight`.
pub(crate) struct Estimate {
    base: DVec3,
    offset: DVec3,
    offset_error: DVec3,
    weight: f64,
    weight_error: f64,
}

/// The relative error after this many roundings, with one to spare for the terms of higher order.
const fn roundings(count: u32) -> f64 {
    0.5 * (count + 1) as f64 * f64::EPSILON
}

impl Estimate {
    /// Where the line from `a` to `b` meets a plane.
    #[inline]
    pub fn on_line(a: DVec3, b: DVec3, plane: &PreparedPlane) -> Self {
        let (direction, (depth, depth_size)) = (b - a, depth(plane, a));
        Self {
            base: a,
            offset: direction * depth,
            offset_error: roundings(10) * depth_size * direction.abs() + UNDERFLOW,
            weight: plane.normal.dot(direction),
            weight_error: roundings(8) * plane.normal_size.dot(direction.abs()) + UNDERFLOW,
        }
    }

    /// Cramer's rule, from a point of the first plane.
    #[inline]
    pub fn meeting(first: &PreparedPlane, second: &PreparedPlane, third: &PreparedPlane) -> Self {
        let ((u, u_size), (v, v_size)) = (common_direction(third, first), common_direction(first, second));
        let ((s, s_size), (t, t_size)) = (depth(second, first.origin), depth(third, first.origin));
        Self {
            base: first.origin,
            offset: u * s + v * t,
            offset_error: roundings(20) * (u_size * s_size + v_size * t_size) + UNDERFLOW,
            weight: third.normal.dot(v),
            weight_error: roundings(17) * third.normal_size.dot(v_size) + UNDERFLOW,
        }
    }

    /// The error is not finite if the weight may be zero.
    #[inline]
    pub fn position_and_error(&self) -> (DVec3, DVec3) {
        let least_weight = (self.weight.abs() - SLACK * self.weight_error).max(0.0);
        let quotient = self.offset / self.weight;
        let inherited = (self.offset_error + quotient.abs() * self.weight_error) / least_weight;
        let position = self.base + quotient;
        (position, SLACK * inherited + f64::EPSILON * (quotient.abs() + position.abs()) + UNDERFLOW)
    }
}

/// How far a position is below a plane, times the length of its normal, and the size of that.
#[inline]
fn depth(plane: &PreparedPlane, position: DVec3) -> (f64, f64) {
    let offset = plane.origin - position;
    (plane.normal.dot(offset), plane.normal_size.dot(offset.abs()) + UNDERFLOW)
}

/// The cross product of two normals, which takes ten roundings, and its size.
#[inline]
fn common_direction(first: &PreparedPlane, second: &PreparedPlane) -> (DVec3, DVec3) {
    let (a, b) = (first.normal_size, second.normal_size);
    let size = DVec3::new(a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z, a.x * b.y + a.y * b.x);
    (first.normal.cross(second.normal), size + UNDERFLOW)
}
