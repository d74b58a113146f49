//! The records of version 2, which holds an assembly, a sheet, or a mesh with its attributes and its rounding. They are frozen,
//! as those of version 1 are. A B-rep, or a mesh with neither, is written in version 1.
//!
//! Text and bytes are borrowed, so that a length that the file claims is checked before anything is allocated.

use serde::{Deserialize, Serialize};

use super::v1::{self, Label, Point};

/// In place of an index: the triangle has no material, or no values in a channel.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Serialize, Deserialize)]
pub(super) enum File<'a> {
    Mesh(#[serde(borrow)] Mesh<'a>),
    Assembly(#[serde(borrow)] Assembly<'a>),
    /// It has no solids.
    Sheet(#[serde(borrow)] v1::Body<'a>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Assembly<'a> {
    /// Each comes after those that it uses.
    #[serde(borrow)]
    pub objects: Vec<Object<'a>>,
    #[serde(borrow)]
    pub items: Vec<Instance<'a>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Object<'a> {
    #[serde(borrow)]
    pub label: Label<'a>,
    #[serde(borrow)]
    pub content: Content<'a>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Content<'a> {
    Solid(#[serde(borrow)] v1::Solid<'a>),
    Mesh(#[serde(borrow)] Mesh<'a>),
    Group(#[serde(borrow)] Vec<Instance<'a>>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Instance<'a> {
    pub object: u32,
    /// The images of the x, y and z axes, and of the origin.
    pub map: [f64; 12],
    #[serde(borrow)]
    pub label: Label<'a>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Mesh<'a> {
    pub positions: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
    /// How far the surface may be from where exact arithmetic would have put it.
    pub rounding: f64,
    /// Each is listed once, however many materials share it.
    #[serde(borrow)]
    pub textures: Vec<Texture<'a>>,
    #[serde(borrow)]
    pub materials: Vec<Material<'a>>,
    /// For each triangle. Empty if there are no materials.
    pub material_indices: Vec<u32>,
    /// In the order of their semantics: that of the variants, and then of the names.
    #[serde(borrow)]
    pub channels: Vec<Channel<'a>>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Texture<'a> {
    pub media_type: &'a str,
    pub bytes: &'a [u8],
    /// Along u and along v.
    pub wrap: [Wrap; 2],
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Material<'a> {
    pub name: Option<&'a str>,
    /// Red, green, blue and opacity.
    pub colour: Option<[f64; 4]>,
    pub texture: Option<u32>,
    pub metallic: f64,
    pub roughness: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Channel<'a> {
    #[serde(borrow)]
    pub semantic: Semantic<'a>,
    pub width: u32,
    /// Rows of `width` numbers.
    pub values: Vec<f64>,
    /// For each triangle, the rows at its corners.
    pub indices: Vec<[u32; 3]>,
}

#[derive(PartialEq, PartialOrd, Serialize, Deserialize)]
pub(super) enum Semantic<'a> {
    Colour,
    Normal,
    TexCoord,
    Property(&'a str),
}
