//! Samples of the formats that keep parts, and what is asked of a model that was read from one.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use mortice_io::{Colour, Encoding, Holes, Instance, MeshFormat, MeshModel, read_model, write_model};

use super::containers::{glb, zip};
use crate::{Result, root};

const MODEL: &str = "3D/3dmodel.model";

pub fn samples() -> Result<Vec<(&'static str, Vec<u8>)>> {
    let fixture = |name: &str| fs::read(root().join("fixtures/models").join(name));
    let materials = zip([(MODEL, fixture("materials.model")?), ("3D/Textures/image.png", fixture("image.png")?)])?;
    let slicer =
        zip([(MODEL, fixture("slicer.model")?), ("Metadata/model_settings.config", fixture("slicer.config")?)])?;
    let text = fixture("features.gltf")?;
    let mut json: serde_json::Value = serde_json::from_slice(&text)?;
    let uri = json["buffers"][0]["uri"].take();
    let binary = BASE64_STANDARD.decode(uri.as_str().and_then(|uri| uri.split_once(',')).ok_or("no data URI")?.1)?;
    // A line for each value lets a mutation drop or copy one.
    let features = glb(&serde_json::to_vec_pretty(&json)?, &binary);

    // Our own files also mark the copies that stand for mirrored and recoloured uses.
    let mut model = read_model(&text, MeshFormat::Gltf)?;
    let mut copies: Vec<Instance> = model.items.clone();
    for copy in &mut copies {
        copy.map.matrix3 = -copy.map.matrix3;
        copy.label = copy.label.with_name("copy").with_colour(Colour::new(0.0, 0.5, 1.0));
    }
    model.items.extend(copies);
    Ok(vec![
        ("materials.3mf", materials),
        ("slicer.3mf", slicer),
        ("own.3mf", written(&model, MeshFormat::ThreeMf)?),
        ("features.gltf", text),
        ("features.glb", features),
        ("own.glb", written(&model, MeshFormat::Glb)?),
    ])
}

fn written(model: &MeshModel, format: MeshFormat) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_model(model, format, Encoding::Binary, &mut bytes).map(|()| bytes)
}

/// Whether it makes a solid. It is also written and read again, which may be refused, but must not panic.
pub fn survives(model: MeshModel) -> bool {
    for format in [MeshFormat::ThreeMf, MeshFormat::Glb] {
        drop(written(&model, format).map(|bytes| read_model(&bytes, format)));
    }
    !model.is_union() || model.into_file().is_ok_and(|file| mortice_io::mend(file.mesh, Holes::Fill).is_ok())
}
