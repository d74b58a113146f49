//! Names and colours. They never make a file unreadable: what cannot be understood is left out.

use mortice_brep::{Colour, Label};
use rustc_hash::FxHashMap;

use super::links::{Links, own_attributes};
use crate::part21::{Attributes, Entity, Id};

/// Real lists of styles have two or three members. Reading no more keeps a long one, shared by every face, cheap.
const MAX_STYLES: usize = 8;

/// The styles of each face, shell, solid and representation that has any.
#[derive(Default)]
pub(super) struct Styles<'a>(FxHashMap<Id, Entity<'a>>);

impl<'a> Styles<'a> {
    pub fn new(styled_items: &[Entity<'a>]) -> Self {
        let mut styles = FxHashMap::default();
        for &styled in styled_items.iter().filter(|&&styled| style_context(styled).is_none()) {
            match styled.attributes_from(2).known_entity() {
                Some(item) if styled.kind() == "OVER_RIDING_STYLED_ITEM" => drop(styles.insert(item.id(), styled)),
                Some(item) => drop(styles.entry(item.id()).or_insert(styled)),
                None => {}
            }
        }
        Self(styles)
    }

    pub fn colour(&self, item: Entity<'_>) -> Option<Colour> {
        styled_colour(*self.0.get(&item.id())?)
    }

    /// The name that an item has as its first attribute, and its colour or else the `inherited` one.
    pub fn label(&self, item: Entity<'_>, inherited: Option<Colour>) -> Label {
        let attributes = item.own("REPRESENTATION_ITEM", 0).unwrap_or_else(|| item.attributes());
        Label::new().with_name(&name(attributes)).with_colour(self.colour(item).or(inherited))
    }
}

/// Colours that hold only for some uses of an item.
#[derive(Default)]
pub(super) struct Overrides {
    /// By the item, and by the innermost entity that places it there.
    of_items: FxHashMap<(Id, Id), Vec<Override>>,
    /// By an occurrence or a mapped item, for all that it places.
    of_occurrences: FxHashMap<Id, Colour>,
}

/// The entities that place a use, and its colour.
type Override = (Vec<Id>, Colour);

impl Overrides {
    pub fn new(links: &Links<'_>) -> Self {
        let mut overrides = Self::default();
        let subjects: FxHashMap<Id, Id> =
            links.shapes.iter().map(|(subject, shape)| (shape.id(), subject.id())).collect();
        for &styled in &links.styled_items {
            let Some(item) = styled.attributes_from(2).known_entity().filter(|&item| !is_face(item)) else {
                continue;
            };
            let occurrence = match style_context(styled) {
                Some(context) => subjects.get(&context.id()).copied(),
                None => item.is("MAPPED_ITEM").then(|| item.id()),
            };
            overrides
                .of_occurrences
                .extend(occurrence.and_then(|occurrence| Some((occurrence, styled_colour(styled)?))));
        }
        for &styled in &links.overrides {
            let mut attributes = styled.attributes_from(2);
            let (item, context) = (attributes.known_entity(), attributes.skip(1).entities().unwrap_or_default());
            let context: Vec<Id> = context.into_iter().map(placer).collect();
            if let (Some(item), Some(colour), Some(&last)) = (item, styled_colour(styled), context.last()) {
                overrides.of_items.entry((item.id(), last)).or_default().push((context, colour));
            }
        }
        overrides
    }

    pub fn of_occurrence(&self, by: Entity<'_>) -> Option<Colour> {
        self.of_occurrences.get(&by.id()).copied()
    }

    /// That of the use of an item which the entities on `path` lead to. The most specific context wins.
    pub fn colour(&self, item: Entity<'_>, path: &[Id]) -> Option<Colour> {
        let candidates = path.iter().filter_map(|&last| self.of_items.get(&(item.id(), last))).flatten();
        let fitting = candidates.filter(|(context, _)| context.iter().all(|step| path.contains(step)));
        fitting.max_by_key(|(context, _)| context.len()).map(|&(_, colour)| colour)
    }
}

fn is_face(item: Entity<'_>) -> bool {
    ["ADVANCED_FACE", "FACE_SURFACE", "FACE"].into_iter().any(|kind| item.is(kind))
}

/// The shape of the one occurrence that a style is for, if it is not for all.
fn style_context(styled: Entity<'_>) -> Option<Entity<'_>> {
    let context = members(styled.attributes_from(1))
        .find_map(|assignment| assignment.own("PRESENTATION_STYLE_BY_CONTEXT", 1)?.known_entity())?;
    // A style may also name the representation that the item is in, or a layer, which limits nothing here.
    let is_of_placements = |items: Vec<Entity<'_>>| items.iter().all(|item| item.is("AXIS2_PLACEMENT_3D"));
    own_attributes(context).skip(1).entities().is_ok_and(is_of_placements).then_some(context)
}

/// What a context names: a relationship, a mapped item or an occurrence, perhaps by way of its shape.
fn placer(context: Entity<'_>) -> Id {
    let named =
        context.own("PRODUCT_DEFINITION_SHAPE", 2).or_else(|| context.own("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION", 0));
    named.and_then(|mut attributes| attributes.known_entity()).unwrap_or(context).id()
}

fn styled_colour(styled: Entity<'_>) -> Option<Colour> {
    let mut usages = members(styled.attributes_from(1)).flat_map(|assignment| members(assignment.attributes()));
    usages.find_map(|usage| side_colour(usage.own("SURFACE_STYLE_USAGE", 0)?.skip(1).known_entity()?))
}

/// The name of the product that this is a definition of, which may be empty.
pub(super) fn product_name(definition: Entity<'_>) -> String {
    let product = || definition.attributes_from(2).known_entity()?.attributes_from(2).known_entity();
    let names = product().into_iter().flat_map(|product| [1, 0].map(|place| name(product.attributes_from(place))));
    { names }.find(|name| !name.is_empty()).unwrap_or_default()
}

/// The name of an occurrence or a mapped item, unless a program has only numbered it or filled the blank.
pub(super) fn occurrence_name(by: Entity<'_>) -> String {
    let is_filler = |name: &str| {
        let word = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == ' ');
        name.starts_with("=>[") || matches!(word, "" | "NAUO" | "Next assembly relationship")
    };
    // An occurrence has a name, a description and an identifier, and programs differ in which they use.
    let places: &[usize] = if by.is("NEXT_ASSEMBLY_USAGE_OCCURRENCE") { &[1, 2, 0] } else { &[0] };
    places.iter().map(|&place| name(by.attributes_from(place))).find(|name| !is_filler(name)).unwrap_or_default()
}

/// The next attribute, or nothing where a program has only filled the blank.
fn name(mut attributes: Attributes<'_>) -> String {
    Some(attributes.string()).filter(|name| !matches!(name.trim(), "" | "NONE")).unwrap_or_default()
}

/// The entities in the next attribute, a list.
fn members(mut attributes: Attributes<'_>) -> impl Iterator<Item = Entity<'_>> {
    let mut items = attributes.items().ok();
    let next = move || items.as_mut().filter(|items| !items.is_at_end()).map(Attributes::known_entity);
    std::iter::from_fn(next).take(MAX_STYLES).flatten()
}

fn side_colour(side: Entity<'_>) -> Option<Colour> {
    let elements = || members(side.attributes_from(1));
    let filled = elements().find_map(|element| {
        let area = element.own("SURFACE_STYLE_FILL_AREA", 0)?.known_entity()?;
        members(area.attributes_from(1)).find_map(|fill| colour(fill.attributes_from(1).known_entity()?))
    });
    let rendering = elements().find(|element| element.kind().starts_with("SURFACE_STYLE_RENDERING"));
    let mut properties = rendering.into_iter().flat_map(|rendering| members(rendering.attributes_from(2)));
    let transparency = properties.find_map(|property| property.own("SURFACE_STYLE_TRANSPARENT", 0)?.real().ok());
    let colour = filled.or_else(|| colour(rendering?.attributes_from(1).known_entity()?))?;
    Some(colour.with_opacity(1.0 - transparency.unwrap_or(0.0)))
}

fn colour(entity: Entity<'_>) -> Option<Colour> {
    if let Some(mut channels) = entity.own("COLOUR_RGB", 1) {
        return Some(Colour::new(channels.real().ok()?, channels.real().ok()?, channels.real().ok()?));
    }
    // In this order, each bit of the place is one channel.
    let names = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
    let name = entity.own("DRAUGHTING_PRE_DEFINED_COLOUR", 0)?.string();
    let place = names.iter().position(|known| name.eq_ignore_ascii_case(known))?;
    let [red, green, blue] = [0, 1, 2].map(|bit| (place >> bit & 1) as f64);
    Some(Colour::new(red, green, blue))
}
