#![doc = include_str!("../README.md")]

mod atomic;
mod builder;
mod error;
#[doc(hidden)]
pub mod memory;
mod mend;
mod model;
mod obj;
mod off;
#[doc(hidden)]
pub mod packing;
mod pieces;
mod ply;
mod polygon;
mod print;
mod stl;
#[doc(hidden)]
pub mod text;
mod three_mf;
mod values;
mod words;

use std::io::{self, Write};

pub use mortice_appearance::{Colour, Label, Material, Texture, Wrap};
pub use mortice_mesh::{AttributeError, Attributes, Channel, Mesh, Semantic};

pub use atomic::write_atomically;
pub use error::{ParseError, Place};
pub use mend::{Hole, Holes, mend};
pub use model::{Content, Instance, MeshModel, Model, Object};
pub use mortice_tree::Operation;

/// The largest magnitude of a coordinate, in millimetres. It admits every `f32`, which some programs use for a half-space.
pub const MAX_COORDINATE: f64 = 1e39;

/// A file format for meshes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Stereolithography: separate triangles, as `f32` when binary.
    Stl,
    /// Wavefront OBJ.
    Obj,
    /// Stanford PLY.
    Ply,
    /// Geomview OFF.
    Off,
    /// 3MF, with its units, components and transforms.
    ThreeMf,
}

impl MeshFormat {
    /// The format with this file extension, given without its dot and in any case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        match extension.to_ascii_lowercase().as_str() {
            "stl" => Some(Self::Stl),
            "obj" => Some(Self::Obj),
            "ply" => Some(Self::Ply),
            "off" => Some(Self::Off),
            "3mf" => Some(Self::ThreeMf),
            _ => None,
        }
    }
}

/// Which form of STL or PLY to write. The other formats are written in one form only.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Little-endian binary.
    #[default]
    Binary,
    /// Text, with numbers that read back exactly.
    Text,
}

/// What a mesh file holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeshFile {
    /// Its faces as triangles. Vertices at equal positions are one, and unused vertices are dropped.
    pub mesh: Mesh,
    /// What was odd about the file, or left out.
    pub warnings: Vec<String>,
}

/// Reads a mesh from the contents of a file. The mesh is not checked: see [`mend`].
///
/// A 3MF file that cuts some objects from others is refused: see [`read_model`].
pub fn read_mesh(bytes: &[u8], format: MeshFormat) -> Result<MeshFile, ParseError> {
    read_model(bytes, format)?.into_file()
}

/// Reads the objects of a file, each apart and once. Only 3MF has more than one.
pub fn read_model(bytes: &[u8], format: MeshFormat) -> Result<MeshModel, ParseError> {
    if bytes.is_empty() {
        return Err(ParseError::new(Place::Whole, "the file is empty"));
    }
    match format {
        MeshFormat::Stl => stl::read(bytes).map(Into::into),
        MeshFormat::Obj => obj::read(bytes).map(Into::into),
        MeshFormat::Ply => ply::read(bytes).map(Into::into),
        MeshFormat::Off => off::read(bytes).map(Into::into),
        MeshFormat::ThreeMf => three_mf::read(bytes),
    }
}

/// Writes a mesh. Every format but binary STL keeps the coordinates exactly.
pub fn write_mesh(mesh: &Mesh, format: MeshFormat, encoding: Encoding, out: &mut dyn Write) -> io::Result<()> {
    match format {
        MeshFormat::Stl => stl::write(mesh, encoding, out),
        MeshFormat::Obj => obj::write(mesh, out),
        MeshFormat::Ply => ply::write(mesh, encoding, out),
        MeshFormat::Off => off::write(mesh, out),
        MeshFormat::ThreeMf => three_mf::write(mesh, out),
    }
}
