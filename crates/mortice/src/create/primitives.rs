//! Solids from numbers: the primitives, which are B-reps with true analytic surfaces, and meshes from arrays.

use glam::{DVec2, DVec3};
use mortice_brep::{Body, PrimitiveError};
use mortice_io::MAX_COORDINATE;
use mortice_mesh::Mesh;

use crate::{Error, Fault, Options, Solid};

fn built(body: Result<Body, PrimitiveError>) -> Result<Solid, Error> {
    body.map(Solid::from_valid).map_err(|error| Error::Argument(error.to_string()))
}

impl Solid {
    /// The solid with nothing in it.
    pub fn empty() -> Self {
        Body::default().into()
    }

    /// The solid within these triangles, which are counter-clockwise seen from outside.
    ///
    /// They are treated as those of a file are: vertices at one position are one, cracks are closed with a warning,
    /// and a hole is [`Error::Invalid`] unless the options fill it. If nothing needs mending, they keep their order.
    /// They may cross each other. Every operation resolves that, but the measures of this solid itself do not.
    pub fn from_triangles(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>, options: &Options) -> Result<Self, Error> {
        Self::from_mesh(&Mesh::new(positions, triangles), options)
    }

    /// Like [`Self::from_triangles`], for a mesh that may have attributes.
    pub fn from_mesh(mesh: &Mesh, options: &Options) -> Result<Self, Error> {
        let (positions, triangles) = (mesh.positions(), mesh.triangles());
        if let Some(index) = triangles.as_flattened().iter().find(|&&index| index as usize >= positions.len()) {
            let count = positions.len();
            return Err(Error::Argument(format!("a triangle names vertex {index}, but there are only {count}")));
        }
        if let Some(index) = positions.iter().position(|at| !at.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()) {
            return Err(Error::Argument(format!("vertex {index} is not within ±{MAX_COORDINATE:e}")));
        }
        let mended = mortice_io::mend(mesh.welded(), options.holes)
            .map_err(|hole| Error::Invalid { fault: Fault::new(&hole, Some(hole.position)) })?;
        Ok(Self::from(mended.mesh).wanted_by(options).with_warnings(mended.warnings))
    }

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
