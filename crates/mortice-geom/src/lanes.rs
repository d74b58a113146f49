//! What the vector code shares.
//!
//! It uses four lanes on every processor and never fuses a product with a sum, so its results are the same on all.

use fearless_simd::{Level, f64x4, mask64x4, prelude::*};
use glam::{DVec3, DVec4};

use crate::Bounds;

/// How many numbers are worked on at once.
pub(crate) const LANES: usize = 4;

/// The widest vector code that this processor runs.
#[inline]
pub(crate) fn vector_level() -> Level {
    #[cfg(feature = "scalar")]
    return Level::fallback();
    #[cfg(not(feature = "scalar"))]
    Level::new()
}

/// A homogeneous point, with a coordinate in each lane.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, point: &DVec4) -> f64x4<S> {
    f64x4::load_array_ref(simd, point.as_ref())
}

/// The first three lanes.
#[inline(always)]
pub(crate) fn truncate<S: Simd>(lanes: f64x4<S>) -> DVec3 {
    DVec3::new(lanes[0], lanes[1], lanes[2])
}

/// Calls `body` with `order`, as a constant for the degrees that most splines have, so that its loops are unrolled.
#[inline(always)]
pub(crate) fn unrolled<T>(order: usize, body: impl FnOnce(usize) -> T) -> T {
    match order {
        2 => body(2),
        3 => body(3),
        4 => body(4),
        5 => body(5),
        6 => body(6),
        _ => body(order),
    }
}

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S: Simd> {
    x: f64x4<S>,
    y: f64x4<S>,
    z: f64x4<S>,
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub fn splat(simd: S, vector: DVec3) -> Self {
        Self::gather(simd, [vector; LANES])
    }

    #[inline(always)]
    pub fn gather(simd: S, [a, b, c, d]: [DVec3; LANES]) -> Self {
        Self {
            x: f64x4::load_array(simd, [a.x, b.x, c.x, d.x]),
            y: f64x4::load_array(simd, [a.y, b.y, c.y, d.y]),
            z: f64x4::load_array(simd, [a.z, b.z, c.z, d.z]),
        }
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> DVec3 {
        DVec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    /// Each lane takes the vector of the one after it, and the last takes the first of `next`.
    #[inline(always)]
    pub fn slide(self, next: Self) -> Self {
        Self { x: self.x.slide::<1>(next.x), y: self.y.slide::<1>(next.y), z: self.z.slide::<1>(next.z) }
    }

    /// These vectors in the lanes of `mask`, and the `others` in the rest.
    #[inline(always)]
    pub fn or_else(self, mask: mask64x4<S>, others: Self) -> Self {
        Self { x: mask.select(self.x, others.x), y: mask.select(self.y, others.y), z: mask.select(self.z, others.z) }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f64x4<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - other.y * self.z,
            y: self.z * other.x - other.z * self.x,
            z: self.x * other.y - other.x * self.y,
        }
    }

    #[inline(always)]
    pub fn length_squared(self) -> f64x4<S> {
        self.dot(self)
    }

    /// The lanes that hold a unit vector, of some that are that or zero.
    #[inline(always)]
    pub fn are_units(self) -> mask64x4<S> {
        self.length_squared().simd_gt(0.5)
    }

    /// The unit vectors and the lengths. Both are zero where a vector is no longer than `least`.
    #[inline(always)]
    pub fn normalized(self, least: f64) -> (Self, f64x4<S>) {
        let (length, zero) = (self.length_squared().sqrt(), f64x4::splat(self.x.simd, 0.0));
        let is_long = length.simd_gt(least);
        let scale = is_long.select(f64x4::splat(self.x.simd, 1.0) / length, zero);
        (Self { x: self.x * scale, y: self.y * scale, z: self.z * scale }, is_long.select(length, zero))
    }
}

impl<S: Simd> std::ops::Sub for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

/// A box in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Boxes<S: Simd> {
    min: Vectors<S>,
    max: Vectors<S>,
}

impl<S: Simd> Boxes<S> {
    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        Self { min: Vectors::splat(simd, Bounds::EMPTY.min), max: Vectors::splat(simd, Bounds::EMPTY.max) }
    }

    #[inline(always)]
    pub fn include(&mut self, points: Vectors<S>) {
        self.stretch(points, points);
    }

    /// Like [`Self::include`], for the lanes of `mask`.
    #[inline(always)]
    pub fn include_where(&mut self, mask: mask64x4<S>, points: Vectors<S>) {
        self.stretch(points.or_else(mask, self.min), points.or_else(mask, self.max));
    }

    /// Includes the coordinates that `offsets` have along the `axes`.
    #[inline(always)]
    pub fn include_along(&mut self, axes: &[Vectors<S>; 3], offsets: Vectors<S>) {
        self.include(Vectors { x: offsets.dot(axes[0]), y: offsets.dot(axes[1]), z: offsets.dot(axes[2]) });
    }

    #[inline(always)]
    fn stretch(&mut self, low: Vectors<S>, high: Vectors<S>) {
        let Self { min, max } = *self;
        self.min = Vectors { x: low.x.min(min.x), y: low.y.min(min.y), z: low.z.min(min.z) };
        self.max = Vectors { x: high.x.max(max.x), y: high.y.max(max.y), z: high.z.max(max.z) };
    }

    /// The box around them all.
    #[inline(always)]
    pub fn union(self) -> Bounds {
        let Self { min, max } = self;
        Bounds {
            min: DVec3::new(min.x.reduce_min(), min.y.reduce_min(), min.z.reduce_min()),
            max: DVec3::new(max.x.reduce_max(), max.y.reduce_max(), max.z.reduce_max()),
        }
    }
}
