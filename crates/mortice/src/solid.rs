//! A solid of either kind, and the choice of pipeline for each thing done to it.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use mortice_brep::Body;
use mortice_csg::{Boundary, Expression, Operand, Rounding, Source};
use mortice_io::{MAX_COORDINATE, MeshFormat};
use mortice_mesh::{Bounds, Mesh};
use mortice_tree::Tree;

use crate::cancel::watched;
use crate::prepared::Prepared;
use crate::provenance::Provenance;
use crate::{Error, Fault, Options, Repair, Scene, Task, brep_pipeline, files, mesh_pipeline, motion};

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
    pub(crate) sources: Option<Arc<Vec<Source>>>,
    /// Whether it is a mesh that has been checked where it stands.
    is_clean_mesh: bool,
    pub(crate) provenance: Option<Arc<Provenance>>,
    pub(crate) repairs: Arc<[Repair]>,
    prepared: Prepared,
    /// Of a mesh, from all that moved and cut it since its coordinates were given.
    pub(crate) rounding: Rounding,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Brep(Arc<Body>),
    Mesh(Arc<Mesh>),
}

impl Solid {
    /// Reads a file in any format, or evaluates a scene file. A file that holds several solids gives their union.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        Scene::read(path, options)?.evaluate(options)
    }

    /// Writes the solid in the format that the extension names. On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<(), Error> {
        options.progress.begin(Task::Writing, 1).count(files::write(
            files::Subject::Solid(self.clone()),
            path.as_ref(),
            options,
        ))
    }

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
    /// Operands count as in [`Scene::operands`], and a B-rep's triangles as in [`Self::tessellated`].
    pub fn sources(&self) -> Option<&[Source]> {
        self.sources.as_deref().map(Vec::as_slice)
    }

    /// What was mended, assumed or skipped on the way to this solid.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Measures it. A B-rep is measured on its true surfaces.
    pub fn measure(&self) -> Measures {
        match &self.shape {
            Shape::Brep(body) => brep_pipeline::measure(body),
            Shape::Mesh(mesh) => mesh_pipeline::measure(mesh),
        }
    }

    /// What keeps it from being a valid solid: nothing, if it is one.
    ///
    /// A B-rep is tessellated, to find faces that cross each other by more than the options' deflection.
    pub fn check(&self, options: &Options) -> Vec<Fault> {
        match &self.shape {
            Shape::Brep(body) => brep_pipeline::check(body, options),
            Shape::Mesh(mesh) => mesh_pipeline::check(mesh),
        }
    }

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
                (
                    Shape::Brep(if fits { Arc::new(body.transformed(&motion::as_meant(map))) } else { body.clone() }),
                    fits,
                )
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

    /// The solid as a mesh, within the options' deflection and with the colours of its faces. A mesh stays as it is.
    pub fn tessellated(&self, options: &Options) -> Result<Self, Error> {
        options.validate()?;
        match &self.shape {
            Shape::Brep(_) if options.watch.is_set() => watched(self.clone(), options, Self::tessellated),
            Shape::Brep(body) => {
                let (mesh, _) =
                    options.progress.begin(Task::Tessellating, 1).count(brep_pipeline::tessellate(body, options))?;
                Ok(Self::from(mesh).after_cut(Rounding::NONE).with_warnings(self.warnings.to_vec()))
            }
            Shape::Mesh(_) => Ok(self.clone()),
        }
    }

    /// The mesh that [`Self::write`] puts in a file of this format: rounded to its precision, with nothing crossing.
    ///
    /// A warning names the attributes that the format cannot hold.
    pub fn meshed_for(&self, format: MeshFormat, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            return watched((self.clone(), format), options, |(solid, format), options| {
                solid.meshed_for(*format, options)
            });
        }
        let solid = self.tessellated(options)?.wanted_by(options);
        let mesh = solid.as_mesh().expect("a tessellation is a mesh");
        let fit = mesh_pipeline::fit_for(&solid, mesh, format, options)?;
        // What STL cannot hold is gone by now.
        let carrier = fit.as_mesh().filter(|fit| fit.attributes().is_some()).unwrap_or(mesh);
        let warnings: Vec<_> = solid.warnings.iter().cloned().chain(format.loss(carrier)).collect();
        Ok(fit.with_rounding(solid.rounding).with_warnings(warnings))
    }

    /// Evaluates a whole tree in the pipeline that suits its operands.
    pub(crate) fn evaluate(
        operands: &[Self],
        expression: &Expression<Self>,
        tree: &Tree,
        options: &Options,
    ) -> Result<Self, Error> {
        if let Some(bodies) = operands.iter().map(Self::shared_brep).collect::<Option<Vec<_>>>() {
            return match *tree {
                Tree::Operand(index) => Ok(operands[index as usize].clone()),
                _ if bodies.is_empty() => Ok(Body::default().into()),
                _ => options.progress.begin(Task::Combining, 1).count(brep_pipeline::evaluate(bodies, tree, options)),
            };
        }
        let steps = options.progress.begin(Task::Tessellating, operands.iter().filter_map(Self::as_brep).count());
        let quiet = options.without_progress();
        let meshed = |operand: &Self| match operand.kind() {
            Kind::Brep => steps.count(operand.tessellated(&quiet)),
            Kind::Mesh => Ok(operand.clone()),
        };
        let meshes = operands.iter().map(meshed).collect::<Result<Vec<_>, _>>()?;
        // A B-rep is tessellated where it stands, since the deflection is measured there.
        let has_brep = operands.iter().any(|operand| operand.kind() == Kind::Brep);
        let placed = has_brep.then(|| expression.over_placed(|operand| meshes[operand].clone()));
        let combining = options.progress.begin(Task::Combining, 1);
        combining.count(mesh_pipeline::evaluate(&meshes, placed.as_ref().unwrap_or(expression), tree, options))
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

    fn mesh_bounds(&self) -> Bounds {
        self.as_mesh().and_then(Mesh::bounds).unwrap_or(Bounds::EMPTY)
    }

    /// A mesh as an operand of the exact engine.
    pub(crate) fn prepared(&self) -> Option<Result<&Operand<'static>, mortice_arrangement::Error>> {
        let Shape::Mesh(mesh) = &self.shape else { return None };
        Some(self.prepared.operand(mesh))
    }

    /// The same solid, in which no triangles cross.
    pub(crate) fn resolved(&self, options: &Options) -> Result<Self, Error> {
        let is_resolved = self.kind() == Kind::Brep || self.is_clean_mesh();
        if is_resolved { Ok(self.clone()) } else { Scene::from(self).evaluate(options) }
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

pub(crate) fn require_invertible(map: &DAffine3) -> Result<(), String> {
    // Scaling each column to unit length leaves only how flat the image is, whatever its size.
    let [x, y, z] = [0, 1, 2].map(|axis| map.matrix3.col(axis).normalize_or_zero());
    if map.is_finite() && x.cross(y).dot(z).abs() > 8.0 * f64::EPSILON {
        Ok(())
    } else {
        Err("the matrix is not invertible: it would flatten the solid".into())
    }
}
