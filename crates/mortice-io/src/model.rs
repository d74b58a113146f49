//! Files of several objects, which place and combine each other.

use glam::DAffine3;
use mortice_appearance::{Colour, Label};
use mortice_mesh::Mesh;
use mortice_tree::Operation;

use crate::{MeshFile, ParseError, Place};

/// What a file holds, with its objects apart and each stored once. The file stands for the union of its items.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Model<S> {
    /// Each comes after those that it uses.
    pub objects: Vec<Object<S>>,
    /// What the file places.
    pub items: Vec<Instance>,
    /// What was odd about the file, or left out.
    pub warnings: Vec<String>,
}

/// What a mesh file holds. In each mesh, vertices at equal positions are one.
pub type MeshModel = Model<Mesh>;

/// A part or a group of parts, which a model can place any number of times.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object<S> {
    /// Its name, and the colour of whatever in it has none of its own.
    pub label: Label,
    /// What it is made of.
    pub content: Content<S>,
}

/// What an object is made of.
#[derive(Clone, Debug, PartialEq)]
pub enum Content<S> {
    /// A shape, in the object's own coordinates.
    Shape(S),
    /// An operation on other objects. A union is a group, whose members stay apart; any other makes one part.
    Combination(Operation, Vec<Instance>),
}

/// One use of an object.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// Its index in [`Model::objects`].
    pub object: usize,
    /// From its coordinates to those of its user, which for an item are millimetres.
    pub map: DAffine3,
    /// The name of this use, and the colour that replaces the object's here.
    pub label: Label,
}

impl Instance {
    /// A use with no name or colour of its own.
    pub fn new(object: usize, map: DAffine3) -> Self {
        Self { object, map, label: Label::new() }
    }

    /// The same use, with this name and colour.
    #[must_use]
    pub fn with_label(self, label: Label) -> Self {
        Self { label, ..self }
    }
}

impl<S> Content<S> {
    /// The objects that it uses.
    pub(crate) fn members(&self) -> &[Instance] {
        if let Self::Combination(_, members) = self { members } else { &[] }
    }
}

impl<S> Default for Model<S> {
    fn default() -> Self {
        Self { objects: Vec::new(), items: Vec::new(), warnings: Vec::new() }
    }
}

impl<S> Model<S> {
    /// Adds an object, and gives its index.
    pub fn add(&mut self, label: Label, content: Content<S>) -> usize {
        self.objects.push(Object { label, content });
        self.objects.len() - 1
    }

    /// A model that places one shape as it is.
    pub fn of_one(shape: S) -> Self {
        let mut model = Self::default();
        let object = model.add(Label::new(), Content::Shape(shape));
        Self { items: vec![Instance::new(object, DAffine3::IDENTITY)], ..model }
    }

    /// The same model, with each shape converted.
    pub fn map<T>(self, mut convert: impl FnMut(S) -> T) -> Model<T> {
        let converted = |Object { label, content }| match content {
            Content::Shape(shape) => Object { label, content: Content::Shape(convert(shape)) },
            Content::Combination(operation, members) => {
                Object { label, content: Content::Combination(operation, members) }
            }
        };
        Model { objects: self.objects.into_iter().map(converted).collect(), items: self.items, warnings: self.warnings }
    }

    /// Its items and the members of its objects, to be changed.
    pub fn instances_mut(&mut self) -> impl Iterator<Item = &mut Instance> {
        let members = self.objects.iter_mut().filter_map(|object| match &mut object.content {
            Content::Combination(_, members) => Some(members),
            Content::Shape(_) => None,
        });
        members.flatten().chain(&mut self.items)
    }

    /// Whether it only puts objects together, and takes nothing away.
    pub fn is_union(&self) -> bool {
        let unites =
            |content: &Content<S>| matches!(content, Content::Shape(_) | Content::Combination(Operation::Union, _));
        self.objects.iter().all(|object| unites(&object.content))
    }

    /// Each shape that it places, with its map to millimetres.
    pub fn placed_shapes(&self) -> impl Iterator<Item = (&S, DAffine3)> {
        self.coloured_shapes().map(|(shape, map, _)| (shape, map))
    }

    /// The colour of a use: its own, or else its object's, or else that of the `group` that it is in.
    pub fn colour_of(&self, instance: &Instance, group: Option<Colour>) -> Option<Colour> {
        instance.label.colour().or(self.objects[instance.object].label.colour()).or(group)
    }

    fn coloured_shapes(&self) -> impl Iterator<Item = (&S, DAffine3, Option<Colour>)> {
        let mut stack: Vec<_> = self.items.iter().rev().map(|item| (item, item.map, None)).collect();
        std::iter::from_fn(move || {
            loop {
                let (instance, map, group) = stack.pop()?;
                let colour = self.colour_of(instance, group);
                match &self.objects[instance.object].content {
                    Content::Shape(shape) => return Some((shape, map, colour)),
                    Content::Combination(_, parts) => {
                        stack.extend(parts.iter().rev().map(|part| (part, map * part.map, colour)))
                    }
                }
            }
        })
    }
}

impl From<MeshFile> for MeshModel {
    fn from(MeshFile { mesh, warnings }: MeshFile) -> Self {
        Self { warnings, ..Self::of_one(mesh) }
    }
}

impl MeshModel {
    /// The same placed shapes, with the file's unit taken out of the items' maps and put into the coordinates.
    #[must_use]
    pub fn in_millimetres(mut self) -> Self {
        /// Microns, centimetres, inches, feet and metres. Any other scale is the author's.
        const UNITS: [f64; 5] = [0.001, 10.0, 25.4, 304.8, 1000.0];
        /// A rotation in `f32` or in six digits scales by less than this.
        const ROUNDING: f64 = 1e-5;
        let scale = self.items.first().map_or(1.0, |item| item.map.matrix3.determinant().abs().cbrt());
        let Some(unit) = UNITS.into_iter().find(|unit| (scale / unit - 1.0).abs() < ROUNDING) else { return self };
        // Items are already moved in millimetres.
        let mut items = std::mem::take(&mut self.items);
        items.iter_mut().for_each(|item| item.map.matrix3 /= unit);
        self.instances_mut().for_each(|member| member.map.translation *= unit);
        self.items = items;
        self.map(|mesh| mesh.transformed(&DAffine3::from_scale([unit; 3].into())))
    }

    /// All its triangles in their places, as one mesh. That needs it to be [a union](Self::is_union).
    ///
    /// Triangles with no colour of their own get [that of their use](Self::colour_of).
    pub fn into_file(mut self) -> Result<MeshFile, ParseError> {
        if !self.is_union() {
            return Err(ParseError::new(Place::Whole, "some objects are cut from others, so the file is no one mesh"));
        }
        let first_colour = self.items.first().and_then(|item| self.colour_of(item, None));
        if let ([item], [Object { content: Content::Shape(only), .. }]) = (&self.items[..], &mut self.objects[..])
            && item.map == DAffine3::IDENTITY
        {
            return Ok(MeshFile { mesh: painted(std::mem::take(only), first_colour), warnings: self.warnings });
        }
        let all = self.side_by_side()?.welded();
        // A map may have flattened a triangle to nothing.
        let whole = (0..).zip(all.triangles()).filter(|(_, [a, b, c])| a != b && b != c && c != a);
        let whole: Vec<u32> = whole.map(|(triangle, _)| triangle).collect();
        let mesh = if whole.len() == all.triangles().len() { all } else { all.subset(&whole) };
        Ok(MeshFile { mesh, warnings: self.warnings })
    }

    /// Each placed shape in its colour and with its own vertices, so that no edge is shared where two touch.
    pub(crate) fn side_by_side(&self) -> Result<Mesh, ParseError> {
        self.check_placed_size()?;
        let mut all = Mesh::default();
        self.coloured_shapes().for_each(|(mesh, map, colour)| all.append(&painted(mesh.transformed(&map), colour)));
        Ok(all)
    }
}

fn painted(mesh: Mesh, colour: Option<Colour>) -> Mesh {
    colour.into_iter().fold(mesh, Mesh::painted_where_bare)
}
