//! The common affine maps, by name.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DMat3, DVec3};

use crate::solid::Shape;
use crate::{Error, Solid};
use mortice_io::MAX_COORDINATE;
use std::sync::Arc;

impl Solid {
    /// The solid moved by `offset`.
    pub fn translated(&self, offset: impl Into<DVec3>) -> Result<Self, Error> {
        self.transformed(&DAffine3::from_translation(finite("offset", offset.into())?))
    }

    /// The solid turned counter-clockwise around an `axis` through the origin.
    ///
    /// Quarter turns around a coordinate axis are exact, so that flush faces of meshes stay flush.
    pub fn rotated(&self, axis: impl Into<DVec3>, radians: f64) -> Result<Self, Error> {
        self.transformed(&rotation(axis.into(), radians)?)
    }

    /// The solid scaled from the origin by a factor along each axis.
    pub fn scaled(&self, factors: impl Into<DVec3>) -> Result<Self, Error> {
        self.transformed(&DAffine3::from_scale(finite("scale", factors.into())?))
    }

    /// The solid reflected in the plane through the origin that has this `normal`.
    pub fn mirrored(&self, normal: impl Into<DVec3>) -> Result<Self, Error> {
        self.transformed(&reflection(direction("normal", normal.into())?))
    }
}

pub(crate) fn rotation(axis: DVec3, radians: f64) -> Result<DAffine3, Error> {
    let axis = direction("axis", axis)?;
    if !radians.is_finite() {
        return Err(Error::Argument(format!("the angle must be finite, not {radians}")));
    }
    Ok(turn(axis, radians))
}

/// The rotation around a unit vector.
pub(crate) fn turn(axis: DVec3, radians: f64) -> DAffine3 {
    let (sin, cos) = sin_cos(radians);
    linear(|v| cos * v + sin * axis.cross(v) + (1.0 - cos) * axis.dot(v) * axis)
}

/// The reflection along a unit vector.
pub(crate) fn reflection(normal: DVec3) -> DAffine3 {
    linear(|v| v.reflect(normal))
}

fn linear(image: impl Fn(DVec3) -> DVec3) -> DAffine3 {
    DAffine3::from_mat3(DMat3::from_cols(image(DVec3::X), image(DVec3::Y), image(DVec3::Z)))
}

/// The similarity that a map is but for the rounding of typed digits, or else the map. It keeps circles circles.
pub(crate) fn as_meant(map: &DAffine3) -> DAffine3 {
    // Eight digits are off by up to 5e-9 each. No point moves by more than a fifth of the default tolerance.
    const TYPED: f64 = 1e-8;
    let is_turned = map.matrix3.to_cols_array().iter().filter(|&&entry| entry != 0.0).count() > 3;
    if !is_turned || mortice_geom::similarity_scale(map).is_some() {
        return *map;
    }
    let scale = Some(map.matrix3.determinant().abs().cbrt()).filter(|scale| (scale - 1.0).abs() > TYPED).unwrap_or(1.0);
    let nearest = mortice_geom::nearest_orthogonal(map.matrix3 / scale) * scale;
    if nearest.abs_diff_eq(map.matrix3, TYPED * scale) { DAffine3 { matrix3: nearest, ..*map } } else { *map }
}

/// The sine and cosine, exact where the angle is a number of quarter turns but for its rounding.
pub(crate) fn sin_cos(radians: f64) -> (f64, f64) {
    let ((sin, cos), quarters) = (radians.sin_cos(), radians / FRAC_PI_2);
    let is_square = sin.abs().min(cos.abs()) <= 4.0 * f64::EPSILON * quarters.abs().min(16.0);
    if is_square { (sin.round(), cos.round()) } else { (sin, cos) }
}

pub(crate) fn finite(name: &str, vector: DVec3) -> Result<DVec3, Error> {
    if vector.is_finite() {
        Ok(vector)
    } else {
        Err(Error::Argument(format!("the {name} must be finite, not {vector}")))
    }
}

pub(crate) fn direction(name: &str, vector: DVec3) -> Result<DVec3, Error> {
    // Dividing by the largest component first keeps an axis exact, whatever its length.
    let unit = (finite(name, vector)? / vector.abs().max_element()).try_normalize();
    unit.ok_or_else(|| Error::Argument(format!("the {name} must not be zero")))
}

impl Solid {
    /// Its image under an invertible affine map. Mirrors and uneven scales are allowed.
    ///
    /// Faces, edges, vertices and triangles keep their places, so its [history](Self::history) still holds.
    pub fn transformed(&self, map: &DAffine3) -> Result<Self, Error> {
        require_invertible(map).map_err(Error::Argument)?;
        if *map == DAffine3::IDENTITY {
            return Ok(self.clone());
        }
        let in_range = |point: &DVec3| point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all();
        let (shape, fits) = match &self.shape {
            Shape::Brep(body) => {
                let fits = body.vertices().iter().all(|vertex| in_range(&map.transform_point3(vertex.point)));
                let fits = fits && map.to_cols_array().iter().all(|entry| entry.abs() <= MAX_COORDINATE);
                (Shape::Brep(if fits { Arc::new(body.transformed(&as_meant(map))) } else { body.clone() }), fits)
            }
            Shape::Mesh(mesh) => {
                let image = Arc::new(mesh.transformed(map));
                (Shape::Mesh(image.clone()), image.positions().iter().all(in_range))
            }
        };
        if !fits {
            return Err(Error::Argument(format!("the matrix takes the solid beyond ±{MAX_COORDINATE:e}")));
        }
        let rounding = self.rounding.after_transform(map, &self.mesh_bounds());
        let (prepared, repairs) = (self.prepared.moved(map), Arc::default());
        Ok(Self { shape, is_clean_mesh: false, repairs, prepared, rounding, ..self.clone() })
    }
}

pub(crate) fn require_invertible(map: &DAffine3) -> Result<(), String> {
    // Scaling each column to unit length leaves only how flat the image is, whatever its size.
    let [x, y, z] = [0, 1, 2].map(|axis| map.matrix3.col(axis).normalize_or_zero());
    if map.is_finite() && x.cross(y).dot(z).abs() > 8.0 * f64::EPSILON {
        Ok(())
    } else {
        Err("the matrix is not invertible: it would flatten the solid".into())
    }
}
