//! Writing a model as a tree of nodes over shared meshes.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::io::{self, Write};

use glam::{DAffine3, DMat3, DMat4, Vec3};
use gltf_json::accessor::{ComponentType, GenericComponentType, Type};
use gltf_json::buffer::{Target, View};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Accessor, Index};
use rustc_hash::FxHashMap;

use super::container::{self, ALIGNMENT, Container};
use super::document::{self, Document, Lenient, Node, NodeExtras, Scene};
use super::{TO_GLTF, materials};
use crate::limits::check_size;
use crate::variants::{self, Variant, bits, refusal};
use crate::{Content, Instance, Label, Mesh, Model};

/// Axes are square if their cosine is below this, which lets through a rotation that was rounded to six digits.
const SQUARE_COSINE: f64 = 1e-5;
/// A node takes about as much memory as this many placed triangles.
const NODE_SIZE: u64 = 6;

pub(crate) fn write<S: Borrow<Mesh>>(model: &Model<S>, container: Container, out: &mut dyn Write) -> io::Result<()> {
    let model = variants::of(model, without_shear)?;
    // A node has one parent, so each use of a group repeats the nodes below it.
    check_size(model.placed_size(|_| 0).saturating_mul(NODE_SIZE)).map_err(refusal)?;
    let mut writer = Writer::default();
    let (mut geometries, mut materials) = (FxHashMap::default(), FxHashMap::default());
    for object in &model.objects {
        writer.mesh_of.push(writer.document.meshes.len());
        let Content::Shape(variant) = &object.content else { continue };
        let key = (variant.source, variant.baked.to_cols_array().map(f64::to_bits));
        if let Entry::Vacant(entry) = geometries.entry(key) {
            entry.insert(writer.primitive(&variant.mesh())?);
        }
        let material = object.label.colour().map(|colour| {
            *materials
                .entry(bits(colour))
                .or_insert_with(|| Lenient::push(&mut writer.document.materials, materials::plain(colour)))
        });
        let primitives = vec![Primitive { material, ..geometries[&key].clone() }];
        writer.document.meshes.push(document::Mesh { name: name(&object.label), primitives });
    }
    let children: Vec<_> = model.items.iter().map(|item| writer.node(&model, item)).collect();
    // Converting by a node leaves the coordinates as they are.
    let root =
        (!children.is_empty()).then(|| writer.add(Node { children, matrix: matrix(TO_GLTF), ..Node::default() }));
    let mut document =
        Document { scene: Some(0), scenes: vec![Scene { nodes: Vec::from_iter(root) }], ..writer.document };
    document.asset.generator = Some("mortice".into());
    container::write(document, &writer.binary, container, out)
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

#[derive(Default)]
struct Writer {
    document: Document,
    binary: Vec<u8>,
    /// The mesh of each object that is a shape.
    mesh_of: Vec<usize>,
}

impl Writer {
    fn node(&mut self, model: &Model<Variant<'_>>, instance: &Instance) -> usize {
        let mut node = Node { name: name(&model.label_of(instance)), matrix: matrix(instance.map), ..Node::default() };
        let object = &model.objects[instance.object];
        match &object.content {
            Content::Shape(_) => node.mesh = Some(self.mesh_of[instance.object]),
            Content::Combination(_, members) => {
                node.children = members.iter().map(|member| self.node(model, member)).collect();
                let group = || NodeExtras { group: object.label.name().unwrap_or_default().into() }.into();
                node.extras = instance.label.name().is_some().then(group);
            }
        }
        self.add(node)
    }

    fn add(&mut self, node: Node) -> usize {
        self.document.nodes.push(node);
        self.document.nodes.len() - 1
    }

    fn primitive(&mut self, mesh: &Mesh) -> io::Result<Primitive> {
        let positions: Vec<Vec3> = mesh.positions().iter().map(|position| position.as_vec3()).collect();
        if !positions.iter().all(|position| position.is_finite()) {
            return Err(refusal(format!("glTF cannot hold a coordinate beyond ±{:e}", f32::MAX)));
        }
        let bound =
            |pick: fn(Vec3, Vec3) -> Vec3| positions.iter().copied().reduce(pick).map(|end| end.to_array().into());
        let words = positions.iter().flat_map(|position| position.to_array().map(f32::to_le_bytes));
        let array = self.array(words, Type::Vec3, ComponentType::F32, Target::ArrayBuffer);
        let array = Lenient::push(
            &mut self.document.accessors,
            Accessor { min: bound(Vec3::min), max: bound(Vec3::max), ..array },
        );
        let words = mesh.triangles().as_flattened().iter().map(|vertex| vertex.to_le_bytes());
        let indices = self.array(words, Type::Scalar, ComponentType::U32, Target::ElementArrayBuffer);
        Ok(Primitive {
            attributes: BTreeMap::from([(Valid(Semantic::Positions), array)]),
            indices: Some(Lenient::push(&mut self.document.accessors, indices)),
            mode: Valid(Mode::Triangles),
            material: None,
            targets: None,
            extensions: None,
            extras: None,
        })
    }

    fn array(
        &mut self,
        words: impl Iterator<Item = [u8; ALIGNMENT]>,
        kind: Type,
        component: ComponentType,
        target: Target,
    ) -> Accessor {
        let start = self.binary.len();
        self.binary.extend(words.flatten());
        let length = self.binary.len() - start;
        let view = View {
            buffer: Index::new(0),
            byte_length: length.into(),
            byte_offset: Some(start.into()),
            byte_stride: None,
            name: None,
            target: Some(Valid(target)),
            extensions: None,
            extras: None,
        };
        Accessor {
            buffer_view: Some(Lenient::push(&mut self.document.buffer_views, view)),
            byte_offset: None,
            count: (length / (ALIGNMENT * kind.multiplicity())).into(),
            component_type: Valid(GenericComponentType(component)),
            type_: Valid(kind),
            min: None,
            max: None,
            name: None,
            normalized: false,
            sparse: None,
            extensions: None,
            extras: None,
        }
    }
}
