//! Hands each format to its reader or writer.

use std::io::{self, Write};
use std::path::Path;

use crate::glb::{self, Container};
use crate::side_files::{Images, SideFile};
use crate::slim;
use crate::{Encoding, Mesh, MeshFile, MeshFormat, MeshModel, Model, ParseError, Place};
use crate::{obj, off, ply, stl, three_mf, variants};

/// Reads a mesh from the contents of a file. The mesh is not checked: see [`mend`](crate::mend()).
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

/// Like [`read_model`], for a file in `folder`, where its materials and textures may be.
///
/// Only ordinary files under that folder are read. One that is missing or elsewhere gives a warning.
pub fn read_model_in(folder: &Path, bytes: &[u8], format: MeshFormat) -> Result<MeshModel, ParseError> {
    match format {
        MeshFormat::Obj if !bytes.is_empty() => obj::read(bytes, Some(folder)).map(Into::into),
        MeshFormat::Ply if !bytes.is_empty() => ply::read(bytes, Some(folder)).map(Into::into),
        _ => read_model(bytes, format),
    }
}

/// Like [`write_mesh`], for a file with this `stem`, which will have its [`side_files`] beside it.
pub fn write_mesh_as(
    stem: &str,
    mesh: &Mesh,
    format: MeshFormat,
    encoding: Encoding,
    out: &mut dyn Write,
) -> io::Result<()> {
    match format {
        MeshFormat::Obj => obj::write(mesh, Some(stem), out),
        MeshFormat::Ply => ply::write(mesh, encoding, Some(stem), out),
        _ => write_mesh(mesh, format, encoding, out),
    }
}

/// The files that [`write_mesh_as`] names: an OBJ's `.mtl`, and the textures of an OBJ or a PLY.
pub fn side_files(stem: &str, mesh: &Mesh, format: MeshFormat) -> Vec<SideFile> {
    match format {
        MeshFormat::Obj => obj::side_files(mesh, stem),
        MeshFormat::Ply => Images::of(mesh).files(stem).collect(),
        _ => Vec::new(),
    }
}

impl MeshFormat {
    /// Whether some attributes of this mesh go into [`side_files`], so that the mesh file alone lacks them.
    pub fn needs_side_files(self, mesh: &Mesh) -> bool {
        !side_files("", mesh, self).is_empty()
    }
}
