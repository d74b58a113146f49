//! What an OBJ file has besides its positions and faces.

use std::path::Path;

use mortice_mesh::{Attributes, Channel, Semantic};

use super::mtl;
use crate::builder::{MeshBuilder, Numbering, Origin};
use crate::colouring::colour_channel;
use crate::words::{Words, plain_integer};
use crate::{MeshFile, ParseError};

/// In place of an index, at a corner that has none.
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Extras<'a> {
    /// For each vertex up to the last that has one.
    colours: Vec<Option<[f64; 4]>>,
    pub tex_coords: Table<2>,
    pub normals: Table<3>,
    /// The first face of each run, and the name of its material.
    pub materials: Vec<(usize, &'a [u8])>,
    /// What follows each `mtllib`.
    pub libraries: Vec<&'a [u8]>,
}

/// The `vt` or the `vn` statements, and their use.
#[derive(Default)]
pub(super) struct Table<const WIDTH: usize> {
    values: Vec<f64>,
    /// For each corner up to the last that has one.
    indices: Vec<u32>,
    is_malformed: bool,
}

impl<const WIDTH: usize> Table<WIDTH> {
    /// Reads a row of at least `least` numbers.
    pub fn read_row(&mut self, words: &mut Words<'_>, least: usize) {
        let mut row = [0.0; WIDTH];
        self.is_malformed |= words.numbers(&mut row).is_none_or(|count| count < least);
        self.values.extend(row);
    }

    /// Notes the row that a corner names. A piece cannot count backwards, and then this is false.
    pub fn refer(&mut self, corner: usize, word: Option<&[u8]>, known: Numbering) -> bool {
        let index = match word.filter(|word| !word.is_empty()).map(plain_integer) {
            None | Some(Some(0)) => return true,
            Some(Some(..0)) if known == Numbering::Piece => return false,
            Some(Some(number @ ..0)) => u32::try_from((self.values.len() / WIDTH) as i64 + number).ok(),
            Some(number) => number.and_then(|number| u32::try_from(number - 1).ok()),
        };
        self.is_malformed |= index.is_none();
        self.indices.resize(corner, NONE);
        self.indices.push(index.unwrap_or(NONE));
        true
    }

    fn append(&mut self, other: Self, corners: usize) {
        if !other.indices.is_empty() {
            self.indices.resize(corners, NONE);
            self.indices.extend(other.indices);
        }
        self.values.extend(other.values);
        self.is_malformed |= other.is_malformed;
    }

    fn into_channel(self, origins: &[Origin]) -> Option<Result<Channel, String>> {
        let row = |corner: u32| self.indices.get(corner as usize).copied().filter(|&row| row != NONE);
        let rows = origins.iter().map(|Origin { corners: [a, b, c], .. }| Some([row(*a)?, row(*b)?, row(*c)?]));
        (!self.indices.is_empty()).then(|| match self.is_malformed {
            true => Err("some are malformed".into()),
            false => Channel::indexed(WIDTH, self.values, rows).map_err(|_| "a face uses one that is missing".into()),
        })
    }
}

impl Extras<'_> {
    /// Reads what follows the position of a vertex. One number there is a weight.
    pub fn read_colour(&mut self, words: &mut Words<'_>, vertex: usize) {
        let mut colour = [f64::NAN; 4];
        if let Some(3..) = words.numbers(&mut colour) {
            self.colours.resize(vertex, None);
            self.colours.push(Some(colour));
        }
    }

    /// Adds those of a piece that comes after this many vertices, faces and corners.
    pub fn append(&mut self, other: Self, [vertices, faces, corners]: [usize; 3]) {
        if !other.colours.is_empty() {
            self.colours.resize(vertices, None);
            self.colours.extend(other.colours);
        }
        self.tex_coords.append(other.tex_coords, corners);
        self.normals.append(other.normals, corners);
        self.materials.extend(other.materials.into_iter().map(|(face, name)| (faces + face, name)));
        self.libraries.extend(other.libraries);
    }

    pub fn finish(self, builder: MeshBuilder, folder: Option<&Path>) -> Result<MeshFile, ParseError> {
        let has_corners = !self.tex_coords.indices.is_empty() || !self.normals.indices.is_empty();
        if !has_corners && self.colours.is_empty() && self.materials.is_empty() {
            return builder.finish();
        }
        let (mut file, origins) = builder.finish_with_origins()?;
        let (materials, of_runs) = mtl::read(&self.libraries, &self.materials, folder, &mut file.warnings);
        let material = |origin: &Origin| {
            of_runs[self.materials.partition_point(|&(first, _)| first <= origin.face as usize).checked_sub(1)?]
        };
        let attributes = Attributes::new(origins.len()).with_materials(&materials, origins.iter().map(material));
        let channels = [
            (Semantic::Colour, (!self.colours.is_empty()).then(|| self.colour_channel(&origins))),
            (Semantic::Normal, self.normals.into_channel(&origins)),
            (Semantic::TexCoord, self.tex_coords.into_channel(&origins)),
        ];
        let channels = channels.into_iter().filter_map(|(semantic, channel)| Some((semantic, channel?)));
        Ok(file.with_attributes(attributes.expect("each run has a material or none"), channels))
    }

    fn colour_channel(&self, origins: &[Origin]) -> Result<Channel, String> {
        let has_colour = |&vertex: &u32| matches!(self.colours.get(vertex as usize), Some(Some(_)));
        let indices = origins.iter().map(|origin| origin.vertices.iter().all(has_colour).then_some(origin.vertices));
        colour_channel(self.colours.iter().flat_map(|colour| colour.unwrap_or_default()).collect(), indices)
    }
}
