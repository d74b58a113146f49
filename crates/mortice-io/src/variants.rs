//! A model as 3MF and glTF can state it: only shapes have colours, and not every map can place an object.
//!
//! An object becomes one variant for each colour that it shows and each map that must be baked into it.

use std::borrow::{Borrow, Cow};
use std::io;

use glam::{DAffine3, DMat3};
use rustc_hash::FxHashMap;

use crate::limits::{Budget, MAX_DEPTH, size_of};
use crate::{Colour, Content, Instance, Mesh, Model, Operation};

/// Parts a map into one that the format can state, and a linear one that comes before it and must be baked.
pub(crate) type Split = fn(DAffine3) -> (DAffine3, DMat3);

/// A shape of the original model, under a baked map.
pub(crate) struct Variant<'a> {
    /// The index of its object there.
    pub source: usize,
    pub baked: DMat3,
    original: &'a Mesh,
}

impl<'a> Variant<'a> {
    pub fn mesh(&self) -> Cow<'a, Mesh> {
        match self.baked == DMat3::IDENTITY {
            true => Cow::Borrowed(self.original),
            false => Cow::Owned(self.original.transformed(&DAffine3::from_mat3(self.baked))),
        }
    }
}

pub(crate) fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause.into())
}

/// Refuses a model that cannot be written in any format.
pub(crate) fn check<S>(model: &Model<S>) -> io::Result<()> {
    let members = model.objects.iter().map(|object| object.content.members());
    for (user, instances) in members.chain([&model.items[..]]).enumerate() {
        if let Some(instance) = instances.iter().find(|instance| instance.object >= user) {
            return Err(refusal(format!("object {} is used before it is added", instance.object)));
        }
        if let Some(instance) = instances.iter().find(|instance| !instance.map.is_finite()) {
            return Err(refusal(format!("object {} is placed by a map that is not finite", instance.object)));
        }
    }
    if !model.is_union() {
        return Err(refusal("some objects are cut from others, and only unions can be written"));
    }
    if model.depth() > MAX_DEPTH {
        return Err(refusal(format!("objects are nested more than {MAX_DEPTH} deep")));
    }
    Ok(())
}

/// The variants of a model that has passed [`check`]. What is unused or empty is left out.
pub(crate) fn of<S: Borrow<Mesh>>(model: &Model<S>, split: Split) -> io::Result<Model<Variant<'_>>> {
    let mut inherits: Vec<bool> = Vec::with_capacity(model.objects.len());
    for object in &model.objects {
        let is_bare = |member: &Instance| model.label_of(member).colour().is_none() && inherits[member.object];
        let is_shape = matches!(object.content, Content::Shape(_));
        inherits.push(is_shape || object.content.members().iter().any(is_bare));
    }
    let mut maker = Maker {
        model,
        split,
        inherits,
        made: FxHashMap::default(),
        variants: Model::default(),
        budget: Budget::default(),
    };
    let items = maker.instances(&model.items, None, DMat3::IDENTITY)?;
    Ok(Model { items, ..maker.variants })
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
    variants: Model<Variant<'a>>,
    /// Nested shears can make every placement differ.
    budget: Budget,
}

impl<S: Borrow<Mesh>> Maker<'_, S> {
    fn instances(&mut self, all: &[Instance], outer: Option<Colour>, baked: DMat3) -> io::Result<Vec<Instance>> {
        let mut kept = Vec::with_capacity(all.len());
        for instance in all {
            let colour = self.model.label_of(instance).colour().or(outer).filter(|_| self.inherits[instance.object]);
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
        let (made, size) = match &object.content {
            Content::Shape(mesh) => {
                let original: &Mesh = mesh.borrow();
                let content = Content::Shape(Variant { source, baked, original });
                let made = (!original.is_empty()).then(|| self.variants.add(object.label.with_colour(colour), content));
                (made, size_of(original))
            }
            Content::Combination(_, members) => {
                let kept = self.instances(members, colour, baked)?;
                let content = (!kept.is_empty()).then_some(Content::Combination(Operation::Union, kept));
                let made = content.map(|content| self.variants.add(object.label.with_colour(None), content));
                (made, members.len() as u64)
            }
        };
        if baked != DMat3::IDENTITY {
            self.budget.spend(size).map_err(refusal)?;
        }
        self.made.insert(key, made);
        Ok(made)
    }
}

/// A colour as a key.
pub(crate) fn bits(colour: Colour) -> [u64; 4] {
    let [red, green, blue] = colour.rgb();
    [red, green, blue, colour.opacity()].map(f64::to_bits)
}
