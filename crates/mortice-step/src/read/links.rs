//! The entities that tie a file together, and which entities are shapes.

use mortice_io::text::quoted;
use rustc_hash::FxHashMap;

use super::tessellated::is_tessellated;
use crate::part21::{Attributes, Entity, Exchange, Id};

pub(super) fn is_solid(entity: Entity<'_>) -> bool {
    matches!(entity.kind(), "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS" | "FACETED_BREP")
        || entity.is("MANIFOLD_SOLID_BREP")
}

/// Whether an item of a representation has volume or area. Loose curves, points and placements do not.
pub(super) fn is_shape(entity: Entity<'_>) -> bool {
    let kind = entity.kind();
    is_solid(entity)
        || is_tessellated(entity)
        || entity.parts().any(|(kind, _)| kind.contains("SOLID") && !kind.contains("SOLID_ANGLE"))
        || ["_SURFACE_MODEL", "_SHELL", "_SURFACE_SET"].iter().any(|ending| kind.ends_with(ending))
        || matches!(kind, "ADVANCED_FACE" | "BOOLEAN_RESULT" | "BLOCK" | "SPHERE" | "TORUS")
        || matches!(kind, "RIGHT_CIRCULAR_CYLINDER" | "RIGHT_CIRCULAR_CONE" | "RIGHT_ANGULAR_WEDGE")
        || (kind == "GEOMETRIC_SET"
            && entity.attributes_from(1).entities().is_ok_and(|members| members.into_iter().any(is_surface)))
}

fn is_surface(entity: Entity<'_>) -> bool {
    entity.parts().any(|(kind, _)| {
        kind.ends_with("SURFACE") || kind.starts_with("B_SPLINE_SURFACE") || kind.starts_with("SURFACE_OF_")
    })
}

/// Whether an entity is geometry beyond the placements that even a file of nothing has.
pub(super) fn is_geometry(entity: Entity<'_>) -> bool {
    let is_curve = |kind: &str| kind.ends_with("_CURVE") || kind.starts_with("B_SPLINE_CURVE");
    is_shape(entity)
        || is_surface(entity)
        || entity.parts().any(|(kind, _)| is_curve(kind))
        || matches!(entity.kind(), "LINE" | "POLYLINE" | "CIRCLE" | "ELLIPSE" | "PLANE" | "COORDINATES_LIST")
}

/// A representation's name, items and context.
pub(super) fn own_attributes(representation: Entity<'_>) -> Attributes<'_> {
    representation.own("REPRESENTATION", 0).unwrap_or_else(|| representation.attributes())
}

/// The entities that tie a file together, from one pass over it.
#[derive(Default)]
pub(super) struct Links<'a> {
    pub representations: Vec<Entity<'a>>,
    pub relationships: Vec<Entity<'a>>,
    /// A product definition or an occurrence, and a representation of its shape.
    pub shapes: Vec<(Entity<'a>, Entity<'a>)>,
    pub occurrences: Vec<Entity<'a>>,
    /// The relationship that places each occurrence.
    pub placers: FxHashMap<Id, Entity<'a>>,
    pub solids: Vec<Entity<'a>>,
    pub styled_items: Vec<Entity<'a>>,
    pub context: Option<Entity<'a>>,
    /// The styles that hold only for some uses of an item.
    pub overrides: Vec<Entity<'a>>,
    /// The first reference to another file, whose first attribute is its name.
    other_file: Option<Entity<'a>>,
    /// The first solid that is marked as invisible.
    hidden: Option<Id>,
}

impl<'a> Links<'a> {
    pub fn collect(file: &'a Exchange<'a>) -> Self {
        let mut links = Self::default();
        let subject = |shape: Entity<'a>| shape.own("PRODUCT_DEFINITION_SHAPE", 2)?.known_entity();
        // Half of a file is of these kinds.
        let is_plain = |entity: &Entity<'_>| {
            ["CARTESIAN_POINT", "DIRECTION", "ORIENTED_EDGE"].iter().any(|kind| entity.is_simple(kind))
        };
        for entity in file.entities().filter(|entity| !is_plain(entity)) {
            let mut attributes = entity.attributes();
            match entity.kind() {
                "SHAPE_DEFINITION_REPRESENTATION" => {
                    if let (Some(definition), Some(shape)) = (attributes.known_entity(), attributes.known_entity()) {
                        let owner = subject(definition).or_else(|| subject(whole_of_body(definition, shape)?));
                        links.shapes.extend(owner.map(|owner| (owner, shape)));
                    }
                }
                "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION" => {
                    let (relationship, occurrence) =
                        (attributes.known_entity(), attributes.known_entity().and_then(subject));
                    links.placers.extend(occurrence.map(Entity::id).zip(relationship));
                }
                "NEXT_ASSEMBLY_USAGE_OCCURRENCE" => links.occurrences.push(entity),
                "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS" | "FACETED_BREP" => links.solids.push(entity),
                "SHAPE_REPRESENTATION_RELATIONSHIP" | "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION" => {
                    links.relationships.push(entity)
                }
                "STYLED_ITEM" | "OVER_RIDING_STYLED_ITEM" => links.styled_items.push(entity),
                "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM" => links.overrides.push(entity),
                "DOCUMENT_FILE" => links.other_file = links.other_file.or(Some(entity)),
                "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS" => {
                    links.other_file = links.other_file.or_else(|| step_document(entity))
                }
                "INVISIBILITY" => links.hidden = links.hidden.or_else(|| hidden_solid(entity)),
                kind if kind.ends_with("SHAPE_REPRESENTATION") || kind.contains("SHAPE_REPRESENTATION_WITH_") => {
                    links.representations.push(entity)
                }
                "" => entity.parts().for_each(|(kind, _)| match kind {
                    "REPRESENTATION_RELATIONSHIP" => links.relationships.push(entity),
                    "SHAPE_REPRESENTATION" => links.representations.push(entity),
                    "MANIFOLD_SOLID_BREP" => links.solids.push(entity),
                    "GLOBAL_UNIT_ASSIGNED_CONTEXT" => links.context = links.context.or(Some(entity)),
                    _ => {}
                }),
                _ => {}
            }
        }
        links
    }

    /// Warnings of geometry that the file has or names, and that is not read.
    pub fn omissions(&self) -> impl Iterator<Item = String> {
        let lacks_an_item = |shape: &&Entity<'a>| {
            let items = own_attributes(**shape).skip(1).list(|item| Ok(item.known_entity().is_none()));
            items.is_ok_and(|missing| missing.contains(&true))
        };
        let incomplete = self.representations.iter().find(lacks_an_item).map(|shape| shape.id());
        let wireframe = self.representations.iter().find(|shape| shape.kind().contains("WIREFRAME"));
        let notes = [
            (wireframe.map(|shape| shape.id()), "skipped curves that belong to no face"),
            (self.hidden, "this solid is marked as invisible, and was read all the same"),
            (incomplete, "this shape has an item that is not in the file"),
        ];
        let other_file = self.other_file.filter(|_| !self.occurrences.is_empty()).map(|file| {
            let name = quoted(file.attributes().string().as_bytes());
            format!("#{}: the assembly refers to other files, such as {name}, which are not read", file.id())
        });
        notes.into_iter().filter_map(|(id, note)| Some(format!("#{}: {note}", id?))).chain(other_file)
    }
}

/// The product's shape that a `definition` is an aspect of, if that is a body. Other aspects only point at faces.
fn whole_of_body<'a>(definition: Entity<'a>, shape: Entity<'a>) -> Option<Entity<'a>> {
    let aspect = definition.own("PROPERTY_DEFINITION", 2)?.known_entity()?;
    let whole = aspect.own("SHAPE_ASPECT", 2)?.known_entity()?;
    own_attributes(shape).skip(1).entities().ok()?.into_iter().any(is_solid).then_some(whole)
}

fn step_document(definition: Entity<'_>) -> Option<Entity<'_>> {
    definition.attributes_from(4).entities().ok()?.into_iter().find(|document| {
        let name = document.attributes().string().to_ascii_lowercase();
        [".stp", ".step", ".stpz"].iter().any(|extension| name.ends_with(extension))
    })
}

fn hidden_solid(invisibility: Entity<'_>) -> Option<Id> {
    // It names styled items, or layers and representations, whose third or second attribute lists theirs.
    let items = invisibility.attributes().entities().ok()?.into_iter().flat_map(|hidden| {
        let listed = [2, 1].into_iter().find_map(|place| hidden.attributes_from(place).entities().ok());
        listed.filter(|_| !hidden.kind().ends_with("STYLED_ITEM")).unwrap_or_else(|| vec![hidden])
    });
    let mut shapes =
        items.map(|item| item.own("STYLED_ITEM", 2).and_then(|mut styled| styled.known_entity()).unwrap_or(item));
    shapes.find(|&shape| is_solid(shape)).map(Entity::id)
}
