//! Writing a file, so that a failure leaves the old file as it was.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mortice_brep::Complex;
use mortice_io::slim::{IS_SLIM, LEFT_OUT};
use mortice_io::{MeshFormat, SideFile};

use super::IN_MEMORY;
use crate::control::cancel::watched;
use crate::error::shown;
use crate::formats::format::{NO_PARTS, NO_SCENE_OUTPUT, is_packed, unsuitable};
use crate::formats::native;
use crate::{Assembly, Error, Format, Mesh, Options, Sheet, Solid};

/// The bytes written between two looks at the watch: a few milliseconds of a disk's time.
const WATCHED_PIECE: usize = 1 << 20;

const NO_OPEN_MESH: &str =
    "3MF holds closed meshes, and a sheet need not be one: use STEP, .brep, OBJ, PLY, STL or GLB";

/// What a file is written from.
pub(crate) enum Subject {
    Solid(Solid),
    Assembly(Assembly),
    Sheet(Sheet),
    /// Only for `.brep`.
    Complex(Arc<Complex>),
}

pub(crate) fn to_bytes(subject: Subject, format: Format, options: &Options) -> Result<Vec<u8>, Error> {
    Output { subject, format, path: IN_MEMORY.into() }.into_bytes(options).map(|(bytes, _)| bytes)
}

pub(crate) fn write(subject: Subject, path: &Path, options: &Options) -> Result<(), Error> {
    let _span = tracing::info_span!("write", file = %shown(path)).entered();
    let output = Output { subject, format: Format::of_output(path)?, path: path.into() };
    if !options.watch.is_set() {
        return output.emit(options, |print, beside| write_with(path, print, &beside));
    }
    // Only this thread touches the disk, so that a call that was given up can never replace the file later.
    let (bytes, beside) = output.into_bytes(options)?;
    let print: Print = &|out| {
        let mut pieces = bytes.chunks(WATCHED_PIECE);
        pieces.try_for_each(|piece| out.write_all(piece).and_then(|()| options.watch.check().map_err(io::Error::other)))
    };
    write_with(path, print, &beside)
        .map_err(|source| source.downcast().unwrap_or_else(|source| Error::Write { path: path.into(), source }))
}

/// The file is put in place last, so that it never names a side file that is not there.
fn write_with(path: &Path, print: Print<'_>, beside: &[SideFile]) -> io::Result<()> {
    mortice_io::write_atomically(path, |out| {
        print(out)?;
        out.flush()?;
        beside.iter().try_for_each(|SideFile { name, bytes, .. }| {
            mortice_io::write_atomically(&path.with_file_name(name), |out| out.write_all(bytes))
                .map_err(|error| io::Error::new(error.kind(), format!("{name} beside it: {error}")))
        })
    })
}

/// Writes the bytes of a file.
type Print<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// A subject on its way to a file.
struct Output {
    subject: Subject,
    format: Format,
    path: PathBuf,
}

impl Output {
    fn into_bytes(self, options: &Options) -> Result<(Vec<u8>, Vec<SideFile>), Error> {
        let bytes = |output: &Self, options: &Options| {
            let mut bytes = Vec::new();
            output.emit(options, |print, beside| print(&mut bytes).map(|()| beside)).map(|beside| (bytes, beside))
        };
        if options.watch.is_set() { watched(self, options, bytes) } else { bytes(&self, options) }
    }

    /// Makes the subject fit for the format, and then hands its printer and its side files to `sink`.
    fn emit<T>(
        &self,
        options: &Options,
        sink: impl FnOnce(Print<'_>, Vec<SideFile>) -> io::Result<T>,
    ) -> Result<T, Error> {
        let Self { subject, format, path } = self;
        let stem = path.file_stem().filter(|_| path != Path::new(IN_MEMORY)).map(|stem| stem.to_string_lossy());
        let name = stem.as_deref().unwrap_or("solid");
        let sink = |print: Print, beside| {
            let packed: Print = &|out| mortice_io::packing::gzip(out, print);
            sink(if is_packed(path) { packed } else { print }, beside)
        };
        let is_mesh = |format: &str| {
            unsuitable(path, &format!("the result is a mesh, with no true surfaces for {format}: use a mesh format"))
        };
        let written = match (*format, subject) {
            (Format::Scene | Format::OpenScad, _) => return Err(unsuitable(path, NO_SCENE_OUTPUT)),
            (Format::Mesh(format), Subject::Solid(solid)) => {
                let solid = solid.meshed_for(format, options)?;
                emit_mesh(solid.as_mesh().expect("a cleaned mesh is a mesh"), format, stem.as_deref(), options, sink)
            }
            (Format::Step, Subject::Solid(solid)) => {
                let body = solid.as_brep().ok_or_else(|| is_mesh("STEP"))?;
                sink(&|out| mortice_step::write(body, name, out), Vec::new())
            }
            (Format::Native, Subject::Solid(solid)) => {
                sink(&|out| native::write(&solid.clone().wanted_by(options), out), Vec::new())
            }
            _ if IS_SLIM => return Err(unsuitable(path, LEFT_OUT)),
            (format, Subject::Assembly(_)) if !format.keeps_parts() => return Err(unsuitable(path, NO_PARTS)),
            (_, Subject::Complex(complex)) => sink(&|out| mortice_cascade::write(complex, out), Vec::new()),
            (Format::Mesh(MeshFormat::ThreeMf), Subject::Sheet(_)) => return Err(unsuitable(path, NO_OPEN_MESH)),
            (Format::Mesh(format), Subject::Sheet(sheet)) => {
                emit_mesh(&sheet.tessellated(options)?, format, stem.as_deref(), options, sink)
            }
            (Format::Step, Subject::Sheet(sheet)) => {
                sink(&|out| mortice_step::write(sheet.as_brep(), name, out), Vec::new())
            }
            (Format::Brep, Subject::Sheet(sheet)) => {
                sink(&|out| mortice_cascade::write(&sheet.as_brep().clone().into(), out), Vec::new())
            }
            (Format::Native, Subject::Sheet(sheet)) => {
                sink(&|out| native::write_sheet(sheet.as_brep(), out), Vec::new())
            }
            (Format::Mesh(format), Subject::Assembly(assembly)) => {
                let model = assembly.mesh_model(format, options)?;
                sink(&|out| mortice_io::write_model(&model, format, options.encoding, out), Vec::new())
            }
            (Format::Step, Subject::Assembly(assembly)) => {
                let model = assembly.brep_model("STEP").map_err(|cause| unsuitable(path, &cause))?;
                sink(&|out| mortice_step::write_assembly(&model, name, out), Vec::new())
            }
            (Format::Brep, Subject::Solid(solid)) => {
                let complex = Complex::from(solid.as_brep().ok_or_else(|| is_mesh(".brep"))?.clone());
                sink(&|out| mortice_cascade::write(&complex, out), Vec::new())
            }
            (Format::Brep, Subject::Assembly(assembly)) => {
                let model = assembly.brep_model(".brep").map_err(|cause| unsuitable(path, &cause))?;
                sink(&|out| mortice_cascade::write_assembly(&model, out), Vec::new())
            }
            (Format::Native, Subject::Assembly(assembly)) => {
                let model = assembly.to_model().map(|solid| solid.wanted_by(options));
                sink(&|out| native::write_model(&model, out), Vec::new())
            }
        };
        written.map_err(|source| Error::Write { path: path.clone(), source })
    }
}

/// A file in memory has no `stem`, and nothing beside it.
fn emit_mesh<T>(
    mesh: &Mesh,
    format: MeshFormat,
    stem: Option<&str>,
    options: &Options,
    sink: impl FnOnce(Print<'_>, Vec<SideFile>) -> io::Result<T>,
) -> io::Result<T> {
    match stem {
        Some(stem) => sink(
            &|out| mortice_io::write_mesh_as(stem, mesh, format, options.encoding, out),
            mortice_io::side_files(stem, mesh, format),
        ),
        None => sink(&|out| mortice_io::write_mesh(mesh, format, options.encoding, out), Vec::new()),
    }
}
