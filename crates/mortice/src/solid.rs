//! A solid of either kind, and what it carries with it. Its methods stand in the modules of their jobs.

use std::sync::Arc;

use glam::DVec3;
use mortice_brep::Body;
use mortice_csg::{Boundary, Operand, Rounding, Source};
use mortice_mesh::{Bounds, Mesh};

use crate::Repair;
use crate::pipeline::prepared::Prepared;
use crate::pipeline::provenance::Provenance;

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
    pub(crate) warnings: Arc<[String]>,
    pub(crate) sources: Option<Arc<Vec<Source>>>,
    /// Whether it is a mesh that has been checked where it stands.
    pub(crate) is_clean_mesh: bool,
    pub(crate) provenance: Option<Arc<Provenance>>,
    pub(crate) repairs: Arc<[Repair]>,
    pub(crate) prepared: Prepared,
    /// Of a mesh, from all that moved and cut it since its coordinates were given.
    pub(crate) rounding: Rounding,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Brep(Arc<Body>),
    Mesh(Arc<Mesh>),
}

impl Solid {
    /// Whether it is a mesh or a B-rep.
    pub fn kind(&self) -> Kind {
        match self.shape {
            Shape::Brep(_) => Kind::Brep,
            Shape::Mesh(_) => Kind::Mesh,
        }
    }

    /// Its triangles, if it is a mesh.
    pub fn as_mesh(&self) -> Option<&Mesh> {
        match &self.shape {
            Shape::Brep(_) => None,
            Shape::Mesh(mesh) => Some(mesh),
        }
    }

    /// Its faces, edges and vertices, if it is a B-rep.
    pub fn as_brep(&self) -> Option<&Body> {
        match &self.shape {
            Shape::Brep(body) => Some(body),
            Shape::Mesh(_) => None,
        }
    }

    /// For each triangle of a mesh that an evaluation returned, its operand and the triangle there that it was cut from.
    ///
    /// Operands count as in [`Scene::operands`](crate::Scene::operands), and a B-rep's triangles as in [`Self::tessellated`].
    pub fn sources(&self) -> Option<&[Source]> {
        self.sources.as_deref().map(Vec::as_slice)
    }

    /// What was mended, assumed or skipped on the way to this solid.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn new(shape: Shape) -> Self {
        let (warnings, repairs, prepared, rounding) = Default::default();
        Self { shape, warnings, sources: None, is_clean_mesh: false, provenance: None, repairs, prepared, rounding }
    }

    pub(crate) fn shared_brep(&self) -> Option<Arc<Body>> {
        if let Shape::Brep(body) = &self.shape { Some(body.clone()) } else { None }
    }

    /// The same solid as a shape that differs only in its attributes or labels.
    pub(crate) fn restyled(&self, shape: Shape) -> Self {
        Self { shape, ..self.clone() }
    }

    pub(crate) fn from_boundary(boundary: Boundary) -> Self {
        Self { sources: Some(Arc::new(boundary.sources)), ..Self::from_clean_mesh(boundary.mesh) }
    }

    /// A mesh that is known to be a valid solid.
    pub(crate) fn from_clean_mesh(mesh: Mesh) -> Self {
        Self { is_clean_mesh: true, ..mesh.into() }
    }

    /// A mesh whose vertices were computed from others that had this much rounding.
    pub(crate) fn after_cut(self, before: Rounding) -> Self {
        Self { rounding: before.after_cut(&self.mesh_bounds()), ..self }
    }

    pub(crate) fn with_rounding(self, rounding: Rounding) -> Self {
        Self { rounding, ..self }
    }

    pub(crate) fn mesh_bounds(&self) -> Bounds {
        self.as_mesh().and_then(Mesh::bounds).unwrap_or(Bounds::EMPTY)
    }

    /// A mesh as an operand of the exact engine.
    pub(crate) fn prepared(&self) -> Option<Result<&Operand<'static>, mortice_arrangement::Error>> {
        let Shape::Mesh(mesh) = &self.shape else { return None };
        Some(self.prepared.operand(mesh))
    }

    pub(crate) fn is_clean_mesh(&self) -> bool {
        self.is_clean_mesh
    }

    /// Puts [warnings](Self::warnings) before those that it has, leaving out repeats. Files hold none.
    #[must_use]
    pub fn with_warnings(self, earlier: impl IntoIterator<Item = String>) -> Self {
        Self { warnings: crate::error::distinct(earlier.into_iter().chain(self.warnings.iter().cloned())), ..self }
    }

    pub(crate) fn without_warnings(&self) -> Self {
        Self { warnings: Arc::default(), ..self.clone() }
    }
}

impl From<Body> for Solid {
    fn from(body: Body) -> Self {
        Self::new(Shape::Brep(Arc::new(body)))
    }
}

impl From<Mesh> for Solid {
    fn from(mesh: Mesh) -> Self {
        Self::new(Shape::Mesh(Arc::new(mesh)))
    }
}
