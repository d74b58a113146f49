//! What the classes share in writing files and drawing pictures.

use std::path::{Path, PathBuf};

use mortice::{Error, Format, Options, Picture, View};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::warn_of_losses;
use crate::names;
use crate::options::Keywords;
use crate::work::Wrapper;

/// The size of the picture in a notebook.
pub const NOTEBOOK_SIZE: [u32; 2] = [640, 480];

/// What a file will lack.
pub type Losses = Vec<String>;

/// Writes a file of `subject`, and warns of its losses.
pub fn write<W: Wrapper>(
    py: Python<'_>,
    subject: &W,
    path: PathBuf,
    keywords: Option<&Keywords<'_>>,
    write: fn(&W::Inner, &Path, &Options) -> Result<Losses, Error>,
) -> PyResult<()> {
    warn_of_losses(py, subject.run(py, keywords, move |inner, options| write(inner, &path, options))?)
}

/// Makes the contents of a file in a format, and says what they lack.
type Print<T> = fn(&T, Format, &Options) -> Result<(Vec<u8>, Losses), Error>;

/// The contents of a file of `subject` that has this `extension`. It warns of their losses.
pub fn to_bytes<'py, W: Wrapper>(
    py: Python<'py>,
    subject: &W,
    extension: &str,
    keywords: Option<&Keywords<'_>>,
    print: Print<W::Inner>,
) -> PyResult<Bound<'py, PyBytes>> {
    let format = names::format(extension)?;
    let (bytes, losses) = subject.run(py, keywords, move |inner, options| print(inner, format, options))?;
    warn_of_losses(py, losses).map(|()| PyBytes::new(py, &bytes))
}

/// A picture of `subject`, seen from the direction `eye`.
pub fn png<'py, W: Wrapper>(
    py: Python<'py>,
    subject: &W,
    [width, height]: [u32; 2],
    eye: Option<[f64; 3]>,
    keywords: Option<&Keywords<'_>>,
    render: fn(&W::Inner, &View, &Options) -> Result<Picture, Error>,
) -> PyResult<Bound<'py, PyBytes>> {
    let view = eye.into_iter().fold(View::new().size(width, height), View::eye);
    let png = subject.run(py, keywords, move |inner, options| Ok(render(inner, &view, options)?.to_png()))?;
    Ok(PyBytes::new(py, &png))
}
