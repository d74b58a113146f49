//! The functions that make solids.

use std::path::PathBuf;

use mortice::{DVec2, Error, Mesh};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::arrays::{self, Numbers};
use crate::attributes::{GivenMaterial, attached};
use crate::errors::exception;
use crate::names;
use crate::operands::flattened;
use crate::options::Keywords;
use crate::options::help;
use crate::solid::Solid;
use crate::work::run;

fn made(solid: Result<mortice::Solid, Error>) -> PyResult<Solid> {
    solid.map(Solid).map_err(exception)
}

/// The box from the origin to the corner (x, y, z).
#[pyfunction(name = "box")]
pub fn cuboid(x: f64, y: f64, z: f64) -> PyResult<Solid> {
    made(mortice::Solid::cuboid([x, y, z]))
}

/// The ball around the origin.
#[pyfunction]
pub fn sphere(radius: f64) -> PyResult<Solid> {
    made(mortice::Solid::sphere(radius))
}

/// The cylinder on the z axis, from z = 0 to `height`.
#[pyfunction]
pub fn cylinder(radius: f64, height: f64) -> PyResult<Solid> {
    made(mortice::Solid::cylinder(radius, height))
}

/// The cone on the z axis, from z = 0 to `height`. One radius may be 0.
#[pyfunction]
pub fn cone(bottom_radius: f64, top_radius: f64, height: f64) -> PyResult<Solid> {
    made(mortice::Solid::cone(bottom_radius, top_radius, height))
}

/// The ring around the z axis, centred on the origin.
#[pyfunction]
pub fn torus(major_radius: f64, minor_radius: f64) -> PyResult<Solid> {
    made(mortice::Solid::torus(major_radius, minor_radius))
}

/// A simple polygon of (x, y) corners, raised from z = 0 to `height`.
#[pyfunction]
pub fn prism(polygon: Numbers<'_>, height: f64) -> PyResult<Solid> {
    let corners: Vec<DVec2> = arrays::rows("the polygon", &polygon)?.into_iter().map(DVec2::from_array).collect();
    made(mortice::Solid::prism(&corners, height))
}

/// Reads a STEP, STL, OBJ, PLY, OFF, 3MF, glTF or .mortice file, or evaluates a scene or an OpenSCAD .csg.
#[doc = help!(all)]
#[pyfunction]
#[pyo3(signature = (path, **options))]
pub fn read(py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    run(py, options, |options| mortice::Solid::read(path, options)).map(Solid)
}

/// Reads the contents of a file. `format` is its extension, such as "step".
#[doc = help!(all)]
#[pyfunction]
#[pyo3(signature = (data, format, **options))]
pub fn from_bytes(py: Python<'_>, data: &[u8], format: &str, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    let (data, format) = (data.to_vec(), names::format(format)?);
    run(py, options, move |options| mortice::Solid::from_bytes(&data, format, options)).map(Solid)
}

/// The solid within triangles that are counter-clockwise seen from outside. Both arrays have the shape (n, 3).
///
/// `attributes` has "colours", "normals", "tex_coords" or names of your own. Each is an array with a row for each
/// vertex, or else for each triangle, or of the shape (triangles, 1 or 3, k). Colours that are integers go up to 255.
/// `material_indices` has an index into `materials`, or -1, for each triangle. One material needs none.
#[doc = help!(fill_holes, ignore_attributes)]
#[pyfunction]
#[pyo3(signature = (vertices, triangles, attributes = None, materials = None, material_indices = None, **options))]
pub fn from_arrays(
    py: Python<'_>,
    vertices: Numbers<'_>,
    triangles: Numbers<'_>,
    attributes: Option<&Bound<'_, PyDict>>,
    materials: Option<Vec<GivenMaterial<'_>>>,
    material_indices: Option<Vec<i64>>,
    options: Option<&Keywords<'_>>,
) -> PyResult<Solid> {
    let mesh = Mesh::new(arrays::points("vertices", &vertices)?, arrays::triangles(&triangles)?);
    let mesh = attached(mesh, attributes, &materials.unwrap_or_default(), material_indices)?;
    run(py, options, move |options| mortice::Solid::from_mesh(&mesh, options)).map(Solid)
}

/// One operation on any number of solids at once.
#[doc = help!(combining)]
#[pyfunction]
#[pyo3(signature = (operation, solids, **options))]
pub fn combine(py: Python<'_>, operation: &str, solids: Vec<Solid>, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    let operation = names::operation(operation)?;
    run(py, options, move |options| mortice::Solid::combine(operation, solids.iter().map(|solid| &solid.0), options))
        .map(Solid)
}

/// What is inside any of them. Give the solids one by one, or in lists.
#[doc = help!(combining)]
#[pyfunction]
#[pyo3(signature = (*solids, **options))]
pub fn union(py: Python<'_>, solids: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    combine(py, "union", flattened(solids, "a Solid")?, options)
}

/// What is inside all of them. Give the solids one by one, or in lists.
#[doc = help!(combining)]
#[pyfunction]
#[pyo3(signature = (*solids, **options))]
pub fn intersection(py: Python<'_>, solids: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    combine(py, "intersection", flattened(solids, "a Solid")?, options)
}

/// The first without all the others. Give the solids one by one, or in lists.
#[doc = help!(combining)]
#[pyfunction]
#[pyo3(signature = (*solids, **options))]
pub fn difference(py: Python<'_>, solids: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    combine(py, "difference", flattened(solids, "a Solid")?, options)
}

/// What is inside an odd number of them. Give the solids one by one, or in lists.
#[doc = help!(combining)]
#[pyfunction]
#[pyo3(signature = (*solids, **options))]
pub fn xor(py: Python<'_>, solids: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    combine(py, "xor", flattened(solids, "a Solid")?, options)
}

/// The least convex solid around all of them. Give the solids one by one, or in lists.
///
/// That of B-reps is a B-rep if it is a polyhedron, a prism, a solid of revolution or the hull of equal balls.
/// Otherwise it is a mesh, and its `warnings` say so.
#[doc = help!(deflection, angular_deflection)]
#[pyfunction]
#[pyo3(signature = (*solids, **options))]
pub fn convex_hull(py: Python<'_>, solids: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
    let solids: Vec<Solid> = flattened(solids, "a Solid")?;
    run(py, options, move |options| mortice::Solid::convex_hull_of(solids.iter().map(|solid| &solid.0), options))
        .map(Solid)
}
