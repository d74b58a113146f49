//! The parts of an assembly, each where all the groups above it put it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::DAffine3;
use mortice_brep::Colour;
use mortice_geom::similarity_scale;
use mortice_io::memory;
use mortice_parallel::try_map;

use super::{Assembly, colour};
use crate::control::cancel::watched;
use crate::{Error, Kind, Measures, Options, Scene, Solid};

/// One use of a part, in the coordinates of the whole assembly.
#[derive(Clone, Debug)]
pub struct Part {
    pub(super) step: Arc<Step>,
    placement: DAffine3,
    colour: Option<Colour>,
    definition: usize,
}

/// An instance, and the way to it from the top.
#[derive(Debug)]
pub(super) struct Step {
    pub parent: Option<Arc<Step>>,
    pub instance: Assembly,
    /// Its place among the members of its group that have the same name, from 1, if there are several.
    number: Option<usize>,
}

impl Step {
    /// This step, and then those above it.
    pub fn upwards(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |step| step.parent.as_deref())
    }

    /// What it adds to a path: nothing, for a group at the top that has no name.
    pub fn segment(&self) -> Option<String> {
        let is_unseen = self.parent.is_none() && self.instance.name().is_none() && self.instance.as_solid().is_none();
        let name = (!is_unseen).then(|| shown_name(&self.instance))?;
        Some(self.number.map_or_else(|| name.into(), |number| format!("{name}[{number}]")))
    }
}

pub(super) fn shown_name(instance: &Assembly) -> &str {
    instance.name().unwrap_or(if instance.as_solid().is_some() { "part" } else { "group" })
}

impl Part {
    /// The names from the top down, such as `hinge/screw[2]`. Members of a group that share a name count from 1.
    pub fn path(&self) -> String {
        let mut segments: Vec<String> = self.step.upwards().filter_map(Step::segment).collect();
        segments.reverse();
        segments.join("/")
    }

    /// As [`Assembly::name`].
    pub fn name(&self) -> Option<&str> {
        self.step.instance.name()
    }

    /// As [`Assembly::instance_name`].
    pub fn instance_name(&self) -> Option<&str> {
        self.step.instance.instance_name()
    }

    /// Its own colour, or else that of the nearest group that has one.
    pub fn colour(&self) -> Option<Colour> {
        self.colour
    }

    /// From its own coordinates to those of the whole.
    pub fn placement(&self) -> DAffine3 {
        self.placement
    }

    /// A number that the instances of one part share, from 0 in the order of [`Assembly::parts`].
    pub fn definition(&self) -> usize {
        self.definition
    }

    /// Its solid in its own coordinates, as all its instances share it.
    pub fn unplaced(&self) -> &Solid {
        self.step.instance.as_solid().expect("a part is a solid")
    }

    /// Its solid in its place, with its colour.
    pub fn solid(&self) -> Result<Solid, Error> {
        let placed = self.unplaced().transformed(&self.placement)?;
        Ok(if self.colour.is_some() { colour::replaced(placed, self.colour) } else { placed })
    }

    /// Measures it in its place. All the instances of a part share most of that work.
    pub fn measure(&self) -> Result<Measures, Error> {
        let placed = self.unplaced().transformed(&self.placement)?;
        let measure = |solid: &Solid| solid.resolved(&Options::new()).map(|solid| solid.measure());
        let Some(scale) = similarity_scale(&self.placement) else { return measure(&placed) };
        let known = &self.step.instance.definition.measures;
        // Measuring runs in parallel, so it must not hold a lock that another task on this thread may want.
        let own = known.get().cloned().map_or_else(|| measure(self.unplaced()), Ok)?;
        let Measures { volume, area, .. } = *known.get_or_init(|| own.clone());
        Ok(Measures { volume: volume * scale.powi(3), area: area * scale.powi(2), bounds: placed.bounds(), ..own })
    }

    /// The most that its placement lengthens anything, or up to √3 times that if it is uneven.
    pub(super) fn stretch(&self) -> f64 {
        let norm = || self.placement.matrix3.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        similarity_scale(&self.placement).unwrap_or_else(norm)
    }

    /// The last segment of its path.
    pub(crate) fn short_path(&self) -> String {
        self.step.segment().unwrap_or_default()
    }

    /// Its path as messages show it.
    pub(crate) fn shown_path(&self) -> String {
        mortice_io::text::printable(&self.path())
    }

    /// An error of an operation in its own coordinates, as one about this part of the whole.
    pub(super) fn blamed(&self, mut error: Error) -> Error {
        if let Error::Failed { fault, .. } | Error::Invalid { fault } = &mut error {
            fault.cause = format!("in {}: {}", self.shown_path(), fault.cause);
            fault.position = fault.position.map(|position| self.placement.transform_point3(position));
        }
        error
    }
}

impl Assembly {
    /// Every use of every part, in the order of the tree.
    pub fn parts(&self) -> Vec<Part> {
        let (mut parts, mut definitions) = (Vec::new(), HashMap::new());
        let mut stack = vec![(Step { parent: None, instance: self.clone(), number: None }, DAffine3::IDENTITY, None)];
        while let Some((step, outer, inherited)) = stack.pop() {
            let step = Arc::new(step);
            let (instance, next) = (&step.instance, definitions.len());
            let (placement, colour) = (outer * instance.placement, instance.colour().or(inherited));
            for (member, number) in instance.members().iter().zip(numbers(instance.members())).rev() {
                stack.push((Step { parent: Some(step.clone()), instance: member.clone(), number }, placement, colour));
            }
            if instance.as_solid().is_some() {
                let definition = *definitions.entry(instance.identity()).or_insert(next);
                parts.push(Part { step, placement, colour, definition });
            }
        }
        parts
    }

    /// A mesh if any part is one, and otherwise a B-rep.
    pub fn kind(&self) -> Kind {
        if self.parts().iter().any(|part| part.unplaced().kind() == Kind::Mesh) { Kind::Mesh } else { Kind::Brep }
    }

    /// The sums of the measures of its parts, and the box around them all. What parts share counts for each.
    pub fn measure(&self) -> Result<Measures, Error> {
        Ok(try_map(&self.parts(), Part::measure)?.iter().sum())
    }

    /// The union of its parts, ready to be evaluated or to be an operand.
    pub fn to_scene(&self) -> Result<Scene, Error> {
        let (mut parts, mut seen) = (self.parts(), HashSet::new());
        parts.retain(|part| seen.insert((part.definition, part.placement.to_cols_array().map(f64::to_bits))));
        Ok(Scene::union_of(placed_solids(&parts)?, self.warnings.to_vec()))
    }

    /// Its parts as one solid: what [`Solid::read`] makes of its file.
    pub fn united(&self, options: &Options) -> Result<Solid, Error> {
        if options.watch.is_set() {
            return watched(self.clone(), options, Self::united);
        }
        self.to_scene()?.evaluate(options)
    }
}

/// The solid of each in its place, unless that would be too much for the memory.
pub(crate) fn placed_solids(parts: &[Part]) -> Result<Vec<Solid>, Error> {
    require_room_for(parts.iter())?;
    try_map(parts, Part::solid)
}

/// Refuses to make a copy of each of these, if that is past a limit or past the system's memory.
pub(super) fn require_room_for<'a>(parts: impl Iterator<Item = &'a Part>) -> Result<(), Error> {
    let (mut faces, mut triangles) = (0, 0);
    for solid in parts.map(Part::unplaced) {
        faces += solid.as_brep().map_or(0, |body| body.faces().len() as u64);
        triangles += solid.as_mesh().map_or(0, |mesh| mesh.triangles().len() as u64);
    }
    memory::check_room_to_place(faces, triangles).map_err(|error| Error::Argument(error.to_string()))
}

/// For each member, its place among those of the same name, if there are several.
fn numbers(members: &[Assembly]) -> Vec<Option<usize>> {
    let mut counts = HashMap::new();
    let count = |member| *counts.entry(shown_name(member)).and_modify(|count| *count += 1).or_insert(1);
    let places: Vec<usize> = members.iter().map(count).collect();
    members.iter().zip(places).map(|(member, place)| (counts[shown_name(member)] > 1).then_some(place)).collect()
}
