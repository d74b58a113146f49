//! Which format a file's name stands for.

use std::path::Path;

use mortice_io::MeshFormat;

use crate::Error;

pub(crate) const NO_SCENE_OUTPUT: &str = "a solid cannot be written as a scene: use STEP, .mortice or a mesh format";
pub(crate) const NO_PARTS: &str =
    "this format holds one solid, and cannot keep parts apart: use STEP, .brep, 3MF, GLB or .mortice";

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A mesh.
    Mesh(MeshFormat),
    /// B-reps, in ISO 10303-21.
    Step,
    /// B-reps, in OpenCASCADE's text format. It has no units, names or colours.
    Brep,
    /// `.mortice`: a mesh or a B-rep exactly as it is in memory. Every later release can read it.
    Native,
    /// A CSG tree, in JSON. It is only read.
    Scene,
    /// A CSG tree as OpenSCAD exports it, in `.csg`. It is only read. See [`Options::target`](crate::Options::target).
    OpenScad,
}

impl Format {
    /// The format that a file's extension names, in upper or lower case.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match extension(path).as_str() {
            "step" | "stp" | "p21" => Ok(Self::Step),
            _ if is_packed(path) => Ok(Self::Step),
            "brep" | "brp" => Ok(Self::Brep),
            "mortice" => Ok(Self::Native),
            "json" => Ok(Self::Scene),
            "csg" => Ok(Self::OpenScad),
            "scad" => Err(unsuitable(path, "OpenSCAD source is not read: export it with `openscad -o model.csg model.scad`")),
            other => MeshFormat::from_extension(other).map(Self::Mesh).ok_or_else(|| {
                unsuitable(
                    path,
                    "its extension names no known format: use .step, .stp, .stpZ, .brep, .stl, .obj, .ply, .off, .3mf, .glb, .gltf, .mortice, .csg or .json",
                )
            }),
        }
    }

    /// Like [`Self::of`], but only for a format that can be written.
    pub fn of_output(path: impl AsRef<Path>) -> Result<Self, Error> {
        match Self::of(&path)? {
            Self::Scene | Self::OpenScad => Err(unsuitable(path.as_ref(), NO_SCENE_OUTPUT)),
            format => Ok(format),
        }
    }

    /// Like [`Self::of`], but only for a format that an [`Assembly`](crate::Assembly) can be written in.
    pub fn of_assembly_output(path: impl AsRef<Path>) -> Result<Self, Error> {
        Some(Self::of_output(&path)?)
            .filter(|format| format.keeps_parts())
            .ok_or_else(|| unsuitable(path.as_ref(), NO_PARTS))
    }

    /// Whether a file keeps parts apart, with their instances. All but [`Self::Brep`] keep their names, colours and tree.
    pub fn keeps_parts(self) -> bool {
        match self {
            Self::Mesh(format) => format.keeps_parts(),
            Self::Step | Self::Brep | Self::Native => true,
            Self::Scene | Self::OpenScad => false,
        }
    }

    /// Whether it holds only true surfaces, so that a mesh cannot be written in it.
    pub(crate) fn needs_brep(self) -> bool {
        matches!(self, Self::Step | Self::Brep)
    }

    /// Whether it holds a CSG tree, and not solids.
    pub(crate) fn is_tree(self) -> bool {
        matches!(self, Self::Scene | Self::OpenScad)
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Whether a name is that of compressed STEP.
pub(crate) fn is_packed(path: &Path) -> bool {
    let before = extension(Path::new(path.file_stem().unwrap_or_default()));
    matches!((before.as_str(), extension(path).as_str()), (_, "stpz" | "stepz") | ("step" | "stp", "gz"))
}

pub(crate) fn unsuitable(path: &Path, cause: &str) -> Error {
    Error::Format { path: path.into(), cause: cause.into() }
}
