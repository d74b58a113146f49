//! What a surface is made of, and the image on it.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::Colour;

/// The look of a surface, in the metallic-roughness model of glTF. Clones share their data.
///
/// ```
/// use mortice_appearance::{Colour, Material};
///
/// let brass = Material::new().with_name("brass").with_colour(Colour::new(0.9, 0.7, 0.3)).with_metallic(1.0);
/// assert_eq!((brass.name(), brass.metallic(), brass.roughness()), (Some("brass"), 1.0, 1.0));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    name: Option<Arc<str>>,
    colour: Option<Colour>,
    texture: Option<Texture>,
    metallic: f64,
    roughness: f64,
}

impl Material {
    /// A rough surface that is no metal, with no name, colour or texture.
    pub fn new() -> Self {
        Self { name: None, colour: None, texture: None, metallic: 0.0, roughness: 1.0 }
    }

    /// The same material with this name. An empty name is none.
    #[must_use]
    pub fn with_name(self, name: &str) -> Self {
        Self { name: (!name.is_empty()).then(|| name.into()), ..self }
    }

    /// The same material with this base colour, or with none.
    #[must_use]
    pub fn with_colour(self, colour: impl Into<Option<Colour>>) -> Self {
        Self { colour: colour.into(), ..self }
    }

    /// The same material with this image, which multiplies its colour, or with none.
    #[must_use]
    pub fn with_texture(self, texture: impl Into<Option<Texture>>) -> Self {
        Self { texture: texture.into(), ..self }
    }

    /// The same material, from no metal at 0 to a metal at 1. The value is clamped, and NaN counts as 0.
    #[must_use]
    pub fn with_metallic(self, metallic: f64) -> Self {
        Self { metallic: crate::colour::channel(metallic), ..self }
    }

    /// The same material, from polished at 0 to matt at 1. The value is clamped, and NaN counts as 0.
    #[must_use]
    pub fn with_roughness(self, roughness: f64) -> Self {
        Self { roughness: crate::colour::channel(roughness), ..self }
    }

    /// The name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The base colour.
    pub fn colour(&self) -> Option<Colour> {
        self.colour
    }

    /// The image of the base colour.
    pub fn texture(&self) -> Option<&Texture> {
        self.texture.as_ref()
    }

    /// From no metal at 0 to a metal at 1.
    pub fn metallic(&self) -> f64 {
        self.metallic
    }

    /// From polished at 0 to matt at 1.
    pub fn roughness(&self) -> f64 {
        self.roughness
    }

    /// Its colour, if it has nothing else: no name, no texture and the finish of [`Self::new`].
    pub fn plain_colour(&self) -> Option<Colour> {
        self.colour.filter(|&colour| *self == colour.into())
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::new()
    }
}

/// A material that is only a colour.
impl From<Colour> for Material {
    fn from(colour: Colour) -> Self {
        Self::new().with_colour(colour)
    }
}

// No number in a material is NaN or −0, so equal ones have equal bits.
impl Eq for Material {}

impl Hash for Material {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let colour = self.colour.map(|colour| colour.rgba().map(f64::to_bits));
        (&self.name, colour, &self.texture, self.metallic.to_bits(), self.roughness.to_bits()).hash(state);
    }
}

/// What a texture shows beyond the coordinates 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The same image again.
    #[default]
    Repeat,
    /// The image and its mirror image in turn.
    Mirror,
    /// The colour at its edge.
    Clamp,
}

/// An image as a file holds it, still encoded. Clones share the bytes.
#[derive(Clone)]
pub struct Texture {
    bytes: Arc<[u8]>,
    media_type: Arc<str>,
    wrap: [Wrap; 2],
}

impl Texture {
    /// The media type of a PNG image.
    pub const PNG: &'static str = "image/png";
    /// The media type of a JPEG image.
    pub const JPEG: &'static str = "image/jpeg";

    /// An image of this media type, which repeats.
    pub fn new(bytes: impl Into<Arc<[u8]>>, media_type: &str) -> Self {
        Self { bytes: bytes.into(), media_type: media_type.into(), wrap: Default::default() }
    }

    /// An image whose first bytes say that it is a PNG or a JPEG.
    pub fn from_bytes(bytes: impl Into<Arc<[u8]>>) -> Option<Self> {
        let bytes = bytes.into();
        let media_type = match *bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::PNG,
            [0xff, 0xd8, 0xff, ..] => Self::JPEG,
            _ => return None,
        };
        Some(Self::new(bytes, media_type))
    }

    /// The same image, wrapped in these ways along u and along v.
    #[must_use]
    pub fn with_wrap(self, wrap: [Wrap; 2]) -> Self {
        Self { wrap, ..self }
    }

    /// The contents of its file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Its media type, such as [`Self::PNG`].
    pub fn media_type(&self) -> &str {
        &self.media_type
    }

    /// How it wraps along u and along v.
    pub fn wrap(&self) -> [Wrap; 2] {
        self.wrap
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        (&self.media_type, self.wrap) == (&other.media_type, other.wrap)
            && (Arc::ptr_eq(&self.bytes, &other.bytes) || self.bytes == other.bytes)
    }
}

impl Eq for Texture {}

impl Hash for Texture {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // An image may have megabytes, and its length tells nearly all apart.
        (self.bytes.len(), self.wrap).hash(state);
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Texture({}, {} bytes, {:?})", self.media_type, self.bytes.len(), self.wrap)
    }
}
