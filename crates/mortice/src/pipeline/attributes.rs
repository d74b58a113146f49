//! How colours and other attributes pass from operands to results.

use std::borrow::Cow;
use std::sync::Arc;

use mortice_brep::{Body, FaceId};
use mortice_csg::{Merging, Source};
use mortice_mesh::{AttributeTransfer, Attributes, Bounds, Colour, CoplanarMatch, Material, Mesh, Paint};
use mortice_tree::{Operation, Tree};

use crate::operations::components::triangles_of_pieces;
use crate::solid::Shape;
use crate::{Error, Options, Solid};

/// No engine takes a vertex for one of an operand, or a corner to lie in a plane, across more than this many times the
/// rounding: the contact distance is four times, and a retry widens that sixteenfold.
const ROUNDINGS: f64 = 64.0;

impl Solid {
    /// The same solid, all of one colour. A mesh loses its materials and corner colours, and a B-rep those of its faces.
    ///
    /// ```
    /// use mortice::{Colour, Options, Solid};
    ///
    /// let red = Colour::new(1.0, 0.0, 0.0);
    /// let dented = (Solid::cuboid([2.0; 3])?.with_colour(red) - Solid::sphere(1.0)?)?;
    /// assert_eq!(dented.tessellated(&Options::new())?.as_mesh().unwrap().uniform_colour(), Some(red));
    /// # Ok::<(), mortice::Error>(())
    /// ```
    #[must_use]
    pub fn with_colour(&self, colour: Colour) -> Self {
        self.restyled(match &self.shape {
            Shape::Mesh(mesh) => Shape::Mesh(Arc::new(Mesh::clone(mesh).painted(colour))),
            Shape::Brep(body) => Shape::Brep(Arc::new(recoloured(body, colour))),
        })
    }

    /// The same B-rep with this name on each of its solids. A Boolean's result takes the first name that goes into it.
    ///
    /// A mesh has no room for a name, and stays as it is: name it as a part of an [`Assembly`](crate::Assembly).
    ///
    /// ```
    /// let block = mortice::Solid::cuboid([2.0; 3])?.with_name("block");
    /// let dented = (block - mortice::Solid::sphere(1.0)?)?;
    /// assert_eq!(dented.as_brep().unwrap().solids()[0].label.name(), Some("block"));
    /// # Ok::<(), mortice::Error>(())
    /// ```
    #[must_use]
    pub fn with_name(&self, name: &str) -> Self {
        let Some(mut body) = self.as_brep().cloned() else { return self.clone() };
        body.solid_labels_mut().for_each(|label| *label = label.with_name(name));
        self.restyled(Shape::Brep(Arc::new(body)))
    }

    /// The same mesh with these attributes in place of its own. A B-rep has no triangles to give them to.
    pub fn with_attributes(&self, attributes: Attributes) -> Result<Self, Error> {
        let mesh =
            self.as_mesh().ok_or_else(|| Error::Argument("a B-rep takes no attributes: tessellate it".into()))?;
        let mesh = mesh.clone().with_attributes(attributes).map_err(|error| Error::Argument(error.to_string()))?;
        Ok(self.restyled(Shape::Mesh(Arc::new(mesh))))
    }

    /// The same mesh with no attributes. A B-rep keeps its names and colours.
    #[must_use]
    pub fn without_attributes(&self) -> Self {
        match self.as_mesh().filter(|mesh| mesh.attributes().is_some()) {
            Some(mesh) => self.restyled(Shape::Mesh(Arc::new(mesh.clone().without_attributes()))),
            None => self.clone(),
        }
    }

    /// The solid without its attributes, if the options ignore them.
    pub(crate) fn wanted_by(self, options: &Options) -> Self {
        if options.ignores_attributes { self.without_attributes() } else { self }
    }
}

fn recoloured(body: &Body, colour: Colour) -> Body {
    let mut body = body.clone();
    body.face_labels_mut().for_each(|label| *label = label.with_colour(None));
    body.solid_labels_mut().for_each(|label| *label = label.with_colour(colour));
    body
}

/// A tessellation in which each triangle has the colour of its face, or else of its solid.
pub(crate) fn with_face_colours(mesh: Mesh, faces: &[FaceId], body: &Body) -> Mesh {
    let (mut materials, mut of_faces) = (Vec::<Material>::new(), vec![None; body.faces().len()]);
    let of_solids =
        body.solids().iter().flat_map(|solid| solid.shells.iter().flatten().map(|&face| (face, solid.label.colour())));
    let of_sheet = (0..body.faces().len()).filter(|_| body.is_sheet()).map(|face| (FaceId::new(face), None));
    for (face, inherited) in of_solids.chain(of_sheet) {
        if let Some(colour) = body.faces()[face].label.colour().or(inherited) {
            of_faces[face.index()] = Some(materials.len() as u32);
            materials.push(colour.into());
        }
    }
    if materials.is_empty() {
        return mesh;
    }
    let attributes =
        Attributes::new(faces.len()).with_materials(&materials, faces.iter().map(|face| of_faces[face.index()]));
    attributes.and_then(|attributes| mesh.with_attributes(attributes)).expect("each triangle has a face")
}

/// The operands of an evaluation, as they give their attributes to its result.
pub(crate) struct Donors<'a> {
    meshes: Vec<Cow<'a, Mesh>>,
    /// How far the result's vertices may be from the operands', for rounding alone.
    slack: f64,
    /// What each is to the colour of the result. Empty unless some are bare and some are not.
    roles: Vec<Role>,
}

#[derive(Clone, Copy)]
struct Role {
    is_bare: bool,
    /// Whether it brings material, as opposed to only taking it away.
    adds: bool,
}

impl<'a> Donors<'a> {
    /// The operands of a tree, which carry this much rounding. `None` if there is nothing to pass on.
    pub fn of_tree(operands: &'a [Solid], tree: &Tree, rounding: f64, options: &Options) -> Option<Self> {
        let mut donors = Self::of_operands(operands, rounding, options)?;
        paint_cutters(&mut donors.meshes, tree);
        Some(Self { roles: roles(&donors.meshes, tree), ..donors })
    }

    fn of_operands(operands: &'a [Solid], rounding: f64, options: &Options) -> Option<Self> {
        let meshes = || operands.iter().filter_map(Solid::as_mesh);
        if options.ignores_attributes || meshes().all(|mesh| mesh.attributes().is_none()) {
            return None;
        }
        let slack = ROUNDINGS * (rounding + f64::EPSILON * largest_coordinate(meshes()));
        Some(Self { meshes: meshes().map(Cow::Borrowed).collect(), slack, roles: Vec::new() })
    }

    /// One mesh, whose coordinates are rounded to this fraction of their size.
    pub fn of_mesh(mesh: &'a Mesh, epsilon: f64) -> Option<Self> {
        mesh.attributes()?;
        Some(Self { meshes: vec![Cow::Borrowed(mesh)], slack: epsilon * largest_coordinate([mesh]), roles: Vec::new() })
    }

    fn meshes(&self) -> Vec<&Mesh> {
        self.meshes.iter().map(AsRef::as_ref).collect()
    }

    /// The coarsest merging that the options allow, and that smears nothing.
    pub fn merging(&self, options: &Options) -> Merging {
        if options.merging == Merging::WithinTriangles {
            return options.merging;
        }
        match CoplanarMatch::of(&self.meshes(), self.slack + options.tolerance.unwrap_or(0.0)) {
            CoplanarMatch::Always => options.merging,
            CoplanarMatch::WithinMeshes => Merging::WithinOperands,
            CoplanarMatch::Never => Merging::WithinTriangles,
        }
    }

    /// The result with the attributes of its sources.
    pub fn pass_to(&self, result: Mesh, sources: &[Source]) -> Mesh {
        let _span = tracing::debug_span!("attributes").entered();
        let source = |triangle: usize| Some([sources[triangle].operand, sources[triangle].triangle]);
        let result =
            AttributeTransfer { donors: &self.meshes(), slack: self.slack, is_repair: false }.apply(result, source);
        if self.roles.is_empty() { result } else { self.paint_joined(result, sources) }
    }

    /// Gives the triangles of bare operands the colour of the first operand that has one in their piece of the result.
    ///
    /// A cut may run through any part of the piece, so it is painted only if no other colour is there.
    fn paint_joined(&self, result: Mesh, sources: &[Source]) -> Mesh {
        let operand = |triangle: u32| sources[triangle as usize].operand;
        let role = |triangle: u32| self.roles[operand(triangle) as usize];
        let (mut paints, mut choices) = (Vec::new(), vec![None; sources.len()]);
        for piece in triangles_of_pieces(&result) {
            let (bare, mut coated): (Vec<u32>, Vec<u32>) = piece.into_iter().partition(|&at| role(at).is_bare);
            coated.retain(|&at| role(at).adds);
            let Some(first) = coated.iter().map(|&at| operand(at)).min().filter(|_| !bare.is_empty()) else { continue };
            let is_uniform = Paint::of(&result.subset(&coated)).is_some();
            coated.retain(|&at| operand(at) == first);
            if let Some(paint) = Paint::of(&result.subset(&coated)) {
                let painted = bare.into_iter().filter(|&at| is_uniform || role(at).adds);
                painted.for_each(|at| choices[at as usize] = Some(paints.len()));
                paints.push(paint);
            }
        }
        if paints.is_empty() { result } else { Paint::applied_in_places(&paints, result, |at| choices[at]) }
    }
}

/// Parts, as they give their attributes to the cells into which they divide space.
pub(crate) struct CellDonors<'a> {
    all: Donors<'a>,
    paints: Vec<Option<Paint>>,
}

impl<'a> CellDonors<'a> {
    /// `None` if there is nothing to pass on.
    pub fn of(parts: &'a [Solid], rounding: f64, options: &Options) -> Option<Self> {
        let all = Donors::of_operands(parts, rounding, options)?;
        Some(Self { paints: all.meshes.iter().map(|mesh| Paint::of(mesh)).collect(), all })
    }

    pub fn merging(&self, options: &Options) -> Merging {
        self.all.merging(options)
    }

    /// A cell with the attributes that the intersection of its `parts` has, once all others are cut from it.
    pub fn pass_to(&self, cell: Mesh, sources: &[Source], parts: &[u32]) -> Mesh {
        // Naming only the donors that it has keeps the cost of a cell from growing with the number of parts.
        let mut own: Vec<u32> = sources.iter().map(|source| source.operand).collect();
        own.sort_unstable();
        own.dedup();
        let donors: Vec<&Mesh> = own.iter().map(|&part| &*self.all.meshes[part as usize]).collect();
        let source = |at: usize| Some([own.binary_search(&sources[at].operand).ok()? as u32, sources[at].triangle]);
        let cell = AttributeTransfer { donors: &donors, slack: self.all.slack, is_repair: false }.apply(cell, source);
        let is_bare = |part: u32| self.paints[part as usize].as_ref().is_some_and(Paint::is_bare);
        match parts.iter().find(|&&part| !is_bare(part)).and_then(|&part| self.paints[part as usize].clone()) {
            Some(paint) => Paint::applied_in_places(&[paint], cell, |at| is_bare(sources[at].operand).then_some(0)),
            None => cell,
        }
    }
}

fn is_bare(mesh: &Mesh) -> bool {
    Paint::of(mesh).is_some_and(|paint| paint.is_bare())
}

fn roles(meshes: &[Cow<'_, Mesh>], tree: &Tree) -> Vec<Role> {
    let mut roles: Vec<Role> = meshes.iter().map(|mesh| Role { is_bare: is_bare(mesh), adds: false }).collect();
    let mut stack = vec![(tree, true)];
    while let Some((node, adds)) = stack.pop() {
        match node {
            &Tree::Operand(index) => roles[index as usize].adds |= adds,
            Tree::Node(operation, children) => {
                let takes_away = |place: usize| *operation == Operation::Difference && place > 0;
                stack.extend(children.iter().enumerate().map(|(place, child)| (child, adds != takes_away(place))));
            }
            _ => {}
        }
    }
    let is_mixed = roles.iter().any(|role| role.is_bare) && roles.iter().any(|role| role.adds && !role.is_bare);
    if is_mixed { roles } else { Vec::new() }
}

/// The largest coordinate.
fn largest_coordinate<'a>(meshes: impl IntoIterator<Item = &'a Mesh>) -> f64 {
    let of_bounds = |bounds: Bounds| bounds.min.abs().max(bounds.max.abs()).max_element();
    meshes.into_iter().filter_map(Mesh::bounds).map(of_bounds).fold(0.0, f64::max)
}

/// How the solid of a subtree is coloured.
#[derive(Clone, PartialEq)]
enum Coat {
    Bare,
    Uniform(Paint),
    Mixed,
}

/// A subtree's coat, and those of its operands that are still bare.
type Coated = (Coat, Vec<u32>);

/// Gives each bare operand that cuts a solid of one colour that colour, since the cut shows the solid's inside.
fn paint_cutters(meshes: &mut [Cow<'_, Mesh>], tree: &Tree) {
    // A chain of operations is as deep as it is long, so this keeps its own stack.
    let (mut stack, mut done) = (vec![(tree, false)], Vec::<Coated>::new());
    while let Some((node, is_open)) = stack.pop() {
        let coated = match node {
            &Tree::Operand(index) => match Paint::of(&meshes[index as usize]) {
                Some(paint) if paint.is_bare() => (Coat::Bare, vec![index]),
                paint => (paint.map_or(Coat::Mixed, Coat::Uniform), Vec::new()),
            },
            Tree::Node(operation, children) if is_open => {
                combined(*operation, done.split_off(done.len() - children.len()), meshes)
            }
            Tree::Node(_, children) => {
                stack.push((node, true));
                stack.extend(children.iter().rev().map(|child| (child, false)));
                continue;
            }
            _ => (Coat::Mixed, Vec::new()),
        };
        done.push(coated);
    }
}

fn combined(operation: Operation, mut children: Vec<Coated>, meshes: &mut [Cow<'_, Mesh>]) -> Coated {
    let model = match operation {
        Operation::Difference => children.first(),
        Operation::Intersection => children.iter().find(|(coat, _)| *coat != Coat::Bare),
        _ => children.first().filter(|(first, _)| children.iter().all(|(coat, _)| coat == first)),
    };
    let coat = match (model, operation) {
        (Some((coat, _)), _) => coat.clone(),
        (None, Operation::Intersection) => Coat::Bare,
        (None, _) => Coat::Mixed,
    };
    // Moving the longest list, and not copying it, keeps a deep tree from taking quadratic time.
    children.sort_by_key(|(_, bare)| bare.len());
    let mut bare = children.pop().map(|(_, bare)| bare).unwrap_or_default();
    bare.extend(children.into_iter().flat_map(|(_, bare)| bare));
    if let Coat::Uniform(paint) = &coat {
        for index in bare.drain(..) {
            meshes[index as usize] = Cow::Owned(paint.applied_to(Mesh::clone(&meshes[index as usize])));
        }
    }
    (coat, bare)
}
