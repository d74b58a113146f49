//! `mortice.Sheet`.

use std::path::PathBuf;

use mortice::brep::FaceId;
use mortice::{Error, Format, Operation, Options, SheetOrSolid};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::arrays::{self, Numbers, Position, Table};
use crate::history::History;
use crate::names;
use crate::operands::flattened;
use crate::options::Keywords;
use crate::options::help;
use crate::output::{self, Losses, NOTEBOOK_SIZE};
use crate::solid::Solid;
use crate::work::{Wrapper, run};
use crate::{motion, size, topology};

/// Faces that need not enclose anything: a lone face, an open shell, or several. It never changes.
///
/// Combine sheets with `+` or `|`, `&`, `-` and `^`. With a solid, `&` keeps what is in it or on it, and `-` the rest.
#[pyclass(frozen, from_py_object, module = "mortice")]
#[derive(Clone)]
pub struct Sheet(pub mortice::Sheet);

#[derive(FromPyObject)]
enum Other {
    Sheet(Sheet),
    Solid(Solid),
}

const OTHER: &str = "a Sheet or a Solid";

/// What a file of this format will lack.
fn losses(sheet: &mortice::Sheet, format: Format, options: &Options) -> Result<Losses, Error> {
    // Colours are its only attributes, so a plain sheet need not be tessellated twice.
    let is_coloured = sheet.as_brep().faces().iter().any(|face| face.label.colour().is_some());
    let (Format::Mesh(format), true) = (format, is_coloured) else { return Ok(Losses::new()) };
    Ok(format.loss(&sheet.tessellated(options)?).into_iter().collect())
}

impl Sheet {
    fn with(
        &self,
        py: Python<'_>,
        operation: Operation,
        others: Vec<Other>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Self> {
        let operand = |other| match other {
            Other::Sheet(Self(sheet)) => SheetOrSolid::Sheet(sheet),
            Other::Solid(Solid(solid)) => SheetOrSolid::Solid(solid),
        };
        let operands = std::iter::once(Other::Sheet(self.clone())).chain(others).map(operand);
        run(py, options, move |options| mortice::Sheet::combine(operation, operands, options)).map(Self)
    }
}

#[pymethods]
impl Sheet {
    /// Reads the faces of a STEP, .brep or .mortice file, or a scene that is a bare surface.
    #[doc = help!(tolerance)]
    #[staticmethod]
    #[pyo3(signature = (path, **options))]
    fn read(py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        run(py, options, |options| mortice::Sheet::read(path, options)).map(Self)
    }

    /// Reads the contents of a file. `format` is its extension, such as "step".
    #[doc = help!(tolerance)]
    #[staticmethod]
    #[pyo3(signature = (data, format, **options))]
    fn from_bytes(py: Python<'_>, data: &[u8], format: &str, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let (data, format) = (data.to_vec(), names::format(format)?);
        run(py, options, move |options| mortice::Sheet::from_bytes(&data, format, options)).map(Self)
    }

    /// These faces of a B-rep, by their places in its `topology`.
    #[staticmethod]
    fn of_faces(py: Python<'_>, solid: Solid, faces: Vec<u32>) -> PyResult<Self> {
        solid.run(py, None, |solid, _| mortice::Sheet::of_faces(solid, faces.into_iter().map(FaceId))).map(Self)
    }

    /// The area of one side, in square millimetres.
    #[getter]
    fn area(&self, py: Python<'_>) -> PyResult<f64> {
        self.run(py, None, |sheet, _| Ok(sheet.area()))
    }

    /// The least and the greatest coordinates, or None if it is empty.
    #[getter]
    fn bounds(&self, py: Python<'_>) -> PyResult<Option<(Position, Position)>> {
        self.run(py, None, |sheet, _| Ok(sheet.bounds().map(|[min, max]| (min.into(), max.into()))))
    }

    /// Whether it has no faces.
    #[getter]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its faces, edges and vertices.
    #[getter]
    fn topology<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        topology::of(py, self.0.as_brep())
    }

    /// What the operation that made it did with the faces, edges and vertices of its operands, or None.
    #[getter]
    fn history(&self, py: Python<'_>) -> PyResult<Option<History>> {
        self.run(py, None, |sheet, _| Ok(History::of_sheet(sheet)))
    }

    /// What was mended, assumed or skipped on the way to it.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// The sheet moved: `translated(1, 2, 3)`, `translated((1, 2, 3))` or `translated(z=3)`.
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
        self.run(py, None, move |sheet, _| sheet.translated(offset)).map(Self)
    }

    /// The sheet turned counter-clockwise around an axis through the origin: `rotated("z", degrees=90)`.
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
        self.run(py, None, move |sheet, _| sheet.rotated(axis, radians)).map(Self)
    }

    /// The sheet under an affine map, given as a 3 by 4 or a 4 by 4 matrix.
    fn transformed(&self, py: Python<'_>, matrix: Numbers<'_>) -> PyResult<Self> {
        let map = arrays::affine(&matrix)?;
        self.run(py, None, move |sheet, _| sheet.transformed(&map)).map(Self)
    }

    /// What is on any of them.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (*others, **options))]
    fn union(&self, py: Python<'_>, others: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.with(py, Operation::Union, flattened(others, OTHER)?, options)
    }

    /// What is also on all the other sheets, and in or on all the solids.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (*others, **options))]
    fn intersection(
        &self,
        py: Python<'_>,
        others: &Bound<'_, PyTuple>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Self> {
        self.with(py, Operation::Intersection, flattened(others, OTHER)?, options)
    }

    /// What is on none of the other sheets, and outside all the solids.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (*others, **options))]
    fn difference(
        &self,
        py: Python<'_>,
        others: &Bound<'_, PyTuple>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Self> {
        self.with(py, Operation::Difference, flattened(others, OTHER)?, options)
    }

    /// What is on an odd number of them.
    #[doc = help!(tolerance)]
    #[pyo3(signature = (*others, **options))]
    fn xor(&self, py: Python<'_>, others: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.with(py, Operation::Xor, flattened(others, OTHER)?, options)
    }

    /// The vertices and the triangles of its tessellation, as arrays of the shape (n, 3).
    #[doc = help!(meshing)]
    #[pyo3(signature = (**options))]
    fn to_arrays<'py>(
        &self,
        py: Python<'py>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<(Table<'py, f64>, Table<'py, u32>)> {
        let mesh = self.run(py, options, mortice::Sheet::tessellated)?;
        Ok((arrays::point_table(py, mesh.positions())?, arrays::table(py, mesh.triangles().to_vec())?))
    }

    /// Writes it in the format that the extension names. On failure an existing file is left as it was.
    ///
    /// An `AttributeLossWarning` says if the format cannot hold its colours.
    #[doc = help!(meshing)]
    #[pyo3(signature = (path, **options))]
    fn write(&self, py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<()> {
        output::write(py, self, path, options, |sheet, path, options| {
            let losses = losses(sheet, Format::of_output(path)?, options)?;
            sheet.write(path, options).map(|()| losses)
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
        output::to_bytes(py, self, format, options, |sheet, format, options| {
            Ok((sheet.to_bytes(format, options)?, losses(sheet, format, options)?))
        })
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
        output::png(py, self, size, eye, options, mortice::Sheet::render)
    }

    fn _repr_png_<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.render(py, NOTEBOOK_SIZE, None, None)
    }

    fn __repr__(&self) -> String {
        format!("<mortice.Sheet: {} faces>", self.0.as_brep().faces().len())
    }

    fn __sizeof__(&self) -> usize {
        size::of_body(self.0.as_brep())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (py.get_type::<Self>().getattr("_unpickle")?, (self.to_bytes(py, "mortice", None)?, self.warnings()))
            .into_pyobject(py)
    }

    /// Stored pickles name it.
    #[staticmethod]
    fn _unpickle(py: Python<'_>, data: &[u8], warnings: Vec<String>) -> PyResult<Self> {
        Ok(Self(Self::from_bytes(py, data, "mortice", None)?.0.with_warnings(warnings)))
    }

    fn __add__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.__or__(py, other)
    }

    /// `sum` starts from 0.
    fn __radd__<'py>(this: Bound<'py, Self>, start: i64) -> Bound<'py, PyAny> {
        if start == 0 { this.into_any() } else { this.py().NotImplemented().into_bound(this.py()) }
    }

    fn __or__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.with(py, Operation::Union, vec![Other::Sheet(other)], None)
    }

    fn __and__(&self, py: Python<'_>, other: Other) -> PyResult<Self> {
        self.with(py, Operation::Intersection, vec![other], None)
    }

    fn __sub__(&self, py: Python<'_>, other: Other) -> PyResult<Self> {
        self.with(py, Operation::Difference, vec![other], None)
    }

    fn __xor__(&self, py: Python<'_>, other: Self) -> PyResult<Self> {
        self.with(py, Operation::Xor, vec![Other::Sheet(other)], None)
    }
}
