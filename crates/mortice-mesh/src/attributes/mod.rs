//! What the triangles of a mesh carry besides their positions.

mod channel;
mod paint;
mod planes;
mod seams;
mod subset;
#[cfg(test)]
mod tests;
mod transfer;

use std::fmt;
use std::sync::Arc;

use glam::{DMat3, DVec3};
use mortice_appearance::Material;
use rustc_hash::FxHashMap;

pub use channel::Channel;
pub use paint::Paint;
pub use planes::CoplanarMatch;
pub use transfer::AttributeTransfer;

/// In place of an index: the triangle has no material, or no values in a channel.
const NONE: u32 = u32::MAX;

/// Triangles in one task: enough to outweigh its scheduling.
const CHUNK: usize = 4096;

/// What the values of a [`Channel`] mean.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Semantic {
    /// Red, green and blue in sRGB, and opacity, each from 0 to 1. They multiply the material's colour and texture.
    Colour,
    /// A unit vector for shading, which points out of the solid.
    Normal,
    /// Texture coordinates: u runs to the right and v up, from (0, 0) at the lower left corner of the image to (1, 1).
    TexCoord,
    /// Numbers of the caller's own, which are interpolated but never transformed.
    Property(Arc<str>),
}

impl Semantic {
    /// The caller's own property of this name.
    pub fn property(name: &str) -> Self {
        Self::Property(name.into())
    }
}

/// As a message names it, such as "normals".
impl fmt::Display for Semantic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Colour => f.write_str("colours"),
            Self::Normal => f.write_str("normals"),
            Self::TexCoord => f.write_str("texture coordinates"),
            Self::Property(name) => write!(f, "the property `{name}`"),
        }
    }
}

/// Why some values cannot be the attributes of a mesh.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AttributeError {
    /// There are too many or too few of something.
    #[error("expected {expected} {what}, found {found}")]
    #[non_exhaustive]
    Count {
        /// What was counted.
        what: &'static str,
        /// How many there should be.
        expected: usize,
        /// How many there are.
        found: usize,
    },
    /// The numbers do not make whole rows.
    #[error("{numbers} numbers do not make rows of {width}")]
    #[non_exhaustive]
    Rows {
        /// How many there are.
        numbers: usize,
        /// How many a row needs.
        width: usize,
    },
    /// A triangle names a material or a value that is not there.
    #[error("a triangle uses {what} {index}, but there are only {count}, counted from 0")]
    #[non_exhaustive]
    Index {
        /// What it names.
        what: &'static str,
        /// The index.
        index: u32,
        /// How many there are.
        count: usize,
    },
    /// A colour, a normal or a texture coordinate is infinite or NaN.
    #[error("some {0} are not finite")]
    NotFinite(Semantic),
}

impl AttributeError {
    pub(crate) fn expect(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Count { what, expected, found }) }
    }
}

/// A material for each triangle of a mesh, and channels of values at their corners. A triangle may lack any of them.
///
/// ```
/// use mortice_mesh::{Attributes, Channel, DVec3, Mesh, Semantic};
///
/// let cube = Mesh::cuboid(DVec3::ZERO, DVec3::ONE);
/// let heights = Channel::per_vertex(&cube, 1, cube.positions().iter().map(|position| position.z).collect())?;
/// let cube = cube.with_attributes(Attributes::new(12).with_channel(Semantic::property("height"), heights)?)?;
///
/// let heights = cube.attributes().unwrap().channel(&Semantic::property("height")).unwrap();
/// assert_eq!(heights.corners(2), Some([&[1.0][..]; 3]));
/// # Ok::<(), mortice_mesh::AttributeError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Attributes {
    triangle_count: usize,
    /// Distinct, and each is used.
    materials: Vec<Material>,
    /// Empty if there are no materials.
    material_indices: Vec<u32>,
    /// In the order of their semantics. Some triangle has values in each.
    channels: Vec<(Semantic, Channel)>,
}

impl Attributes {
    /// Nothing yet, for a mesh of this many triangles.
    pub fn new(triangle_count: usize) -> Self {
        Self { triangle_count, materials: Vec::new(), material_indices: Vec::new(), channels: Vec::new() }
    }

    /// The same attributes with these materials, and for each triangle an index into them or none.
    ///
    /// Equal materials become one and unused ones are dropped, so [`Self::material_index`] may differ from the index
    /// given.
    pub fn with_materials(
        mut self,
        materials: &[Material],
        indices: impl IntoIterator<Item = Option<u32>>,
    ) -> Result<Self, AttributeError> {
        let count = materials.len();
        let checked = indices.into_iter().map(|index| match index {
            Some(index) if index as usize >= count => Err(AttributeError::Index { what: "material", index, count }),
            _ => Ok(index.unwrap_or(NONE)),
        });
        let indices = checked.collect::<Result<Vec<_>, _>>()?;
        AttributeError::expect("triangles", self.triangle_count, indices.len())?;
        self.set_materials(materials, indices);
        Ok(self)
    }

    fn set_materials(&mut self, materials: &[Material], mut indices: Vec<u32>) {
        let (mut places, mut distinct) =
            (subset::Renumbering::new(materials.len(), indices.len()), FxHashMap::default());
        self.materials.clear();
        for index in indices.iter_mut().filter(|index| **index != NONE) {
            let material = &materials[*index as usize];
            *index = places.get_or_insert_with(*index, || {
                *distinct.entry(material).or_insert_with(|| {
                    self.materials.push(material.clone());
                    self.materials.len() as u32 - 1
                })
            });
        }
        self.material_indices = if self.materials.is_empty() { Vec::new() } else { indices };
    }

    /// The same attributes with this channel, in place of any that has its semantic.
    ///
    /// Colours have a width of 4, or of 3 if they are opaque, and are clamped. Normals have a width of 3 and are scaled
    /// to unit length; a triangle with a zero normal has none. Texture coordinates have a width of 2.
    pub fn with_channel(mut self, semantic: Semantic, channel: Channel) -> Result<Self, AttributeError> {
        self.insert_channel(semantic, channel).map(|()| self)
    }

    /// Like [`Self::with_channel`], in place. After an error they are as they were.
    pub fn insert_channel(&mut self, semantic: Semantic, channel: Channel) -> Result<(), AttributeError> {
        AttributeError::expect("triangles", self.triangle_count, channel.triangle_count())?;
        let channel = if channel.is_empty() { channel } else { channel.conformed(&semantic)? };
        self.set_channel(semantic, channel);
        Ok(())
    }

    fn set_channel(&mut self, semantic: Semantic, channel: Channel) {
        let place = self.place_of(&semantic).inspect(|&place| drop(self.channels.remove(place)));
        if !channel.is_empty() {
            self.channels.insert(place.unwrap_or_else(|place| place), (semantic, channel));
        }
    }

    /// The same attributes without this channel.
    #[must_use]
    pub fn without_channel(mut self, semantic: &Semantic) -> Self {
        self.channels.retain(|(own, _)| own != semantic);
        self
    }

    fn place_of(&self, semantic: &Semantic) -> Result<usize, usize> {
        self.channels.binary_search_by(|(own, _)| own.cmp(semantic))
    }

    /// The number of triangles that they are for.
    pub fn triangle_count(&self) -> usize {
        self.triangle_count
    }

    /// Whether no triangle has anything.
    pub fn is_empty(&self) -> bool {
        self.materials.is_empty() && self.channels.is_empty()
    }

    /// The materials, which are distinct and all used.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// The place of a triangle's material in [`Self::materials`].
    #[inline]
    pub fn material_index(&self, triangle: usize) -> Option<u32> {
        self.material_indices.get(triangle).copied().filter(|&index| index != NONE)
    }

    /// A triangle's material.
    #[inline]
    pub fn material(&self, triangle: usize) -> Option<&Material> {
        Some(&self.materials[self.material_index(triangle)? as usize])
    }

    /// The channels: colours, normals, texture coordinates, and then properties by name.
    pub fn channels(&self) -> impl ExactSizeIterator<Item = (&Semantic, &Channel)> {
        self.channels.iter().map(|(semantic, channel)| (semantic, channel))
    }

    /// The channel of this semantic.
    pub fn channel(&self, semantic: &Semantic) -> Option<&Channel> {
        Some(&self.channels[self.place_of(semantic).ok()?].1)
    }

    /// The channel of [`Semantic::Colour`]. See also [`Self::corner_colours`].
    pub fn colours(&self) -> Option<&Channel> {
        self.channel(&Semantic::Colour)
    }

    /// The channel of [`Semantic::Normal`].
    pub fn normals(&self) -> Option<&Channel> {
        self.channel(&Semantic::Normal)
    }

    /// The channel of [`Semantic::TexCoord`].
    pub fn tex_coords(&self) -> Option<&Channel> {
        self.channel(&Semantic::TexCoord)
    }

    pub(crate) fn reverse_corners(&mut self) {
        self.channels.iter_mut().for_each(|(_, channel)| channel.reverse_corners());
    }

    /// Moves the normals as `matrix` moves the surface.
    pub(crate) fn transform_normals(&mut self, matrix: &DMat3) {
        let Ok(place) = self.place_of(&Semantic::Normal) else { return };
        // Only directions matter, and the determinant of a very large or small matrix is out of range.
        let largest = matrix.to_cols_array().into_iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        let inverse_transpose = (*matrix / largest).inverse().transpose();
        for row in self.channels[place].1.rows_mut() {
            let normal = DVec3::from_slice(row);
            (inverse_transpose * normal).normalize_or(normal).write_to_slice(row);
        }
    }

    pub(crate) fn append(&mut self, other: &Self) {
        let (before, after) = (self.triangle_count, self.triangle_count + other.triangle_count);
        if !other.materials.is_empty() {
            let known: FxHashMap<&Material, u32> = self.materials.iter().zip(0..).collect();
            let mut places: Vec<u32> = other.materials.iter().map(|new| *known.get(new).unwrap_or(&NONE)).collect();
            for (place, new) in places.iter_mut().zip(&other.materials).filter(|(place, _)| **place == NONE) {
                *place = self.materials.len() as u32;
                self.materials.push(new.clone());
            }
            self.material_indices.resize(before, NONE);
            let indices = other.material_indices.iter().map(|&index| *places.get(index as usize).unwrap_or(&NONE));
            self.material_indices.extend(indices);
        } else if !self.materials.is_empty() {
            self.material_indices.resize(after, NONE);
        }
        for (semantic, channel) in &other.channels {
            let place = self.place_of(semantic).unwrap_or_else(|place| {
                self.channels.insert(place, (semantic.clone(), Channel::absent(channel.width(), before)));
                place
            });
            self.channels[place].1.append(channel);
        }
        self.channels.iter_mut().for_each(|(_, channel)| channel.lengthen(after));
        self.triangle_count = after;
    }
}

/// Equal if each triangle has the same material and values, however they are stored.
impl PartialEq for Attributes {
    fn eq(&self, other: &Self) -> bool {
        self.triangle_count == other.triangle_count
            && self.channels == other.channels
            && (0..self.triangle_count).all(|triangle| self.material(triangle) == other.material(triangle))
    }
}
