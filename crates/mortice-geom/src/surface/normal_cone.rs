//! A bound on the normals of a piece of a surface.
//!
//! Each derivative is a positive sum of the control net's legs along its parameter (Sederberg and Meyers, Loop
//! detection in surface patch intersections, 1988). So bounds on the slopes of the legs bound the tangent plane.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use crate::Bounds;

/// The directions within an angle of an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NormalCone {
    /// A unit vector.
    pub axis: DVec3,
    /// The half angle, up to π.
    pub angle: f64,
}

impl NormalCone {
    /// The cone that rules nothing out.
    pub(super) fn all(axis: DVec3) -> Self {
        Self { axis, angle: PI }
    }

    /// The cone about `axis` that holds the normals of a net with these unit or zero `legs` along u and v.
    ///
    /// `slides` are the shares of a leg along the other parameter that each derivative may hold besides.
    pub(super) fn around(axis: DVec3, legs: &[Vec<DVec3>; 2], slides: [f64; 2]) -> Self {
        let real = |side: usize| legs[side].iter().copied().filter(|&leg| leg != DVec3::ZERO);
        let [x, y] = [0, 1].map(|side| Bounds::of(real(side)).centre().reject_from_normalized(axis).normalize());
        let area = x.cross(y).dot(axis);
        let duals = [y.cross(axis) / area, axis.cross(x) / area];
        // For each parameter, how far a leg may run aside and upwards for each unit that it advances.
        let mut slopes = [DVec2::ZERO; 2];
        for side in [0, 1] {
            for leg in real(side) {
                let advance = leg.dot(duals[side]);
                if advance <= 0.0 || advance.is_nan() {
                    return Self::all(axis);
                }
                slopes[side] = slopes[side].max(DVec2::new(leg.dot(duals[1 - side]), leg.dot(axis)).abs() / advance);
            }
        }
        let [u, v] = [0, 1].map(|side| slopes[side] + slides[side] * DVec2::new(1.0, slopes[1 - side].y));
        let determinant = 1.0 - u.x * v.x;
        if determinant <= 0.0 || area <= 0.0 {
            return Self::all(axis);
        }
        let (by_u, by_v) = ((u.y + u.x * v.y) * duals[0], (v.y + v.x * u.y) * duals[1]);
        Self { axis, angle: ((by_u + by_v).length().max((by_u - by_v).length()) / determinant).atan() }
    }
}
