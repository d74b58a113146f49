//! The JSON of a file. Most of it is `gltf_json`'s. Nodes are ours, since that crate rounds their maps to `f32`.

use std::collections::BTreeMap;

use gltf_json::buffer::View;
use gltf_json::mesh::Primitive;
use gltf_json::texture::Sampler;
use gltf_json::{Accessor, Asset, Buffer, Image, Material, Texture};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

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

#[derive(Default, Deserialize, Serialize)]
pub(super) struct Scene {
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<usize>,
}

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
    pub translation: Option<[f64; 3]>,
    #[serde(skip_serializing)]
    pub rotation: Option<[f64; 4]>,
    #[serde(skip_serializing)]
    pub scale: Option<[f64; 3]>,
    #[serde(skip_serializing)]
    pub skin: Option<usize>,
    #[serde(skip_serializing)]
    pub extensions: Option<NodeExtensions>,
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
            crate::text::printable(cause.rsplit_once(" at line ").map_or(&cause, |(cause, _)| cause))
        })))
    }
}

impl<T: Serialize> Serialize for Lenient<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}
