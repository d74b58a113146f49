//! The façade's side of B-reps: Booleans, measures and the check.

use std::ops::Deref;
use std::sync::Arc;

use mortice_boolean::{BooleanError, Repair, Widening};
use mortice_brep::{Body, FaceId, FaultKind, Fineness, TessellationError};
use mortice_geom::Bounds;
use mortice_mesh::Mesh;
use mortice_tree::Tree;

use crate::pipeline::attributes::with_face_colours;
use crate::pipeline::provenance::Operands;
use crate::solid::Shape;
use crate::{Error, Fault, Measures, Options, Solid};

/// The default tolerance of the check, as a fraction of the solid's size.
pub(crate) const RELATIVE_TOLERANCE: f64 = 1e-7;

/// The default deflection, as a fraction of the solid's size: 0.02 mm on a part that is 100 mm across.
pub(crate) const RELATIVE_DEFLECTION: f64 = 2e-4;

/// The default angular deflection. A hole has 24 sides or more, which leave it 99.1% of its width.
const ANGULAR_DEFLECTION: f64 = 15_f64.to_radians();

/// The finest deflection of the search for crossing faces, as a fraction of the size. A ball takes 2 million triangles.
const FINEST_CROSSING: f64 = 1e-6;

/// Evaluates a whole tree in one pass. A bare operand never comes here.
pub(crate) fn evaluate(operands: Vec<Arc<Body>>, tree: &Tree, options: &Options) -> Result<Solid, Error> {
    if let Some(place) = operands.iter().position(|body| body.is_sheet()) {
        let cause = format!("operand {} is not a valid solid: its faces belong to none", place + 1);
        return Err(Error::Invalid { fault: Fault::new(cause, None) });
    }
    let operands = Operands::new(operands, options);
    let outcome = mortice_boolean::evaluate(&operands.bodies(), tree, &operands.options).map_err(failed)?;
    let (body, warnings) = (Arc::new(outcome.body), warnings(&outcome.repairs, &outcome.widenings));
    let mut solid = Solid::new(Shape::Brep(body.clone())).with_warnings(warnings);
    (solid.provenance, solid.repairs) = (Some(operands.provenance(body, outcome.origins)), outcome.repairs.into());
    Ok(solid)
}

pub(crate) fn failed(error: BooleanError) -> Error {
    Error::failed(error.stage, error.cause, Some(error.position))
}

pub(crate) fn warnings(repairs: &[Repair], widenings: &[Widening]) -> Vec<String> {
    let mended =
        repairs.iter().map(|repair| Fault::new("a defect of the intersection was mended", Some(repair.position)));
    let widened = widenings.iter().map(|widening| Fault::new(widening, Some(widening.position)));
    mended.chain(widened).map(|fault| fault.to_string()).collect()
}

/// The mesh of a B-rep. As a solid it remembers whether it is valid, so that writing it needs no second search.
#[derive(Default)]
pub(crate) struct Tessellated {
    mesh: Mesh,
    is_clean: bool,
}

impl Deref for Tessellated {
    type Target = Mesh;

    fn deref(&self) -> &Mesh {
        &self.mesh
    }
}

impl From<Tessellated> for Solid {
    fn from(Tessellated { mesh, is_clean }: Tessellated) -> Self {
        if is_clean { Self::from_clean_mesh(mesh) } else { mesh.into() }
    }
}

/// The mesh in the colours of the faces, and the face of each triangle.
pub(crate) fn tessellate(body: &Body, options: &Options) -> Result<(Tessellated, Vec<FaceId>), Error> {
    let _span = tracing::debug_span!("tessellation").entered();
    if body.faces().is_empty() {
        return Ok(Default::default());
    }
    let made = body.tessellation(fineness(body, options)).map_err(untessellated)?;
    // Several shells may be nested wrongly, and a sliver's chords may turn it inside out.
    let is_one_shell = matches!(body.solids(), [only] if only.shells.len() == 1);
    let is_clean = made.is_embedded && is_one_shell && made.mesh.volume() > 0.0;
    let mesh = if options.ignores_attributes { made.mesh } else { with_face_colours(made.mesh, &made.faces, body) };
    Ok((Tessellated { mesh, is_clean }, made.faces))
}

pub(crate) fn untessellated(error: TessellationError) -> Error {
    match place_of(&error) {
        Some(position) => Error::failed("tessellation", error, Some(position)),
        None => Error::Argument(error.to_string()),
    }
}

pub(crate) fn fineness(body: &Body, options: &Options) -> Fineness {
    // The box of the vertices is far quicker to find than the body's, and shows most given deflections to be fine.
    let least = RELATIVE_DEFLECTION * Bounds::of(body.vertices().iter().map(|vertex| vertex.point)).diagonal();
    let usual = options.deflection.filter(|&given| given <= least).unwrap_or_else(|| default_deflection(body));
    let deflection = options.deflection.unwrap_or(usual);
    // Whoever asks for a coarse deflection wants few triangles. A chord sags with the square of its angle, so this
    // coarsens small curves as much as large ones.
    let coarseness = (deflection / usual).max(1.0).sqrt();
    let angle = options.angular_deflection.unwrap_or((coarseness * ANGULAR_DEFLECTION).min(*Fineness::ANGLES.end()));
    Fineness::new(deflection).angular_deflection(angle)
}

/// Where the body is at fault, unless the options are.
fn place_of(error: &TessellationError) -> Option<glam::DVec3> {
    match *error {
        TessellationError::TangledFace { position, .. } | TessellationError::IrregularFace { position, .. } => {
            Some(position)
        }
        _ => None,
    }
}

pub(crate) fn deflection(body: &Body, options: &Options) -> f64 {
    options.deflection.unwrap_or_else(|| default_deflection(body))
}

fn default_deflection(body: &Body) -> f64 {
    RELATIVE_DEFLECTION * body.bounds().diagonal()
}

pub(crate) fn measure(body: &Body) -> Measures {
    let (measures, bounds) = (body.measures(), body.bounds());
    Measures {
        volume: measures.volume,
        area: measures.area,
        solids: body.solids().len(),
        faces: body.faces().len(),
        bounds: (!bounds.is_empty()).then_some([bounds.min, bounds.max]),
    }
}

pub(crate) fn check(body: &Body, options: &Options) -> Vec<Fault> {
    let tolerance = options.tolerance.unwrap_or_else(|| RELATIVE_TOLERANCE * body.rough_bounds().diagonal());
    let mut faults = body.check(tolerance);
    if faults.is_empty() && !body.faces().is_empty() {
        let size = body.bounds().diagonal();
        let deflection = options.deflection.unwrap_or(RELATIVE_DEFLECTION * size);
        faults = match body.self_intersections(deflection.max(tolerance).max(FINEST_CROSSING * size)) {
            Ok(crossings) => crossings,
            Err(error) => return vec![Fault::new(&error, place_of(&error))],
        };
    }
    faults.iter().map(|fault| described(body, fault)).collect()
}

/// Where a shell is open, if one is. This is quick, since it looks at no geometry.
pub(crate) fn opening(body: &Body) -> Option<Fault> {
    body.check_faces(&[], 0.0).first().map(|fault| described(body, fault))
}

pub(crate) fn described(body: &Body, fault: &mortice_brep::Fault) -> Fault {
    let name = |face: FaceId| body.faces()[face].describe(face);
    let cause = match fault.kind {
        FaultKind::Crossing(other) if other == fault.face => "crosses itself".into(),
        FaultKind::Crossing(other) => format!("crosses {}", name(other)),
        kind => kind.to_string(),
    };
    Fault::new(format!("{} {cause}", name(fault.face)), Some(fault.position))
}
