//! `mortice.Solid`.

use crate::arrays::Position;
use std::path::PathBuf;

use mortice::{DVec3, Error, Format, Kind, Location, MeshFormat, Options};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::arrays::{self, Numbers, Table};
use crate::history::History;
use crate::operands::flattened;
use crate::options::Keywords;
use crate::options::help;
use crate::output::{self, Losses, NOTEBOOK_SIZE};
use crate::sheet::Sheet;
use crate::work::Wrapper;
use crate::{attributes, functions, motion, size, topology};

/// A region of space: a B-rep or a mesh. It never changes. Combine solids with `+` or `|`, `&`, `-` and `^`.
#[pyclass(frozen, from_py_object, module = "mortice")]
#[derive(Clone)]
pub struct Solid(pub mortice::Solid);

impl Solid {
    fn ask<T: Send + 'static>(&self, py: Python<'_>, question: fn(&mortice::Solid) -> T) -> PyResult<T> {
        self.run(py, None, move |solid, _| Ok(question(solid)))
    }

    fn with(&self, py: Python<'_>, operation: &str, other: Self) -> PyResult<Self> {
        functions::combine(py, operation, vec![self.clone(), other], None)
    }

    fn with_all(&self, operation: &str, others: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let solids = std::iter::once(self.clone()).chain(flattened(others, "a Solid")?).collect();
        functions::combine(others.py(), operation, solids, options)
    }
}

/// The solid as it goes into a file of this format, and what that file will lack.
fn fitted(solid: &mortice::Solid, format: Format, options: &Options) -> Result<(mortice::Solid, Losses), Error> {
    let Format::Mesh(format) = format else { return Ok((solid.clone(), Vec::new())) };
    let meshed = solid.meshed_for(format, options)?;
    let losses = meshed.warnings().iter().filter(|warning| !solid.warnings().contains(warning)).cloned().collect();
    Ok((meshed, losses))
}

/// The value that all have, if there is one.
fn shared<T: PartialEq>(mut values: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)?
}

pub fn kind_name(kind: Kind) -> &'static str {
    if kind == Kind::Mesh { "mesh" } else { "brep" }
}

#[pymethods]
impl Solid {
    /// "brep" or "mesh".
    #[getter]
    fn kind(&self) -> &'static str {
        kind_name(self.0.kind())
    }

    /// The name that all the solids of a B-rep have, or None.
    #[getter]
    fn name(&self) -> Option<&str> {
        shared(self.0.as_brep()?.solids().iter().map(|solid| solid.label.name()))
    }

    /// The red, green, blue and opacity of all the solids of a B-rep or all the triangles of a mesh, or None.
    #[getter]
    fn colour(&self) -> Option<(f64, f64, f64, f64)> {
        let of_solids = || shared(self.0.as_brep()?.solids().iter().map(|solid| solid.label.colour()));
        self.0.as_mesh().map_or_else(of_solids, mortice::Mesh::uniform_colour).map(|colour| colour.rgba().into())
    }

    /// The volume, in cubic millimetres.
    #[getter]
    fn volume(&self, py: Python<'_>) -> PyResult<f64> {
        self.ask(py, mortice::Solid::volume)
    }

    /// The area of the boundary, in square millimetres.
    #[getter]
    fn area(&self, py: Python<'_>) -> PyResult<f64> {
        self.ask(py, mortice::Solid::area)
    }

    /// The least and the greatest coordinates, or None if it is empty.
    #[getter]
    fn bounds(&self, py: Python<'_>) -> PyResult<Option<(Position, Position)>> {
        Ok(self.ask(py, mortice::Solid::bounds)?.map(|[min, max]| (min.into(), max.into())))
    }

    /// The centre of mass at an even density, or None if it is empty.
    #[getter]
    fn centre_of_mass(&self, py: Python<'_>) -> PyResult<Option<Position>> {
        Ok(self.ask(py, mortice::Solid::centre_of_mass)?.map(Into::into))
    }

    /// The 3 by 3 inertia tensor about the centre of mass at a density of 1, in mm⁵, or None if it is empty.
    ///
    /// `numpy.linalg.eigh` gives its principal moments and axes.
    #[getter]
    fn inertia<'py>(&self, py: Python<'py>) -> PyResult<Option<Table<'py, f64>>> {
        self.ask(py, mortice::Solid::inertia)?
            .map(|tensor| arrays::table(py, tensor.to_cols_array_2d().into()))
            .transpose()
    }

    /// The number of faces, or of triangles.
    #[getter]
    fn face_count(&self) -> usize {
        let triangles = self.0.as_mesh().map_or(0, |mesh| mesh.triangles().len());
        self.0.as_brep().map_or(triangles, |body| body.faces().len())
    }

    /// For each face or triangle of a Boolean's result, the operand that it came from. Otherwise None.
    #[getter]
    fn face_operands(&self) -> Option<Vec<usize>> {
        self.0.face_operands()
    }

    /// The faces, edges and vertices of a B-rep, or None for a mesh. A history numbers them as they are listed here.
    #[getter]
    fn topology<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.as_brep().map(|body| topology::of(py, body)).transpose()
    }

    /// What the operation that made this B-rep did with the faces, edges and vertices of its operands, or None.
    #[getter]
    fn history(&self, py: Python<'_>) -> PyResult<Option<History>> {
        self.ask(py, History::of_solid)
    }

    /// Whether there is nothing in it.
    #[getter]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What was mended, assumed or skipped on the way to it.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// The solid moved: `translated(1, 2, 3)`, `translated((1, 2, 3))` or `translated(z=3)`.
    #[pyo3(signature = (offset = None, *more, x = None, y = None, z = None))]
    fn translated(
        &self,
        py: Python<'_>,
        offset: Option<&Bound<'_, PyAny>>,
        more: Vec<f64>,
        x: Option<f64>,
        y: Option<f64>,
        z: Option<f64>,
    ) -> PyResult<Self> {
        let offset = motion::offset(offset, &more, [x, y, z])?;
        self.run(py, None, move |solid, _| solid.translated(offset)).map(Self)
    }

    /// The solid turned counter-clockwise around an axis through the origin: `rotated("z", degrees=90)`.
    ///
    /// The axis is "x", "y", "z" or a vector.
    #[pyo3(signature = (axis, radians = None, *, degrees = None))]
    fn rotated(
        &self,
        py: Python<'_>,
        axis: &Bound<'_, PyAny>,
        radians: Option<f64>,
        degrees: Option<f64>,
    ) -> PyResult<Self> {
        let (axis, radians) = (motion::direction("axis", axis, &[])?, motion::angle(radians, degrees, None)?);
        self.run(py, None, move |solid, _| solid.rotated(axis, radians)).map(Self)
    }

    /// The solid scaled from the origin, by one factor or by one for each axis.
    #[pyo3(signature = (factors, *more))]
    fn scaled(&self, py: Python<'_>, factors: &Bound<'_, PyAny>, more: Vec<f64>) -> PyResult<Self> {
        let even =
            |error| factors.extract().ok().filter(|_| more.is_empty()).map(|factor: f64| [factor; 3]).ok_or(error);
        let factors = motion::vector("factors", factors, &more).or_else(even)?;
        self.run(py, None, move |solid, _| solid.scaled(factors)).map(Self)
    }

    /// The solid reflected in the plane through the origin that has this normal: "x", "y", "z" or a vector.
    #[pyo3(signature = (normal, *more))]
    fn mirrored(&self, py: Python<'_>, normal: &Bound<'_, PyAny>, more: Vec<f64>) -> PyResult<Self> {
        let normal = motion::direction("normal", normal, &more)?;
        self.run(py, None, move |solid, _| solid.mirrored(normal)).map(Self)
    }

    /// The solid under an affine map, given as a 3 by 4 or a 4 by 4 matrix.
    fn transformed(&self, py: Python<'_>, matrix: Numbers<'_>) -> PyResult<Self> {
        let map = arrays::affine(&matrix)?;
        self.run(py, None, move |solid, _| solid.transformed(&map)).map(Self)
    }

    /// The solid all in one colour: "#RRGGBB", "#RRGGBBAA", or three or four numbers from 0 to 1.
    fn with_colour(&self, py: Python<'_>, colour: &Bound<'_, PyAny>) -> PyResult<Self> {
        let colour = attributes::colour(colour)?;
        self.run(py, None, move |solid, _| Ok(solid.with_colour(colour))).map(Self)
    }

    /// A B-rep with this name on each of its solids, as STEP and .mortice files keep it. A mesh stays as it is.
    fn with_name(&self, name: &str) -> Self {
        Self(self.0.with_name(name))
    }

    /// What is inside it or any of the others. `+` and `|` do this with the default options.
    #[doc = help!(combining)]
    #[pyo3(signature = (*others, **options))]
    fn union(&self, others: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.with_all("union", others, options)
    }

    /// What is also inside all the others. `&` does this with the default options.
    #[doc = help!(combining)]
    #[pyo3(signature = (*others, **options))]
    fn intersection(&self, others: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.with_all("intersection", others, options)
    }

    /// What is inside none of the others. `-` does this with the default options.
    #[doc = help!(combining)]
    #[pyo3(signature = (*others, **options))]
    fn difference(&self, others: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.with_all("difference", others, options)
    }

    /// What is inside an odd number of them all. `^` does this with the default options.
    #[doc = help!(combining)]
    #[pyo3(signature = (*others, **options))]
    fn xor(&self, others: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.with_all("xor", others, options)
    }

    /// The least convex solid around it. See `mortice.convex_hull`.
    #[doc = help!(deflection, angular_deflection)]
    #[pyo3(signature = (**options))]
    fn convex_hull(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.run(py, options, mortice::Solid::convex_hull).map(Self)
    }

    /// The least distance to another solid, with the nearest points, as a `Distance`.
    ///
    /// It is 0 if they touch or overlap, or if one holds the other. A B-rep is measured on its true surfaces.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (other, **options))]
    fn distance_to<'py>(
        &self,
        py: Python<'py>,
        other: Self,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let found = self.run(py, options, move |solid, options| solid.distance_to(&other.0, options))?;
        let points: (Position, Position) = found.points.map(Position::from).into();
        py.import("mortice")?.getattr("Distance")?.call1((found.distance, points, found.error_bound))
    }

    /// The solid as a mesh. A mesh stays as it is.
    #[doc = help!(meshing)]
    #[pyo3(signature = (**options))]
    fn tessellated(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.run(py, options, mortice::Solid::tessellated).map(Self)
    }

    /// The vertices and the triangles of a valid mesh of it, as arrays of the shape (n, 3).
    #[doc = help!(meshing)]
    #[pyo3(signature = (**options))]
    fn to_arrays<'py>(
        &self,
        py: Python<'py>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<(Table<'py, f64>, Table<'py, u32>)> {
        let solid = self.run(py, options, |solid, options| solid.meshed_for(MeshFormat::Ply, options))?;
        let mesh = solid.as_mesh().expect("a solid that was meshed is a mesh");
        Ok((arrays::point_table(py, mesh.positions())?, arrays::table(py, mesh.triangles().to_vec())?))
    }

    /// The arrays of `to_arrays`, with the attributes and materials of the triangles.
    #[doc = help!(meshing)]
    #[pyo3(signature = (**options))]
    fn to_mesh_arrays<'py>(&self, py: Python<'py>, options: Option<&Keywords<'_>>) -> PyResult<Bound<'py, PyAny>> {
        let solid = self.run(py, options, |solid, options| solid.meshed_for(MeshFormat::Ply, options))?;
        attributes::mesh_arrays(py, solid.as_mesh().expect("a solid that was meshed is a mesh"))
    }

    /// Writes it in the format that the extension names. On failure an existing file is left as it was.
    ///
    /// An `AttributeLossWarning` names the attributes that the format cannot hold.
    #[doc = help!(meshing)]
    #[pyo3(signature = (path, **options))]
    fn write(&self, py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<()> {
        output::write(py, self, path, options, |solid, path, options| {
            let (solid, losses) = fitted(solid, Format::of_output(path)?, options)?;
            solid.write(path, options).map(|()| losses)
        })
    }

    /// The contents of a file. `format` is its extension, such as "step".
    #[doc = help!(meshing)]
    #[pyo3(signature = (format, **options))]
    fn to_bytes<'py>(
        &self,
        py: Python<'py>,
        format: &str,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        output::to_bytes(py, self, format, options, |solid, format, options| {
            let (solid, mut losses) = fitted(solid, format, options)?;
            if matches!((format, solid.as_mesh()), (Format::Mesh(format), Some(mesh)) if format.needs_side_files(mesh))
            {
                losses.push("this format keeps materials and textures in files beside it: use `write`".into());
            }
            Ok((solid.to_bytes(format, options)?, losses))
        })
    }

    /// What keeps it from being a valid solid, each with its position: nothing, if it is one.
    #[doc = help!(tolerance, deflection)]
    #[pyo3(signature = (**options))]
    fn check(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Vec<String>> {
        self.run(py, options, |solid, options| Ok(solid.check(options).iter().map(ToString::to_string).collect()))
    }

    /// Its separate pieces.
    #[doc = help!(combining)]
    #[pyo3(signature = (**options))]
    fn components(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Vec<Self>> {
        Ok(self.run(py, options, mortice::Solid::components)?.into_iter().map(Self).collect())
    }

    /// The part inside `tool`, and the part outside it.
    #[doc = help!(combining)]
    #[pyo3(signature = (tool, **options))]
    fn split(&self, py: Python<'_>, tool: Self, options: Option<&Keywords<'_>>) -> PyResult<(Self, Self)> {
        let (inside, outside) = self.run(py, options, move |solid, options| solid.split(&tool.0, options))?;
        Ok((Self(inside), Self(outside)))
    }

    /// The part on the side of a plane that its normal points to, and the rest.
    #[doc = help!(combining)]
    #[pyo3(signature = (point, normal, **options))]
    fn split_by_plane(
        &self,
        py: Python<'_>,
        point: [f64; 3],
        normal: [f64; 3],
        options: Option<&Keywords<'_>>,
    ) -> PyResult<(Self, Self)> {
        let (above, below) =
            self.run(py, options, move |solid, options| solid.split_by_plane(point, normal, options))?;
        Ok((Self(above), Self(below)))
    }

    /// The pieces into which a sheet cuts a B-rep.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (sheet, **options))]
    fn split_by_sheet(&self, py: Python<'_>, sheet: Sheet, options: Option<&Keywords<'_>>) -> PyResult<Vec<Self>> {
        let pieces = self.run(py, options, move |solid, options| solid.split_by_sheet(&sheet.0, options))?;
        Ok(pieces.into_iter().map(Self).collect())
    }

    /// Its outlines in a plane, as arrays of points. Seen from where the normal points, the material is to their left.
    #[doc = help!(tolerance, deflection)]
    #[pyo3(signature = (point, normal, **options))]
    fn slice<'py>(
        &self,
        py: Python<'py>,
        point: [f64; 3],
        normal: [f64; 3],
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Vec<Table<'py, f64>>> {
        let outlines = self.run(py, options, move |solid, options| solid.slice(point, normal, options))?;
        outlines.iter().map(|outline| arrays::point_table(py, &outline.points)).collect()
    }

    /// For each of an array of points, "inside", "boundary" or "outside".
    #[doc = help!(tolerance)]
    #[pyo3(signature = (points, **options))]
    fn classify(
        &self,
        py: Python<'_>,
        points: Numbers<'_>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Vec<&'static str>> {
        let points: Vec<DVec3> = arrays::points("points", &points)?;
        let name = |location| match location {
            Location::Inside => "inside",
            Location::Boundary => "boundary",
            Location::Outside => "outside",
        };
        Ok(self
            .run(py, options, move |solid, options| solid.classify_all(&points, options))?
            .into_iter()
            .map(name)
            .collect())
    }

    /// A PNG picture of it, seen from the direction `eye`.
    #[doc = help!(meshing)]
    #[pyo3(signature = (size = NOTEBOOK_SIZE, eye = None, **options))]
    fn render<'py>(
        &self,
        py: Python<'py>,
        size: [u32; 2],
        eye: Option<[f64; 3]>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        output::png(py, self, size, eye, options, mortice::Solid::render)
    }

    fn _repr_png_<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.render(py, NOTEBOOK_SIZE, None, None)
    }

    fn __repr__(&self) -> String {
        let faces = if self.0.kind() == Kind::Mesh { "triangles" } else { "faces" };
        format!("<mortice.Solid: {}, {} {faces}>", self.kind(), self.face_count())
    }

    fn __sizeof__(&self) -> usize {
        size::of_solid(&self.0)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (py.get_type::<Self>().getattr("_unpickle")?, (self.to_bytes(py, "mortice", None)?, self.warnings()))
            .into_pyobject(py)
    }

    /// Stored pickles name it.
    #[staticmethod]
    fn _unpickle(py: Python<'_>, data: &[u8], warnings: Vec<String>) -> PyResult<Self> {
        Ok(Self(functions::from_bytes(py, data, "mortice", None)?.0.with_warnings(warnings)))
    }

    fn __add__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.__or__(py, other)
    }

    /// `sum` starts from 0.
    fn __radd__<'py>(this: Bound<'py, Self>, start: i64) -> Bound<'py, PyAny> {
        if start == 0 { this.into_any() } else { this.py().NotImplemented().into_bound(this.py()) }
    }

    fn __or__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.with(py, "union", other)
    }

    fn __and__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.with(py, "intersection", other)
    }

    fn __sub__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.with(py, "difference", other)
    }

    fn __xor__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.with(py, "xor", other)
    }
}
