//! From the nodes of a scene to objects and their instances.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use rustc_hash::{FxHashMap, FxHashSet};

use super::accessor::Accessor;
use super::buffer::Buffers;
use super::document::{Document, Instancing, Lenient, Node};
use super::meshes::Shapes;
use super::{FROM_GLTF, TO_GLTF, error_in, get};
use crate::limits::MAX_DEPTH;
use crate::sharing::Groups;
use crate::text::quoted;
use crate::{Instance, Label, MeshModel, ParseError, Place};

/// How far the last row of a matrix may be from (0, 0, 0, 1): the rounding of a few products of `f32`.
const AFFINE_SLACK: f64 = 1e-5;

/// The use that a node makes of an object, unless it holds no triangles, and how many levels are below it.
type Built = (Option<Instance>, usize);

struct Builder<'a> {
    buffers: &'a Buffers<'a>,
    document: &'a Document,
    model: MeshModel,
    shapes: Shapes,
    groups: Groups,
    /// The nodes that are listed more than once. Any cycle that is reached has one.
    shared: FxHashSet<usize>,
    /// What those gave, or `None` while they are being built.
    nodes: FxHashMap<usize, Option<Built>>,
    meshes: FxHashMap<usize, Option<Instance>>,
    /// What was left out, and of which meshes. A file can have thousands that lose the same.
    skipped: BTreeMap<String, BTreeSet<usize>>,
}

pub(super) fn model(buffers: &Buffers<'_>) -> Result<MeshModel, ParseError> {
    let (document, refuse) = (buffers.document, |cause: String| ParseError::new(Place::Whole, cause));
    let (model, shapes, groups, nodes, meshes, skipped) = Default::default();
    let lists =
        document.scenes.iter().map(|scene| &scene.nodes).chain(document.nodes.iter().map(|node| &node.children));
    let mut is_seen = vec![false; document.nodes.len()];
    let is_repeat = |&node: &usize| is_seen.get_mut(node).is_some_and(|is_seen| std::mem::replace(is_seen, true));
    let shared = lists.flatten().copied().filter(is_repeat).collect();
    let mut builder = Builder { buffers, document, model, shapes, groups, shared, nodes, meshes, skipped };
    let mut roots = roots(document, &mut builder.model.warnings).map_err(refuse)?;
    // Our own root only converts, and leaving it out gives back the same numbers.
    let is_ours = |node: &Node| {
        node.name.is_none()
            && node.mesh.is_none()
            && node.matrix.as_deref() == Some(&DMat4::from(TO_GLTF).to_cols_array())
    };
    let mut unit = FROM_GLTF;
    if let [only] = roots[..]
        && let Some(root) = document.nodes.get(only).filter(|node| is_ours(node))
    {
        (roots, unit) = (root.children.clone(), DAffine3::IDENTITY);
    }
    for root in roots {
        let (item, _) = builder.node(root, 0)?;
        builder.model.items.extend(item.map(|item| Instance { map: unit * item.map, ..item }));
    }
    for (what, meshes) in builder.skipped {
        let others = if meshes.len() > 1 { format!(" and {} more", meshes.len() - 1) } else { String::new() };
        builder.model.warnings.extend(meshes.first().map(|first| format!("skipped {what} in mesh {first}{others}")));
    }
    builder.model.warnings.append(&mut builder.shapes.materials.warnings);
    let looks = document.extensions_used.iter().filter(|name| name.starts_with("KHR_materials_"));
    builder
        .model
        .warnings
        .extend(looks.map(|name| format!("skipped what {} adds to materials", quoted(name.as_bytes()))));
    let model = builder.model.checked().map_err(refuse)?;
    if model.items.is_empty() && !(document.nodes.is_empty() && document.meshes.is_empty()) {
        return Err(refuse("the file holds no solid: its scene places no triangles".into()));
    }
    Ok(model)
}

/// The nodes of the default scene, or of the first. With no scene, those that have no parent.
fn roots(document: &Document, warnings: &mut Vec<String>) -> Result<Vec<usize>, String> {
    if document.scenes.is_empty() {
        let children: FxHashSet<_> = document.nodes.iter().flat_map(|node| &node.children).collect();
        return Ok((0..document.nodes.len()).filter(|node| !children.contains(node)).collect());
    }
    let scene = document.scene.unwrap_or(0);
    if document.scenes.len() > 1 {
        warnings.push(format!("skipped every scene but scene {scene}"));
    }
    Ok(get(&document.scenes, scene, "scene")?.nodes.clone())
}

impl Builder<'_> {
    fn node(&mut self, index: usize, depth: usize) -> Result<Built, ParseError> {
        let too_deep = || error_in(format!("node {index}"), format!("nodes are nested more than {MAX_DEPTH} deep"));
        let is_shared = self.shared.contains(&index);
        let built = match is_shared.then(|| self.nodes.insert(index, None)).flatten() {
            Some(Some(built)) => built,
            Some(None) => return Err(error_in(format!("node {index}"), "it contains itself")),
            None if depth > MAX_DEPTH => return Err(too_deep()),
            None => self.new_node(index, depth)?,
        };
        self.nodes.extend(is_shared.then(|| (index, Some(built.clone()))));
        if depth + built.1 > MAX_DEPTH { Err(too_deep()) } else { Ok(built) }
    }

    fn new_node(&mut self, index: usize, depth: usize) -> Result<Built, ParseError> {
        let node = get(&self.document.nodes, index, "node").map_err(|cause| ParseError::new(Place::Whole, cause))?;
        let refuse = |cause: String| error_in(format!("node {index}"), cause);
        let (map, name) = (placement(node).map_err(refuse)?, self.name(&node.name, "node", index));
        let instancing = node.extensions.as_ref().and_then(|extensions| extensions.instancing.as_ref());
        let (mut members, mut height) = (Vec::new(), 0);
        if let Some(mesh) = node.mesh.map(|mesh| self.mesh(mesh)).transpose()?.flatten() {
            if node.skin.is_some() {
                self.model.warnings.push("skipped a skin: its mesh is read without a pose".into());
            }
            match instancing {
                Some(instancing) => members = self.copies(&mesh, instancing).map_err(refuse)?,
                None if node.children.is_empty() => {
                    let is_named_so = self.model.objects[mesh.object].label.name() == name.name();
                    let label = if is_named_so { mesh.label } else { name.or(&mesh.label) };
                    return Ok((Some(Instance { object: mesh.object, map, label }), 0));
                }
                None => members.push(mesh),
            }
        }
        for &child in &node.children {
            let (member, below) = self.node(child, depth + 1)?;
            // A node that has many parents gives each a copy of its name.
            let name = member.as_ref().and_then(|member| member.label.name()).unwrap_or_default();
            self.shapes.budget.spend_bytes(name.len()).map_err(refuse)?;
            members.extend(member);
            height = height.max(below + 1);
        }
        let (own, label) = match &node.extras {
            Some(Lenient(Ok(extras))) => (Label::new().with_name(&extras.group), name),
            _ => (name, Label::new()),
        };
        let object = (!members.is_empty()).then(|| self.groups.add(&mut self.model, own, members));
        Ok((object.map(|object| Instance { object, map, label }), height))
    }

    fn name(&mut self, name: &Option<Lenient<String>>, kind: &str, index: usize) -> Label {
        match name {
            Some(Lenient(Ok(name))) => return Label::new().with_name(name),
            Some(Lenient(Err(_))) => {
                self.model.warnings.push(format!("skipped the name of {kind} {index}, which is not text"))
            }
            None => {}
        }
        Label::new()
    }

    /// A use of a mesh where it is, unless it has no triangles.
    fn mesh(&mut self, index: usize) -> Result<Option<Instance>, ParseError> {
        if let Some(built) = self.meshes.get(&index) {
            return Ok(built.clone());
        }
        let json = get(&self.document.meshes, index, "mesh").map_err(|cause| ParseError::new(Place::Whole, cause))?;
        let (name, mut skipped) = (self.name(&json.name, "mesh", index), Vec::new());
        let built = self.shapes.add(self.buffers, (name, &json.primitives), &mut self.model, &mut skipped);
        let built = built.map_err(|cause| error_in(format!("mesh {index}"), cause))?;
        skipped.into_iter().for_each(|what| _ = self.skipped.entry(what).or_default().insert(index));
        self.meshes.insert(index, built.clone());
        Ok(built)
    }

    /// The instances of `EXT_mesh_gpu_instancing`.
    fn copies(&mut self, mesh: &Instance, Instancing { attributes }: &Instancing) -> Result<Vec<Instance>, String> {
        let mut open =
            |index: &usize, widths: &[usize]| Accessor::open(self.buffers, *index, widths, &mut self.shapes.budget);
        let [translations, rotations, scales] = [("TRANSLATION", 3), ("ROTATION", 4), ("SCALE", 3)]
            .map(|(name, width)| attributes.get(name).map(|index| open(index, &[width])).transpose());
        let arrays = [translations?, rotations?, scales?];
        let mut counts = arrays.iter().flatten().map(|array| array.count);
        // With none of the three, all copies are in one place.
        let count = counts.next().unwrap_or(1);
        if counts.any(|other| other != count) {
            return Err("its translations, rotations and scales differ in number".into());
        }
        self.shapes.budget.spend(count.into())?;
        let [translations, rotations, scales] = arrays.each_ref().map(Option::as_ref);
        let map = |at| {
            composed(
                translations.map(|rows| rows.row(at)),
                rotations.map(|rows| rows.row(at)),
                scales.map(|rows| rows.row(at)),
            )
        };
        (0..count).map(|at| Ok(Instance { map: map(at)?, ..mesh.clone() })).collect()
    }
}

fn placement(node: &Node) -> Result<DAffine3, String> {
    match node.matrix.as_deref().map(DMat4::from_cols_array) {
        Some(matrix) if !matrix.row(3).abs_diff_eq(DVec4::W, AFFINE_SLACK) => Err("its matrix is not affine".into()),
        // Some programs write a unit matrix beside the three.
        Some(matrix) if matrix != DMat4::IDENTITY => Ok(DAffine3::from_mat4(matrix)),
        _ => composed(
            node.translation.as_deref().copied(),
            node.rotation.as_deref().copied(),
            node.scale.as_deref().copied(),
        ),
    }
}

fn composed(
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> Result<DAffine3, String> {
    let rotation =
        rotation.map_or(DVec4::W, DVec4::from).try_normalize().ok_or("its rotation is not a unit quaternion")?;
    let (scale, translation) = (scale.map_or(DVec3::ONE, DVec3::from), translation.map_or(DVec3::ZERO, DVec3::from));
    Ok(DAffine3::from_scale_rotation_translation(scale, DQuat::from_vec4(rotation), translation))
}
