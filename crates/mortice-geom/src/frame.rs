//! Placements in space.

use glam::{DAffine3, DMat3, DVec2, DVec3};

/// An x this near to z leaves a cross product of under four digits.
const PARALLEL_SINE_SQUARED: f64 = 1e-24;

/// An origin and three right-handed, orthonormal axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// The origin.
    pub origin: DVec3,
    /// The first axis, from which angles are measured.
    pub x: DVec3,
    /// The second axis.
    pub y: DVec3,
    /// The normal of a plane, or the axis of a surface of revolution.
    pub z: DVec3,
}

impl Frame {
    /// The coordinate axes.
    pub const WORLD: Self = Self { origin: DVec3::ZERO, x: DVec3::X, y: DVec3::Y, z: DVec3::Z };

    /// The frame along `z` whose first axis is nearest to `x`. Only `z` must be non-zero.
    pub fn new(origin: DVec3, z: DVec3, x: DVec3) -> Self {
        let z = z.normalize();
        let across = z.cross(x);
        let usable = across.length_squared() > PARALLEL_SINE_SQUARED * x.length_squared();
        let y = if usable { across.reject_from_normalized(z).normalize() } else { z.any_orthonormal_vector() };
        Self { origin, x: y.cross(z), y, z }
    }

    /// The coordinates of `point` in this frame.
    pub fn local(&self, point: DVec3) -> DVec3 {
        self.local_vector(point - self.origin)
    }

    /// The components of `vector` in this frame.
    pub fn local_vector(&self, vector: DVec3) -> DVec3 {
        DVec3::new(vector.dot(self.x), vector.dot(self.y), vector.dot(self.z))
    }

    /// The point with these coordinates.
    pub fn point(&self, local: DVec3) -> DVec3 {
        self.origin + self.vector(local)
    }

    /// The vector with these components.
    pub fn vector(&self, local: DVec3) -> DVec3 {
        local.x * self.x + local.y * self.y + local.z * self.z
    }

    /// The radial and the tangential unit vector at `angle` around the z axis, from the x axis.
    pub fn polar_axes(&self, angle: f64) -> (DVec3, DVec3) {
        let (sin, cos) = angle.sin_cos();
        (cos * self.x + sin * self.y, cos * self.y - sin * self.x)
    }

    /// The distance of `point` from the z axis, and its height along it: its place in the half plane of a profile.
    pub fn meridian(&self, point: DVec3) -> DVec2 {
        let local = self.local(point);
        DVec2::new(local.truncate().length(), local.z)
    }

    /// The same axes at another origin.
    pub fn at(self, origin: DVec3) -> Self {
        Self { origin, ..self }
    }

    /// The right-handed frame on the images of `z` and `x`.
    pub(crate) fn mapped_by_axis(&self, map: &DAffine3) -> Self {
        Self::new(map.transform_point3(self.origin), map.transform_vector3(self.z), map.transform_vector3(self.x))
    }

    /// The right-handed frame in the image of the plane of `x` and `y`.
    pub(crate) fn mapped_by_plane(&self, map: &DAffine3) -> Self {
        let (x, y) = (map.transform_vector3(self.x), map.transform_vector3(self.y));
        Self::new(map.transform_point3(self.origin), x.cross(y), x)
    }
}

/// Matrices written with sixteen digits are orthogonal to about this.
pub(crate) const EVEN_SCALE: f64 = 1e-11;

/// The factor by which `map` scales every length, if it is a similarity to about eleven digits. It may mirror.
pub fn similarity_scale(map: &DAffine3) -> Option<f64> {
    let gram = map.matrix3.transpose() * map.matrix3;
    let square = (gram.x_axis.x + gram.y_axis.y + gram.z_axis.z) / 3.0;
    gram.abs_diff_eq(DMat3::IDENTITY * square, EVEN_SCALE * square).then(|| square.sqrt())
}

/// The nearest rotation or mirror to a matrix that is close to one. Each of Newton's steps doubles the digits.
pub fn nearest_orthogonal(matrix: DMat3) -> DMat3 {
    let cofactors =
        |m: DMat3| DMat3::from_cols(m.y_axis.cross(m.z_axis), m.z_axis.cross(m.x_axis), m.x_axis.cross(m.y_axis));
    // Three steps take a matrix with three good digits to all sixteen.
    (0..3).fold(matrix, |matrix, _| (matrix + cofactors(matrix) / matrix.determinant()) * 0.5)
}
