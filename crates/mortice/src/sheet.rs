//! Faces that enclose nothing.

mod combine;
mod files;
mod patch;

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use mortice_brep::{Body, FaceId};
use mortice_mesh::Mesh;

use crate::operations::motion::{finite, rotation};
use crate::solid::Shape;
use crate::{Error, History, Options, Origin, Picture, Solid, View};
pub use combine::SheetOrSolid;

/// Faces on true surfaces that need not enclose anything: a lone face, an open shell, or several. It never changes.
///
/// Make one from a [`Profile`](crate::Profile::sheet), a [surface](Self::patch), [faces of a solid](Self::of_faces), a
/// [`Builder`](crate::brep::Builder::build_sheet) or a file.
///
/// ```
/// use mortice::{Options, Profile, Solid};
///
/// let options = Options::new();
/// let (disc, ball) = (Profile::circle([0.0, 0.0], 3.0).sheet(&options)?, Solid::sphere(2.0)?);
/// assert!((disc.inside(&ball, &options)?.area() / disc.area() - 4.0 / 9.0).abs() < 1e-9);
/// assert_eq!(ball.split_by_sheet(&disc, &options)?.len(), 2);
/// # Ok::<(), mortice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sheet {
    /// A valid B-rep that has no solids. It is moved, measured and drawn as any other is.
    faces: Solid,
}

impl Sheet {
    /// These faces of a B-rep, joined as they are there.
    pub fn of_faces(solid: &Solid, faces: impl IntoIterator<Item = FaceId>) -> Result<Self, Error> {
        let solid = solid.validated().map_err(|fault| Error::Invalid { fault })?;
        let body = solid.as_brep().ok_or_else(|| Error::Argument("a mesh has no faces to make a sheet of".into()))?;
        let mut is_taken = vec![false; body.faces().len()];
        let mut taken = Vec::new();
        for face in faces {
            let missing =
                || Error::Argument(format!("there is no face {}: the solid has {}", face.0, body.faces().len()));
            if !std::mem::replace(is_taken.get_mut(face.index()).ok_or_else(missing)?, true) {
                taken.push(body.faces()[face].clone());
            }
        }
        Ok(Self::new(Body::from_used(body.vertices(), body.edges(), taken, Vec::new())))
    }

    /// Its faces, edges and vertices, as a body that has no solids.
    pub fn as_brep(&self) -> &Body {
        self.faces.as_brep().expect("a sheet is a B-rep")
    }

    /// The area of one side, in mm².
    pub fn area(&self) -> f64 {
        self.faces.area()
    }

    /// The least and greatest coordinates, unless it is empty.
    pub fn bounds(&self) -> Option<[DVec3; 2]> {
        self.faces.bounds()
    }

    /// Whether it has no faces.
    pub fn is_empty(&self) -> bool {
        self.faces.is_empty()
    }

    /// What was mended, assumed or skipped on the way to it.
    pub fn warnings(&self) -> &[String] {
        self.faces.warnings()
    }

    /// As [`Solid::origins`].
    pub fn origins(&self) -> Option<&[Vec<Origin>]> {
        self.faces.origins()
    }

    /// As [`Solid::history`].
    pub fn history(&self) -> Option<&History> {
        self.faces.history()
    }

    /// Its image under an invertible affine map.
    pub fn transformed(&self, map: &DAffine3) -> Result<Self, Error> {
        Ok(Self { faces: self.faces.transformed(map)? })
    }

    /// The sheet moved by `offset`.
    pub fn translated(&self, offset: impl Into<DVec3>) -> Result<Self, Error> {
        self.transformed(&DAffine3::from_translation(finite("offset", offset.into())?))
    }

    /// The sheet turned counter-clockwise around an `axis` through the origin.
    pub fn rotated(&self, axis: impl Into<DVec3>, radians: f64) -> Result<Self, Error> {
        self.transformed(&rotation(axis.into(), radians)?)
    }

    /// Its triangles, within the options' deflection.
    pub fn tessellated(&self, options: &Options) -> Result<Mesh, Error> {
        Ok(self.faces.tessellated(options)?.as_mesh().expect("a tessellation is a mesh").clone())
    }

    /// Draws it as [`Solid::render`] does. The back of a face is pink.
    pub fn render(&self, view: &View, options: &Options) -> Result<Picture, Error> {
        self.faces.render(view, options)
    }

    /// `body` must be valid, and have no solids.
    pub(crate) fn new(body: Body) -> Self {
        body.assume_valid();
        Self { faces: Solid::new(Shape::Brep(Arc::new(body))) }
    }

    /// As [`Solid::with_warnings`].
    #[must_use]
    pub fn with_warnings(self, earlier: impl IntoIterator<Item = String>) -> Self {
        Self { faces: self.faces.with_warnings(earlier) }
    }

    pub(crate) fn shared_brep(&self) -> Arc<Body> {
        self.faces.shared_brep().expect("a sheet is a B-rep")
    }
}
