//! Cells in files.

use std::path::Path;

use mortice_io::MeshFormat;

use super::Fragments;
use super::meshes::in_single_precision;
use crate::control::cancel::watched;
use crate::formats::files::{self, Subject};
use crate::pipeline::mesh_pipeline::needs_narrowing;
use crate::{Error, Format, Options, Task};

impl Fragments {
    /// The meshes that [`Self::write`] puts in a file of this format. They conform, in its precision.
    pub fn meshed_for(&self, format: MeshFormat, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            return watched((self.clone(), format), options, |(all, format), options| all.meshed_for(*format, options));
        }
        let wide = self.tessellated(options)?;
        if !wide.cells.iter().any(|cell| needs_narrowing(&cell.solid, format)) {
            return Ok(wide);
        }
        Ok(Self { cells: in_single_precision(&wide.cells, options)?.into(), ..wide })
    }

    /// Writes the cells in their order, in a format that [keeps parts](Format::keeps_parts).
    ///
    /// `.brep` holds each shared face once. The others hold the cells' names and colours, and a copy of the face for
    /// each cell. On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<(), Error> {
        let subject = self.subject(Format::of_assembly_output(&path)?, options)?;
        options.progress.begin(Task::Writing, 1).count(files::write(subject, path.as_ref(), options))
    }

    /// The contents of the file that [`Self::write`] would make in this format.
    pub fn to_bytes(&self, format: Format, options: &Options) -> Result<Vec<u8>, Error> {
        files::to_bytes(self.subject(format, options)?, format, options)
    }

    fn subject(&self, format: Format, options: &Options) -> Result<Subject, Error> {
        match (format, &self.complex) {
            (Format::Brep, Some(complex)) => Ok(Subject::Complex(complex.clone())),
            (Format::Mesh(format), _) => self.meshed_for(format, options)?.to_assembly().map(Subject::Assembly),
            _ => self.to_assembly().map(Subject::Assembly),
        }
    }
}
