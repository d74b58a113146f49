//! Finds the shapes of a file, each with its units and every place where the assembly puts it.

use std::collections::BTreeMap;

use glam::DAffine3;
use mortice_brep::Colour;
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{Overrides, Styles};
use super::links::{Links, is_geometry};
use super::product_graph::{Holding, MAX_INSTANCES, ProductGraph};
use super::space::Space;
use crate::part21::{Entity, Exchange, Id, Result};

/// What a file places, and where.
pub(super) struct Assembly<'a> {
    /// In the order of their entity numbers.
    pub items: Vec<Item<'a>>,
    /// Each comes after its parent.
    pub occurrences: Vec<Occurrence<'a>>,
    pub styles: Styles<'a>,
}

/// A solid, a surface model or a tessellated shape.
pub(super) struct Item<'a> {
    pub entity: Entity<'a>,
    pub space: Space,
    pub placements: Vec<Placement>,
    /// The representation that lists it, and the definition of the product that it belongs to.
    pub representation: Option<Entity<'a>>,
    pub product: Option<Entity<'a>>,
}

/// One use of a product, by one path from a root.
pub(super) struct Occurrence<'a> {
    pub parent: Option<usize>,
    pub product: Entity<'a>,
    /// The occurrence or mapped item that places it, and so names it.
    pub by: Option<Entity<'a>>,
    /// To its parent's coordinates.
    pub map: DAffine3,
    pub colour: Option<Colour>,
}

/// One use of an item.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    /// To the coordinates of the whole file.
    pub map: DAffine3,
    /// The colour that it has here in place of its own.
    pub colour: Option<Colour>,
    /// The use of a product that it is in, and the map to that product's coordinates.
    pub occurrence: Option<usize>,
    pub local: DAffine3,
    /// Whether a mapped item leads to it.
    is_mapped: bool,
    /// Whether another occurrence has the same item in the same place.
    pub is_duplicate: bool,
}

impl Placement {
    const ROOT: Self = Self {
        map: DAffine3::IDENTITY,
        colour: None,
        occurrence: None,
        local: DAffine3::IDENTITY,
        is_mapped: false,
        is_duplicate: false,
    };

    fn then(self, inner: DAffine3) -> Self {
        Self { map: self.map * inner, local: self.local * inner, ..self }
    }
}

impl Item<'_> {
    /// The placements that add something to the union of the file's solids.
    pub fn distinct_placements(&self) -> impl Iterator<Item = &Placement> {
        self.placements.iter().filter(|placement| !placement.is_duplicate)
    }

    pub fn is_placed_like(&self, other: &Self) -> bool {
        let seen = |placement: &Placement| (placement.map, placement.colour);
        self.space == other.space && self.distinct_placements().map(seen).eq(other.distinct_placements().map(seen))
    }
}

impl<'a> Assembly<'a> {
    pub fn of(file: &'a Exchange<'a>, warnings: &mut Vec<String>) -> Result<Self> {
        let links = Links::collect(file);
        let graph = ProductGraph::build(&links)?;
        warnings.extend(links.omissions());
        let (styles, overrides) = (Styles::new(&links.styled_items), Overrides::new(&links));
        let mut walk =
            Walk { graph: &graph, overrides, path: Vec::new(), items: BTreeMap::new(), occurrences: Vec::new() };
        // Products say what the file is about. Without them any representation will do.
        for candidates in [&graph.products, &links.representations] {
            for root in roots(&graph, candidates)? {
                walk.enter(Holding { child: root, map: DAffine3::IDENTITY, by: [None; 2] }, Placement::ROOT);
            }
            if !walk.items.is_empty() {
                break;
            }
        }
        let Walk { mut items, occurrences, .. } = walk;
        let loose: Vec<_> = links.solids.iter().filter(|solid| !items.contains_key(&solid.id())).collect();
        if items.is_empty() && loose.is_empty() && file.entities().any(is_geometry) {
            warnings.push("its curves or faces belong to no shape".into());
        }
        if items.is_empty() {
            let space = links.context.map_or(Ok(Space::DEFAULT), Space::of)?;
            let item = |&entity| Item {
                entity,
                space,
                placements: vec![Placement::ROOT],
                representation: None,
                product: None,
            };
            return Ok(Self { items: loose.into_iter().map(item).collect(), occurrences, styles });
        }
        if let Some(first) = loose.first() {
            warnings.push(format!("skipped {} solids that no product uses, such as #{}", loose.len(), first.id()));
        }
        items.values_mut().for_each(|item| drop_repeats(&mut item.placements, &occurrences));
        Ok(Self { items: items.into_values().collect(), occurrences, styles })
    }
}

/// The candidates that nothing holds, once it is known that they expand to a finite tree within the limits.
fn roots<'a>(graph: &ProductGraph<'a>, candidates: &[Entity<'a>]) -> Result<Vec<Entity<'a>>> {
    let roots: Vec<_> = candidates.iter().copied().filter(|node| !graph.placed.contains(&node.id())).collect();
    let (mut sizes, mut total) = (FxHashMap::default(), 0);
    for &root in &roots {
        total += graph.size(root, &mut sizes, 0)?.placements;
        if total > MAX_INSTANCES {
            return Err(root.error(format!("the assembly has more than {MAX_INSTANCES} placements")));
        }
    }
    // A cycle that no root leads to would otherwise just vanish.
    candidates.iter().try_for_each(|&node| graph.size(node, &mut sizes, 0).map(drop))?;
    Ok(roots)
}

/// Some programs state each placement twice, as an occurrence and as a mapped item. Two occurrences are two parts.
fn drop_repeats(placements: &mut Vec<Placement>, occurrences: &[Occurrence<'_>]) {
    /// Maps that agree to nine decimals are one, whichever way their products were rounded.
    const SAME: f64 = 1e9;
    let place = |placement: &Placement| placement.map.to_cols_array().map(|value| (value * SAME).round() as i128);
    let unmapped: FxHashSet<_> = placements.iter().filter(|placement| !placement.is_mapped).map(place).collect();
    placements.retain(|placement| !(placement.is_mapped && unmapped.contains(&place(placement))));
    let (mut places, mut uses) = (FxHashSet::default(), FxHashSet::default());
    placements.retain_mut(|placement| {
        placement.is_duplicate = !places.insert(place(placement));
        let is_component = placement.occurrence.is_some_and(|occurrence| occurrences[occurrence].parent.is_some());
        let is_own_use = is_component && !placement.is_mapped && uses.insert(placement.occurrence);
        !placement.is_duplicate || is_own_use
    });
}

/// Goes down every path of the graph.
struct Walk<'a, 'g> {
    graph: &'g ProductGraph<'a>,
    overrides: Overrides,
    /// The entities by which the current node is held, from the root down.
    path: Vec<Id>,
    items: BTreeMap<Id, Item<'a>>,
    occurrences: Vec<Occurrence<'a>>,
}

impl<'a> Walk<'a, '_> {
    fn enter(&mut self, holding: Holding<'a>, outer: Placement) {
        let (graph, node, depth) = (self.graph, holding.child, self.path.len());
        self.path.extend(holding.by.into_iter().flatten().map(Entity::id));
        let own = graph.representations.get(&node.id());
        let mut here = outer.then(holding.map);
        let is_mapped = own.is_some() && holding.by[0].is_some();
        here.is_mapped |= is_mapped;
        let another_product =
            || graph.product_of(node).filter(|new| Some(new.id()) != self.product(&outer).map(Entity::id));
        if let Some(product) = if is_mapped { another_product() } else { own.is_none().then_some(node) } {
            here = self.begin_occurrence(product, holding.by[0], here);
        }
        if let Some(own) = own {
            own.shapes.iter().for_each(|&(entity, inner)| self.place(entity, node, own.space, here.then(inner)));
        }
        graph.children.get(&node.id()).into_iter().flatten().for_each(|&holding| self.enter(holding, here));
        self.path.truncate(depth);
    }

    fn product(&self, placement: &Placement) -> Option<Entity<'a>> {
        placement.occurrence.map(|occurrence| self.occurrences[occurrence].product)
    }

    fn begin_occurrence(&mut self, product: Entity<'a>, by: Option<Entity<'a>>, at: Placement) -> Placement {
        // The representations of one shape are held one after another, by the same mapped item.
        let is_this = |last: &Occurrence| {
            last.parent == at.occurrence && last.by.is_some() && last.by.map(Entity::id) == by.map(Entity::id)
        };
        if !self.occurrences.last().is_some_and(is_this) {
            let colour = by.and_then(|by| self.overrides.of_occurrence(by));
            self.occurrences.push(Occurrence { parent: at.occurrence, product, by, map: at.local, colour });
        }
        let occurrence = self.occurrences.len() - 1;
        Placement {
            occurrence: Some(occurrence),
            local: DAffine3::IDENTITY,
            colour: self.occurrences[occurrence].colour,
            ..at
        }
    }

    fn place(&mut self, entity: Entity<'a>, representation: Entity<'a>, space: Space, at: Placement) {
        let colour = [entity, representation].into_iter().find_map(|styled| self.overrides.colour(styled, &self.path));
        let item = Item {
            entity,
            space,
            placements: Vec::new(),
            representation: Some(representation),
            product: self.product(&at),
        };
        self.items.entry(entity.id()).or_insert(item).placements.push(Placement { colour: colour.or(at.colour), ..at });
    }
}
