//! From the parts of an archive to the objects that its build uses.

use glam::DAffine3;
use mortice_mesh::Mesh;
use mortice_tree::Operation;
use rustc_hash::FxHashMap;

use super::error_in;
use super::part::{self, Part, Reference};
use super::slicer::{self, Extent, Role, Settings, Volume};
use crate::builder::MeshBuilder;
use crate::indexed::add_triangles;
use crate::limits::MAX_DEPTH;
use crate::{Content, Instance, Label, MeshModel, ParseError};

/// An object of the model, and how many levels are below it.
#[derive(Clone, Copy)]
struct Built {
    index: usize,
    height: usize,
}

struct Builder<'a> {
    parts: &'a FxHashMap<String, Part>,
    root: &'a str,
    settings: &'a Settings,
    model: MeshModel,
    /// By part, id and whether it is a hole. `None` while it is being built.
    built: FxHashMap<(&'a str, i64, bool), Option<Built>>,
}

pub(super) fn model(parts: &FxHashMap<String, Part>, root: &str, settings: &Settings) -> Result<MeshModel, ParseError> {
    let Part { items, objects, millimetres, .. } = &parts[root];
    if items.is_empty() && !objects.is_empty() {
        return Err(error_in(root, "the model has objects, but its build places none"));
    }
    let mut builder = Builder { parts, root, settings, model: MeshModel::default(), built: FxHashMap::default() };
    for item in items {
        let (item, _) = builder.place(item, root, false, 0)?;
        builder.model.items.push(Instance { map: DAffine3::from_scale([*millimetres; 3].into()) * item.map, ..item });
    }
    let mut model = builder.model;
    model.warnings.extend(parts.values().flat_map(|part| part.warnings.iter().cloned()));
    let mut model = model.checked().map_err(|cause| error_in(root, cause))?;
    let mut faults: Vec<_> = parts.values().filter_map(|part| part.property_fault.clone()).collect();
    faults.sort();
    model.warnings.extend(faults);
    Ok(model)
}

impl<'a> Builder<'a> {
    /// Gives the use and its object's height. `user` is the part that the reference stands in.
    fn place(
        &mut self,
        reference: &'a Reference,
        user: &str,
        is_hole: bool,
        depth: usize,
    ) -> Result<(Instance, usize), ParseError> {
        let (part, id) = (reference.part.as_str(), reference.id);
        let too_deep = || error_in(part, format!("components are nested more than {MAX_DEPTH} deep"));
        let built = match self.built.insert((part, id, is_hole), None) {
            Some(Some(built)) => built,
            Some(None) => return Err(error_in(part, format!("object {id} contains itself"))),
            None if depth > MAX_DEPTH => return Err(too_deep()),
            None => self.object(part, id, is_hole, depth)?,
        };
        self.built.insert((part, id, is_hole), Some(built));
        // An object that was built before may be far deeper here.
        if depth + built.height > MAX_DEPTH {
            return Err(too_deep());
        }
        let unit = self.parts[part].millimetres / self.parts[user].millimetres;
        let map = reference.map * DAffine3::from_scale([unit; 3].into());
        Ok((Instance { object: built.index, map, label: reference.label.clone() }, built.height))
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
        // A slicer marks its holes as no solids, so that other programs do not print them.
        if object.is_solid || is_hole {
            let pieces = pieces(&self.parts[part], object, volumes);
            for Piece { role, label, mesh } in
                pieces.map_err(|cause| error_in(part, format!("object {id}: {cause}")))?
            {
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
        Ok(Built { index: whole.object, height })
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

/// Some of an object's own triangles.
struct Piece {
    role: Role,
    label: Label,
    mesh: Mesh,
}

/// An object's own triangles, by volume. Its material is one piece, unless each volume of that is closed.
fn pieces(part: &Part, object: &part::Object, volumes: &[Volume]) -> Result<Vec<Piece>, String> {
    let apart = split(part, object, volumes.iter());
    let is_solid = |piece: &Piece| piece.role != Role::Material || piece.mesh.is_closed();
    match apart {
        Ok(pieces) if pieces.len() == 1 || pieces.iter().all(is_solid) => Ok(pieces),
        _ => split(part, object, volumes.iter().filter(|volume| volume.role != Role::Material)),
    }
}

/// The triangles of each of these volumes, and then all the rest.
fn split<'a>(
    part: &Part,
    object: &part::Object,
    volumes: impl Iterator<Item = &'a Volume>,
) -> Result<Vec<Piece>, String> {
    let (mut groups, mut is_taken) = (Vec::new(), vec![false; object.triangles.len()]);
    for volume in volumes {
        if let Extent::Triangles(range) = &volume.extent {
            let flags = is_taken.get_mut(range.clone()).filter(|flags| !flags.contains(&true));
            flags.ok_or("the slicer's settings name triangles that it lacks, or name them twice")?.fill(true);
            groups.push((volume.role, volume.label.clone(), range.clone().collect::<Vec<_>>()));
        }
    }
    groups.push((Role::Material, Label::new(), (0..is_taken.len()).filter(|&at| !is_taken[at]).collect()));
    let piece = |(role, label, triangles): (Role, Label, Vec<usize>)| {
        let colour = part.properties.one_colour(triangles.iter().map(|&triangle| object.paint(triangle)));
        Ok(Piece { role, label: label.with_colour(colour), mesh: welded(object, &triangles)? })
    };
    groups.into_iter().filter(|(.., triangles)| !triangles.is_empty()).map(piece).collect()
}

fn welded(object: &part::Object, triangles: &[usize]) -> Result<Mesh, String> {
    let triangles: Vec<_> = triangles.iter().map(|&triangle| object.triangles[triangle]).collect();
    let mut builder = MeshBuilder::default();
    add_triangles(&mut builder, &triangles, |vertex| object.vertices[vertex as usize])?;
    builder.finish().map(|file| file.mesh).map_err(|error| error.cause)
}
