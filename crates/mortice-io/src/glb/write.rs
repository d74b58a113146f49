//! Writing a model as a tree of nodes over shared meshes.

mod arrays;
mod palette;
mod patches;

use std::borrow::Borrow;
use std::collections::hash_map::Entry;
use std::io::{self, Write};

use glam::{DAffine3, DMat3, DMat4};
use rustc_hash::FxHashMap;

use super::TO_GLTF;
use super::container::{self, Container};
use super::document::{self, Document, Lenient, Node, NodeExtras, Scene};
use crate::limits::{Budget, check_size};
use crate::variants::{self, Origin, refusal};
use crate::{Content, Instance, Label, Mesh, Model};
use arrays::Arrays;
use palette::Palette;

/// Axes are square if their cosine is below this, which lets through a rotation that was rounded to six digits.
const SQUARE_COSINE: f64 = 1e-5;
/// A node takes about as much memory as this many placed triangles.
const NODE_SIZE: u64 = 6;

pub(crate) fn write<S: Borrow<Mesh>>(model: &Model<S>, container: Container, out: &mut dyn Write) -> io::Result<()> {
    let variants = variants::of(model, without_shear)?;
    // A node has one parent, so each use of a group repeats the nodes below it.
    check_size(variants.model.placed_size(|_| 0).saturating_mul(NODE_SIZE)).map_err(refusal)?;
    let (mut document, mut arrays, mut palette) = (Document::default(), Arrays::default(), Palette::default());
    let (mut tree, mut patches) = (
        Tree { model: &variants.model, mesh_of: Vec::new(), nodes: Vec::new(), names: Budget::default() },
        FxHashMap::default(),
    );
    for (index, object) in variants.model.objects.iter().enumerate() {
        tree.mesh_of.push(document.meshes.len());
        // Variants that differ only in colour share their arrays.
        let Origin { object: original, baked } = variants.origins[index];
        let patches = match patches.entry((original, baked.to_cols_array().map(f64::to_bits))) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(entry) => match variants.mesh(index) {
                Some(mesh) => entry.insert(patches::of(&mesh, &mut arrays)?),
                None => continue,
            },
        };
        let primitives = patches.iter().map(|patch| patch.primitive(object.label.colour(), &mut palette)).collect();
        document.meshes.push(document::Mesh { name: name(&object.label), primitives });
    }
    palette::write(&palette, &mut document, &mut arrays);
    let children = tree.nodes(&variants.model.items)?;
    // Converting by a node leaves the coordinates as they are.
    let root = (!children.is_empty()).then(|| tree.add(Node { children, matrix: matrix(TO_GLTF), ..Node::default() }));
    document.asset.generator = Some("mortice".into());
    (document.scene, document.scenes) = (Some(0), vec![Scene { nodes: Vec::from_iter(root) }]);
    (document.nodes, document.accessors, document.buffer_views) = (tree.nodes, arrays.accessors, arrays.views);
    container::write(document, &arrays.binary, container, out)
}

/// A node can only scale along its axes, turn and move.
fn without_shear(map: DAffine3) -> (DAffine3, DMat3) {
    let axes = [0, 1, 2].map(|axis| map.matrix3.col(axis).normalize());
    match (0..3).all(|axis| axes[axis].dot(axes[(axis + 1) % 3]).abs() < SQUARE_COSINE) {
        true => (map, DMat3::IDENTITY),
        false => (DAffine3::from_translation(map.translation), map.matrix3),
    }
}

fn name(label: &Label) -> Option<Lenient<String>> {
    label.name().map(|name| name.to_owned().into())
}

fn matrix(map: DAffine3) -> Option<Box<[f64; 16]>> {
    (map != DAffine3::IDENTITY).then(|| DMat4::from(map).to_cols_array().into())
}

struct Tree<'a> {
    model: &'a Model<&'a Mesh>,
    /// The mesh of each object that is a shape.
    mesh_of: Vec<usize>,
    nodes: Vec<Node>,
    /// Each use repeats a name.
    names: Budget,
}

impl Tree<'_> {
    fn nodes(&mut self, instances: &[Instance]) -> io::Result<Vec<usize>> {
        instances.iter().map(|instance| self.node(instance)).collect()
    }

    fn node(&mut self, instance: &Instance) -> io::Result<usize> {
        let object = &self.model.objects[instance.object];
        let label = instance.label.or(&object.label);
        let lengths = [&label, &object.label].map(|label| label.name().map_or(0, str::len));
        self.names.spend_bytes(lengths.iter().sum()).map_err(refusal)?;
        let mut node = Node { name: name(&label), matrix: matrix(instance.map), ..Node::default() };
        match &object.content {
            Content::Shape(_) => node.mesh = Some(self.mesh_of[instance.object]),
            Content::Combination(_, members) => {
                node.children = self.nodes(members)?;
                let group = || NodeExtras { group: object.label.name().unwrap_or_default().into() }.into();
                node.extras = instance.label.name().is_some().then(group);
            }
        }
        Ok(self.add(node))
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}
