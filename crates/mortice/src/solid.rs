//! A solid of either kind, and the choice of pipeline for each thing done to it.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use mortice_io::MAX_COORDINATE;
use mortice_mesh::Mesh;
use mortice_tree::Tree;

use crate::{Error, Fault, Options, Scene, files, mesh_pipeline};

/// How a solid's boundary is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// As faces on true surfaces.
    Brep,
    /// As triangles.
    Mesh,
}

/// The size and make-up of a solid, in millimetres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The volume.
    pub volume: f64,
    /// The area of the boundary.
    pub area: f64,
    /// The number of separate pieces. A void is not one.
    pub solids: usize,
    /// The number of faces, or of triangles.
    pub faces: usize,
    /// The least and greatest coordinates, unless the solid is empty.
    pub bounds: Option<[DVec3; 2]>,
}

/// A region of space: a mesh or a B-rep, of any number of pieces. It never changes, and clones share their data.
#[derive(Clone, Debug)]
pub struct Solid {
    pub(crate) shape: Shape,
    warnings: Arc<[String]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Mesh(Arc<Mesh>),
}

impl Solid {
    /// Reads a file in any format, or evaluates a scene file. A file that holds several solids gives their union.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        Scene::read(path, options)?.evaluate(options)
    }

    /// Writes the solid in the format that the extension names. On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<(), Error> {
        files::write(self, path.as_ref(), options)
    }

    /// Whether it is a mesh or a B-rep.
    pub fn kind(&self) -> Kind {
        match self.shape {
            Shape::Mesh(_) => Kind::Mesh,
        }
    }

    /// Its triangles, if it is a mesh.
    pub fn as_mesh(&self) -> Option<&Mesh> {
        match &self.shape {
            Shape::Mesh(mesh) => Some(mesh),
        }
    }

    /// What was mended, assumed or skipped on the way to this solid.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Measures it. A B-rep is measured on its true surfaces.
    pub fn measure(&self) -> Measures {
        match &self.shape {
            Shape::Mesh(mesh) => mesh_pipeline::measure(mesh),
        }
    }

    /// What keeps it from being a valid solid: nothing, if it is one.
    pub fn check(&self) -> Vec<Fault> {
        match &self.shape {
            Shape::Mesh(mesh) => mesh_pipeline::check(mesh),
        }
    }

    /// Its image under an invertible affine map. Mirrors and uneven scales are allowed.
    pub fn transformed(&self, map: &DAffine3) -> Result<Self, Error> {
        require_invertible(map).map_err(Error::Argument)?;
        if *map == DAffine3::IDENTITY {
            return Ok(self.clone());
        }
        let (shape, bounds) = match &self.shape {
            Shape::Mesh(mesh) => {
                let image = mesh.transformed(map);
                let bounds = image.bounds().map(|bounds| [bounds.min, bounds.max]);
                (Shape::Mesh(Arc::new(image)), bounds)
            }
        };
        if bounds.iter().flatten().any(|corner| corner.abs().max_element() > MAX_COORDINATE) {
            return Err(Error::Argument(format!("the matrix takes the solid beyond ±{MAX_COORDINATE:e}")));
        }
        Ok(Self { shape, warnings: self.warnings.clone() })
    }

    /// The solid as a mesh, within the options' deflection. A mesh stays as it is.
    pub fn tessellated(&self, options: &Options) -> Result<Self, Error> {
        options.validate()?;
        match &self.shape {
            Shape::Mesh(_) => Ok(self.clone()),
        }
    }

    /// Evaluates a whole tree in the pipeline that suits its operands.
    pub(crate) fn evaluate(operands: &[Self], tree: &Tree, options: &Options) -> Result<Self, Error> {
        let operands = operands.iter().map(|operand| operand.tessellated(options)).collect::<Result<Vec<_>, _>>()?;
        let meshes: Vec<&Mesh> = operands.iter().filter_map(Self::as_mesh).collect();
        mesh_pipeline::evaluate(&meshes, tree, options)
    }

    pub(crate) fn new(shape: Shape) -> Self {
        Self { shape, warnings: Arc::default() }
    }

    /// Puts warnings before those that it has, leaving out repeats.
    pub(crate) fn with_warnings(self, earlier: impl IntoIterator<Item = String>) -> Self {
        let mut seen = std::collections::HashSet::new();
        let all = earlier.into_iter().chain(self.warnings.iter().cloned());
        Self { warnings: all.filter(|warning| seen.insert(warning.clone())).collect(), shape: self.shape }
    }
}

impl From<Mesh> for Solid {
    fn from(mesh: Mesh) -> Self {
        Self::new(Shape::Mesh(Arc::new(mesh)))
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
