//! glTF 2.0: a tree of nodes in JSON, whose meshes are arrays in a binary buffer. GLB holds both in one file.

mod accessor;
mod buffer;
mod channels;
mod container;
mod document;
mod materials;
mod meshes;
mod scene;
mod write;

use glam::{DAffine3, DMat3, DVec3};

use crate::text::{printable, quoted};
use crate::{MeshModel, ParseError, Place};
pub(crate) use container::Container;
use document::Document;
pub(crate) use write::write;

/// From millimetres with z up to metres with y up, and back.
const TO_GLTF: DAffine3 = quarter_turn(0.001, -0.001);
const FROM_GLTF: DAffine3 = quarter_turn(1000.0, 1000.0);

const fn quarter_turn(scale: f64, sine: f64) -> DAffine3 {
    let columns = [DVec3::new(scale, 0.0, 0.0), DVec3::new(0.0, 0.0, sine), DVec3::new(0.0, -sine, 0.0)];
    DAffine3 { matrix3: DMat3::from_cols(columns[0], columns[1], columns[2]), translation: DVec3::ZERO }
}

/// How the names start of the extensions that are read, and of those that leave shapes alone.
const KNOWN_EXTENSIONS: [&str; 6] = [
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
];

/// The most numbers in a vertex attribute.
const MAX_WIDTH: usize = 4;

/// The attribute that holds a further part of a wider property.
fn continuation(name: &str, part: usize) -> String {
    format!("{name}+{part}")
}

/// Reads either container, whichever the file's name gives.
pub(crate) fn read(bytes: &[u8]) -> Result<MeshModel, ParseError> {
    let (json, binary) = container::chunks(bytes)?;
    let document = Document::parse(json).map_err(|error| error_in("JSON", printable(&error.to_string())))?;
    let version = document.asset.min_version.as_ref().unwrap_or(&document.asset.version);
    if !version.starts_with("2.") || document.asset.min_version.as_ref().is_some_and(|least| least != "2.0") {
        return Err(error_in("asset", format!("glTF {} is not read, only 2.0", quoted(version.as_bytes()))));
    }
    let is_known = |name: &&String| KNOWN_EXTENSIONS.iter().any(|known| name.starts_with(known));
    if let Some(name) = document.extensions_required.iter().find(|name| !is_known(name)) {
        let cause = format!("the model requires an extension that is not read: {}", quoted(name.as_bytes()));
        return Err(ParseError::new(Place::Whole, cause));
    }
    scene::model(&buffer::Buffers::new(&document, binary, bytes.len()))
}

fn error_in(place: impl Into<String>, cause: impl Into<String>) -> ParseError {
    ParseError::new(Place::Named(place.into()), cause)
}

/// What an index refers to.
fn get<'a, T>(list: &'a [T], index: usize, kind: &str) -> Result<&'a T, String> {
    list.get(index).ok_or_else(|| format!("there is no {kind} {index}"))
}
