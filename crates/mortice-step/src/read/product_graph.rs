//! The products and representations of a file, and what each holds.

use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::links::{Links, is_shape, own_attributes};
use super::space::{MAX_INDIRECTION, Space};
use crate::part21::{Entity, Id, Result};

/// The most placements in a file. A few lines can nest to billions, while a whole aircraft has under a million parts.
pub(super) const MAX_INSTANCES: u64 = 1_000_000;
/// The deepest nesting of assemblies and mapped items.
const MAX_DEPTH: usize = 256;

pub(super) struct Representation<'a> {
    /// In the order of their numbers.
    items: Vec<Entity<'a>>,
    /// Those that have area, with each replica as the solid that it copies and a map.
    pub shapes: Vec<(Entity<'a>, DAffine3)>,
    pub space: Space,
}

/// What a node holds, and the entities by which it does. A style may name any of them to mean this use.
#[derive(Clone, Copy)]
pub(super) struct Holding<'a> {
    pub child: Entity<'a>,
    pub map: DAffine3,
    pub by: [Option<Entity<'a>>; 2],
}

/// What a node expands to.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub placements: u64,
    levels: usize,
}

/// Products and representations, each with what it holds.
#[derive(Default)]
pub(super) struct ProductGraph<'a> {
    pub products: Vec<Entity<'a>>,
    pub representations: FxHashMap<Id, Representation<'a>>,
    pub children: FxHashMap<Id, Vec<Holding<'a>>>,
    /// What another node holds, and so is no root.
    pub placed: FxHashSet<Id>,
    /// Representations of one shape, which relationships without a transformation tie together.
    peers: FxHashMap<Id, Vec<Entity<'a>>>,
    /// The product of each representation that is named as its shape.
    owners: FxHashMap<Id, Entity<'a>>,
}

/// The solid that an item is or is a replica of, and the map from that to the item.
fn original(item: Entity<'_>, space: Space) -> Result<(Entity<'_>, DAffine3)> {
    let (mut solid, mut map) = (item, DAffine3::IDENTITY);
    for _ in 0..=MAX_INDIRECTION {
        let Some(mut replica) = solid.own("SOLID_REPLICA", 1) else { return Ok((solid, map)) };
        (solid, map) = (replica.entity()?, map * space.map(replica.entity()?)?);
    }
    Err(item.error("the solid is a replica of itself, or through too many others"))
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

impl<'a> ProductGraph<'a> {
    pub fn build(links: &Links<'a>) -> Result<Self> {
        let mut graph = Self::default();
        for &entity in &links.representations {
            let mut attributes = own_attributes(entity);
            let mut items: Vec<_> =
                attributes.skip(1).list(|item| Ok(item.known_entity()))?.into_iter().flatten().collect();
            items.sort_by_key(|item| item.id());
            let space = attributes.known_entity().map_or(Ok(Space::DEFAULT), Space::of)?;
            let shapes = items
                .iter()
                .filter(|&&item| is_shape(item))
                .map(|&item| original(item, space))
                .collect::<Result<_>>()?;
            graph.representations.insert(entity.id(), Representation { items, shapes, space });
        }
        let parent_of = |occurrence: Entity<'a>| occurrence.attributes_from(3).known_entity();
        let owned = links.shapes.iter().filter_map(|&(subject, shape)| match subject.kind() {
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE" if !links.placers.contains_key(&subject.id()) => {
                Some((parent_of(subject)?, shape))
            }
            kind => (kind.is_empty() || kind.starts_with("PRODUCT_DEFINITION")).then_some((subject, shape)),
        });
        let owned: Vec<_> = owned.collect();
        graph.owners = owned.iter().map(|&(product, shape)| (shape.id(), product)).collect();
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
                nested.push((second, first, graph.placement(relationship, [first, second])?, relationship));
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
                        item,
                    ));
                }
            }
        }
        for (product, shape) in owned {
            graph.hold_shape(product, Holding { child: shape, map: DAffine3::IDENTITY, by: [None; 2] });
        }
        let mut mapped_products = FxHashSet::default();
        for (parent, child, map, by) in nested {
            let owner = graph.owner(child).filter(|&owner| Some(owner) != graph.owner(parent));
            mapped_products.extend(owner);
            graph.hold_shape(parent, Holding { child, map, by: [Some(by), None] });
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
        let by = [Some(occurrence), links.placers.get(&occurrence.id()).copied()];
        self.hold(parent, Holding { child, map, by });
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
        self.product_of(shape).map(Entity::id)
    }

    /// The product that a representation, or a peer of it, is the shape of.
    pub fn product_of(&self, shape: Entity<'_>) -> Option<Entity<'a>> {
        let peers = self.peers.get(&shape.id()).into_iter().flatten().map(|peer| peer.id());
        [shape.id()].into_iter().chain(peers).find_map(|id| self.owners.get(&id).copied())
    }

    fn hold_shape(&mut self, parent: Entity<'a>, holding: Holding<'a>) {
        let is_held = |member: &Entity| member.id() != parent.id() || member.id() == holding.child.id();
        for child in self.family(holding.child).into_iter().filter(is_held) {
            self.hold(parent, Holding { child, ..holding });
        }
    }

    fn hold(&mut self, parent: Entity<'a>, holding: Holding<'a>) {
        self.children.entry(parent.id()).or_default().push(holding);
        self.placed.insert(holding.child.id());
    }

    /// `sizes` has `None` for nodes being counted.
    pub fn size(&self, node: Entity<'_>, sizes: &mut FxHashMap<Id, Option<Size>>, depth: usize) -> Result<Size> {
        match sizes.get(&node.id()) {
            Some(None) => return Err(node.error("the assembly contains itself")),
            // A node that was counted before may be far deeper here.
            known if depth + known.copied().flatten().map_or(0, |size| size.levels) > MAX_DEPTH => {
                return Err(node.error(format!("assemblies are nested more than {MAX_DEPTH} deep")));
            }
            Some(&Some(size)) => return Ok(size),
            None => sizes.insert(node.id(), None),
        };
        let own = self.representations.get(&node.id()).map_or(0, |own| own.shapes.len());
        let mut size = Size { placements: 1 + own as u64, levels: 0 };
        for holding in self.children.get(&node.id()).into_iter().flatten() {
            let below = self.size(holding.child, sizes, depth + 1)?;
            size.placements = (size.placements + below.placements).min(MAX_INSTANCES + 1);
            size.levels = size.levels.max(below.levels + 1);
        }
        sizes.insert(node.id(), Some(size));
        Ok(size)
    }
}
