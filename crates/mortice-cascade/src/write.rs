//! Writes a complex or an assembly in version 1 of the format, which every release of OpenCASCADE reads.

mod assembly;
mod cells;
mod corners;
mod document;
mod geometry;
mod poles;
mod spline;
mod text;
mod tolerances;
mod walls;

use std::io::{self, Write};

use mortice_brep::{Body, Complex};
use mortice_io::Model;

pub(crate) use corners::untangle;
use document::Document;
pub(crate) use geometry::{Parameter, uv_shift};
pub(crate) use poles::pole_side;
pub(crate) use text::Section;
pub(crate) use tolerances::Tolerances;

/// Writes a solid for each cell, in their order, and then a shell for each connected set of free faces.
///
/// What cells share is written once. Faces get the seams, degenerate edges and curves in uv that OpenCASCADE expects.
/// The same complex always gives the same bytes. A face with tangled loops is refused with
/// [`io::ErrorKind::InvalidInput`], before anything is written.
pub fn write(complex: &Complex, mut out: impl Write) -> io::Result<()> {
    let mut document = Document::default();
    let root = cells::add(&mut document, complex)?;
    document.finish(root.into(), &mut out)
}

/// Writes a tree of compounds, with each part once however often it is placed. The model must be
/// [a union](Model::is_union).
///
/// OpenCASCADE takes only rigid locations well, so a part that is mirrored or scaled is a shape of its own.
pub fn write_assembly(model: &Model<Body>, mut out: impl Write) -> io::Result<()> {
    model.check_writable()?;
    let mut document = Document::default();
    let root = assembly::add(&mut document, model)?;
    document.finish(root.into(), &mut out)
}
