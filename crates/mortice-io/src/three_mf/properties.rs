//! The groups of materials, colours and texture coordinates that the triangles of a model part refer to.

use std::collections::BTreeMap;

use glam::DVec4;
use quick_xml::events::BytesStart;
use quick_xml::name::NamespaceResolver;

use super::part_name;
use super::xml::{attributes, index, ours, real};
use crate::limits::material_named;
use crate::text::quoted;
use crate::{Colour, Material, Texture, Wrap, linear};

/// Real files have a material, a colour and a texture or two.
const MAX_LAYERS: usize = 16;

/// A group, and an index in it for each corner of a triangle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Paint {
    pub group: u32,
    pub indices: [u32; 3],
}

/// What one entry of a group gives a corner.
#[derive(Default)]
pub(super) struct Look {
    pub material: Material,
    pub colour: Option<Colour>,
    pub coordinates: Option<[f64; 2]>,
    /// Whether a texture was left out, because it lies over something else.
    pub is_partial: bool,
}

/// An entry that could not be read is `None`, so that the others keep their indices.
enum Group {
    Materials(Vec<Option<Material>>),
    Colours(Vec<Option<Colour>>),
    /// `material` lacks the texture.
    Coordinates {
        texture: u32,
        material: Material,
        entries: Vec<Option<[f64; 2]>>,
    },
    /// The linear colours of the constituents, their mean, and the mixtures.
    Composites {
        colours: Vec<DVec4>,
        mean: DVec4,
        entries: Vec<Option<Material>>,
    },
    /// Each layer's group, and whether it multiplies what is below it or covers it.
    Layers {
        layers: Vec<(u32, bool)>,
        entries: Vec<Option<Vec<u32>>>,
    },
}

struct Image {
    part: String,
    wrap: [Wrap; 2],
    texture: Option<Texture>,
}

#[derive(Default)]
pub(super) struct Properties {
    groups: BTreeMap<u32, Group>,
    images: BTreeMap<u32, Image>,
    /// The group whose elements are being read.
    open: Option<u32>,
}

impl Properties {
    /// Reads an element of the core or of the materials extension, if it is one that defines properties.
    pub fn element(&mut self, local: &str, element: &BytesStart<'_>, names: &NamespaceResolver) -> Result<(), String> {
        if matches!(local, "basematerials" | "colorgroup" | "texture2dgroup" | "compositematerials" | "multiproperties")
        {
            self.open = None;
            let id = index(attributes(element, ["id"])?[0].as_deref())?;
            self.groups.insert(id, self.group(local, element, names)?);
            self.open = Some(id);
            return Ok(());
        }
        let value = |name| attributes(element, [name]).map(|[value]| value.unwrap_or_default());
        match (local, self.open.and_then(|id| self.groups.get_mut(&id))) {
            ("texture2d", _) => {
                let wrap = [wrap(&value("tilestyleu")?), wrap(&value("tilestylev")?)];
                let image = Image { part: part_name(&value("path")?), wrap, texture: None };
                self.images.insert(index(Some(&value("id")?))?, image);
                Ok(())
            }
            ("base", Some(Group::Materials(entries))) => push(entries, || {
                let (name, colour) = (value("name")?, colour(&value("displaycolor")?)?);
                // Each needs a name and a colour, so we fill in what a material lacks.
                let is_named = Colour::from_hex(&name) != Some(colour);
                let colour = ours(element, names, "colourless").is_none().then_some(colour);
                Ok(material_named(if is_named { &name } else { "" }).with_colour(colour))
            }),
            ("color", Some(Group::Colours(entries))) => push(entries, || colour(&value("color")?)),
            ("tex2coord", Some(Group::Coordinates { entries, .. })) => push(entries, || {
                let coordinates = [real(Some(&value("u")?))?, real(Some(&value("v")?))?];
                Some(coordinates).filter(|[u, v]| u.is_finite() && v.is_finite()).ok_or("a number is not finite".into())
            }),
            ("composite", Some(Group::Composites { colours, mean, entries })) => push(entries, || {
                let shares = list(&value("values")?, real)?;
                let total: f64 = shares.iter().take(colours.len()).sum();
                let mixed: DVec4 = colours.iter().zip(&shares).map(|(colour, share)| *colour * *share / total).sum();
                Ok(linear::to_colour(if total > 0.0 { mixed } else { *mean }).into())
            }),
            ("multi", Some(Group::Layers { entries, .. })) => push(entries, || list(&value("pindices")?, index)),
            _ => Ok(()),
        }
    }

    fn group(&self, local: &str, element: &BytesStart<'_>, names: &NamespaceResolver) -> Result<Group, String> {
        let value = |name| attributes(element, [name]).map(|[value]| value.unwrap_or_default());
        Ok(match local {
            "basematerials" => Group::Materials(Vec::new()),
            "colorgroup" => Group::Colours(Vec::new()),
            "texture2dgroup" => {
                let material = material_named(&ours(element, names, "name").unwrap_or_default());
                Group::Coordinates { texture: index(Some(&value("texid")?))?, material, entries: Vec::new() }
            }
            "compositematerials" => {
                let (group, indices) = (index(Some(&value("matid")?))?, list(&value("matindices")?, index)?);
                let colour = |&at: &u32| self.layer(group, at)?.material.colour().map(linear::of_colour);
                let colours: Vec<_> =
                    indices.iter().map(colour).collect::<Option<_>>().ok_or("a mixture lacks a material")?;
                Group::Composites {
                    mean: colours.iter().sum::<DVec4>() / colours.len() as f64,
                    colours,
                    entries: Vec::new(),
                }
            }
            _ => {
                let (groups, methods) = (list(&value("pids")?, index)?, value("blendmethods")?);
                if groups.len() > MAX_LAYERS {
                    return Err(format!("there are more than {MAX_LAYERS} layers"));
                }
                let mut methods = std::iter::once("mix").chain(methods.split_whitespace());
                let layers = groups.into_iter().map(|group| (group, methods.next() == Some("multiply"))).collect();
                Group::Layers { layers, entries: Vec::new() }
            }
        })
    }

    /// Finds each image, by the name of its part.
    pub fn load_textures(&mut self, mut load: impl FnMut(&str) -> Option<Texture>) {
        for image in self.images.values_mut() {
            image.texture = load(&image.part).map(|texture| texture.with_wrap(image.wrap));
        }
    }

    /// `None` if there is no such entry, or if it is malformed.
    pub fn look(&self, group: u32, at: u32) -> Option<Look> {
        let Group::Layers { layers, entries } = self.groups.get(&group)? else { return self.layer(group, at) };
        let (indices, mut look) = (entries.get(at as usize)?.as_ref()?, Look::default());
        for (place, &(group, multiplies)) in layers.iter().enumerate() {
            look.add(self.layer(group, indices.get(place).copied().unwrap_or(0))?, multiplies);
        }
        Some(look)
    }

    fn layer(&self, group: u32, at: u32) -> Option<Look> {
        let at = at as usize;
        match self.groups.get(&group)? {
            Group::Materials(entries) | Group::Composites { entries, .. } => {
                Some(Look { material: entries.get(at)?.clone()?, ..Look::default() })
            }
            Group::Colours(entries) => Some(Look { colour: Some((*entries.get(at)?)?), ..Look::default() }),
            Group::Coordinates { texture, material, entries } => {
                let material = material.clone().with_texture(self.images.get(texture)?.texture.clone()?);
                Some(Look { material, coordinates: Some((*entries.get(at)?)?), ..Look::default() })
            }
            Group::Layers { .. } => None,
        }
    }
}

impl Look {
    /// Lays another over it. Images are never decoded, so one that covers is taken to be opaque.
    fn add(&mut self, layer: Self, multiplies: bool) {
        // What lies right on the material always covers it.
        let multiplies = multiplies && (self.colour.is_some() || self.coordinates.is_some());
        match (layer.colour, layer.material.texture()) {
            (_, Some(_)) | (Some(_), _) if self.coordinates.is_some() && !multiplies => self.is_partial = true,
            (_, Some(_)) if self.coordinates.is_some() => self.is_partial = true,
            (_, Some(texture)) => {
                let material = if self.material.name().is_some() { &self.material } else { &layer.material };
                self.material = material.clone().with_colour(None).with_texture(texture.clone());
                (self.colour, self.coordinates) = (self.colour.filter(|_| multiplies), layer.coordinates);
            }
            (Some(colour), _) => {
                let (over, under) = (linear::of_colour(colour), self.colour.or(self.material.colour()));
                self.colour = Some(match under.map(linear::of_colour) {
                    Some(under) if multiplies => linear::to_colour(over * under),
                    Some(under) if over.w < 1.0 => linear::to_colour(under.lerp(over.with_w(1.0), over.w)),
                    _ => colour,
                });
                self.material = self.material.clone().with_colour(None);
            }
            (None, None) => self.material = layer.material,
        }
    }
}

fn push<T>(entries: &mut Vec<Option<T>>, read: impl FnOnce() -> Result<T, String>) -> Result<(), String> {
    let entry = read();
    let outcome = entry.as_ref().map(drop).map_err(String::clone);
    entries.push(entry.ok());
    outcome
}

fn list<T>(text: &str, read: fn(Option<&str>) -> Result<T, String>) -> Result<Vec<T>, String> {
    text.split_whitespace().map(|word| read(Some(word))).collect()
}

fn colour(text: &str) -> Result<Colour, String> {
    Colour::from_hex(text.trim()).ok_or_else(|| format!("{} is not a colour", quoted(text.as_bytes())))
}

fn wrap(style: &str) -> Wrap {
    match style {
        "mirror" => Wrap::Mirror,
        "clamp" | "none" => Wrap::Clamp,
        _ => Wrap::Repeat,
    }
}
