//! The plane of a face.

use glam::{DAffine3, DMat3, DVec3};
use mortice_predicates::Projection;

/// Planes at a greater angle than this are never one. It only saves measuring their vertices.
const SURE_CREASE: f64 = 1e-3;

/// The points whose product with a unit normal, which points out of the solid, is the offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub normal: DVec3,
    pub offset: f64,
}

impl Plane {
    /// The plane of a triangle, and its least height. The corners are on it to rounding, however thin the triangle is.
    pub fn of_triangle([a, b, c]: [DVec3; 3]) -> (Self, f64) {
        let sides = [b - a, c - b, a - c];
        let lengths = DVec3::from_array(sides.map(DVec3::length_squared));
        let longest = sides[lengths.max_position()];
        // Cancellation tilts the normal of a sliver. A tilt about its long side is harmless, so the other is removed.
        let area = sides[0].cross(sides[1]);
        let normal = area - longest * (area.dot(longest) / lengths.max_element());
        let length = normal.length();
        let normal = if length > 0.0 { normal / length } else { longest.normalize().any_orthonormal_vector() };
        (Self { normal, offset: normal.dot(a) }, length / lengths.max_element().sqrt())
    }

    /// How far a point is in front of it.
    #[inline]
    pub fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    #[inline]
    pub fn flipped(&self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The view along the axis that it faces most, from its front.
    #[inline]
    pub fn view(&self) -> Projection {
        let axis = self.normal.abs().max_position();
        Projection::along(axis, self.normal[axis] > 0.0)
    }

    /// A point within rounding of it, put exactly on it if it is square to an axis.
    #[inline]
    pub fn levelled(&self, point: DVec3) -> DVec3 {
        let is_level = self.normal.cmpne(DVec3::ZERO).bitmask().count_ones() == 1;
        if is_level { DVec3::select(self.normal.cmpne(DVec3::ZERO), self.normal * self.offset, point) } else { point }
    }

    /// Its image under a map, whose linear part has this inverse transpose.
    #[inline]
    pub fn transformed(&self, map: &DAffine3, for_normals: &DMat3) -> Self {
        let normal = *for_normals * self.normal;
        let length = normal.length();
        let normal = normal / length;
        Self { normal, offset: self.offset / length + normal.dot(map.translation) }
    }
}

/// Whether two faces that meet, in a region of this `size`, lie in one plane within the tolerance.
pub(crate) fn are_coplanar<Corners: ExactSizeIterator<Item = DVec3>>(
    mut faces: [(Plane, Corners); 2],
    size: f64,
    tolerance: f64,
) -> bool {
    let sine_squared = faces[0].0.normal.cross(faces[1].0.normal).length_squared();
    if sine_squared > SURE_CREASE * SURE_CREASE {
        return false;
    }
    // A narrow face has a poor normal, but then its corners are on the other's plane. They may be off either way.
    faces.sort_by_key(|(_, corners)| corners.len());
    let [(small, mut small_corners), (large, mut large_corners)] = faces;
    let is_on = |plane: &Plane, corner| plane.height(corner).abs() <= 2.0 * tolerance;
    sine_squared.sqrt() * size <= tolerance
        || small_corners.all(|corner| is_on(&large, corner))
        || large_corners.all(|corner| is_on(&small, corner))
}
