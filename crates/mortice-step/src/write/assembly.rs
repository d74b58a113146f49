//! From the objects of a model to products, whose placements are rigid and whose groups have no colour.

use std::borrow::Cow;

use glam::{DAffine3, DMat3};
use mortice_brep::{Body, Colour, Label};
use mortice_exchange::export::factored;
use mortice_io::{Content, Instance, Model, Object};
use rustc_hash::FxHashMap;

use super::product::{Component, Product, Writer};

/// What a product is called when nothing names it.
const UNNAMED: &str = "part";

/// What an object takes on from the instances above it, and so what tells its products apart.
#[derive(Clone, Copy)]
struct Variant {
    /// The part of its placement that is not rigid.
    distortion: DMat3,
    /// The colour of whatever in it has none.
    colour: Option<Colour>,
}

impl Variant {
    const PLAIN: Self = Self { distortion: DMat3::IDENTITY, colour: None };
}

/// An object and a variant of it, bit for bit.
type Key = (usize, [u64; 9], Option<[u8; 4]>);

pub(super) fn write(writer: &mut Writer<'_>, model: &Model<Body>, name: &str) {
    let mut products = Products { writer, model, written: FxHashMap::default() };
    match &model.items[..] {
        [only] if only.map == DAffine3::IDENTITY => {
            let object = &model.objects[only.object];
            let label = Label::new().with_colour(only.label.colour()).or(&object.label);
            let name = name_of(object).or(only.label.name()).unwrap_or(name);
            products.product(name, object, label.colour(), DMat3::IDENTITY)
        }
        items => products.group(name, items, Variant::PLAIN),
    };
}

fn name_of(object: &Object<Body>) -> Option<&str> {
    object.label.name().or_else(|| shape_of(object)?.solids().first()?.label.name())
}

fn shape_of(object: &Object<Body>) -> Option<&Body> {
    if let Content::Shape(body) = &object.content { Some(body) } else { None }
}

struct Products<'a, 'out> {
    writer: &'a mut Writer<'out>,
    model: &'a Model<Body>,
    written: FxHashMap<Key, Product>,
}

impl Products<'_, '_> {
    fn product(&mut self, name: &str, object: &Object<Body>, colour: Option<Colour>, distortion: DMat3) -> Product {
        match &object.content {
            Content::Shape(body) => self.writer.part(name, &[&varied(body, Variant { distortion, colour })]),
            Content::Combination(_, members) => self.group(name, members, Variant { distortion, colour }),
        }
    }

    fn group(&mut self, name: &str, members: &[Instance], variant: Variant) -> Product {
        let solid = |member: &Instance| {
            let object = &self.model.objects[member.object];
            let label = member.label.or(&object.label);
            let body = shape_of(object).filter(|_| label.name().is_none() && member.map == DAffine3::IDENTITY)?;
            Some((body, label.colour().or(variant.colour.filter(|_| !is_coloured(body)))))
        };
        if let Some(solids) = members.iter().map(solid).collect::<Option<Vec<_>>>() {
            let bodies: Vec<_> =
                solids.into_iter().map(|(body, colour)| varied(body, Variant { colour, ..variant })).collect();
            return self.writer.part(name, &bodies.iter().map(AsRef::as_ref).collect::<Vec<_>>());
        }
        let components: Vec<_> = members.iter().map(|member| self.component(member, variant)).collect();
        self.writer.assembly(name, &components)
    }

    fn component(&mut self, instance: &Instance, outer: Variant) -> Component {
        let object = &self.model.objects[instance.object];
        let (frame, distortion) = factored(DAffine3::from_mat3(outer.distortion) * instance.map);
        let (own, given) = (object.label.colour(), instance.label.colour());
        // A part stays one product, and its occurrence takes the colour. A group hands it down.
        let (colour, of_occurrence) = match shape_of(object) {
            Some(body) => (own, given.or(outer.colour.filter(|_| own.is_none() && !is_coloured(body)))),
            None => (given.or(own).or(outer.colour), None),
        };
        let key = (instance.object, distortion.to_cols_array().map(f64::to_bits), colour.map(Colour::to_bytes));
        let product = self.written.get(&key).cloned().unwrap_or_else(|| {
            let name = name_of(object).or(instance.label.name()).unwrap_or(UNNAMED);
            let product = self.product(name, object, colour, distortion);
            self.written.entry(key).or_insert(product).clone()
        });
        Component { product, frame, label: instance.label.with_colour(of_occurrence) }
    }
}

fn is_coloured(body: &Body) -> bool {
    body.solids().iter().any(|solid| solid.label.colour().is_some())
}

fn varied(body: &Body, Variant { distortion, colour }: Variant) -> Cow<'_, Body> {
    let body = match distortion == DMat3::IDENTITY {
        true => Cow::Borrowed(body),
        false => Cow::Owned(body.transformed(&DAffine3::from_mat3(distortion))),
    };
    match colour.filter(|&colour| body.solids().iter().any(|solid| solid.label.colour() != Some(colour))) {
        Some(colour) => Cow::Owned(body.into_owned().with_solid_colour(colour)),
        None => body,
    }
}
