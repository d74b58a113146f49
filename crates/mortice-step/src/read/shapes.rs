//! The distinct shapes of a file, each read once however often it is placed.

use glam::{DAffine3, DVec3};
use mortice_brep::{Body, Label};
use mortice_exchange::import::{Mends, Role};
use mortice_geom::Bounds;
use mortice_io::{MAX_COORDINATE, ParseError, Place};
use mortice_mesh::Mesh;
use mortice_parallel::try_map;
use rustc_hash::FxHashSet;

use super::assembly::{Assembly, Item, Placement};
use super::labels::{self, Styles};
use super::soup::{self, Member};
use super::{Model, links, tessellated};
use crate::part21::{Entity, Result};

/// What is made of a surface model.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    /// A solid of each closed shell.
    Solids,
    /// A sheet of all its faces.
    Faces,
}

/// Shapes in their own coordinates, each with the item whose placements it has.
#[derive(Default)]
pub(super) struct Shapes<'a> {
    pub bodies: Vec<(&'a Item<'a>, Vec<Body>)>,
    /// The tessellated shapes of the products that have no exact solid.
    pub meshes: Vec<(&'a Item<'a>, Mesh)>,
    pub warnings: Vec<String>,
    pub defects: Vec<String>,
}

impl<'a> Shapes<'a> {
    pub fn read(assembly: &'a Assembly<'a>, wanted: Wanted, warnings: Vec<String>) -> Result<Self> {
        let mut shapes = Self { warnings, ..Self::default() };
        if assembly.items.iter().any(|item| !item.space.has_length_unit) {
            shapes.warnings.push("the file gives no unit of length; took millimetres".into());
        }
        let (tessellated, exact): (Vec<_>, Vec<_>) =
            assembly.items.iter().partition(|item| tessellated::is_tessellated(item.entity));
        shapes.add_bodies(&exact, wanted, &assembly.styles)?;
        shapes.add_meshes(tessellated)?;
        // An empty result is written as a file with no geometry at all, which is no error.
        if shapes.bodies.is_empty() && shapes.meshes.is_empty() && !shapes.warnings.is_empty() {
            let lack = if wanted == Wanted::Solids { "solid" } else { "face" };
            let cause = format!("the file holds no {lack}: {}", shapes.warnings.join("; "));
            return Err(ParseError::new(Place::Whole, cause));
        }
        Ok(shapes)
    }

    fn add_bodies(&mut self, items: &[&'a Item<'a>], wanted: Wanted, styles: &Styles<'_>) -> Result<()> {
        let groups = grouped(items, styles, &mut self.warnings)?;
        for (group, part) in groups.iter().zip(try_map(&groups, |group| group.read(wanted, styles))?) {
            self.warnings.extend(part.warnings);
            self.defects.extend(part.defects);
            if group.first.placements.iter().any(|placement| placement.map != DAffine3::IDENTITY) {
                let bounds = part.bodies.iter().fold(Bounds::EMPTY, |all, body| all.union(body.rough_bounds()));
                limit_extent(group.first, bounds.min.abs().max(bounds.max.abs()).min(DVec3::splat(MAX_COORDINATE)))?;
            }
            self.bodies.extend((!part.bodies.is_empty()).then_some((group.first, part.bodies)));
        }
        Ok(())
    }

    fn add_meshes(&mut self, items: Vec<&'a Item<'a>>) -> Result<()> {
        let exact_products: FxHashSet<_> = self.bodies.iter().map(|(item, _)| item.product.map(Entity::id)).collect();
        // Beside exact solids, a tessellation is of a part that has none, or else a picture of one or an annotation.
        let is_part = |item: &&Item| {
            let is_closed = || tessellated::mesh(item.entity, item.space).is_ok_and(|mesh| mesh.is_closed());
            self.bodies.is_empty() || !exact_products.contains(&item.product.map(Entity::id)) && is_closed()
        };
        let (parts, pictures): (Vec<_>, Vec<_>) = items.into_iter().partition(is_part);
        self.warnings.extend(pictures.first().map(|first| {
            format!("skipped tessellated shapes, such as #{}, in favour of the exact solids", first.entity.id())
        }));
        for (&item, mesh) in parts.iter().zip(try_map(&parts, |item| tessellated::mesh(item.entity, item.space))?) {
            limit_extent(
                item,
                mesh.positions().iter().fold(DVec3::ZERO, |extent, position| extent.max(position.abs())),
            )?;
            self.meshes.extend((!mesh.is_empty()).then_some((item, mesh)));
        }
        Ok(())
    }
}

/// `extent` is the largest magnitude of each of the item's own coordinates.
fn limit_extent(item: &Item<'_>, extent: DVec3) -> Result<()> {
    let fits = |Placement { map, .. }: &Placement| {
        (map.matrix3.abs() * extent + map.translation.abs()).cmple(DVec3::splat(MAX_COORDINATE)).all()
    };
    match item.placements.iter().all(fits) {
        true => Ok(()),
        false => Err(item.entity.error(format!("the assembly places it beyond ±{MAX_COORDINATE:e}"))),
    }
}

/// Shells that are read together: those of one solid, or all the loose ones in one place.
struct Group<'a> {
    first: &'a Item<'a>,
    label: Label,
    shells: Vec<Member<'a>>,
}

impl Group<'_> {
    fn read(&self, wanted: Wanted, styles: &Styles<'_>) -> Result<Model> {
        let _span = tracing::debug_span!("solid", entity = self.first.entity.id()).entered();
        let soup = soup::read(&self.shells, self.first.space, styles)?;
        let mut mends = Mends::default();
        let uncertainty = self.first.space.uncertainty;
        let mut bodies = match wanted == Wanted::Faces && !links::is_solid(self.first.entity) {
            true => vec![soup.into_sewn_sheets(uncertainty, &mut mends)],
            false => soup.into_solids(uncertainty, &mut mends).map_err(|cause| self.first.entity.error(cause))?,
        };
        bodies.iter_mut().flat_map(Body::solid_labels_mut).for_each(|label| label.clone_from(&self.label));
        let named = |text: String| format!("#{}: {text}", self.first.entity.id());
        let [warnings, defects] = [mends.warnings, mends.defects].map(|texts| texts.into_iter().map(named).collect());
        Ok(Model { bodies, warnings, defects, meshes: Vec::new() })
    }
}

/// A shape with no name takes its product's, and with no colour its representation's.
pub(super) fn label(item: &Item<'_>, styles: &Styles<'_>) -> Label {
    let own = styles.label(item.entity, item.representation.and_then(|shape| styles.colour(shape)));
    match item.product {
        Some(product) if own.name().is_none() => own.with_name(&labels::product_name(product)),
        _ => own,
    }
}

fn grouped<'a>(items: &[&'a Item<'a>], styles: &Styles<'_>, warnings: &mut Vec<String>) -> Result<Vec<Group<'a>>> {
    let (mut solids, mut sheets) = (Vec::new(), Vec::<Group<'a>>::new());
    for &item in items {
        let (entity, label) = (item.entity, label(item, styles));
        let colour = label.colour();
        let member = |role: Role| move |shell| Member { shell, role, colour };
        if links::is_solid(entity) {
            let outer = entity.own("MANIFOLD_SOLID_BREP", 1).unwrap_or_else(|| entity.attributes_from(1)).entity()?;
            let voids = entity.own("BREP_WITH_VOIDS", 2).map_or(Ok(Vec::new()), |mut voids| voids.entities())?;
            let shells = [member(Role::Outer)(outer)].into_iter().chain(voids.into_iter().map(member(Role::Void)));
            solids.push(Group { first: item, label, shells: shells.collect() });
            continue;
        }
        let shells = match entity.kind() {
            "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL" => entity.attributes_from(1).entities()?,
            "OPEN_SHELL" | "CLOSED_SHELL" | "ADVANCED_FACE" => vec![entity],
            "GEOMETRIC_SET" => {
                warnings.push(format!("#{}: skipped surfaces that belong to no face", entity.id()));
                continue;
            }
            _ => return Err(entity.unexpected("a boundary representation")),
        };
        let shells = shells.into_iter().map(member(Role::Loose));
        match sheets.last_mut().filter(|group| group.first.is_placed_like(item)) {
            Some(group) => group.shells.extend(shells),
            None => sheets.push(Group { first: item, label, shells: shells.collect() }),
        }
    }
    solids.extend(sheets);
    Ok(solids)
}
