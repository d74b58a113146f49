//! `mortice.Assembly` and `mortice.Part`.

use std::path::PathBuf;

use mortice::{ClashKind, Colour, Error, Format, Options};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::arrays::{self, Numbers, Table};
use crate::errors::exception;
use crate::fragments::Fragments;
use crate::names;
use crate::operands::flattened;
use crate::options::Keywords;
use crate::options::help;
use crate::output::{self, Losses, NOTEBOOK_SIZE};
use crate::sheet::Sheet;
use crate::solid::Solid;
use crate::work::{Wrapper, run};
use crate::{attributes, motion, size};

type Rgba = (f64, f64, f64, f64);

/// A solid as a named part, or a group of parts and other groups, which stay apart. It never changes.
///
/// Moved copies are instances of one definition, in memory and in STEP, 3MF, GLB and .mortice files.
#[pyclass(frozen, from_py_object, module = "mortice")]
#[derive(Clone)]
pub struct Assembly(pub mortice::Assembly);

/// One use of a part, in the coordinates of the whole assembly.
#[pyclass(frozen, module = "mortice")]
pub struct Part(pub mortice::Part);

#[derive(FromPyObject)]
enum Member {
    Assembly(Assembly),
    Solid(Solid),
}

#[derive(FromPyObject)]
enum Content {
    Solid(Solid),
    Members(Vec<Member>),
}

fn made(assembly: Result<mortice::Assembly, Error>) -> PyResult<Assembly> {
    assembly.map(Assembly).map_err(exception)
}

fn rgba(colour: Colour) -> Rgba {
    colour.rgba().into()
}

/// The assembly as it goes into a file of this format, and what that file will lack.
pub fn fitted(
    whole: &mortice::Assembly,
    format: Format,
    options: &Options,
) -> Result<(mortice::Assembly, Losses), Error> {
    let (Format::Mesh(mesh_format), true) = (format, format.keeps_parts()) else {
        return Ok((whole.clone(), Vec::new()));
    };
    let meshed = whole.meshed_for(mesh_format, options)?;
    let losses = meshed.warnings()[whole.warnings().len()..].to_vec();
    Ok((meshed, losses))
}

#[pymethods]
impl Assembly {
    #[new]
    #[pyo3(signature = (content, name = "", colour = None))]
    fn new(content: Content, name: &str, colour: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        let member = |member| match member {
            Member::Assembly(Self(assembly)) => assembly,
            Member::Solid(Solid(solid)) => solid.into(),
        };
        let plain = made(match content {
            Content::Solid(Solid(solid)) => Ok(mortice::Assembly::part(name, solid)),
            Content::Members(members) => mortice::Assembly::group(name, members.into_iter().map(member)),
        })?;
        colour.map_or_else(|| Ok(plain.clone()), |colour| plain.with_colour(colour))
    }

    /// Reads a file with its parts apart. One in a format that has no parts is one part.
    #[doc = help!(all)]
    #[staticmethod]
    #[pyo3(signature = (path, **options))]
    fn read(py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        run(py, options, |options| mortice::Assembly::read(path, options)).map(Self)
    }

    /// Reads the contents of a file. `format` is its extension, such as "step".
    #[doc = help!(all)]
    #[staticmethod]
    #[pyo3(signature = (data, format, **options))]
    fn from_bytes(py: Python<'_>, data: &[u8], format: &str, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let (data, format) = (data.to_vec(), names::format(format)?);
        run(py, options, move |options| mortice::Assembly::from_bytes(&data, format, options)).map(Self)
    }

    /// The name of its definition, or else of this instance.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    /// The name of just this instance.
    #[getter]
    fn instance_name(&self) -> Option<&str> {
        self.0.instance_name()
    }

    /// Its red, green, blue and opacity, or None.
    #[getter]
    fn colour(&self) -> Option<Rgba> {
        self.0.colour().map(rgba)
    }

    /// The 4 by 4 matrix from its own coordinates to those of the group that holds it.
    #[getter]
    fn placement<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, f64>> {
        arrays::matrix(py, self.0.placement())
    }

    /// What a group holds. A part holds nothing.
    #[getter]
    fn members(&self) -> Vec<Self> {
        self.0.members().iter().cloned().map(Self).collect()
    }

    /// Every use of every part, in the order of the tree.
    #[getter]
    fn parts(&self, py: Python<'_>) -> Vec<Part> {
        py.detach(|| self.0.parts().into_iter().map(Part).collect())
    }

    /// What was mended, assumed or skipped on the way to it.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// The same instance with a colour of its own. That of a group is for the parts in it that have none.
    fn with_colour(&self, colour: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.with_colour(attributes::colour(colour)?)))
    }

    /// The same instance with a name of its own, beside that of its definition.
    fn with_instance_name(&self, name: &str) -> Self {
        Self(self.0.with_instance_name(name))
    }

    /// An instance moved: `translated(1, 2, 3)`, `translated((1, 2, 3))` or `translated(z=3)`.
    #[pyo3(signature = (offset = None, *more, x = None, y = None, z = None))]
    fn translated(
        &self,
        offset: Option<&Bound<'_, PyAny>>,
        more: Vec<f64>,
        x: Option<f64>,
        y: Option<f64>,
        z: Option<f64>,
    ) -> PyResult<Self> {
        let offset = motion::offset(offset, &more, [x, y, z])?;
        made(self.0.translated(offset))
    }

    /// An instance turned counter-clockwise around an axis through the origin: `rotated("z", degrees=90)`.
    ///
    /// The axis is "x", "y", "z" or a vector.
    #[pyo3(signature = (axis, radians = None, *, degrees = None))]
    fn rotated(&self, axis: &Bound<'_, PyAny>, radians: Option<f64>, degrees: Option<f64>) -> PyResult<Self> {
        let (axis, radians) = (motion::direction("axis", axis, &[])?, motion::angle(radians, degrees, None)?);
        made(self.0.rotated(axis, radians))
    }

    /// An instance under an affine map, given as a 3 by 4 or a 4 by 4 matrix.
    fn transformed(&self, matrix: Numbers<'_>) -> PyResult<Self> {
        made(self.0.transformed(&arrays::affine(&matrix)?))
    }

    /// Just the parts that these names or paths pick, in their groups and places. `*` and `?` are wildcards.
    #[pyo3(signature = (*patterns))]
    fn select(&self, py: Python<'_>, patterns: Vec<String>) -> PyResult<Self> {
        self.run(py, None, move |whole, _| whole.select(&patterns)).map(Self)
    }

    /// Takes the tools from every part. Parts keep their names, colours and placements, and those that vanish go.
    #[doc = help!(combining)]
    #[pyo3(signature = (*tools, **options))]
    fn difference(&self, py: Python<'_>, tools: &Bound<'_, PyTuple>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        let tools: Vec<_> = flattened(tools, "a Solid")?.into_iter().map(|Solid(tool)| tool).collect();
        self.run(py, options, move |whole, options| whole.difference(&tools, options)).map(Self)
    }

    /// Keeps of every part what is inside all the tools.
    #[doc = help!(combining)]
    #[pyo3(signature = (*tools, **options))]
    fn intersection(
        &self,
        py: Python<'_>,
        tools: &Bound<'_, PyTuple>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Self> {
        let tools: Vec<_> = flattened(tools, "a Solid")?.into_iter().map(|Solid(tool)| tool).collect();
        self.run(py, options, move |whole, options| whole.intersection(&tools, options)).map(Self)
    }

    /// Every pair of parts that overlap or touch.
    #[doc = help!(combining)]
    #[pyo3(signature = (**options))]
    fn clashes<'py>(&self, py: Python<'py>, options: Option<&Keywords<'_>>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let class = py.import("mortice")?.getattr("Clash")?;
        let converted = |mortice::Clash { parts: [first, second], kind, bounds, .. }| {
            let (kind, shared, cause) = match kind {
                ClashKind::Overlap(shared) => ("overlap", Some(Solid(shared)), None),
                ClashKind::FaceContact => ("face", None, None),
                ClashKind::CurveContact => ("curve", None, None),
                ClashKind::PointContact => ("point", None, None),
                ClashKind::PossibleContact(cause) => ("possible contact", None, Some(cause)),
                ClashKind::PossibleOverlap(cause) => ("possible overlap", None, Some(cause)),
                _ => unreachable!("the module is built with its library"),
            };
            let [min, max] = bounds.map(<(f64, f64, f64)>::from);
            class.call1(((Part(first), Part(second)), kind, (min, max), shared, cause))
        };
        self.run(py, options, mortice::Assembly::clashes)?.into_iter().map(converted).collect()
    }

    /// Every cell of its parts, also divided by any `sheets`. With `imprint`, parts that overlap are an error.
    #[doc = help!(combining)]
    #[pyo3(signature = (*, sheets = Vec::new(), imprint = false, **options))]
    #[pyo3(text_signature = "($self, *, sheets=(), imprint=False, **options)")]
    fn fragments(
        &self,
        py: Python<'_>,
        sheets: Vec<Sheet>,
        imprint: bool,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Fragments> {
        let sheets: Vec<_> = sheets.into_iter().map(|sheet| sheet.0).collect();
        let found = self.run(py, options, move |whole, options| {
            let all = whole.fragments_by(&sheets, options)?;
            if imprint { all.without_overlaps() } else { Ok(all) }
        });
        found.map(Fragments)
    }

    /// Its parts as one solid.
    #[doc = help!(combining)]
    #[pyo3(signature = (**options))]
    fn united(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Solid> {
        self.run(py, options, mortice::Assembly::united).map(Solid)
    }

    /// Writes its tree as STEP, .brep, 3MF, GLB or .mortice. On failure an existing file is left as it was.
    #[doc = help!(meshing)]
    #[pyo3(signature = (path, **options))]
    fn write(&self, py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<()> {
        output::write(py, self, path, options, |whole, path, options| {
            let (whole, losses) = fitted(whole, Format::of_assembly_output(path)?, options)?;
            whole.write(path, options).map(|()| losses)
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
        output::to_bytes(py, self, format, options, |whole, format, options| {
            let (whole, losses) = fitted(whole, format, options)?;
            Ok((whole.to_bytes(format, options)?, losses))
        })
    }

    /// A PNG picture of its parts, seen from the direction `eye`.
    #[doc = help!(meshing)]
    #[pyo3(signature = (size = NOTEBOOK_SIZE, eye = None, **options))]
    fn render<'py>(
        &self,
        py: Python<'py>,
        size: [u32; 2],
        eye: Option<[f64; 3]>,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        output::png(py, self, size, eye, options, mortice::Assembly::render)
    }

    fn _repr_png_<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        self.render(py, NOTEBOOK_SIZE, None, None)
    }

    fn __repr__(&self) -> String {
        format!("<mortice.Assembly: {:?}, {} parts>", self.name().unwrap_or_default(), self.0.parts().len())
    }

    fn __sizeof__(&self) -> usize {
        size::of_parts(&self.0.parts())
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

    fn __and__(&self, py: Python<'_>, tool: Solid) -> PyResult<Self> {
        self.intersection(py, &PyTuple::new(py, [tool])?, None)
    }

    fn __sub__(&self, py: Python<'_>, tool: Solid) -> PyResult<Self> {
        self.difference(py, &PyTuple::new(py, [tool])?, None)
    }
}

#[pymethods]
impl Part {
    /// The names from the top down, such as "hinge/screw[2]". Members of a group that share a name count from 1.
    #[getter]
    fn path(&self) -> String {
        self.0.path()
    }

    /// The name of its definition, or else of this instance.
    #[getter]
    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    /// The name of just this instance.
    #[getter]
    fn instance_name(&self) -> Option<&str> {
        self.0.instance_name()
    }

    /// Its red, green, blue and opacity, or else those of the nearest group that has a colour, or None.
    #[getter]
    fn colour(&self) -> Option<Rgba> {
        self.0.colour().map(rgba)
    }

    /// The 4 by 4 matrix from its own coordinates to those of the whole.
    #[getter]
    fn placement<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, f64>> {
        arrays::matrix(py, self.0.placement())
    }

    /// A number that the instances of one part share.
    #[getter]
    fn definition(&self) -> usize {
        self.0.definition()
    }

    /// Its solid in its place, with its colour.
    #[getter]
    fn solid(&self, py: Python<'_>) -> PyResult<Solid> {
        py.detach(|| self.0.solid()).map(Solid).map_err(exception)
    }

    /// Its solid in its own coordinates, as all its instances share it.
    #[getter]
    fn unplaced(&self) -> Solid {
        Solid(self.0.unplaced().clone())
    }

    fn __sizeof__(&self) -> usize {
        size::of_solid(self.0.unplaced())
    }

    fn __repr__(&self) -> String {
        format!("<mortice.Part: {:?}>", self.0.path())
    }
}
