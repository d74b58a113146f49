//! Reads the solids of a STEP file.

mod assembly;
mod composite;
mod curve;
mod labels;
mod links;
mod loops;
mod mends;
mod orient;
mod patchwork;
mod senses;
mod sew;
mod shells;
mod space;
mod spline;
mod surface;
mod tessellated;
mod uv_curve;

use glam::{DAffine3, DVec3};
use mortice_brep::{Body, Label};
use mortice_geom::Bounds;
use mortice_io::{MAX_COORDINATE, ParseError, Place, memory, packing};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use rustc_hash::FxHashSet;

use crate::part21::{Entity, Exchange, Result};
use assembly::{Item, Placement};
use labels::Styles;
use mends::Mends;
use patchwork::{Member, Patchwork, Role};

/// The most faces or triangles after placing every part: about 10 GB of B-rep.
const MAX_PLACED_FACES: usize = 10_000_000;
/// What a placed face and a placed triangle take, in bytes, by the time that they have been validated.
const FACE_MEMORY: u64 = 1000;
const TRIANGLE_MEMORY: u64 = 180;
/// The widest gaps of real parts are about half this fraction of their size.
const DOUBTFUL_GAP: f64 = 5e-3;

/// The solids of a file, in millimetres, each where its assembly puts it. They may touch or overlap.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// One body for each solid. In one that could not be mended, [`Body::check`] finds faults.
    pub bodies: Vec<Body>,
    /// The tessellated shapes of the products that have no exact solid.
    pub meshes: Vec<Mesh>,
    /// What was mended, assumed or skipped.
    pub warnings: Vec<String>,
    /// The defects that were mended, for which the file is not a valid solid as it stands.
    pub defects: Vec<String>,
}

/// Reads the contents of a STEP file, which may be gzipped or zipped.
pub fn read(bytes: &[u8]) -> std::result::Result<Model, ParseError> {
    let bytes = packing::unpacked(bytes)?;
    let text = mortice_io::text::decode(&bytes);
    let file = tracing::debug_span!("parse").in_scope(|| Exchange::parse(&text))?;
    let mut model = Model::default();
    let (items, styles) =
        tracing::debug_span!("assembly").in_scope(|| assembly::contents(&file, &mut model.warnings))?;
    if items.iter().any(|item| !item.space.has_length_unit) {
        model.warnings.push("the file gives no unit of length; took millimetres".into());
    }
    let (tessellated, exact): (Vec<_>, Vec<_>) =
        items.iter().partition(|item| tessellated::is_tessellated(item.entity));
    let groups = grouped(&exact, &styles, &mut model.warnings)?;
    let parts = try_map(&groups, |group| group.read(&styles))?;
    limit_faces(
        groups
            .iter()
            .zip(&parts)
            .map(|(group, part)| (group.first, part.bodies.iter().map(|body| body.faces().len()).sum())),
        FACE_MEMORY,
    )?;
    let mut exact_products = FxHashSet::default();
    for (group, part) in groups.iter().zip(parts) {
        model.warnings.extend(part.warnings);
        model.defects.extend(part.defects);
        exact_products.extend(part.bodies.first().map(|_| group.first.product.map(Entity::id)));
        match group.first.placements.as_slice() {
            [Placement { map, colour: None }] if *map == DAffine3::IDENTITY => model.bodies.extend(part.bodies),
            placements => {
                let bounds = part.bodies.iter().fold(Bounds::EMPTY, |all, body| all.union(body.rough_bounds()));
                limit_reach(group.first, bounds.min.abs().max(bounds.max.abs()).min(DVec3::splat(MAX_COORDINATE)))?;
                let copies = placements.par_iter().flat_map_iter(|at| part.bodies.iter().map(|body| placed(body, at)));
                model.bodies.par_extend(copies);
            }
        }
    }
    // Beside exact solids, a tessellation is of a part that has none, or else a picture of one or an annotation.
    let is_part = |item: &&Item| {
        let is_closed = || tessellated::mesh(item.entity, item.space).is_ok_and(|mesh| mesh.is_closed());
        model.bodies.is_empty() || !exact_products.contains(&item.product.map(Entity::id)) && is_closed()
    };
    let (parts, pictures): (Vec<_>, Vec<_>) = tessellated.into_iter().partition(is_part);
    model.warnings.extend(pictures.first().map(|first| {
        format!("skipped tessellated shapes, such as #{}, in favour of the exact solids", first.entity.id())
    }));
    model.meshes = meshes(&parts)?;
    // An empty result is written as a file with no geometry at all, which is no error.
    if model.bodies.is_empty() && model.meshes.is_empty() && !model.warnings.is_empty() {
        return Err(ParseError::new(Place::Whole, format!("the file holds no solid: {}", model.warnings.join("; "))));
    }
    Ok(model)
}

/// Maps in parallel. The error is that of the first item that fails, however the threads ran.
fn try_map<T: Sync, U: Send>(items: &[T], map: impl Fn(&T) -> Result<U> + Sync + Send) -> Result<Vec<U>> {
    items.par_iter().inspect(|_| mortice_parallel::checkpoint()).map(map).collect::<Vec<_>>().into_iter().collect()
}

fn limit_faces<'a>(counts: impl Iterator<Item = (&'a Item<'a>, usize)>, memory_each: u64) -> Result<()> {
    match counts.map(|(item, faces)| faces.saturating_mul(item.placements.len())).fold(0, usize::saturating_add) {
        faces @ 0..=MAX_PLACED_FACES if memory::has_room(faces as u64 * memory_each) => Ok(()),
        faces @ 0..=MAX_PLACED_FACES => {
            Err(ParseError::new(Place::Whole, format!("there is not enough memory for its {faces} faces")))
        }
        _ => Err(ParseError::new(Place::Whole, format!("the assembly has more than {MAX_PLACED_FACES} faces"))),
    }
}

/// `reach` is the largest magnitude of each of the item's own coordinates.
fn limit_reach(item: &Item<'_>, reach: DVec3) -> Result<()> {
    let fits = |Placement { map, .. }: &Placement| {
        (map.matrix3.abs() * reach + map.translation.abs()).cmple(DVec3::splat(MAX_COORDINATE)).all()
    };
    match item.placements.iter().all(fits) {
        true => Ok(()),
        false => Err(item.entity.error(format!("the assembly places it beyond ±{MAX_COORDINATE:e}"))),
    }
}

fn placed(body: &Body, placement: &Placement) -> Body {
    let mut copy = body.transformed(&placement.map);
    if let Some(colour) = placement.colour {
        let before = copy.solid_labels_mut().next().and_then(|label| label.colour());
        copy.solid_labels_mut().for_each(|label| *label = label.with_colour(colour));
        // Faces with a colour of their own keep it.
        copy.face_labels_mut()
            .filter(|label| label.colour() == before)
            .for_each(|label| *label = label.with_colour(colour));
    }
    copy
}

/// Shapes that are no solids by themselves go into one mesh, since together they may close.
fn meshes(items: &[&Item<'_>]) -> Result<Vec<Mesh>> {
    let shapes = try_map(items, |item| tessellated::mesh(item.entity, item.space))?;
    limit_faces(items.iter().copied().zip(shapes.iter().map(|mesh| mesh.triangles().len())), TRIANGLE_MEMORY)?;
    let (mut meshes, mut loose) = (Vec::new(), Mesh::default());
    for (item, mesh) in items.iter().zip(shapes) {
        limit_reach(item, mesh.positions().iter().fold(DVec3::ZERO, |reach, position| reach.max(position.abs())))?;
        for placed in item.placements.iter().map(|placement| mesh.transformed(&placement.map)) {
            if item.entity.kind() == "TESSELLATED_SOLID" { meshes.push(placed) } else { loose.append(&placed) }
        }
    }
    meshes.extend((!loose.is_empty()).then(|| loose.welded()));
    Ok(meshes)
}

/// Shells that are read together: those of one solid, or all the loose ones in one place.
struct Group<'a> {
    first: &'a Item<'a>,
    label: Label,
    shells: Vec<Member<'a>>,
}

impl Group<'_> {
    fn read(&self, styles: &Styles<'_>) -> Result<Model> {
        let _span = tracing::debug_span!("solid", entity = self.first.entity.id()).entered();
        let mut patchwork = Patchwork::read(&self.shells, self.first.space, styles)?;
        let mut mends = Mends::default();
        patchwork.sew(self.first.space.uncertainty, &mut mends);
        patchwork.orient(&mut mends);
        let mut bodies = patchwork.into_bodies(&mut mends);
        bodies.iter_mut().flat_map(Body::solid_labels_mut).for_each(|label| label.clone_from(&self.label));
        for (fraction, gap) in bodies.iter().filter_map(doubtful_gap) {
            if fraction > 1.0 {
                return Err(self.first.entity.error(gap));
            }
            mends.note(gap);
        }
        // Validating here spares each placed copy. A body that fails is returned all the same, for `check` to describe.
        bodies.iter().for_each(|body| _ = body.validate_faces());
        let named = |text: String| format!("#{}: {text}", self.first.entity.id());
        let [warnings, defects] = [mends.warnings, mends.defects].map(|texts| texts.into_iter().map(named).collect());
        Ok(Model { bodies, warnings, defects, meshes: Vec::new() })
    }
}

/// The widest gap as a fraction of the solid's size, and in words, if it puts the solid's shape in doubt.
fn doubtful_gap(body: &Body) -> Option<(f64, String)> {
    let size = Bounds::of(body.edges().iter().flat_map(|edge| [0.0, 0.5].map(|at| edge.point_at(at)))).diagonal();
    let edge = body.edges().iter().max_by(|a, b| a.tolerance.total_cmp(&b.tolerance))?;
    let position = edge.point_at(0.5);
    let words = || format!("an edge lies up to {:.2e} mm off its faces near {position:.4}", edge.tolerance);
    (edge.tolerance > DOUBTFUL_GAP * size).then(|| (edge.tolerance / size, words()))
}

/// A shape with no name takes its product's, and with no colour its representation's.
fn label(item: &Item<'_>, styles: &Styles<'_>) -> Label {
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
        match sheets
            .last_mut()
            .filter(|group| group.first.space == item.space && group.first.placements == item.placements)
        {
            Some(group) => group.shells.extend(shells),
            None => sheets.push(Group { first: item, label, shells: shells.collect() }),
        }
    }
    solids.extend(sheets);
    Ok(solids)
}
