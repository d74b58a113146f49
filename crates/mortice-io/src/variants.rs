//! A model as 3MF and glTF can state it: only shapes have colours, and not every map can place an object.
//!
//! An object becomes one variant for each colour that it shows and each map that must be baked into it.

use std::borrow::{Borrow, Cow};
use std::io;

use glam::{DAffine3, DMat3};
use rustc_hash::FxHashMap;

use crate::limits::{Budget, MAX_DEPTH, mesh_size};
use crate::{Colour, Content, Instance, Material, Mesh, Model, Operation, Texture};

/// Parts a map into one that the format can state, and a linear one that comes before it and must be baked.
pub(crate) type Split = fn(DAffine3) -> (DAffine3, DMat3);

pub(crate) struct Variants<'a> {
    /// Its meshes are yet to be baked, so that only one copy need be held at a time.
    pub model: Model<&'a Mesh>,
    /// One for each object.
    pub origins: Vec<Origin>,
}

/// An object of the original model, under a baked map.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub object: usize,
    pub baked: DMat3,
}

impl<'a> Variants<'a> {
    /// The mesh of an object that is a shape.
    pub fn mesh(&self, object: usize) -> Option<Cow<'a, Mesh>> {
        let Content::Shape(mesh) = self.model.objects[object].content else { return None };
        Some(match self.origins[object].baked {
            baked if baked == DMat3::IDENTITY => Cow::Borrowed(mesh),
            baked => Cow::Owned(mesh.transformed(&DAffine3::from_mat3(baked))),
        })
    }
}

/// Both formats take only PNG and JPEG images.
pub(crate) fn portable_texture(material: &Material) -> Option<&Texture> {
    material.texture().filter(|texture| [Texture::PNG, Texture::JPEG].contains(&texture.media_type()))
}

pub(crate) fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause.into())
}

impl<S> Model<S> {
    /// Refuses a model that cannot be written in any format, with [`io::ErrorKind::InvalidInput`].
    pub fn check_writable(&self) -> io::Result<()> {
        let members = self.objects.iter().map(|object| object.content.members());
        for (user, instances) in members.chain([&self.items[..]]).enumerate() {
            if let Some(instance) = instances.iter().find(|instance| instance.object >= user) {
                return Err(refusal(format!("object {} is used before it is added", instance.object)));
            }
            if let Some(instance) = instances.iter().find(|instance| !instance.map.is_finite()) {
                return Err(refusal(format!("object {} is placed by a map that is not finite", instance.object)));
            }
        }
        if !self.is_union() {
            return Err(refusal("some objects are cut from others, and only unions can be written"));
        }
        if self.depth() > MAX_DEPTH {
            return Err(refusal(format!("objects are nested more than {MAX_DEPTH} deep")));
        }
        Ok(())
    }
}

/// The variants of a model that has passed [`Model::check_writable`]. What is unused or empty is left out.
pub(crate) fn of<S: Borrow<Mesh>>(model: &Model<S>, split: Split) -> io::Result<Variants<'_>> {
    let mut inherits: Vec<bool> = Vec::with_capacity(model.objects.len());
    for object in &model.objects {
        let is_bare = |member: &Instance| model.colour_of(member, None).is_none() && inherits[member.object];
        let is_shape = matches!(object.content, Content::Shape(_));
        inherits.push(is_shape || object.content.members().iter().any(is_bare));
    }
    let mut maker = Maker {
        model,
        split,
        inherits,
        made: FxHashMap::default(),
        variants: Variants { model: Model::default(), origins: Vec::new() },
        budget: Budget::default(),
    };
    maker.variants.model.items = maker.instances(&model.items, None, DMat3::IDENTITY)?;
    Ok(maker.variants)
}

/// An object, and the bits of a colour and of a baked map.
type Key = (usize, Option<[u64; 4]>, [u64; 9]);

struct Maker<'a, S> {
    model: &'a Model<S>,
    split: Split,
    /// Whether anything in each object takes its colour from it.
    inherits: Vec<bool>,
    /// `None` for what is empty.
    made: FxHashMap<Key, Option<usize>>,
    variants: Variants<'a>,
    /// Nested shears can make every placement differ.
    budget: Budget,
}

impl<S: Borrow<Mesh>> Maker<'_, S> {
    fn instances(&mut self, all: &[Instance], outer: Option<Colour>, baked: DMat3) -> io::Result<Vec<Instance>> {
        let mut kept = Vec::with_capacity(all.len());
        for instance in all {
            let colour = self.model.colour_of(instance, outer).filter(|_| self.inherits[instance.object]);
            let (map, baked) = (self.split)(DAffine3::from_mat3(baked) * instance.map);
            if let Some(object) = self.variant(instance.object, colour, baked)? {
                kept.push(Instance { object, map, label: instance.label.with_colour(None) });
            }
        }
        Ok(kept)
    }

    fn variant(&mut self, source: usize, colour: Option<Colour>, baked: DMat3) -> io::Result<Option<usize>> {
        let key = (source, colour.map(bits), baked.to_cols_array().map(f64::to_bits));
        if let Some(&made) = self.made.get(&key) {
            return Ok(made);
        }
        let object = &self.model.objects[source];
        let (content, colour, size) = match &object.content {
            Content::Shape(mesh) => {
                let mesh: &Mesh = mesh.borrow();
                ((!mesh.is_empty()).then_some(Content::Shape(mesh)), colour, mesh_size(mesh))
            }
            Content::Combination(_, members) => {
                let kept = self.instances(members, colour, baked)?;
                ((!kept.is_empty()).then_some(Content::Combination(Operation::Union, kept)), None, members.len() as u64)
            }
        };
        if baked != DMat3::IDENTITY {
            self.budget.spend(size).map_err(refusal)?;
        }
        let made = content.map(|content| {
            self.variants.origins.push(Origin { object: source, baked });
            self.variants.model.add(object.label.with_colour(colour), content)
        });
        self.made.insert(key, made);
        Ok(made)
    }
}

/// A colour as a key.
pub(crate) fn bits(colour: Colour) -> [u64; 4] {
    colour.rgba().map(f64::to_bits)
}
