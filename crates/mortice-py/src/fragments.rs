//! `mortice.Fragments` and `mortice.Fragment`.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::assembly::{Assembly, Part};
use crate::output::{self, Losses};
use crate::solid::{Solid, kind_name};
use crate::work::{Keywords, Wrapper};

/// Cells that do not overlap, and that have the very same faces, edges and vertices where they meet.
#[pyclass(frozen, module = "mortice")]
pub struct Fragments(pub mortice::Fragments);

/// A connected volume that lies in some parts, and outside all the others.
#[pyclass(frozen, module = "mortice")]
pub struct Fragment(mortice::Fragment);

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
    #[pyo3(signature = (**options))]
    fn tessellated(&self, py: Python<'_>, options: Option<&Keywords<'_>>) -> PyResult<Self> {
        self.run(py, options, mortice::Fragments::tessellated).map(Self)
    }

    /// A part for each cell, with its name and colour. Each has its own faces.
    fn to_assembly(&self, py: Python<'_>) -> PyResult<Assembly> {
        self.run(py, None, |fragments, _| fragments.to_assembly()).map(Assembly)
    }

    /// Writes the cells in their order: as .brep, which holds each shared face once, or as STEP, 3MF, GLB or .mortice.
    #[pyo3(signature = (path, **options))]
    fn write(&self, py: Python<'_>, path: PathBuf, options: Option<&Keywords<'_>>) -> PyResult<()> {
        self.run(py, options, |fragments, options| fragments.write(path, options))
    }

    /// The contents of a file. `format` is its extension, such as "brep".
    #[pyo3(signature = (format, **options))]
    fn to_bytes<'py>(
        &self,
        py: Python<'py>,
        format: &str,
        options: Option<&Keywords<'_>>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        output::to_bytes(py, self, format, options, |all, format, options| {
            Ok((all.to_bytes(format, options)?, Losses::new()))
        })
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

    fn __repr__(&self) -> String {
        format!("<mortice.Fragment: {:?}>", self.0.name())
    }
}
