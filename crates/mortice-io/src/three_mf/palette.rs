//! The properties that a written model needs, as groups.

use std::io::{self, Write};

use super::properties::Paint;
use super::xml::escaped;
use crate::distinct::Distinct;
use crate::variants::portable_texture;
use crate::{Attributes, Colour, Material, Mesh, Texture, Wrap, print};

/// What other programs show where there is no colour, and the format needs one.
const COLOURLESS: &str = "#CCCCCC";
const WHITE: [u8; 4] = [u8::MAX; 4];

const MATERIALS: u32 = 0;
const COLOURS: u32 = 1;

/// The slot of a sheet's texture. Those of its coordinates and its tints follow.
fn texture_slot(sheet: u32) -> u32 {
    COLOURS + 1 + 3 * sheet
}

/// The coordinates on one texture.
#[derive(Default)]
struct Sheet {
    coordinates: Distinct<[u64; 2]>,
    /// Pairs of a colour and of coordinates, for where the texture is tinted.
    tinted: Distinct<[u32; 2]>,
}

/// Until it is written, a [`Paint`] names a slot: that of the materials, that of the colours, or one of a sheet's.
#[derive(Default)]
pub(super) struct Palette {
    materials: Distinct<Material>,
    colours: Distinct<[u8; 4]>,
    /// The name and the texture of each sheet.
    textured: Distinct<Material>,
    sheets: Vec<Sheet>,
    /// The image of each sheet.
    image_of: Vec<u32>,
    images: Distinct<Texture>,
}

/// What an object's triangles have unless they say otherwise, and what each of them says. The list may be empty.
pub(super) type Paints = (Option<Paint>, Vec<Option<Paint>>);

impl Palette {
    /// `colour` is for the triangles that have none.
    pub fn add(&mut self, mesh: &Mesh, colour: Option<Colour>) -> Paints {
        let paints = mesh.attributes().map_or(Vec::new(), |attributes| {
            // Many triangles share a material, and finding it is slow.
            let mut known = vec![[None; 2]; attributes.materials().len() + 1];
            let slot = |triangle| attributes.material_index(triangle).map_or(0, |index| index as usize + 1);
            (0..mesh.triangles().len()).map(|at| self.triangle(attributes, at, colour, &mut known[slot(at)])).collect()
        });
        let is_painted = colour.is_some() || paints.iter().any(Option::is_some);
        let default = is_painted.then(|| self.materials.index(Material::new().with_colour(colour)));
        (default.map(|index| Paint { group: MATERIALS, indices: [index; 3] }), paints)
    }

    /// `known` is the sheet of the triangle's material and its place among the materials, once they are needed.
    fn triangle(
        &mut self,
        attributes: &Attributes,
        triangle: usize,
        colour: Option<Colour>,
        known: &mut [Option<u32>; 2],
    ) -> Option<Paint> {
        let material = attributes.material(triangle);
        let named = || Material::new().with_name(material.and_then(Material::name).unwrap_or_default());
        let colours = attributes.corner_colours(triangle).map(|colours| colours.map(Colour::to_bytes));
        let coordinates = attributes.tex_coords().and_then(|channel| channel.corners(triangle));
        if let Some((texture, coordinates)) = material.and_then(portable_texture).zip(coordinates) {
            let place = *known[0].get_or_insert_with(|| self.sheet(named(), texture));
            let (sheet, group) = (&mut self.sheets[place as usize], texture_slot(place) + 1);
            let indices = coordinates.map(|row| sheet.coordinates.index([row[0], row[1]].map(f64::to_bits)));
            let Some(tints) = colours.filter(|&colours| colours != [WHITE; 3]) else {
                return Some(Paint { group, indices });
            };
            let indices = [0, 1, 2].map(|at| sheet.tinted.index([self.colours.index(tints[at]), indices[at]]));
            return Some(Paint { group: group + 1, indices });
        }
        if attributes.colours().is_some_and(|channel| channel.indices(triangle).is_some()) {
            return Some(Paint { group: COLOURS, indices: colours?.map(|colour| self.colours.index(colour)) });
        }
        let colour = material?.colour().or(colour);
        let index = *known[1].get_or_insert_with(|| self.materials.index(named().with_colour(colour)));
        Some(Paint { group: MATERIALS, indices: [index; 3] })
    }

    fn sheet(&mut self, named: Material, texture: &Texture) -> u32 {
        let place = self.textured.index(named.with_texture(texture.clone()));
        if place as usize == self.sheets.len() {
            self.sheets.push(Sheet::default());
            self.image_of.push(self.images.index(texture.clone().with_wrap(Default::default())));
        }
        place
    }

    /// The name of each image's part, and the image.
    pub fn images(&self) -> impl ExactSizeIterator<Item = (String, &Texture)> {
        self.images.values.iter().enumerate().map(|(index, image)| (image_part(index as u32, image), image))
    }

    /// The id of each slot, and last the first id that is free. lib3mf mixes up layers unless ids count up from 1.
    pub fn ids(&self) -> Vec<u32> {
        let sheets = self.sheets.iter().flat_map(|sheet| [1, 1, sheet.tinted.values.len()]);
        let sizes = [self.materials.values.len(), self.colours.values.len()].into_iter().chain(sheets);
        sizes.chain([0]).scan(1, |next, size| Some(std::mem::replace(next, *next + u32::from(size > 0)))).collect()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let ids = self.ids();
        let (materials, colours) = (ids[MATERIALS as usize], ids[COLOURS as usize]);
        group(out, "basematerials", materials, "", &self.materials.values, |material| match material.colour() {
            Some(colour) => {
                let name = material.name().map_or(colour.to_string(), escaped);
                format!("<base name=\"{name}\" displaycolor=\"{colour}\"/>")
            }
            None => {
                let name = escaped(material.name().unwrap_or(COLOURLESS));
                format!("<base name=\"{name}\" displaycolor=\"{COLOURLESS}\" mortice:colourless=\"true\"/>")
            }
        })?;
        group(out, "m:colorgroup", colours, "", &self.colours.values, |&bytes| {
            format!("<m:color color=\"{}\"/>", Colour::from_bytes(bytes))
        })?;
        for (place, (sheet, material)) in self.sheets.iter().zip(&self.textured.values).enumerate() {
            let (id, image) = (ids[texture_slot(place as u32) as usize], self.image_of[place]);
            let texture = material.texture().unwrap_or(&self.images.values[image as usize]);
            let (part, kind, [u, v]) =
                (image_part(image, texture), texture.media_type(), texture.wrap().map(tile_style));
            let styles = format!("tilestyleu=\"{u}\" tilestylev=\"{v}\"");
            writeln!(out, "<m:texture2d id=\"{id}\" path=\"/{part}\" contenttype=\"{kind}\" {styles}/>")?;
            let name = material.name().map(|name| format!(" mortice:name=\"{}\"", escaped(name))).unwrap_or_default();
            group(
                out,
                "m:texture2dgroup",
                id + 1,
                &format!(" texid=\"{id}\"{name}"),
                &sheet.coordinates.values,
                |bits| {
                    let [u, v] = bits.map(|bits| print::real_text(f64::from_bits(bits)));
                    format!("<m:tex2coord u=\"{u}\" v=\"{v}\"/>")
                },
            )?;
            let layers = format!(" pids=\"{colours} {}\" blendmethods=\"multiply\"", id + 1);
            group(out, "m:multiproperties", id + 2, &layers, &sheet.tinted.values, |[colour, coordinates]| {
                format!("<m:multi pindices=\"{colour} {coordinates}\"/>")
            })?;
        }
        Ok(())
    }
}

/// A group may not be empty, so then nothing is written.
fn group<T: Sync>(
    out: &mut dyn Write,
    element: &str,
    id: u32,
    attributes: &str,
    entries: &[T],
    entry: impl Fn(&T) -> String + Sync,
) -> io::Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    writeln!(out, "<{element} id=\"{id}\"{attributes}>")?;
    print::records(out, entries, |bytes, value| bytes.extend(entry(value).bytes().chain(*b"\n")))?;
    writeln!(out, "</{element}>")
}

fn image_part(index: u32, image: &Texture) -> String {
    format!("3D/Textures/{index}.{}", if image.media_type() == Texture::PNG { "png" } else { "jpeg" })
}

fn tile_style(wrap: Wrap) -> &'static str {
    match wrap {
        Wrap::Mirror => "mirror",
        Wrap::Clamp => "clamp",
        _ => "wrap",
    }
}
