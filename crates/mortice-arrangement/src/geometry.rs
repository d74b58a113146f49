//! Small formulas in floats that several stages share.

use glam::DVec3;
use mortice_mesh::Bounds;

/// Coordinates in the plane of a triangle, and the height above it.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    origin: DVec3,
    axes: [DVec3; 3],
}

impl Frame {
    /// The triangle is counter-clockwise in it.
    pub fn of(corners: [DVec3; 3]) -> Option<Self> {
        let first = squared_sides(corners).max_position();
        let (origin, end, tip) = (corners[first], corners[(first + 1) % 3], corners[(first + 2) % 3]);
        // The normal of a long, thin triangle is poor, but this way it is right along the length.
        let along = (end - origin).try_normalize()?;
        let normal = along.cross(tip - origin).reject_from_normalized(along).try_normalize()?;
        Some(Self { origin, axes: [along, normal.cross(along), normal] })
    }

    #[inline]
    pub fn local(&self, position: DVec3) -> DVec3 {
        let ([x, y, z], offset) = (self.axes, position - self.origin);
        DVec3::new(x.dot(offset), y.dot(offset), z.dot(offset))
    }
}

/// The squared length of the side that leaves each corner.
#[inline]
pub(crate) fn squared_sides([a, b, c]: [DVec3; 3]) -> DVec3 {
    DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a))
}

/// Twice the area, times the normal.
#[inline]
pub(crate) fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// A position as a key. Round numbers differ only in their high bits, so those are folded down.
pub(crate) fn key(position: DVec3) -> [u64; 3] {
    (position + DVec3::ZERO).to_array().map(|value| value.to_bits() ^ value.to_bits() >> 32)
}

/// The largest coordinate.
pub(crate) fn magnitude(bounds: &Bounds) -> f64 {
    bounds.min.abs().max(bounds.max.abs()).max_element()
}

/// A counter-clockwise triangle around a level box. It is so wide that rounding cannot leave a point of the box
/// outside.
pub(crate) fn enclosing_triangle(bounds: &Bounds) -> [DVec3; 3] {
    [(-1.0, -1.0), (2.0, -1.0), (-1.0, 2.0)]
        .map(|(x, y)| bounds.center() + 2.0 * bounds.size().max_element() * DVec3::new(x, y, 0.0))
}
