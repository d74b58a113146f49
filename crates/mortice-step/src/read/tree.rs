//! The tree of products, in which uses that are alike share one object.

use mortice_brep::{Body, Colour, Label};
use mortice_io::{Content, Instance, Model, Operation};
use mortice_mesh::Mesh;
use rustc_hash::FxHashMap;

use super::Shape;
use super::assembly::{Assembly, Item, Occurrence};
use super::labels::{occurrence_name, product_name};
use super::shapes::{Shapes, label};
use super::tessellated::is_whole_solid;
use crate::part21::Id;

/// A product and its members, bit for bit. Colours for single uses can make two uses of a product differ.
type Key = (Id, Vec<(usize, [u64; 12], Option<String>, Option<[u8; 4]>)>);

/// What an occurrence holds.
#[derive(Clone, Default)]
struct Members {
    shapes: Vec<Instance>,
    /// Last first.
    products: Vec<Instance>,
}

pub(super) fn model(assembly: &Assembly<'_>, shapes: Shapes<'_>) -> Model<Shape> {
    let mut tree = Tree {
        model: Model::default(),
        members: vec![Members::default(); assembly.occurrences.len() + 1],
        parts: FxHashMap::default(),
        groups: FxHashMap::default(),
    };
    tree.model.warnings = shapes.warnings;
    for (item, bodies) in shapes.bodies {
        bodies.into_iter().for_each(|body| tree.add_shape(item, solid_colour(&body), Shape::Brep(body)));
    }
    for (item, mesh) in joined(shapes.meshes) {
        tree.add_shape(item, label(item, &assembly.styles).colour(), Shape::Mesh(mesh));
    }
    for (index, occurrence) in assembly.occurrences.iter().enumerate().rev() {
        let instance = tree.instance(index, occurrence);
        tree.members_of(occurrence.parent).products.extend(instance);
    }
    tree.model.items = std::mem::take(tree.members_of(None)).into_instances();
    tree.model
}

fn solid_colour(body: &Body) -> Option<Colour> {
    body.solids().first()?.label.colour()
}

/// Shapes of one product that are no solids by themselves go into one mesh, since together they may close.
fn joined<'a>(meshes: Vec<(&'a Item<'a>, Mesh)>) -> Vec<(&'a Item<'a>, Mesh)> {
    let mut all: Vec<(&Item, Mesh)> = Vec::new();
    for (item, mesh) in meshes {
        let is_beside = |last: &Item| {
            let product = |item: &Item| item.product.map(|product| product.id());
            !is_whole_solid(last.entity) && product(last) == product(item) && last.is_placed_like(item)
        };
        match all.last_mut().filter(|(last, _)| !is_whole_solid(item.entity) && is_beside(last)) {
            Some((_, last)) => last.append(&mesh),
            None => all.push((item, mesh)),
        }
    }
    all.into_iter().map(|(item, mesh)| (item, mesh.welded())).collect()
}

impl Members {
    fn into_instances(self) -> Vec<Instance> {
        self.shapes.into_iter().chain(self.products.into_iter().rev()).collect()
    }
}

struct Tree {
    model: Model<Shape>,
    /// Of each occurrence, and last of the file itself.
    members: Vec<Members>,
    /// By their product and their shape.
    parts: FxHashMap<(Id, usize), usize>,
    groups: FxHashMap<Key, usize>,
}

impl Tree {
    fn members_of(&mut self, occurrence: Option<usize>) -> &mut Members {
        let index = occurrence.unwrap_or(self.members.len() - 1);
        &mut self.members[index]
    }

    fn add_shape(&mut self, item: &Item<'_>, colour: Option<Colour>, shape: Shape) {
        let object = self.model.add(Label::new().with_colour(colour), Content::Shape(shape));
        for placement in &item.placements {
            let instance =
                Instance::new(object, placement.local).with_label(Label::new().with_colour(placement.colour));
            self.members_of(placement.occurrence).shapes.push(instance);
        }
    }

    /// `None` if it holds nothing. All that it holds has been made.
    fn instance(&mut self, index: usize, occurrence: &Occurrence<'_>) -> Option<Instance> {
        let Members { shapes, products } = std::mem::take(&mut self.members[index]);
        let own = Label::new()
            .with_name(&occurrence.by.map(occurrence_name).unwrap_or_default())
            .with_colour(occurrence.colour);
        let (object, map, label) = match (&shapes[..], &products[..]) {
            ([], []) => return None,
            ([only], []) => (self.part(occurrence, only.object), occurrence.map * only.map, only.label.or(&own)),
            _ => (self.group(occurrence, Members { shapes, products }.into_instances()), occurrence.map, own),
        };
        Some(Instance::new(object, map).with_label(label))
    }

    /// The object of a product that is one shape: that shape, which the first such product names.
    fn part(&mut self, occurrence: &Occurrence<'_>, shape: usize) -> usize {
        let (product, objects) = (occurrence.product, &mut self.model.objects);
        *self.parts.entry((product.id(), shape)).or_insert_with(|| {
            let is_taken = objects[shape].label.name().is_some();
            let part = if is_taken { objects.len() } else { shape };
            objects.extend(is_taken.then(|| objects[shape].clone()));
            objects[part].label = objects[part].label.with_name(&product_name(product));
            part
        })
    }

    fn group(&mut self, occurrence: &Occurrence<'_>, members: Vec<Instance>) -> usize {
        let bits = |Instance { object, map, label, .. }: &Instance| {
            (
                *object,
                map.to_cols_array().map(f64::to_bits),
                label.name().map(Into::into),
                label.colour().map(Colour::to_bytes),
            )
        };
        let key = (occurrence.product.id(), members.iter().map(bits).collect());
        *self.groups.entry(key).or_insert_with(|| {
            let label = Label::new().with_name(&product_name(occurrence.product));
            self.model.add(label, Content::Combination(Operation::Union, members))
        })
    }
}
