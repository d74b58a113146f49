//! The groups of materials and colours that the triangles of a model part refer to.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::xml::{attributes, index};
use crate::Colour;
use crate::text::quoted;

/// A group, and an index in it for each corner of a triangle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Paint {
    pub group: u32,
    pub indices: [u32; 3],
}

#[derive(Default)]
pub(super) struct Properties {
    /// An entry that could not be read is `None`, so that the others keep their indices.
    groups: FxHashMap<u32, Vec<Option<Colour>>>,
    /// The group whose elements are being read.
    open: Option<u32>,
}

impl Properties {
    /// Reads an element of the core or of the materials extension, if it is one that defines properties.
    pub fn element(&mut self, local: &str, element: &BytesStart<'_>) -> Result<(), String> {
        match local {
            "basematerials" | "colorgroup" => {
                self.open = None;
                let id = index(attributes(element, ["id"])?[0].as_deref())?;
                self.groups.insert(id, Vec::new());
                self.open = Some(id);
            }
            "base" | "color" => {
                let [text] = attributes(element, [if local == "base" { "displaycolor" } else { "color" }])?;
                let text = text.unwrap_or_default();
                let colour = Colour::from_hex(text.trim());
                self.open.and_then(|id| self.groups.get_mut(&id)).into_iter().for_each(|group| group.push(colour));
                colour.ok_or_else(|| format!("{} is not a colour", quoted(text.as_bytes())))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The colour of these triangles, if they all have the same.
    pub fn one_colour(&self, paints: impl Iterator<Item = Option<Paint>>) -> Option<Colour> {
        let colour =
            |paint: Paint, corner: usize| *self.groups.get(&paint.group)?.get(paint.indices[corner] as usize)?;
        let mut colours = paints.flat_map(|paint| [0, 1, 2].map(|corner| colour(paint?, corner)));
        let first = colours.next()?;
        first.filter(|_| colours.all(|colour| colour == first))
    }
}
