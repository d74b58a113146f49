//! Trees of parts to and from the records of version 2. Nothing in those is trusted.

use std::io;

use glam::DAffine3;
use mortice_brep::{Colour, Label};
use mortice_io::{Content, Instance, MAX_COORDINATE, Model, ParseError, Place};

use super::restore::{self, Restored, index};
use super::{attributes, refusal, store, v1, v2};
use crate::{Operation, Solid};

pub(super) fn store(model: &Model<Solid>) -> io::Result<v2::Assembly<'_>> {
    let mut objects = Vec::with_capacity(model.objects.len());
    for object in &model.objects {
        let content = match &object.content {
            Content::Shape(solid) => match solid.as_mesh() {
                Some(mesh) => v2::Content::Mesh(attributes::store(mesh, solid.rounding)?),
                None => v2::Content::Solid(store::solid(solid)?),
            },
            Content::Combination(_, members) => v2::Content::Group(store_instances(members)),
        };
        objects.push(v2::Object { label: store_label(&object.label), content });
    }
    Ok(v2::Assembly { objects, items: store_instances(&model.items) })
}

fn store_instances(instances: &[Instance]) -> Vec<v2::Instance<'_>> {
    let mut records = Vec::with_capacity(instances.len());
    for Instance { object, map, label, .. } in instances {
        records.push(v2::Instance { object: *object as u32, map: map.to_cols_array(), label: store_label(label) });
    }
    records
}

fn store_label(label: &Label) -> v1::Label<'_> {
    v1::Label { name: label.name(), colour: label.colour().map(Colour::rgba) }
}

pub(super) fn restore(record: v2::Assembly<'_>) -> Result<Model<Solid>, ParseError> {
    let mut model = Model::default();
    for (place, object) in record.objects.into_iter().enumerate() {
        let content = match object.content {
            v2::Content::Solid(solid) => restore::solid(solid).map(Content::Shape),
            v2::Content::Mesh(mesh) => attributes::restore(mesh).map(Content::Shape),
            v2::Content::Group(members) => instances(&members, place)
                .map(|members| Content::Combination(Operation::Union, members))
                .map_err(refusal),
        };
        let located = |error: ParseError| ParseError::new(Place::Named(format!("object {place}")), error.to_string());
        model.add(restore::label(&object.label), content.map_err(located)?);
    }
    model.items = instances(&record.items, model.objects.len()).map_err(refusal)?;
    Ok(model)
}

/// They may use only the first `count` objects, so that nothing can contain itself.
fn instances(records: &[v2::Instance<'_>], count: usize) -> Restored<Vec<Instance>> {
    let instance = |record: &v2::Instance<'_>| {
        if !record.map.iter().all(|entry| entry.abs() <= MAX_COORDINATE) {
            return Err(format!("a placement is not within ±{MAX_COORDINATE:e}"));
        }
        let placed = Instance::new(index(record.object, count)?, DAffine3::from_cols_array(&record.map));
        Ok(placed.with_label(restore::label(&record.label)))
    };
    records.iter().map(instance).collect()
}
