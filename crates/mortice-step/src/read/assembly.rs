//! Finds the shapes of a file, each with its units and every place where the assembly puts it.

use std::collections::BTreeMap;

use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::Styles;
use super::space::Space;
use crate::part21::{Attributes, Entity, Exchange, Id, Result};

/// The most placements in a file. A few lines can nest to billions, while a whole aircraft has under a million parts.
const MAX_INSTANCES: u64 = 1_000_000;
/// The deepest nesting of assemblies and mapped items.
const MAX_DEPTH: usize = 256;

/// A solid, a surface model or a tessellated shape.
pub(super) struct Item<'a> {
    pub entity: Entity<'a>,
    pub space: Space,
    pub placements: Vec<DAffine3>,
    /// The representation that lists it, and the definition of the product that it belongs to.
    pub representation: Option<Entity<'a>>,
    pub product: Option<Entity<'a>>,
}

pub(super) fn is_solid(entity: Entity<'_>) -> bool {
    matches!(entity.kind(), "MANIFOLD_SOLID_BREP" | "BREP_WITH_VOIDS" | "FACETED_BREP")
        || entity.is("MANIFOLD_SOLID_BREP")
}

/// Whether an item of a representation has volume or area. Loose curves, points and placements do not.
fn is_shape(entity: Entity<'_>) -> bool {
    let kind = entity.kind();
    is_solid(entity)
        || ["_SOLID", "_SURFACE_MODEL", "_SHELL", "_SURFACE_SET", "TRIANGULATED_FACE"]
            .iter()
            .any(|ending| kind.ends_with(ending))
        || matches!(kind, "SOLID_REPLICA" | "ADVANCED_FACE" | "BOOLEAN_RESULT" | "BLOCK" | "SPHERE" | "TORUS")
        || (kind == "GEOMETRIC_SET"
            && entity
                .attributes_from(1)
                .entities()
                .is_ok_and(|members| members.iter().any(|member| member.kind().ends_with("SURFACE"))))
}

/// The items, in the order of their entity numbers, and their styles.
pub(super) fn contents<'a>(file: &'a Exchange<'a>, warnings: &mut Vec<String>) -> Result<(Vec<Item<'a>>, Styles<'a>)> {
    let links = Links::collect(file);
    Ok((items(file, &links, warnings)?, Styles::new(&links.styled_items)))
}

fn items<'a>(file: &'a Exchange<'a>, links: &Links<'a>, warnings: &mut Vec<String>) -> Result<Vec<Item<'a>>> {
    let graph = Graph::build(links)?;
    warnings.extend(links.omissions());
    let mut items = BTreeMap::new();
    // Products say what the file is about. Without them any representation will do.
    for candidates in [&graph.products, &links.representations] {
        let roots: Vec<_> = candidates.iter().filter(|node| !graph.placed.contains(&node.id())).collect();
        let mut sizes = FxHashMap::default();
        let mut total = 0;
        for &&root in &roots {
            total += graph.size(root, &mut sizes, 0)?;
            if total > MAX_INSTANCES {
                return Err(root.error(format!("the assembly has more than {MAX_INSTANCES} placements")));
            }
        }
        // A cycle that no root leads to would otherwise just vanish.
        candidates.iter().try_for_each(|&node| graph.size(node, &mut sizes, 0).map(drop))?;
        roots.into_iter().for_each(|root| graph.place(*root, None, &DAffine3::IDENTITY, &mut items));
        if !items.is_empty() {
            break;
        }
    }
    let loose: Vec<_> = links.solids.iter().filter(|solid| !items.contains_key(&solid.id())).collect();
    if items.is_empty()
        && loose.is_empty()
        && file.entities().any(|entity| entity.kind().ends_with("_CURVE") || entity.kind() == "LINE")
    {
        warnings.push("its curves or faces belong to no shape".into());
    }
    if items.is_empty() {
        let space = links.context.map_or(Ok(Space::DEFAULT), Space::of)?;
        return Ok(loose
            .into_iter()
            .map(|&entity| Item {
                entity,
                space,
                placements: vec![DAffine3::IDENTITY],
                representation: None,
                product: None,
            })
            .collect());
    }
    if let Some(first) = loose.first() {
        warnings.push(format!("skipped {} solids that no product uses, such as #{}", loose.len(), first.id()));
    }
    items.values_mut().for_each(|item| drop_repeats(&mut item.placements));
    Ok(items.into_values().collect())
}

/// Some programs state each placement twice, as an occurrence and as a mapped item.
fn drop_repeats(placements: &mut Vec<DAffine3>) {
    let mut seen = FxHashSet::default();
    placements.retain(|map| seen.insert(map.to_cols_array().map(|value| (value * 1e9).round() as i128)));
}

/// The entities that tie a file together, from one pass over it.
#[derive(Default)]
struct Links<'a> {
    representations: Vec<Entity<'a>>,
    relationships: Vec<Entity<'a>>,
    /// A product definition or an occurrence, and a representation of its shape.
    shapes: Vec<(Entity<'a>, Entity<'a>)>,
    occurrences: Vec<Entity<'a>>,
    /// The relationship that places each occurrence.
    placers: FxHashMap<Id, Entity<'a>>,
    solids: Vec<Entity<'a>>,
    styled_items: Vec<Entity<'a>>,
    context: Option<Entity<'a>>,
    /// The first reference to another file.
    other_file: Option<Id>,
}

impl<'a> Links<'a> {
    fn collect(file: &'a Exchange<'a>) -> Self {
        let mut links = Self::default();
        let subject = |shape: Entity<'a>| shape.own("PRODUCT_DEFINITION_SHAPE", 2)?.known_entity();
        for entity in file.entities() {
            let mut attributes = entity.attributes();
            match entity.kind() {
                "SHAPE_DEFINITION_REPRESENTATION" => {
                    links.shapes.extend(attributes.known_entity().and_then(subject).zip(attributes.known_entity()));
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
                "DOCUMENT_FILE" => links.other_file = links.other_file.or(Some(entity.id())),
                kind if kind.ends_with("SHAPE_REPRESENTATION") => links.representations.push(entity),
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
    fn omissions(&self) -> impl Iterator<Item = String> {
        let lacks_an_item = |shape: &&Entity<'a>| {
            let items = own_attributes(**shape).skip(1).list(|item| Ok(item.known_entity().is_none()));
            items.is_ok_and(|missing| missing.contains(&true))
        };
        let incomplete = self.representations.iter().find(lacks_an_item).map(|shape| shape.id());
        let wireframe = self.representations.iter().find(|shape| shape.kind().contains("WIREFRAME"));
        let notes = [
            (wireframe.map(|shape| shape.id()), "skipped curves that belong to no face"),
            (
                self.other_file.filter(|_| !self.occurrences.is_empty()),
                "the assembly refers to other files, which are not read",
            ),
            (incomplete, "this shape has an item that is not in the file"),
        ];
        notes.into_iter().filter_map(|(id, note)| Some(format!("#{}: {note}", id?)))
    }
}

struct Representation<'a> {
    /// In the order of their numbers.
    items: Vec<Entity<'a>>,
    space: Space,
}

/// Products and representations, each with what it holds.
#[derive(Default)]
struct Graph<'a> {
    products: Vec<Entity<'a>>,
    representations: FxHashMap<Id, Representation<'a>>,
    children: FxHashMap<Id, Vec<(Entity<'a>, DAffine3)>>,
    /// What another node holds, and so is no root.
    placed: FxHashSet<Id>,
    /// Representations of one shape, which relationships without a transformation tie together.
    peers: FxHashMap<Id, Vec<Entity<'a>>>,
    /// The product of each representation that is named as its shape.
    owners: FxHashMap<Id, Id>,
}

/// A representation's name, items and context.
fn own_attributes(representation: Entity<'_>) -> Attributes<'_> {
    representation.own("REPRESENTATION", 0).unwrap_or_else(|| representation.attributes())
}

fn ends(relationship: Entity<'_>) -> Option<[Entity<'_>; 2]> {
    let mut attributes =
        relationship.own("REPRESENTATION_RELATIONSHIP", 0).unwrap_or_else(|| relationship.attributes());
    Some([attributes.skip(2).known_entity()?, attributes.known_entity()?])
}

fn transformation(relationship: Entity<'_>) -> Result<Option<Entity<'_>>> {
    relationship
        .own("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION", 4)
        .map(|mut attributes| attributes.entity())
        .transpose()
}

impl<'a> Graph<'a> {
    fn build(links: &Links<'a>) -> Result<Self> {
        let mut graph = Self::default();
        for &entity in &links.representations {
            let mut attributes = own_attributes(entity);
            let mut items: Vec<_> =
                attributes.skip(1).list(|item| Ok(item.known_entity()))?.into_iter().flatten().collect();
            items.sort_by_key(|item| item.id());
            let space = attributes.known_entity().map_or(Ok(Space::DEFAULT), Space::of)?;
            graph.representations.insert(entity.id(), Representation { items, space });
        }
        let parent_of = |occurrence: Entity<'a>| occurrence.attributes_from(3).known_entity();
        let owned = links.shapes.iter().filter_map(|&(subject, shape)| match subject.kind() {
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE" if !links.placers.contains_key(&subject.id()) => {
                Some((parent_of(subject)?, shape))
            }
            kind => (kind.is_empty() || kind.starts_with("PRODUCT_DEFINITION")).then_some((subject, shape)),
        });
        let owned: Vec<_> = owned.collect();
        graph.owners = owned.iter().map(|(product, shape)| (shape.id(), product.id())).collect();
        graph.products = owned
            .iter()
            .map(|&(product, _)| product)
            .chain(links.occurrences.iter().copied().filter_map(parent_of))
            .collect();
        graph.products.sort_by_key(|product| product.id());
        graph.products.dedup_by_key(|product| product.id());

        let placers: FxHashSet<Id> = links.placers.values().map(|relationship| relationship.id()).collect();
        let mut nested = Vec::new();
        for &relationship in links.relationships.iter().filter(|relationship| !placers.contains(&relationship.id())) {
            let Some([first, second]) =
                ends(relationship).filter(|ends| ends.iter().all(|end| graph.representations.contains_key(&end.id())))
            else {
                continue;
            };
            if transformation(relationship)?.is_some() {
                nested.push((second, first, graph.placement(relationship, [first, second])?));
            } else {
                graph.peers.entry(first.id()).or_default().push(second);
                graph.peers.entry(second.id()).or_default().push(first);
            }
        }
        for &parent in &links.representations {
            for &item in graph.representations[&parent.id()].items.iter().filter(|item| item.kind() == "MAPPED_ITEM") {
                let mut attributes = item.attributes_from(1);
                let (mut source, target) = (attributes.entity()?.attributes(), attributes.entity()?);
                let (origin, child) = (source.entity()?, source.entity()?);
                if graph.representations.contains_key(&child.id()) {
                    nested.push((
                        parent,
                        child,
                        graph.space(parent).map(target)? * graph.space(child).map(origin)?.inverse(),
                    ));
                }
            }
        }
        for (product, shape) in owned {
            graph.hold_shape(product, shape, DAffine3::IDENTITY);
        }
        let mut mapped_products = FxHashSet::default();
        for (parent, child, map) in nested {
            let owner = graph.owner(child).filter(|&owner| Some(owner) != graph.owner(parent));
            mapped_products.extend(owner);
            graph.hold_shape(parent, child, map);
        }
        graph.placed.extend(&mapped_products);
        links
            .occurrences
            .iter()
            .try_for_each(|&occurrence| graph.add_occurrence(occurrence, links, &mapped_products))?;
        Ok(graph)
    }

    fn add_occurrence(
        &mut self,
        occurrence: Entity<'a>,
        links: &Links<'a>,
        mapped_products: &FxHashSet<Id>,
    ) -> Result<()> {
        let mut attributes = occurrence.attributes_from(3);
        let (parent, child) = (attributes.entity()?, attributes.entity()?);
        let map = match links.placers.get(&occurrence.id()) {
            Some(&relationship) => {
                let ends =
                    ends(relationship).ok_or_else(|| relationship.error("it does not relate two representations"))?;
                let map = self.placement(relationship, ends)?;
                // The first representation should be the child's, but some programs write the parent's.
                let swapped = self.owner(ends[0]) == Some(parent.id()) || self.owner(ends[1]) == Some(child.id());
                if swapped { map.inverse() } else { map }
            }
            None if mapped_products.contains(&child.id()) => return Ok(()),
            None => DAffine3::IDENTITY,
        };
        self.hold(parent, child, map);
        Ok(())
    }

    fn space(&self, representation: Entity<'_>) -> Space {
        self.representations.get(&representation.id()).map_or(Space::DEFAULT, |representation| representation.space)
    }

    /// The map from the first representation's coordinates to the second's.
    fn placement(&self, relationship: Entity<'_>, [first, second]: [Entity<'_>; 2]) -> Result<DAffine3> {
        let Some(transformation) = transformation(relationship)? else { return Ok(DAffine3::IDENTITY) };
        let Some(mut attributes) = transformation.own("ITEM_DEFINED_TRANSFORMATION", 0) else {
            return self.space(second).map(transformation);
        };
        let (from, to) = (attributes.skip(2).entity()?, attributes.entity()?);
        let has = |shape: Entity<'_>, item: Entity<'_>| {
            self.representations
                .get(&shape.id())
                .is_some_and(|shape| shape.items.binary_search_by_key(&item.id(), |own| own.id()).is_ok())
        };
        // Each placement should belong to its own representation, but some programs list the parent's first.
        let swapped = has(first, to) && has(second, from) && !(has(first, from) && has(second, to));
        let (from, to) = if swapped { (to, from) } else { (from, to) };
        Ok(self.space(second).map(to)? * self.space(first).map(from)?.inverse())
    }

    /// `shape` and its peers, short of those that are another product's shape.
    fn family(&self, shape: Entity<'a>) -> Vec<Entity<'a>> {
        let (mut family, mut seen, mut next) = (vec![shape], FxHashSet::from_iter([shape.id()]), 0);
        while let Some(member) = family.get(next) {
            let peers = self.peers.get(&member.id()).into_iter().flatten();
            family.extend(peers.filter(|peer| !self.owners.contains_key(&peer.id()) && seen.insert(peer.id())));
            next += 1;
        }
        family
    }

    fn owner(&self, shape: Entity<'_>) -> Option<Id> {
        let peers = self.peers.get(&shape.id()).into_iter().flatten().map(|peer| peer.id());
        [shape.id()].into_iter().chain(peers).find_map(|id| self.owners.get(&id).copied())
    }

    fn hold_shape(&mut self, parent: Entity<'a>, shape: Entity<'a>, map: DAffine3) {
        for member in
            self.family(shape).into_iter().filter(|member| member.id() != parent.id() || member.id() == shape.id())
        {
            self.hold(parent, member, map);
        }
    }

    fn hold(&mut self, parent: Entity<'a>, child: Entity<'a>, map: DAffine3) {
        self.children.entry(parent.id()).or_default().push((child, map));
        self.placed.insert(child.id());
    }

    /// How many placements a node expands to, and so how much work it is. `sizes` has `None` for nodes being counted.
    fn size(&self, node: Entity<'_>, sizes: &mut FxHashMap<Id, Option<u64>>, depth: usize) -> Result<u64> {
        match sizes.get(&node.id()) {
            Some(&Some(size)) => return Ok(size),
            Some(None) => return Err(node.error("the assembly contains itself")),
            None if depth > MAX_DEPTH => {
                return Err(node.error(format!("assemblies are nested more than {MAX_DEPTH} deep")));
            }
            None => sizes.insert(node.id(), None),
        };
        let mut size = 1 + self.shapes(node.id()).count() as u64;
        for &(child, _) in self.children.get(&node.id()).into_iter().flatten() {
            size = (size + self.size(child, sizes, depth + 1)?).min(MAX_INSTANCES + 1);
        }
        sizes.insert(node.id(), Some(size));
        Ok(size)
    }

    fn shapes(&self, node: Id) -> impl Iterator<Item = (Entity<'a>, Space)> {
        let own = self.representations.get(&node).into_iter();
        own.flat_map(|own| own.items.iter().filter(|&&item| is_shape(item)).map(|&item| (item, own.space)))
    }

    fn place(&self, node: Entity<'a>, product: Option<Entity<'a>>, map: &DAffine3, items: &mut BTreeMap<Id, Item<'a>>) {
        let product = if self.representations.contains_key(&node.id()) { product } else { Some(node) };
        for (entity, space) in self.shapes(node.id()) {
            let item = Item { entity, space, placements: Vec::new(), representation: Some(node), product };
            items.entry(entity.id()).or_insert(item).placements.push(*map);
        }
        for &(child, placement) in self.children.get(&node.id()).into_iter().flatten() {
            self.place(child, product, &(*map * placement), items);
        }
    }
}
