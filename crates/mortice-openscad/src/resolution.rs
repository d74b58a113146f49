//! How many facets OpenSCAD 2021.01 gives a curve. Counts saturate, so the caller must limit them.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::{LinearExtrusion, RotaryExtrusion};

/// OpenSCAD's finest grid, 2⁻²⁰. It takes a smaller radius for none.
const GRID: f64 = 1.0 / (1 << 20) as f64;

/// The least `$fa` and `$fs` that OpenSCAD takes.
const FINEST_STEP: f64 = 0.01;

/// The most degrees that a layer twists unless `slices` says so.
const WIDEST_TWIST: f64 = 120.0;

/// The special variables `$fn`, `$fa` and `$fs`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resolution {
    count: f64,
    angle: f64,
    length: f64,
}

impl Resolution {
    pub(crate) fn new(count: f64, angle: f64, length: f64) -> Self {
        Self { count, angle: angle.max(FINEST_STEP), length: length.max(FINEST_STEP) }
    }

    /// The whole part of `$fn`, which is zero if it is not set.
    pub fn requested(&self) -> usize {
        self.count as usize
    }

    /// The number of sides of a circle. As in OpenSCAD, `$fn` gives at least three, and `$fa` and `$fs` at least five.
    pub fn fragments(&self, radius: f64) -> usize {
        if radius < GRID || !self.count.is_finite() {
            3
        } else if self.count > 0.0 {
            self.requested().max(3)
        } else {
            (360.0 / self.angle).min(radius * TAU / self.length).max(5.0).ceil() as usize
        }
    }
}

impl RotaryExtrusion {
    /// The number of steps, for a shape that reaches this far from the axis.
    pub fn fragments(&self, radius: f64) -> usize {
        ((self.resolution.fragments(radius) as f64 * self.angle.abs() / 360.0) as usize).max(1)
    }
}

impl LinearExtrusion {
    /// The number of layers, for a shape with these corners.
    pub fn slice_count(&self, corners: &[DVec2]) -> usize {
        let Resolution { count, angle, length } = self.resolution;
        let (twist, is_even) = (self.twist.abs(), self.scale.x == self.scale.y);
        let farthest = |factors: DVec2| corners.iter().map(|&corner| (corner * factors).length()).fold(0.0, f64::max);
        let steps_along = |path: f64| (path.hypot(self.rise.z) / length).ceil();
        let slices = if let Some(slices) = self.slices {
            return slices;
        } else if twist > 0.0 {
            let (radius, taper) =
                (farthest(DVec2::ONE), if is_even { self.scale.x.min(self.scale.x.recip()) } else { 1.0 });
            let wanted = match count > 0.0 {
                _ if radius < GRID => 1.0,
                true => (twist / 360.0 * count).ceil(),
                false => (twist / angle).ceil().min(steps_along(radius * spiral_length(twist.to_radians(), taper))),
            };
            wanted.max((twist / WIDEST_TWIST).ceil())
        } else {
            match farthest(self.scale - 1.0) {
                shift if is_even || shift < GRID => 1.0,
                _ if count > 0.0 => count,
                shift => steps_along(shift),
            }
        };
        (slices as usize).max(1)
    }
}

/// The length of an Archimedean spiral whose radius falls from 1 to `taper` as it turns by `radians`.
fn spiral_length(radians: f64, taper: f64) -> f64 {
    if taper == 1.0 {
        return radians;
    }
    let (pitch, from_centre) = ((1.0 - taper) / radians, |t: f64| 0.5 * (t * t.hypot(1.0) + t.asinh()));
    pitch * (from_centre(1.0 / pitch) - from_centre(taper / pitch))
}
