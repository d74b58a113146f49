//! Walks a model, and keeps what all its nodes share: the form, the limits and the warnings.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine2, DAffine3, DMat3, DVec3};
use mortice_brep::Colour;
use mortice_io::{ParseError, Place};
use mortice_mesh::Mesh;
use mortice_openscad::{self as scad, Kind::*};

use super::Form;
use crate::create::planar;
use crate::operations::motion::require_invertible;
use crate::scene::{Node, Primitive};
use crate::{Error, Fault, Kind, Operation, Options, Scene, Solid};

/// The most triangles that a model's shapes may have: a few bytes can ask for billions.
const MAX_TRIANGLES: usize = 10_000_000;

/// The most flat faces, or patches of splines, in the B-reps of its shapes. Each costs as much as some fifty triangles.
const MAX_FACES: usize = 200_000;

/// Why a model was not built.
pub(super) enum Refusal {
    /// It can still be a mesh.
    NoTrueForm {
        line: usize,
        cause: String,
    },
    Error(Error),
}

/// Boxed, to keep the frames of the recursion small.
pub(super) type Outcome<T> = Result<T, Box<Refusal>>;

impl From<Error> for Box<Refusal> {
    fn from(error: Error) -> Self {
        Self::new(Refusal::Error(error))
    }
}

/// What the shapes below a node are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    Solids,
    /// 2D shapes, each raised from the xy plane to this height.
    Slab(f64),
}

impl Space {
    /// What a matrix does here. Of a 2D shape, OpenSCAD keeps only the shadow in the xy plane.
    pub fn map(self, map: &DAffine3) -> DAffine3 {
        if self == Self::Solids {
            return *map;
        }
        let DAffine2 { matrix2, translation } = in_plane(map);
        DAffine3::from_mat3_translation(DMat3::from_mat2(matrix2), translation.extend(0.0))
    }
}

pub(super) fn in_plane(map: &DAffine3) -> DAffine2 {
    DAffine2::from_cols(map.x_axis.truncate(), map.y_axis.truncate(), map.translation.truncate())
}

pub(super) struct Translator<'a> {
    pub path: &'a Path,
    pub folder: Option<&'a Path>,
    pub form: Form,
    pub options: Options,
    pub imports: HashMap<PathBuf, Vec<Solid>>,
    pub warnings: Vec<String>,
    /// The outermost `color` around the node at hand, which is the one that OpenSCAD shows.
    colour: Option<Colour>,
    /// The line of the first 2D shape outside any extrusion.
    first_flat: Option<usize>,
    triangles: usize,
    faces: usize,
}

impl<'a> Translator<'a> {
    pub fn new(path: &'a Path, folder: Option<&'a Path>, form: Form, options: &Options) -> Self {
        let options = Options { progress: Default::default(), ..options.clone() };
        let (imports, warnings, colour, first_flat, triangles, faces) = Default::default();
        Self { path, folder, form, options, imports, warnings, colour, first_flat, triangles, faces }
    }

    pub fn model(mut self, root: &scad::Node) -> Outcome<(Node, Vec<String>)> {
        match (self.tree(root, Space::Solids)?, self.first_flat) {
            (None, Some(line)) => Err(self.refusal_at(line, "the model is 2D: extrude it to make a solid".into())),
            (tree, _) => Ok((tree.unwrap_or(Node::Boolean(Operation::Union, Vec::new())), self.warnings)),
        }
    }

    /// The node as a tree of solids, or `None` if it is empty.
    pub fn tree(&mut self, node: &scad::Node, space: Space) -> Outcome<Option<Node>> {
        match &node.kind {
            Union => self.combined(Operation::Union, node, space),
            Intersection => self.combined(Operation::Intersection, node, space),
            Difference => self.combined(Operation::Difference, node, space),
            Transform(map) => {
                let tree = self.combined(Operation::Union, node, space)?;
                Ok(tree.and_then(|tree| self.placed(node, map, space, tree)))
            }
            scad::Kind::Colour(channels) => self.coloured(node, channels, space),
            Hull => self.hull(node, space),
            LinearExtrusion(extrusion) if space == Space::Solids => self.linear_extrusion(node, extrusion),
            RotaryExtrusion(extrusion) if space == Space::Solids => self.rotary_extrusion(node, extrusion),
            _ => self.shape(node, space),
        }
    }

    /// One operation on the node's children.
    pub fn combined(&mut self, operation: Operation, node: &scad::Node, space: Space) -> Outcome<Option<Node>> {
        let mut trees = Vec::new();
        for (index, child) in node.children.iter().enumerate() {
            match self.tree(child, space)? {
                Some(tree) => trees.push(tree),
                None if operation == Operation::Intersection => return Ok(None),
                None if operation == Operation::Difference && index == 0 => return Ok(None),
                None => {}
            }
        }
        Ok(boolean(operation, trees))
    }

    #[inline(never)]
    fn placed(&mut self, node: &scad::Node, map: &DAffine3, space: Space, tree: Node) -> Option<Node> {
        let map = space.map(map);
        self.is_invertible(node, &map).then(|| transformed(map, tree))
    }

    /// Warns if not.
    pub fn is_invertible(&mut self, node: &scad::Node, map: &DAffine3) -> bool {
        require_invertible(map).inspect_err(|_| self.warn(node, "it flattens its children; left them out")).is_ok()
    }

    #[inline(never)]
    fn coloured(&mut self, node: &scad::Node, channels: &[f64; 4], space: Space) -> Outcome<Option<Node>> {
        let ([red, green, blue, opacity], outer) = (*channels, self.colour);
        if outer.is_none() && space == Space::Solids {
            self.colour = Some(Colour::new(red, green, blue).with_opacity(opacity));
        }
        let tree = self.combined(Operation::Union, node, space);
        self.colour = outer;
        tree
    }

    /// Leaves out a node that has the wrong number of dimensions, as OpenSCAD does.
    #[inline(never)]
    pub fn skip(&mut self, node: &scad::Node, space: Space) {
        if space == Space::Solids {
            self.first_flat.get_or_insert(node.line);
            self.warn(node, "it is 2D, but is not extruded; left it out");
        } else {
            self.warn(node, "it is 3D, but is inside an extrusion; left it out");
        }
    }

    /// A solid as a leaf, in the colour that is in force.
    pub fn leaf(&self, node: &scad::Node, solid: Solid) -> Node {
        let solid = match (solid.as_brep(), self.colour) {
            (Some(body), Some(colour)) => {
                let mut body = body.clone();
                body.face_labels_mut().for_each(|label| *label = label.with_colour(colour));
                body.solid_labels_mut().for_each(|label| *label = label.with_colour(colour));
                body.into()
            }
            _ => solid,
        };
        Node::Primitive { shape: Primitive::Built(Arc::new(solid)), key: format!("line {}", node.line) }
    }

    /// A B-rep that was built for the node, or the reason why that failed.
    pub fn true_leaf(&self, node: &scad::Node, solid: Result<Solid, Error>) -> Outcome<Node> {
        Ok(self.leaf(node, solid.map_err(|error| no_true_form(node, error))?))
    }

    /// Triangles that do not cross, as a mesh or as a B-rep of planes.
    pub fn convex_leaf(&mut self, node: &scad::Node, mesh: Mesh) -> Outcome<Node> {
        if self.form.kind == Kind::Mesh {
            return Ok(self.leaf(node, mesh.into()));
        }
        self.spend_faces(node, mesh.triangles().len())?;
        self.true_leaf(node, planar::solid(&mesh))
    }

    /// The same for triangles that may cross.
    pub fn faceted_leaf(&mut self, node: &scad::Node, solid: Solid) -> Outcome<Option<Node>> {
        let Some(mesh) = solid.as_mesh().filter(|mesh| !mesh.is_empty()) else { return Ok(None) };
        if self.form.kind == Kind::Mesh {
            return Ok(Some(self.leaf(node, solid)));
        }
        self.spend_faces(node, mesh.triangles().len())?;
        let resolved = solid.resolved(&self.options).map_err(|error| self.located(node, error))?;
        let mesh = resolved.as_mesh().filter(|mesh| !mesh.is_empty());
        mesh.map(|mesh| self.true_leaf(node, planar::solid(mesh))).transpose()
    }

    /// Evaluates the children of a node that needs their result.
    pub fn evaluated(&self, node: &scad::Node, tree: &Node) -> Outcome<Solid> {
        let solid = Scene::from_node(tree, self.path, &self.options)?.evaluate(&self.options);
        solid.map_err(|error| self.located(node, error))
    }

    fn located(&self, node: &scad::Node, error: Error) -> Box<Refusal> {
        match error {
            Error::Failed { stage, fault } => {
                let stage = format!("{}: line {}: `{}`: {stage}", crate::error::shown(self.path), node.line, node.name);
                Error::Failed { stage, fault }.into()
            }
            other => self.refusal(node, other),
        }
    }

    /// Counts triangles before they are made.
    pub fn spend(&mut self, node: &scad::Node, triangles: usize) -> Outcome<()> {
        self.triangles = self.triangles.saturating_add(triangles);
        match self.triangles > MAX_TRIANGLES {
            true => Err(self.refusal(node, format!("the model has more than {MAX_TRIANGLES} triangles"))),
            false => Ok(()),
        }
    }

    /// Counts faces of B-reps before they are made.
    pub fn spend_faces(&mut self, node: &scad::Node, faces: usize) -> Outcome<()> {
        self.faces = self.faces.saturating_add(faces);
        match self.faces > MAX_FACES {
            true => Err(no_true_form(node, format!("the model has more than {MAX_FACES} facets"))),
            false => Ok(()),
        }
    }

    pub fn warn(&mut self, node: &scad::Node, warning: impl Display) {
        self.warnings.push(format!("line {}: `{}`: {warning}", node.line, node.name));
    }

    pub fn refusal(&self, node: &scad::Node, cause: impl Display) -> Box<Refusal> {
        self.refusal_at(node.line, format!("`{}`: {cause}", node.name))
    }

    /// The node's triangles have a hole.
    pub fn opening(&self, node: &scad::Node, Fault { cause, position }: Fault) -> Box<Refusal> {
        let fault = Fault::new(format!("line {}: `{}`: {cause}", node.line, node.name), position);
        Error::Open { path: self.path.into(), fault }.into()
    }

    fn refusal_at(&self, line: usize, cause: String) -> Box<Refusal> {
        Error::Parse { path: self.path.into(), source: ParseError::new(Place::Line(line), cause) }.into()
    }
}

pub(super) fn no_true_form(node: &scad::Node, cause: impl Display) -> Box<Refusal> {
    Box::new(Refusal::NoTrueForm {
        line: node.line,
        cause: format!("`{}` cannot be built as a B-rep: {cause}", node.name),
    })
}

pub(super) fn boolean(operation: Operation, mut trees: Vec<Node>) -> Option<Node> {
    if trees.len() > 1 { Some(Node::Boolean(operation, trees)) } else { trees.pop() }
}

pub(super) fn transformed(map: DAffine3, tree: Node) -> Node {
    if map == DAffine3::IDENTITY { tree } else { Node::Transform(Box::new((map, tree))) }
}

pub(super) fn moved(offset: DVec3, tree: Node) -> Node {
    transformed(DAffine3::from_translation(offset), tree)
}
