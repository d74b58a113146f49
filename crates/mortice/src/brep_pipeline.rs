//! The façade's side of B-reps: Booleans, measures and the check.

use mortice_brep::Body;
use mortice_tree::Tree;

use crate::{Error, Fault, Measures, Options, Solid};

/// The default tolerance of the check, as a fraction of the solid's size.
const RELATIVE_TOLERANCE: f64 = 1e-7;

/// Evaluates a whole tree in one pass. A bare operand never comes here.
pub(crate) fn evaluate(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Solid, Error> {
    let settings =
        options.tolerance.into_iter().fold(mortice_boolean::Options::default(), |all, set| all.tolerance(set));
    let outcome = mortice_boolean::evaluate(operands, tree, &settings);
    Ok(outcome.map_err(|error| Error::failed(error.stage, error.cause, Some(error.position)))?.body.into())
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
    body.check(tolerance).iter().map(|fault| described(body, fault)).collect()
}

/// Where a shell is open, if one is. This is quick, since it looks at no geometry.
pub(crate) fn opening(body: &Body) -> Option<Fault> {
    body.check_faces(&[], 0.0).first().map(|fault| described(body, fault))
}

fn described(body: &Body, fault: &mortice_brep::Fault) -> Fault {
    Fault::new(format!("{} {}", body.faces()[fault.face].describe(fault.face), fault.kind), Some(fault.position))
}
