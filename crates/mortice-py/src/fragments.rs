//! `mortice.Fragments` and `mortice.Fragment`.

use std::path::PathBuf;

use mortice::{Error, Format, Options};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::assembly::{self, Assembly, Part};
use crate::errors::{warn_of_losses, warn_of_nonconformity};
use crate::names;
use crate::options::Keywords;
use crate::options::help;
use crate::output::Losses;
use crate::size;
use crate::solid::{Solid, kind_name};
use crate::work::Wrapper;

/// Cells that do not overlap, and that have the very same faces, edges and vertices where they meet.
#[pyclass(frozen, module = "mortice")]
pub struct Fragments(pub mortice::Fragments);

/// A connected volume that lies in some parts, and outside all the others.
#[pyclass(frozen, module = "mortice")]
pub struct Fragment(mortice::Fragment);

/// The cells as they go into a mesh file.
struct Fitted {
    cells: mortice::Assembly,
    /// The warnings of the cells whose meshes may not conform.
    nonconforming: Vec<String>,
    losses: Losses,
}

impl Fitted {
    /// Nothing if the format is not one of meshes.
    fn of(all: &mortice::Fragments, format: Format, options: &Options) -> Result<Option<Self>, Error> {
        let (Format::Mesh(mesh_format), true) = (format, format.keeps_parts()) else { return Ok(None) };
        let meshed = all.meshed_for(mesh_format, options)?;
        let nonconforming = meshed.warnings().iter().filter(|warning| warning.contains("may not conform")).cloned();
        let (cells, losses) = assembly::fitted(&meshed.to_assembly()?, format, options)?;
        Ok(Some(Self { cells, nonconforming: nonconforming.collect(), losses }))
    }

    fn warn(self, py: Python<'_>) -> PyResult<()> {
        warn_of_nonconformity(py, self.nonconforming)?;
        warn_of_losses(py, self.losses)
    }
}

#[pymethods]
impl Fragments {
    /// "brep" or "mesh".
    #[getter]
    fn kind(&self) -> &'static str {
        kind_name(self.0.kind())
    }

    /// The parts that were divided.
    #[getter]
    fn parts(&self) -> Vec<Part> {
        self.0.parts().iter().cloned().map(Part).collect()
    }

    /// The cells, ordered by the parts that they lie in.
    #[getter]
    fn cells(&self) -> Vec<Fragment> {
        self.0.cells().iter().cloned().map(Fragment).collect()
    }

    /// Each pair of cells that share faces or triangles.
    #[getter]
    fn interfaces<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (class, pair) = (py.import("mortice")?.getattr("Interface")?, <(usize, usize)>::from);
        let converted = |shared: mortice::Interface| {
            class.call1((pair(shared.cells), shared.faces.into_iter().map(pair).collect::<Vec<_>>()))
        };
        py.detach(|| self.0.interfaces()).into_iter().map(converted).collect()
    }

    /// What was mended, assumed or skipped on the way.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// The cells as meshes, which have the same triangles wherever they had the same face.
    #[doc = help!(meshing)]
    #[pyo3(signature = (**options))]
    fn tessellated(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.run(py, options, mortice::Fragments::tessellated).map(Self)
    }

    /// A part for each cell, with its name and colour. Each has its own faces.
    fn to_assembly(&self, py: Python<'_>) -> PyResult<Assembly> {
        self.run(py, None, |fragments, _| fragments.to_assembly()).map(Assembly)
    }

    /// Writes the cells in their order: as .brep, which holds each shared face once, or as STEP, 3MF, GLB or .mortice.
    ///
    /// A `NonconformingMeshWarning` names each cell whose mesh may not conform, and an `AttributeLossWarning` the
    /// attributes that the format cannot hold.
    #[doc = help!(meshing)]
    #[pyo3(signature = (path, **options))]
    fn write(&self, py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<()> {
        let fitted = self.run(py, options, move |all, options| {
            let fitted = Fitted::of(all, Format::of_assembly_output(&path)?, options)?;
            fitted.as_ref().map_or_else(|| all.write(&path, options), |fitted| fitted.cells.write(&path, options))?;
            Ok(fitted)
        })?;
        fitted.map_or(Ok(()), |fitted| fitted.warn(py))
    }

    /// The contents of a file. `format` is its extension, such as "brep".
    #[doc = help!(meshing)]
    #[pyo3(signature = (format, **options))]
    fn to_bytes<'py>(
        &self,
        py: Python<'py>,
        format: &str,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let format = names::format(format)?;
        let (bytes, fitted) = self.run(py, options, move |all, options| match Fitted::of(all, format, options)? {
            Some(fitted) => Ok((fitted.cells.to_bytes(format, options)?, Some(fitted))),
            None => Ok((all.to_bytes(format, options)?, None)),
        })?;
        fitted.map_or(Ok(()), |fitted| fitted.warn(py)).map(|()| PyBytes::new(py, &bytes))
    }

    fn __sizeof__(&self) -> usize {
        size::of_parts(self.0.parts()) + self.0.cells().iter().map(|cell| size::of_solid(cell.solid())).sum::<usize>()
    }

    fn __repr__(&self) -> String {
        format!("<mortice.Fragments: {} cells of {} parts>", self.0.cells().len(), self.0.parts().len())
    }
}

#[pymethods]
impl Fragment {
    /// The cell as a solid of its own.
    #[getter]
    fn solid(&self) -> Solid {
        Solid(self.0.solid().clone())
    }

    /// The parts that it lies in, by their places in `Fragments.parts`.
    #[getter]
    fn parts(&self) -> Vec<usize> {
        self.0.parts().to_vec()
    }

    /// The names of those parts, such as `plate & screw[2]`.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    fn __sizeof__(&self) -> usize {
        size::of_solid(self.0.solid())
    }

    fn __repr__(&self) -> String {
        format!("<mortice.Fragment: {:?}>", self.0.name())
    }
}
