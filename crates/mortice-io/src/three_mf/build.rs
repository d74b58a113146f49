//! From the parts of an archive to the objects that its build uses.

use std::collections::BTreeMap;

use glam::DAffine3;
use mortice_mesh::Mesh;
use mortice_tree::Operation;
use rustc_hash::FxHashMap;

use super::part::{self, Part, Reference};
use super::slicer::{self, Extent, Role, Settings, Volume};
use super::submeshes::{self, Submesh};
use super::{MIRROR, error_in};
use crate::limits::MAX_DEPTH;
use crate::sharing::recoloured;
use crate::text::printable;
use crate::{Content, Instance, Label, MeshModel, ParseError};

/// The use of an object of the model that stands for one of the file, and how many levels are below it.
type Built = (Instance, usize);

struct Builder<'a> {
    parts: &'a BTreeMap<String, Part>,
    root: &'a str,
    settings: &'a Settings,
    model: MeshModel,
    /// By part, id and whether it is a hole. `None` while it is being built.
    built: FxHashMap<(&'a str, i64, bool), Option<Built>>,
    /// The object that was last made of each [`part::Object::original`].
    originals: FxHashMap<u32, usize>,
}

pub(super) fn model(parts: &BTreeMap<String, Part>, root: &str, settings: &Settings) -> Result<MeshModel, ParseError> {
    let Part { items, objects, millimetres, .. } = &parts[root];
    if items.is_empty() && !objects.is_empty() {
        return Err(error_in(root, "the model has objects, but its build places none"));
    }
    let mut builder = Builder {
        parts,
        root,
        settings,
        model: MeshModel::default(),
        built: FxHashMap::default(),
        originals: FxHashMap::default(),
    };
    for item in items {
        let (item, _) = builder.place(item, root, false, 0)?;
        builder.model.items.push(Instance { map: DAffine3::from_scale([*millimetres; 3].into()) * item.map, ..item });
    }
    let mut model = builder.model;
    model.warnings.extend(parts.values().flat_map(|part| part.warnings.iter().cloned()));
    let mut model = model.checked().map_err(|cause| error_in(root, cause))?;
    let faults = parts.iter().filter_map(|(name, part)| Some((printable(name), part.property_fault.as_ref()?)));
    model.warnings.extend(faults.map(|(name, cause)| format!("skipped a property in {name}: {cause}")));
    Ok(model)
}

impl<'a> Builder<'a> {
    /// `user` is the part that the reference stands in.
    fn place(
        &mut self,
        reference: &'a Reference,
        user: &str,
        is_hole: bool,
        depth: usize,
    ) -> Result<Built, ParseError> {
        let (part, id) = (reference.part.as_str(), reference.id);
        let too_deep = || error_in(part, format!("components are nested more than {MAX_DEPTH} deep"));
        let (own, height) = match self.built.insert((part, id, is_hole), None) {
            Some(Some(built)) => built,
            Some(None) => return Err(error_in(part, format!("object {id} contains itself"))),
            None if depth > MAX_DEPTH => return Err(too_deep()),
            None => self.object(part, id, is_hole, depth)?,
        };
        self.built.insert((part, id, is_hole), Some((own.clone(), height)));
        // An object that was built before may be far deeper here.
        if depth + height > MAX_DEPTH {
            return Err(too_deep());
        }
        let unit = self.parts[part].millimetres / self.parts[user].millimetres;
        let map = reference.map * DAffine3::from_scale([unit; 3].into()) * own.map;
        Ok((Instance { object: own.object, map, label: reference.label.or(&own.label) }, height))
    }

    fn object(&mut self, part: &'a str, id: i64, is_hole: bool, depth: usize) -> Result<Built, ParseError> {
        let object =
            self.parts[part].objects.get(&id).ok_or_else(|| error_in(part, format!("there is no object {id}")))?;
        let unknown = slicer::Object::default();
        let slicer::Object { label, volumes } =
            self.settings.get(&id).filter(|_| part == self.root).unwrap_or(&unknown);
        let (mut material, mut holes, mut height) = (Vec::new(), Vec::new(), 0);
        if object.triangles.is_empty() && !object.vertices.is_empty() {
            self.model.warnings.push(format!("skipped object {id}, which has vertices but no faces"));
        }
        if object.is_brushed {
            self.model.warnings.push(format!("skipped what a slicer has painted on object {id}"));
        }
        // A slicer marks its holes as no solids, so that other programs do not print them.
        if object.is_solid || is_hole {
            let submeshes = submeshes::of(object, volumes, &self.parts[part].properties);
            for Submesh { role, label, mesh, skipped } in
                submeshes.map_err(|cause| error_in(part, format!("object {id}: {cause}")))?
            {
                self.model.warnings.extend(skipped.map(|what| format!("skipped {what} in object {id}")));
                match role {
                    Role::Material => material.push(self.add(label, Content::Shape(mesh))),
                    Role::Hole => holes.push(self.add(label, Content::Shape(mesh))),
                    Role::Modifier => self.model.warnings.push(format!("skipped a modifier of object {id}")),
                }
            }
        } else if !object.triangles.is_empty() {
            self.model.warnings.push(format!("skipped object {id}, which is a support, a surface or a modifier"));
        }
        let volume_of: FxHashMap<i64, &Volume> = volumes.iter().filter_map(component_volume).collect();
        for component in &object.components {
            let volume = volume_of.get(&component.id);
            let role = volume.map_or(Role::Material, |volume| volume.role);
            if role == Role::Modifier {
                self.model.warnings.push(format!("skipped a modifier of object {id}"));
                continue;
            }
            let (mut placed, below) = self.place(component, part, is_hole || role == Role::Hole, depth + 1)?;
            height = height.max(below + 1);
            volume.into_iter().for_each(|volume| self.name(&mut placed, &volume.label));
            if role == Role::Hole { holes.push(placed) } else { material.push(placed) }
        }
        let mut whole = match material.len() {
            1 if object.components.is_empty() => material.remove(0),
            1 => self.add(Label::new(), Content::Combination(Operation::Union, material)),
            _ => self.add(Label::new(), Content::Combination(object.operation, material)),
        };
        if !holes.is_empty() {
            holes.insert(0, whole);
            whole = self.add(Label::new(), Content::Combination(Operation::Difference, holes));
        }
        let own = &mut self.model.objects[whole.object].label;
        *own = label.or(&object.label).or(own);
        Ok((self.original(whole, object), height))
    }

    /// Where we had to write the last object as a mirrored or recoloured copy, gives a use of its original instead.
    ///
    /// Another program may have changed the file, so only what is equal is taken to be the same.
    fn original(&mut self, mut copy: Instance, marks: &part::Object) -> Instance {
        let object = &mut self.model.objects[copy.object];
        if marks.is_mirrored {
            match &mut object.content {
                Content::Shape(mesh) => *mesh = mesh.transformed(&MIRROR),
                Content::Combination(_, members) => members.iter_mut().for_each(|it| it.map = MIRROR * it.map),
            }
            copy.map = MIRROR;
        }
        let Some(number) = marks.original else { return copy };
        let object = &self.model.objects[copy.object];
        let is_same = |&&known: &&usize| {
            let known = &self.model.objects[known];
            known.label.name() == object.label.name() && known.content == object.content
        };
        let known = self.originals.get(&number).filter(is_same);
        if let Some(known) = known.and_then(|&known| recoloured(&self.model, known, object.label.colour())) {
            self.model.objects.pop();
            return Instance { map: copy.map, ..known };
        }
        self.originals.insert(number, copy.object);
        copy
    }

    fn add(&mut self, label: Label, content: Content<Mesh>) -> Instance {
        Instance::new(self.model.add(label, content), DAffine3::IDENTITY)
    }

    /// A slicer's name for a part goes to its object, or to this use if the object has another.
    fn name(&mut self, placed: &mut Instance, name: &Label) {
        let own = &mut self.model.objects[placed.object].label;
        *own = own.or(name);
        if own.name() != name.name() {
            placed.label = name.or(&placed.label);
        }
    }
}

fn component_volume(volume: &Volume) -> Option<(i64, &Volume)> {
    if let Extent::Component(id) = volume.extent { Some((id, volume)) } else { None }
}
