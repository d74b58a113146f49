//! Reads the solids of a STEP file.

mod assembly;
mod curve;
mod labels;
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

use glam::DAffine3;
use mortice_brep::{Body, Label};
use mortice_geom::Bounds;
use mortice_io::{ParseError, Place};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;

use crate::part21::{Exchange, Result};
use assembly::Item;
use labels::Styles;
use mends::Mends;
use patchwork::{Member, Patchwork, Role};

/// The most faces or triangles after placing every part: about 10 GB of B-rep.
const MAX_PLACED_FACES: usize = 10_000_000;
/// The widest gaps of real parts are about half this fraction of their size.
const DOUBTFUL_GAP: f64 = 5e-3;

/// The solids of a file, in millimetres, each where its assembly puts it. They may touch or overlap.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// One body for each solid. In one that could not be mended, [`Body::check`] finds faults.
    pub bodies: Vec<Body>,
    /// The tessellated shapes of a file that has no exact solid.
    pub meshes: Vec<Mesh>,
    /// What was mended, assumed or skipped.
    pub warnings: Vec<String>,
    /// The defects that were mended, for which the file is not a valid solid as it stands.
    pub defects: Vec<String>,
}

/// Reads the contents of a STEP file.
pub fn read(bytes: &[u8]) -> std::result::Result<Model, ParseError> {
    let text = mortice_io::text::decode(bytes);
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
    )?;
    for (group, part) in groups.iter().zip(parts) {
        model.warnings.extend(part.warnings);
        model.defects.extend(part.defects);
        match group.first.placements.as_slice() {
            [only] if *only == DAffine3::IDENTITY => model.bodies.extend(part.bodies),
            maps => model
                .bodies
                .par_extend(maps.par_iter().flat_map_iter(|map| part.bodies.iter().map(|body| body.transformed(map)))),
        }
    }
    match tessellated.first() {
        Some(first) if !model.bodies.is_empty() => {
            model.warnings.push(format!(
                "skipped tessellated shapes, such as #{}, in favour of the exact solids",
                first.entity.id()
            ));
        }
        _ => model.meshes = meshes(&tessellated)?,
    }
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

fn limit_faces<'a>(counts: impl Iterator<Item = (&'a Item<'a>, usize)>) -> Result<()> {
    match counts.map(|(item, faces)| faces.saturating_mul(item.placements.len())).fold(0, usize::saturating_add) {
        0..=MAX_PLACED_FACES => Ok(()),
        _ => Err(ParseError::new(Place::Whole, format!("the assembly has more than {MAX_PLACED_FACES} faces"))),
    }
}

/// Shapes that are no solids by themselves go into one mesh, since together they may close.
fn meshes(items: &[&Item<'_>]) -> Result<Vec<Mesh>> {
    let shapes = try_map(items, |item| tessellated::mesh(item.entity, item.space))?;
    limit_faces(items.iter().copied().zip(shapes.iter().map(|mesh| mesh.triangles().len())))?;
    let (mut meshes, mut loose) = (Vec::new(), Mesh::default());
    for (item, mesh) in items.iter().zip(shapes) {
        for placed in item.placements.iter().map(|map| mesh.transformed(map)) {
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
        if assembly::is_solid(entity) {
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
