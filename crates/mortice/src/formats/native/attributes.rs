//! Meshes to and from the records of version 2. Nothing in those is trusted.

use std::collections::HashMap;
use std::io;

use mortice_csg::Rounding;
use mortice_io::text::printable;
use mortice_io::{MAX_COORDINATE, ParseError};
use mortice_mesh::{Attributes, Channel, Colour, Material, Mesh, Semantic, Texture, Wrap};

use super::refusal;
use super::restore::{self, Restored, each};
use super::v2::{self, NONE};
use crate::Solid;

pub(super) fn store(mesh: &Mesh, rounding: Rounding) -> io::Result<v2::Mesh<'_>> {
    let mut record = v2::Mesh {
        positions: mesh.positions().iter().map(|position| position.to_array()).collect(),
        triangles: mesh.triangles().to_vec(),
        rounding: rounding.length(),
        ..Default::default()
    };
    let Some(attributes) = mesh.attributes() else { return Ok(record) };
    let (triangles, mut places) = (0..attributes.triangle_count(), HashMap::new());
    for material in attributes.materials() {
        if let Some(texture) = material.texture().filter(|texture| !places.contains_key(texture)) {
            places.insert(texture, record.textures.len() as u32);
            let [u, v] = texture.wrap().map(store_wrap);
            record.textures.push(v2::Texture {
                media_type: texture.media_type(),
                bytes: texture.bytes(),
                wrap: [u?, v?],
            });
        }
        record.materials.push(v2::Material {
            name: material.name(),
            colour: material.colour().map(Colour::rgba),
            texture: material.texture().map(|texture| places[texture]),
            metallic: material.metallic(),
            roughness: material.roughness(),
        });
    }
    if !record.materials.is_empty() {
        record.material_indices = triangles.clone().map(|at| attributes.material_index(at).unwrap_or(NONE)).collect();
    }
    for (semantic, channel) in attributes.channels() {
        record.channels.push(v2::Channel {
            semantic: match semantic {
                Semantic::Colour => v2::Semantic::Colour,
                Semantic::Normal => v2::Semantic::Normal,
                Semantic::TexCoord => v2::Semantic::TexCoord,
                Semantic::Property(name) => v2::Semantic::Property(name),
                _ => return Err(no_record("kind of attribute")),
            },
            width: u32::try_from(channel.width()).map_err(io::Error::other)?,
            values: channel.rows().flatten().copied().collect(),
            indices: triangles.clone().map(|at| channel.indices(at).unwrap_or([NONE; 3])).collect(),
        });
    }
    Ok(record)
}

fn store_wrap(wrap: Wrap) -> io::Result<v2::Wrap> {
    match wrap {
        Wrap::Repeat => Ok(v2::Wrap::Repeat),
        Wrap::Mirror => Ok(v2::Wrap::Mirror),
        Wrap::Clamp => Ok(v2::Wrap::Clamp),
        _ => Err(no_record("wrapping of a texture")),
    }
}

fn no_record(what: &str) -> io::Error {
    io::Error::other(format!("the format has no record for this {what}"))
}

pub(super) fn restore(record: v2::Mesh<'_>) -> Result<Solid, ParseError> {
    let mesh = restore::mesh(record.positions, record.triangles)?;
    let rounding = Rounding::of_length(record.rounding).filter(|rounding| rounding.length() <= MAX_COORDINATE);
    let rounding = rounding.ok_or_else(|| refusal(format!("the rounding cannot be {:e}", record.rounding)))?;
    let textures: Vec<Texture> = record.textures.iter().map(texture).collect();
    let materials = each("material", record.materials, |record| material(&record, &textures))?;
    let mut attributes = Attributes::new(mesh.triangles().len());
    if !(materials.is_empty() && record.material_indices.is_empty()) {
        let indices = record.material_indices.into_iter().map(|index| (index != NONE).then_some(index));
        attributes = attributes.with_materials(&materials, indices).map_err(|error| refusal(error.to_string()))?;
    }
    if !record.channels.is_sorted_by(|a, b| a.semantic < b.semantic) {
        return Err(refusal("the channels are out of order".into()));
    }
    each("channel", record.channels, |record| {
        let indices = record.indices.into_iter().map(|rows| (rows != [NONE; 3]).then_some(rows));
        Channel::indexed(record.width as usize, record.values, indices)
            .and_then(|channel| attributes.insert_channel(semantic(&record.semantic), channel))
            .map_err(|error| printable(&error.to_string()))
    })?;
    let mesh = mesh.with_attributes(attributes).map_err(|error| refusal(error.to_string()))?;
    Ok(Solid::from(mesh).with_rounding(rounding))
}

fn texture(record: &v2::Texture<'_>) -> Texture {
    Texture::new(record.bytes, record.media_type).with_wrap(record.wrap.map(|wrap| match wrap {
        v2::Wrap::Repeat => Wrap::Repeat,
        v2::Wrap::Mirror => Wrap::Mirror,
        v2::Wrap::Clamp => Wrap::Clamp,
    }))
}

fn material(record: &v2::Material<'_>, textures: &[Texture]) -> Restored<Material> {
    let texture =
        |index: u32| textures.get(index as usize).cloned().ok_or_else(|| format!("there is no texture {index}"));
    Ok(Material::new()
        .with_name(record.name.unwrap_or_default())
        .with_colour(record.colour.map(Colour::from_rgba))
        .with_texture(record.texture.map(texture).transpose()?)
        .with_metallic(record.metallic)
        .with_roughness(record.roughness))
}

fn semantic(record: &v2::Semantic<'_>) -> Semantic {
    match record {
        v2::Semantic::Colour => Semantic::Colour,
        v2::Semantic::Normal => Semantic::Normal,
        v2::Semantic::TexCoord => Semantic::TexCoord,
        v2::Semantic::Property(name) => Semantic::property(name),
    }
}
