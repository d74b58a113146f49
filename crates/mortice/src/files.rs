//! Reading and writing solids, in the format that a file's name gives.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use mortice_io::{MeshFormat, ParseError};

use crate::error::shown;
use crate::solid::Shape;
use crate::{Error, Fault, Options, Solid, brep_pipeline};

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A mesh.
    Mesh(MeshFormat),
    /// B-reps, in ISO 10303-21.
    Step,
    /// A CSG tree, in JSON. It is only read.
    Scene,
}

impl Format {
    /// The format that a file's extension names, in upper or lower case.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase().as_str() {
            "step" | "stp" | "p21" => Ok(Self::Step),
            "json" => Ok(Self::Scene),
            other => MeshFormat::from_extension(other).map(Self::Mesh).ok_or_else(|| {
                unsuitable(
                    path,
                    "its extension names no known format: use .step, .stp, .stl, .obj, .ply, .off, .3mf or .json",
                )
            }),
        }
    }

    /// Like [`Self::of`], but only for a format that can be written.
    pub fn of_output(path: impl AsRef<Path>) -> Result<Self, Error> {
        match Self::of(&path)? {
            Self::Scene => {
                Err(unsuitable(path.as_ref(), "a solid cannot be written as a scene: use STEP or a mesh format"))
            }
            format => Ok(format),
        }
    }
}

fn unsuitable(path: &Path, cause: &str) -> Error {
    Error::Format { path: path.into(), cause: cause.into() }
}

/// What keeps a file from being a valid solid as it stands, unmended. For a scene, its result is checked.
pub fn check_file(path: impl AsRef<Path>, options: &Options) -> Result<Vec<Fault>, Error> {
    let path = path.as_ref();
    match Format::of(path)? {
        Format::Scene => Ok(Solid::read(path, options)?.check(options)),
        format => Ok(Contents::parse(path, format)?.solids.iter().flat_map(|solid| solid.check(options)).collect()),
    }
}

/// The solids of one file. The operand is their union.
pub(crate) struct Contents {
    pub solids: Vec<Solid>,
    pub warnings: Vec<String>,
}

impl Contents {
    /// Reads a file that is not a scene, and mends what can be mended.
    pub fn read(path: &Path, format: Format, options: &Options) -> Result<Self, Error> {
        let _span = tracing::info_span!("read", file = %path.display()).entered();
        let Self { solids, mut warnings } = Self::parse(path, format)?;
        let mended = solids.into_iter().map(|solid| match solid.shape {
            Shape::Brep(ref body) => match brep_pipeline::opening(body) {
                Some(fault) => Err(Error::Open { path: path.into(), fault }),
                None => Ok(solid),
            },
            Shape::Mesh(mesh) => {
                let file = mortice_io::mend(Arc::unwrap_or_clone(mesh), options.holes)
                    .map_err(|hole| Error::Open { path: path.into(), fault: Fault::new(&hole, Some(hole.position)) })?;
                warnings.extend(file.warnings);
                Ok(file.mesh.into())
            }
        });
        let solids = mended.collect::<Result<_, Error>>()?;
        Ok(Self { solids, warnings: warnings.iter().map(|warning| format!("{}: {warning}", shown(path))).collect() })
    }

    pub fn parse(path: &Path, format: Format) -> Result<Self, Error> {
        let bytes = read_bytes(path)?;
        let located = |source: ParseError| Error::Parse { path: path.into(), source };
        match format {
            Format::Mesh(format) => {
                let file = mortice_io::read_mesh(&bytes, format).map_err(located)?;
                Ok(Self { solids: vec![file.mesh.into()], warnings: file.warnings })
            }
            _ => {
                let model = mortice_step::read(&bytes).map_err(located)?;
                let solids = model.bodies.into_iter().map(Solid::from).chain(model.meshes.into_iter().map(Solid::from));
                Ok(Self { solids: solids.collect(), warnings: model.warnings })
            }
        }
    }
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|source| Error::Read { path: path.into(), source })
}

pub(crate) fn write(solid: &Solid, path: &Path, options: &Options) -> Result<(), Error> {
    let _span = tracing::info_span!("write", file = %path.display()).entered();
    options.watch.check()?;
    let written = match Format::of_output(path)? {
        Format::Mesh(format) => {
            let solid = solid.meshed_for(format, options)?;
            let mesh = solid.as_mesh().expect("a cleaned mesh is a mesh");
            mortice_io::write_atomically(path, |out| mortice_io::write_mesh(mesh, format, options.encoding, out))
        }
        _ => {
            let cause = "the result is a mesh, with no true surfaces for STEP: use a mesh format";
            let body = solid.as_brep().ok_or_else(|| unsuitable(path, cause))?;
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            mortice_io::write_atomically(path, |out| mortice_step::write(body, &name, out))
        }
    };
    written.map_err(|source| Error::Write { path: path.into(), source })
}
