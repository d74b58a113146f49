//! Trees of named, coloured, placed parts, which stay apart.

mod clash;
mod colour;
mod cut;
mod from_model;
mod parts;
mod read;
mod select;
mod write;

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};
use mortice_brep::{Colour, Label};

use crate::operations::motion::require_invertible;
use crate::operations::motion::{finite, rotation};
use crate::{Error, Measures, Solid};
pub use clash::{Clash, ClashKind};
pub use parts::Part;
pub(crate) use parts::placed_solids;

/// The most parts and groups, counting each use. A few lines of a file can nest to billions.
const MAX_PLACED: usize = 1_000_000;
/// The deepest nesting of groups, as in files.
const MAX_DEPTH: usize = 256;

/// A part, or a group of other assemblies, in its place. Parts stay apart, even where they touch or overlap.
///
/// It never changes. Clones and moved copies are instances of one definition, in memory and in files.
///
/// ```
/// use mortice::{Assembly, Colour, Format, Options, Solid};
///
/// let leg = Assembly::part("leg", Solid::cylinder(1.0, 20.0)?).with_colour(Colour::new(0.2, 0.2, 0.2));
/// let top = Assembly::part("top", Solid::cuboid([30.0, 10.0, 2.0])?).translated([0.0, 0.0, 20.0])?;
/// let bench = Assembly::group("bench", [top, leg.translated([5.0, 5.0, 0.0])?, leg.translated([25.0, 5.0, 0.0])?])?;
///
/// let options = Options::new();
/// let file = bench.difference(&[Solid::cuboid([10.0, 10.0, 5.0])?], &options)?.to_bytes(Format::Step, &options)?;
/// let parts = Assembly::from_bytes(&file, Format::Step, &options)?.parts();
/// assert_eq!(parts[1].path(), "bench/leg[1]");
/// assert!((parts[1].measure()?.volume / parts[2].measure()?.volume - 0.75).abs() < 1e-9);
/// # Ok::<(), mortice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Assembly {
    definition: Arc<Definition>,
    placement: DAffine3,
    /// The name and the colour of this instance.
    label: Label,
    warnings: Arc<[String]>,
}

/// What all the instances of a part or a group share.
#[derive(Debug)]
struct Definition {
    label: Label,
    content: Content,
    /// Itself and all below it, counting each use.
    size: usize,
    depth: usize,
    /// Of a part, in its own coordinates.
    measures: OnceLock<Measures>,
}

#[derive(Debug)]
enum Content {
    Solid(Solid),
    Members(Vec<Assembly>),
}

impl Assembly {
    /// One part. With an empty name it takes that of its B-rep, if there is one.
    pub fn part(name: &str, solid: Solid) -> Self {
        Self::define(Label::new().with_name(name), Content::Solid(solid))
    }

    /// A group of parts and other groups. One with an empty name at the top of a 3MF or GLB file is just its members.
    ///
    /// It is an error to place more than a million parts and groups, or to nest them more than 256 deep.
    pub fn group(name: &str, members: impl IntoIterator<Item = Self>) -> Result<Self, Error> {
        let members: Vec<Self> = members.into_iter().collect();
        let warnings: Vec<_> = members.iter().flat_map(Self::warnings).cloned().collect();
        let group = Self::define(Label::new().with_name(name), Content::Members(members));
        Ok(group.within_limits().map_err(Error::Argument)?.with_warnings(warnings))
    }

    /// The same instance with a colour of its own. That of a group is for the parts in it that have none.
    #[must_use]
    pub fn with_colour(&self, colour: Colour) -> Self {
        Self { label: self.label.with_colour(colour), ..self.clone() }
    }

    /// The same instance with a name of its own, beside that of its definition.
    #[must_use]
    pub fn with_instance_name(&self, name: &str) -> Self {
        Self { label: self.label.with_name(name), ..self.clone() }
    }

    /// An instance placed by an invertible affine map, after its own placement.
    pub fn transformed(&self, map: &DAffine3) -> Result<Self, Error> {
        let placement = *map * self.placement;
        require_invertible(&placement).map_err(Error::Argument)?;
        Ok(Self { placement, ..self.clone() })
    }

    /// An instance moved by `offset`.
    pub fn translated(&self, offset: impl Into<DVec3>) -> Result<Self, Error> {
        self.transformed(&DAffine3::from_translation(finite("offset", offset.into())?))
    }

    /// An instance turned counter-clockwise around an `axis` through the origin.
    pub fn rotated(&self, axis: impl Into<DVec3>, radians: f64) -> Result<Self, Error> {
        self.transformed(&rotation(axis.into(), radians)?)
    }

    /// The name of its definition, or else of this instance, or else of its B-rep.
    pub fn name(&self) -> Option<&str> {
        self.definition.label.name().or(self.label.name()).or_else(|| self.brep_name())
    }

    /// The name of just this instance.
    pub fn instance_name(&self) -> Option<&str> {
        self.label.name()
    }

    /// The colour of this instance, or else of its definition.
    pub fn colour(&self) -> Option<Colour> {
        self.label.colour().or(self.definition.label.colour())
    }

    /// From its own coordinates to those of the group that holds it.
    pub fn placement(&self) -> DAffine3 {
        self.placement
    }

    /// What a group holds. A part holds nothing.
    pub fn members(&self) -> &[Self] {
        if let Content::Members(members) = &self.definition.content { members } else { &[] }
    }

    /// The solid of a part, in its own coordinates. See [`Part::solid`] for it in its place.
    pub fn as_solid(&self) -> Option<&Solid> {
        if let Content::Solid(solid) = &self.definition.content { Some(solid) } else { None }
    }

    /// What was mended, assumed or skipped on the way to it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The first instance of a new definition.
    fn define(label: Label, content: Content) -> Self {
        let (label, members, warnings) = match &content {
            Content::Solid(solid) => {
                (label.or(&Label::new().with_colour(colour::of(solid))), &[][..], solid.warnings())
            }
            Content::Members(members) => (label, &members[..], &[][..]),
        };
        let size = members.iter().fold(1, |size: usize, member| size.saturating_add(member.definition.size));
        let depth = members.iter().map(|member| member.definition.depth + 1).max().unwrap_or(0);
        let warnings = warnings.into();
        let definition = Arc::new(Definition { label, content, size, depth, measures: OnceLock::new() });
        Self { definition, placement: DAffine3::IDENTITY, label: Label::new(), warnings }
    }

    /// The same instance, of a new definition with the same name and colour.
    fn redefined(&self, content: Content) -> Self {
        // A mesh has no name of its own.
        let is_mesh = matches!(&content, Content::Solid(solid) if solid.as_mesh().is_some());
        let lost = Label::new().with_name(self.brep_name().filter(|_| is_mesh).unwrap_or_default());
        Self { definition: Self::define(self.definition.label.or(&lost), content).definition, ..self.clone() }
    }

    fn brep_name(&self) -> Option<&str> {
        self.as_solid()?.as_brep()?.solids().first()?.label.name()
    }

    fn within_limits(self) -> Result<Self, String> {
        match *self.definition {
            Definition { size, .. } if size > MAX_PLACED => {
                Err(format!("the assembly places more than {MAX_PLACED} parts and groups"))
            }
            Definition { depth, .. } if depth > MAX_DEPTH => {
                Err(format!("groups are nested more than {MAX_DEPTH} deep"))
            }
            _ => Ok(self),
        }
    }

    /// Puts [warnings](Self::warnings) after those that it has, leaving out repeats. Files hold none.
    #[must_use]
    pub fn with_warnings(self, later: impl IntoIterator<Item = String>) -> Self {
        Self { warnings: crate::error::distinct(self.warnings.iter().cloned().chain(later)), ..self }
    }

    /// What tells its definition from every other.
    fn identity(&self) -> usize {
        Arc::as_ptr(&self.definition).addr()
    }
}

/// A part with no name but that of its B-rep.
impl From<Solid> for Assembly {
    fn from(solid: Solid) -> Self {
        Self::part("", solid)
    }
}
