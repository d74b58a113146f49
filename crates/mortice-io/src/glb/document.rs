//! The JSON of a file. Most of it is `gltf_json`'s. Nodes are ours, since that crate rounds their maps to `f32`.

use std::collections::BTreeMap;

use gltf_json::buffer::View;
use gltf_json::mesh::Primitive;
use gltf_json::texture::Sampler;
use gltf_json::{Accessor, Asset, Buffer, Image, Material, Texture};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::print;
use crate::text::{decode, printable};

/// The most characters of serde's message, which may quote a whole value.
const MAX_CAUSE: usize = 200;

#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Document {
    pub asset: Asset,
    #[serde(default, skip_serializing)]
    pub extensions_required: Vec<String>,
    #[serde(default, skip_serializing)]
    pub extensions_used: Vec<String>,
    pub scene: Option<usize>,
    #[serde(default)]
    pub scenes: Vec<Scene>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<Node>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub meshes: Vec<Mesh>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub materials: Vec<Lenient<Material>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub textures: Vec<Lenient<Texture>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub images: Vec<Lenient<Image>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub samplers: Vec<Lenient<Sampler>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub accessors: Vec<Lenient<Accessor>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub buffer_views: Vec<Lenient<View>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub buffers: Vec<Buffer>,
}

impl Document {
    pub fn parse(json: &[u8]) -> serde_json::Result<Self> {
        let json = with_plain_integers(&decode(json));
        // Some programs pad it with zeros.
        serde_json::from_str(String::from_utf8_lossy(&json).trim_end_matches('\0'))
    }
}

/// glTF lets an integer be written as `100.0` or `1e2`, and serde does not. Spaces keep the columns for its messages.
fn with_plain_integers(json: &[u8]) -> Vec<u8> {
    let (mut plain, mut rest) = (Vec::with_capacity(json.len()), json);
    while let Some(first) = rest.first() {
        let length = match first {
            b'"' => {
                let mut is_escaped = true;
                let is_end = |&byte: &u8| {
                    let is_plain = !std::mem::take(&mut is_escaped);
                    is_escaped = is_plain && byte == b'\\';
                    is_plain && byte == b'"'
                };
                rest.iter().position(is_end).map_or(rest.len(), |end| end + 1)
            }
            b'-' | b'0'..=b'9' => rest.iter().take_while(|byte| b"0123456789.eE+-".contains(byte)).count(),
            _ => 1,
        };
        let (token, end) = (&rest[..length], plain.len() + length);
        match first.is_ascii_digit().then(|| fast_float2::parse::<f64, _>(token)) {
            Some(Ok(number)) if f64::from(number as u32) == number => print::index(&mut plain, number as u32),
            _ => plain.extend_from_slice(token),
        }
        plain.resize(end.max(plain.len()), b' ');
        rest = &rest[length..];
    }
    plain
}

#[derive(Default, Deserialize, Serialize)]
pub(super) struct Scene {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<usize>,
}

/// What few nodes have is boxed, since a file can have millions.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Node {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Lenient<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mesh: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub children: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matrix: Option<Box<[f64; 16]>>,
    #[serde(skip_serializing)]
    pub translation: Option<Box<[f64; 3]>>,
    #[serde(skip_serializing)]
    pub rotation: Option<Box<[f64; 4]>>,
    #[serde(skip_serializing)]
    pub scale: Option<Box<[f64; 3]>>,
    #[serde(skip_serializing)]
    pub skin: Option<usize>,
    #[serde(skip_serializing)]
    pub extensions: Option<Box<NodeExtensions>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extras: Option<Lenient<NodeExtras>>,
}

#[derive(Deserialize)]
pub(super) struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
}

#[derive(Deserialize)]
pub(super) struct Instancing {
    pub attributes: BTreeMap<String, usize>,
}

#[derive(Deserialize, Serialize)]
pub(super) struct NodeExtras {
    /// The name of a group, where the node's own is that of one use of it.
    #[serde(rename = "morticeGroup")]
    pub group: String,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Mesh {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Lenient<String>>,
    pub primitives: Vec<Primitive>,
}

/// A value or why it is malformed, which matters only to what uses it.
pub(super) struct Lenient<T>(pub Result<T, String>);

impl<T> Lenient<T> {
    /// What an index refers to.
    pub fn get<'a>(list: &'a [Self], index: usize, kind: &str) -> Result<&'a T, String> {
        super::get(list, index, kind)?.0.as_ref().map_err(|cause| format!("{kind} {index} is malformed: {cause}"))
    }

    /// Adds a value, and gives its index.
    pub fn push(list: &mut Vec<Self>, value: T) -> gltf_json::Index<T> {
        list.push(value.into());
        gltf_json::Index::new(list.len() as u32 - 1)
    }
}

impl<T> From<T> for Lenient<T> {
    fn from(value: T) -> Self {
        Self(Ok(value))
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Lenient<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = <&RawValue>::deserialize(deserializer)?.get();
        Ok(Self(serde_json::from_str(text).map_err(|error| {
            // Its line and column are within this value, and would mislead.
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
            printable(&cause.chars().take(MAX_CAUSE).collect::<String>())
        })))
    }
}

impl<T: Serialize> Serialize for Lenient<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}
