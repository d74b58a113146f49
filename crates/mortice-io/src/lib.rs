#![doc = include_str!("../README.md")]

mod atomic;
mod builder;
mod capacity;
mod colouring;
mod distinct;
mod error;
mod glb;
mod indexed;
mod limits;
mod linear;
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
mod sharing;
mod side_files;
#[doc(hidden)]
pub mod slim;
mod stl;
#[doc(hidden)]
pub mod text;
mod three_mf;
mod values;
mod variants;
#[doc(hidden)]
pub mod words;

use std::io::{self, Write};

pub use mortice_appearance::{Colour, Label, Material, Texture, Wrap};
pub use mortice_mesh::{AttributeError, Attributes, Channel, Mesh, Semantic};

pub use atomic::write_atomically;
pub use error::{ParseError, Place};
use glb::Container;
pub use mend::{Hole, Holes, mend};
pub use model::{Content, Instance, MeshModel, Model, Object};
pub use mortice_tree::Operation;
pub use side_files::{SideFile, read_model_in, side_files, write_mesh_as};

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
    /// Binary glTF 2.0, with its nodes and instances. Coordinates are `f32`.
    Glb,
    /// The same as JSON, with its data embedded.
    Gltf,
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
            "glb" => Some(Self::Glb),
            "gltf" => Some(Self::Gltf),
            _ => None,
        }
    }

    /// Whether a file keeps the parts of a model apart, with their names, their tree and their instances.
    pub fn keeps_parts(self) -> bool {
        matches!(self, Self::ThreeMf | Self::Glb | Self::Gltf)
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

/// Reads the objects of a file, each apart and once. Only 3MF and glTF have more than one.
pub fn read_model(bytes: &[u8], format: MeshFormat) -> Result<MeshModel, ParseError> {
    if bytes.is_empty() {
        return Err(ParseError::new(Place::Whole, "the file is empty"));
    }
    match format {
        MeshFormat::Stl => stl::read(bytes).map(Into::into),
        MeshFormat::Obj => obj::read(bytes, None).map(Into::into),
        MeshFormat::Ply => ply::read(bytes, None).map(Into::into),
        MeshFormat::Off => off::read(bytes).map(Into::into),
        _ if slim::IS_SLIM => Err(ParseError::new(Place::Whole, slim::LEFT_OUT)),
        MeshFormat::ThreeMf => three_mf::read(bytes),
        MeshFormat::Glb | MeshFormat::Gltf => glb::read(bytes),
    }
}

/// Writes a mesh. Every format but binary STL and glTF keeps the coordinates exactly.
pub fn write_mesh(mesh: &Mesh, format: MeshFormat, encoding: Encoding, out: &mut dyn Write) -> io::Result<()> {
    match format {
        MeshFormat::Stl => stl::write(mesh, encoding, out),
        MeshFormat::Obj => obj::write(mesh, None, out),
        MeshFormat::Ply => ply::write(mesh, encoding, None, out),
        MeshFormat::Off => off::write(mesh, out),
        _ if slim::IS_SLIM => Err(io::Error::new(io::ErrorKind::Unsupported, slim::LEFT_OUT)),
        MeshFormat::ThreeMf => three_mf::write(&Model::of_one(mesh), out),
        MeshFormat::Glb => glb::write(&Model::of_one(mesh), Container::Binary, out),
        MeshFormat::Gltf => glb::write(&Model::of_one(mesh), Container::Text, out),
    }
}

/// Writes a model. A format that does not [keep parts](MeshFormat::keeps_parts) gets all its triangles in their places.
///
/// Objects that are empty or never placed are left out. A model that is not [a union](Model::is_union), or that is
/// past a limit, is refused with [`io::ErrorKind::InvalidInput`].
pub fn write_model(model: &MeshModel, format: MeshFormat, encoding: Encoding, out: &mut dyn Write) -> io::Result<()> {
    model.check_writable()?;
    match format {
        MeshFormat::ThreeMf => three_mf::write(model, out),
        MeshFormat::Glb => glb::write(model, Container::Binary, out),
        MeshFormat::Gltf => glb::write(model, Container::Text, out),
        _ => {
            let mesh = model.side_by_side().map_err(|error| variants::refusal(error.cause))?;
            write_mesh(&mesh, format, encoding, out)
        }
    }
}
