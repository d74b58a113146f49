//! A bound on the normals of a piece of a surface.
//!
//! Each derivative is a positive sum of the control net's legs along its parameter (Sederberg and Meyers, Loop
//! detection in surface patch intersections, 1988). So bounds on the slopes of the legs bound the tangent plane.

use std::f64::consts::PI;

use fearless_simd::{f64x4, prelude::*};
use glam::{DVec2, DVec3};

use crate::lanes::{Boxes, Vectors};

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
    #[inline(always)]
    pub(super) fn around<S: Simd>(simd: S, axis: DVec3, legs: [&[Vectors<S>]; 2], slides: [f64; 2]) -> Self {
        let (x, y) = (heading(simd, legs[0], axis), heading(simd, legs[1], axis));
        let area = x.cross(y).dot(axis);
        let duals = [y.cross(axis) / area, axis.cross(x) / area];
        // For each parameter, how far a leg may run aside and upwards for each unit that it advances.
        let (mut slopes, zero) = ([DVec2::ZERO; 2], f64x4::splat(simd, 0.0));
        for side in [0, 1] {
            let (ahead, across) = (Vectors::splat(simd, duals[side]), Vectors::splat(simd, duals[1 - side]));
            let (mut aside, mut upwards) = (zero, zero);
            for leg in legs[side] {
                let advance = leg.are_units().select(leg.dot(ahead), f64x4::splat(simd, 1.0));
                if advance.simd_gt(0.0).any_false() {
                    return Self::all(axis);
                }
                aside = (leg.dot(across).abs() / advance).max(aside);
                upwards = (leg.dot(Vectors::splat(simd, axis)).abs() / advance).max(upwards);
            }
            slopes[side] = DVec2::new(aside.reduce_max(), upwards.reduce_max());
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

/// The mean direction of unit or zero `legs`, square to `axis`.
#[inline(always)]
fn heading<S: Simd>(simd: S, legs: &[Vectors<S>], axis: DVec3) -> DVec3 {
    let mut bounds = Boxes::empty(simd);
    for &leg in legs {
        bounds.include_where(leg.are_units(), leg);
    }
    bounds.union().centre().reject_from_normalized(axis).normalize()
}
