//! The primitive solids: B-reps with true analytic surfaces.

use glam::{DVec2, DVec3};
use mortice_brep::{Body, PrimitiveError};

use crate::{Error, Solid};

fn built(body: Result<Body, PrimitiveError>) -> Result<Solid, Error> {
    body.map(Solid::from).map_err(|error| Error::Argument(error.to_string()))
}

impl Solid {
    /// The box from the origin to the corner `size`.
    pub fn cuboid(size: impl Into<DVec3>) -> Result<Self, Error> {
        built(Body::cuboid(size.into()))
    }

    /// The ball around the origin.
    pub fn sphere(radius: f64) -> Result<Self, Error> {
        built(Body::sphere(radius))
    }

    /// The cylinder on the z axis, from z = 0 to `height`.
    pub fn cylinder(radius: f64, height: f64) -> Result<Self, Error> {
        built(Body::cylinder(radius, height))
    }

    /// The cone on the z axis, from z = 0 to `height`. One radius may be 0.
    pub fn cone(bottom_radius: f64, top_radius: f64, height: f64) -> Result<Self, Error> {
        built(Body::cone(bottom_radius, top_radius, height))
    }

    /// The ring around the z axis, centred on the origin.
    pub fn torus(major_radius: f64, minor_radius: f64) -> Result<Self, Error> {
        built(Body::torus(major_radius, minor_radius))
    }

    /// A simple polygon, in either winding, raised from z = 0 to `height`.
    pub fn prism(polygon: &[DVec2], height: f64) -> Result<Self, Error> {
        built(Body::prism(polygon, height))
    }
}
