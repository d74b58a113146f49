//! From the parts of an archive to the objects that its build uses.

use glam::DAffine3;
use mortice_mesh::Mesh;
use mortice_tree::Operation;
use rustc_hash::FxHashMap;

use super::error_in;
use super::part::{self, Part, Reference};
use super::slicer::{Extent, Role, Volume, Volumes};
use crate::builder::MeshBuilder;
use crate::{Content, Instance, Label, MAX_COORDINATE, MeshModel, ParseError, memory};

/// The most triangles, vertices and components after placing everything. A few lines can nest to billions.
const MAX_PLACED: u64 = 100_000_000;
/// The deepest nesting of components.
const MAX_DEPTH: usize = 256;
/// What one of those takes, in bytes, once it has been placed and searched for self-intersections.
const MEMORY_EACH: u64 = 120;

/// An object of the model, how much it places, and how many levels are below it.
#[derive(Clone, Copy)]
struct Built {
    index: usize,
    size: u64,
    height: usize,
}

type Use = (Built, DAffine3);

struct Builder<'a> {
    parts: &'a FxHashMap<String, Part>,
    root: &'a str,
    volumes: &'a Volumes,
    model: MeshModel,
    /// By part, id and whether it is a hole. `None` while it is being built.
    built: FxHashMap<(&'a str, i64, bool), Option<Built>>,
}

pub(super) fn model(parts: &FxHashMap<String, Part>, root: &str, volumes: &Volumes) -> Result<MeshModel, ParseError> {
    let Part { items, objects, .. } = &parts[root];
    if items.is_empty() && !objects.is_empty() {
        return Err(error_in(root, "the model has objects, but its build places none"));
    }
    let mut builder = Builder { parts, root, volumes, model: MeshModel::default(), built: FxHashMap::default() };
    let uses = items.iter().map(|item| builder.place(item, root, false, 0)).collect::<Result<Vec<_>, _>>()?;
    match total_size(&uses) {
        size if size > MAX_PLACED => {
            return Err(error_in(
                root,
                format!("the build has more than {MAX_PLACED} triangles, vertices and components"),
            ));
        }
        size if !memory::has_room(size * MEMORY_EACH) => {
            return Err(error_in(
                root,
                format!("there is not enough memory for its {size} triangles, vertices and components"),
            ));
        }
        _ => {}
    }
    let (mut model, unit) = (builder.model, DAffine3::from_scale([parts[root].millimetres; 3].into()));
    model.items = uses.iter().map(|&(built, map)| Instance::new(built.index, unit * map)).collect();
    model.warnings.extend(parts.values().flat_map(|part| part.warnings.iter().cloned()));
    model.warnings.sort();
    model.warnings.dedup();
    if !model.is_within(MAX_COORDINATE) {
        return Err(error_in(root, format!("the build places a vertex that is not within ±{MAX_COORDINATE:e}")));
    }
    if !model.warnings.is_empty() && model.placed_shapes().next().is_none() {
        return Err(error_in(root, format!("the file holds no solid: {}", model.warnings.join("; "))));
    }
    Ok(model)
}

fn total_size(uses: &[Use]) -> u64 {
    uses.iter().fold(0, |total, (built, _)| (total + built.size).min(MAX_PLACED + 1))
}

impl<'a> Builder<'a> {
    /// `user` is the part that the reference stands in.
    fn place(&mut self, reference: &'a Reference, user: &str, is_hole: bool, depth: usize) -> Result<Use, ParseError> {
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
        Ok((built, reference.map * DAffine3::from_scale([unit; 3].into())))
    }

    fn object(&mut self, part: &'a str, id: i64, is_hole: bool, depth: usize) -> Result<Built, ParseError> {
        let object =
            self.parts[part].objects.get(&id).ok_or_else(|| error_in(part, format!("there is no object {id}")))?;
        let volumes = self.volumes.get(&id).filter(|_| part == self.root).map_or(&[][..], Vec::as_slice);
        let (mut material, mut holes, mut height) = (Vec::new(), Vec::new(), 0);
        if object.triangles.is_empty() && !object.vertices.is_empty() {
            self.model.warnings.push(format!("skipped object {id}, which has vertices but no faces"));
        }
        // A slicer marks its holes as no solids, so that other programs do not print them.
        let pieces = if object.is_solid || is_hole {
            pieces(object, volumes)
        } else {
            Ok(vec![(Role::Modifier, Mesh::default())])
        };
        for (role, mesh) in pieces.map_err(|cause| error_in(part, format!("object {id}: {cause}")))? {
            match role {
                Role::Material => material.push(self.add_mesh(mesh)),
                Role::Hole => holes.push(self.add_mesh(mesh)),
                Role::Modifier if object.triangles.is_empty() => {}
                Role::Modifier if object.is_solid => {
                    self.model.warnings.push(format!("skipped a modifier of object {id}"))
                }
                Role::Modifier => self
                    .model
                    .warnings
                    .push(format!("skipped object {id}, which is a support, a surface or a modifier")),
            }
        }
        let roles: FxHashMap<i64, Role> = volumes.iter().filter_map(component_role).collect();
        for component in &object.components {
            let role = roles.get(&component.id).copied().unwrap_or(Role::Material);
            if role == Role::Modifier {
                self.model.warnings.push(format!("skipped a modifier of object {id}"));
                continue;
            }
            let placed = self.place(component, part, is_hole || role == Role::Hole, depth + 1)?;
            height = height.max(placed.0.height + 1);
            if role == Role::Hole { holes.push(placed) } else { material.push(placed) }
        }
        holes.insert(0, self.combine(object.operation, material));
        Ok(Built { height, ..self.combine(Operation::Difference, holes).0 })
    }

    fn add(&mut self, content: Content<Mesh>, size: u64) -> Use {
        (Built { index: self.model.add(Label::new(), content), size: size + 1, height: 0 }, DAffine3::IDENTITY)
    }

    fn add_mesh(&mut self, mesh: Mesh) -> Use {
        let size = mesh.positions().len() + mesh.triangles().len();
        self.add(Content::Shape(mesh), size as u64)
    }

    fn combine(&mut self, operation: Operation, uses: Vec<Use>) -> Use {
        if let [only] = uses[..]
            && only.1 == DAffine3::IDENTITY
        {
            return only;
        }
        let instances = uses.iter().map(|&(built, map)| Instance::new(built.index, map)).collect();
        self.add(
            Content::Combination(if uses.len() == 1 { Operation::Union } else { operation }, instances),
            total_size(&uses),
        )
    }
}

fn component_role(volume: &Volume) -> Option<(i64, Role)> {
    if let Extent::Component(id) = volume.extent { Some((id, volume.role)) } else { None }
}

/// An object's own triangles: those of each volume that is no material, and then all the rest.
fn pieces(object: &part::Object, volumes: &[Volume]) -> Result<Vec<(Role, Mesh)>, String> {
    let (mut groups, mut is_taken) = (Vec::new(), vec![false; object.triangles.len()]);
    for volume in volumes.iter().filter(|volume| volume.role != Role::Material) {
        if let Extent::Triangles(range) = &volume.extent {
            let flags = is_taken.get_mut(range.clone()).filter(|flags| !flags.contains(&true));
            flags.ok_or("the slicer's settings name triangles that it lacks, or name them twice")?.fill(true);
            groups.push((volume.role, object.triangles[range.clone()].to_vec()));
        }
    }
    let rest = object.triangles.iter().zip(is_taken).filter(|(_, is_taken)| !is_taken);
    groups.push((Role::Material, rest.map(|(&corners, _)| corners).collect()));
    let groups = groups.into_iter().filter(|(_, triangles)| !triangles.is_empty());
    groups.map(|(role, triangles)| Ok((role, welded(&object.vertices, &triangles)?))).collect()
}

fn welded(vertices: &[glam::DVec3], triangles: &[[u32; 3]]) -> Result<Mesh, String> {
    // A volume has a run of the vertices to itself, so many volumes cost no more than one.
    let (first, last) =
        triangles.as_flattened().iter().fold((u32::MAX, 0), |(low, high), &at| (low.min(at), high.max(at)));
    let mut builder = MeshBuilder::default();
    vertices[first as usize..=last as usize].iter().try_for_each(|&vertex| builder.vertex(vertex))?;
    for corners in triangles {
        corners.iter().try_for_each(|&corner| builder.corner((corner - first) as usize))?;
        builder.end_face()?;
    }
    builder.finish().map(|file| file.mesh).map_err(|error| error.cause)
}
