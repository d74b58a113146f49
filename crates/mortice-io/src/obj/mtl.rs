//! Material libraries: the base colour, its texture, and the finish of the PBR extension.

use std::path::Path;

use mortice_appearance::{Colour, Material, Texture, Wrap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::side_files::{self, Folder, Images};
use crate::text::{decode, quoted};
use crate::words::{Words, keyword};
use crate::{colouring, print};

/// OBJ cannot end the use of a material, so faces without one use this name, as Blender's do.
pub(super) const BARE: &str = "None";

/// The materials that these runs of faces name, and the index of each run's. One that no library has is only a name.
pub(super) fn read(
    libraries: &[&[u8]],
    runs: &[(usize, &[u8])],
    folder: Option<&Path>,
    warnings: &mut Vec<String>,
) -> (Vec<Material>, Vec<Option<u32>>) {
    let (mut materials, mut places) = (Vec::new(), FxHashMap::default());
    let of_runs = runs.iter().map(|&(_, name)| {
        (![b"", BARE.as_bytes(), b"(null)"].contains(&name)).then(|| {
            *places.entry(name).or_insert_with(|| {
                materials.push(Material::new().with_name(&String::from_utf8_lossy(name)));
                materials.len() as u32 - 1
            })
        })
    });
    let of_runs = of_runs.collect();
    let mut reader = Reader { folder: Folder::new(folder), materials, places, faults: Vec::new() };
    let mut seen = FxHashSet::default();
    for &line in libraries.iter().filter(|_| !runs.is_empty()) {
        // A line has several names, or one with spaces in it.
        let names: Vec<&[u8]> = line.split(u8::is_ascii_whitespace).filter(|name| !name.is_empty()).collect();
        let are_several = names.iter().all(|name| name.to_ascii_lowercase().ends_with(b".mtl"));
        for name in if are_several { names } else { vec![line] } {
            let read = reader.folder.find(None, name).and_then(|path| match seen.insert(path.clone()) {
                true => side_files::read(&path, name).map(|bytes| reader.read_library(&decode(&bytes), &path, name)),
                false => Ok(()),
            });
            reader.faults.extend(read.err());
        }
    }
    if let Some(first) = reader.faults.first().filter(|_| !reader.materials.is_empty()) {
        warnings.push(format!("{first}, so some materials are incomplete"));
    }
    (reader.materials, of_runs)
}

struct Reader<'a> {
    folder: Folder,
    /// Those that faces use. No other's texture is read.
    materials: Vec<Material>,
    places: FxHashMap<&'a [u8], u32>,
    faults: Vec<String>,
}

impl Reader<'_> {
    fn read_library(&mut self, text: &[u8], path: &Path, name: &[u8]) {
        let (mut words, mut buffer, mut current) = (Words::new(text), [0; 24], None);
        while let Some(word) = words.anywhere() {
            let keyword = keyword(word, &mut buffer);
            if keyword == b"newmtl" {
                current = self.places.get(words.rest_of_line()).map(|&place| place as usize);
            } else if let Some(place) = current {
                let material = self.materials[place].clone();
                let changed = match keyword {
                    b"map_kd" => self.read_map(&mut words, path).map(|texture| material.with_texture(texture)),
                    _ => with_statement(material, keyword, &mut words)
                        .ok_or_else(|| format!("{} has a malformed {}", quoted(name), quoted(word))),
                };
                match changed {
                    Ok(material) => self.materials[place] = material,
                    Err(fault) => self.faults.push(fault),
                }
            }
            words.skip_line();
        }
    }

    /// Options, and then the name of an image.
    fn read_map(&mut self, words: &mut Words<'_>, library: &Path) -> Result<Texture, String> {
        let (mut wrap, mut is_moved) = (Wrap::Repeat, false);
        loop {
            let mut ahead = words.clone();
            match ahead.on_line() {
                Some(b"-clamp") => wrap = if ahead.on_line() == Some(b"on") { Wrap::Clamp } else { Wrap::Repeat },
                Some(b"-blendu" | b"-blendv" | b"-cc" | b"-imfchan" | b"-type" | b"-colorspace") => _ = ahead.on_line(),
                Some(option @ (b"-o" | b"-s" | b"-t" | b"-mm" | b"-bm" | b"-boost" | b"-texres")) => {
                    let usual = if option == b"-s" { 1.0 } else { 0.0 };
                    let mut values = [usual; 3];
                    ahead.numbers(&mut values);
                    is_moved |= matches!(option, b"-o" | b"-s") && values[..2] != [usual; 2];
                }
                _ => break,
            }
            *words = ahead;
        }
        let name = words.rest_of_line();
        if is_moved {
            self.faults.push(format!("the scale and offset of {} were skipped", quoted(name)));
        }
        Ok(self.folder.texture(library.parent(), name)?.with_wrap([wrap; 2]))
    }
}

/// The material after one more statement, unless that is malformed.
fn with_statement(material: Material, keyword: &[u8], words: &mut Words<'_>) -> Option<Material> {
    let (colour, mut values) = (material.colour().unwrap_or(Colour::new(1.0, 1.0, 1.0)), [0.0; 3]);
    let count = words.numbers(&mut values).filter(|_| values.iter().all(|value| value.is_finite()));
    Some(match (keyword, count, values) {
        (b"kd", Some(1), [grey, ..]) => material.with_colour(Colour::from_rgba([grey, grey, grey, colour.opacity()])),
        (b"kd", Some(3), [r, g, b]) => material.with_colour(Colour::from_rgba([r, g, b, colour.opacity()])),
        (b"d", Some(1), [1.0, ..]) => material,
        (b"d", Some(1), [opacity, ..]) => material.with_colour(colour.with_opacity(opacity)),
        (b"pm", Some(1), [metallic, ..]) => material.with_metallic(metallic),
        (b"pr", Some(1), [roughness, ..]) => material.with_roughness(roughness),
        (b"kd" | b"d" | b"pm" | b"pr", ..) => return None,
        _ => material,
    })
}

/// The library of these named materials, and of [`BARE`] if some faces use that.
pub(super) fn text(materials: &[(String, Material)], has_bare: bool, images: &Images<'_>, stem: &str) -> Vec<u8> {
    let (mut text, bare) = (b"# mortice\n".to_vec(), (BARE.into(), colouring::neutral().into()));
    for (name, material) in materials.iter().chain(has_bare.then_some(&bare)) {
        text.extend(format!("\nnewmtl {name}\n").bytes());
        let mut statement = |keyword: &str, values: &[f64]| {
            text.extend(keyword.bytes());
            print::reals(&mut text, values);
            text.push(b'\n');
        };
        // Without a colour some programs would show a texture as black.
        let white = material.texture().map(|_| Colour::new(1.0, 1.0, 1.0));
        material.colour().or(white).inspect(|colour| statement("Kd", &colour.rgb()));
        let opacity = material.colour().map_or(1.0, Colour::opacity);
        for (keyword, value, usual) in
            [("d", opacity, 1.0), ("Pm", material.metallic(), 0.0), ("Pr", material.roughness(), 1.0)]
        {
            if value != usual {
                statement(keyword, &[value]);
            }
        }
        if let Some(texture) = material.texture() {
            let options = if texture.wrap() == [Wrap::Clamp; 2] { "-clamp on " } else { "" };
            text.extend(format!("map_Kd {options}{}\n", images.name(images.place(texture), stem)).bytes());
        }
    }
    text
}
