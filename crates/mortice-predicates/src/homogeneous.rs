//! The coordinates of a point that planes define, without a division.

use glam::DVec3;

use crate::number::{Number, Vector};

/// The point `base + offset / weight`. Measuring from a base nearby keeps the numbers small.
pub(crate) struct Homogeneous<N> {
    pub base: DVec3,
    pub offset: Vector<N>,
    pub weight: N,
}

impl<N: Number> Homogeneous<N> {
    /// One coordinate, measured from `origin`, times the weight.
    pub fn numerator(&self, axis: usize, origin: f64) -> N {
        N::difference(self.base[axis], origin).mul(&self.weight).add(&self.offset[axis])
    }
}
