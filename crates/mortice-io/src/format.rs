//! The formats, and what a file of any of them holds.

use mortice_mesh::Mesh;

/// The largest magnitude of a coordinate, in millimetres. It admits every `f32`, which some programs use for a
/// half-space.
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
