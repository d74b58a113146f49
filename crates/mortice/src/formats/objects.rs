//! The one solid that the objects of a mesh file make.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use mortice_io::{Content, Holes, Instance, MeshFile, MeshModel, Object, ParseError, Place};
use mortice_mesh::{Colour, Mesh};

use crate::scene::{MAX_NODES, Node, Primitive};
use crate::{Error, Fault, Operation, Options, Scene, Solid};

/// What `check` judges: all triangles together, or if some objects are cut from others, each object.
pub(crate) fn as_written(model: MeshModel, path: &Path) -> Result<(Vec<Solid>, Vec<String>), Error> {
    if model.is_union() {
        return together(model, path).map(|file| (vec![file.mesh.into()], file.warnings));
    }
    model.check_placed_size().map_err(|source| Error::Parse { path: path.into(), source })?;
    Ok((model.placed_shapes().map(|(mesh, map)| mesh.transformed(&map).into()).collect(), model.warnings))
}

/// Each object is mended and filled alone, so that one which is inside out takes nothing from another.
pub(crate) fn mended(mut model: MeshModel, path: &Path, options: &Options) -> Result<(Solid, Vec<String>), Error> {
    let is_closed =
        |object: &Object<Mesh>| if let Content::Shape(mesh) = &object.content { mesh.is_closed() } else { true };
    // Some programs make an object of each colour's triangles, and then only the whole is closed.
    let is_one_mesh = model.objects.len() == 1 && model.items.len() <= 1;
    if model.is_union() && (is_one_mesh || !model.objects.iter().all(is_closed)) {
        let MeshFile { mesh, mut warnings, .. } = together(model, path)?;
        return Ok((mend(mesh, options.holes, path, &mut warnings)?.into(), warnings));
    }
    for object in &mut model.objects {
        if let Content::Shape(mesh) = &mut object.content {
            *mesh = mend(std::mem::take(mesh), options.holes, path, &mut model.warnings)?;
            // An inward shell that reaches out of its object would be a hole in the others.
            if mesh.solid_count() < mesh.shell_count() {
                let filled = Solid::from(std::mem::take(mesh)).resolved(&Options::new())?;
                *mesh = filled.as_mesh().map(Mesh::welded).unwrap_or_default();
            }
        }
    }
    if model.is_union() {
        return together(model, path).map(|file| (file.mesh.into(), file.warnings));
    }
    model.check_placed_size().map_err(|source| Error::Parse { path: path.into(), source })?;
    let mut nodes = Nodes { model: &model, solids: HashMap::new(), budget: MAX_NODES };
    let tree = nodes.combination(Operation::Union, &model.items, None).ok_or_else(|| Error::Parse {
        path: path.into(),
        source: ParseError::new(Place::Whole, format!("it combines more than {MAX_NODES} objects")),
    })?;
    let settings = Options::new();
    let solid = Scene::from_node(&tree, path, &settings)?.evaluate(&settings)?;
    Ok((solid, model.warnings))
}

/// Makes a mesh closed and outward, and adds what that took to `warnings`.
pub(crate) fn mend(mesh: Mesh, holes: Holes, path: &Path, warnings: &mut Vec<String>) -> Result<Mesh, Error> {
    let file = mortice_io::mend(mesh, holes)
        .map_err(|hole| Error::Open { path: path.into(), fault: Fault::new(&hole, Some(hole.position)) })?;
    warnings.extend(file.warnings);
    Ok(file.mesh)
}

fn together(model: MeshModel, path: &Path) -> Result<MeshFile, Error> {
    model.into_file().map_err(|source| Error::Parse { path: path.into(), source })
}

/// Turns the objects of a model into a tree.
struct Nodes<'a> {
    model: &'a MeshModel,
    /// By their object and the bits of their colour.
    solids: HashMap<(usize, Option<[u64; 4]>), Arc<Solid>>,
    budget: usize,
}

impl Nodes<'_> {
    /// `None` once the budget of nodes is spent.
    fn combination(&mut self, operation: Operation, instances: &[Instance], group: Option<Colour>) -> Option<Node> {
        let children = instances.iter().map(|instance| {
            self.budget = self.budget.checked_sub(1)?;
            let colour = self.model.colour_of(instance, group);
            let inner = match &self.model.objects[instance.object].content {
                Content::Combination(operation, parts) => self.combination(*operation, parts, colour)?,
                Content::Shape(mesh) => {
                    let key = (instance.object, colour.map(|colour| colour.rgba().map(f64::to_bits)));
                    let painted = || Arc::new(colour.into_iter().fold(mesh.clone(), Mesh::painted_where_bare).into());
                    let solid = self.solids.entry(key).or_insert_with(painted).clone();
                    Node::Primitive { shape: Primitive::Built(solid), key: String::new() }
                }
            };
            Some(Node::Transform(Box::new((instance.map, inner))))
        });
        Some(Node::Boolean(operation, children.collect::<Option<_>>()?))
    }
}
