//! Evaluates a scene, and compares the result with what is known of it.

use std::fmt;
use std::time::{Duration, Instant};

use mortice::brep::Body;
use mortice::geometry::Bounds;
use mortice::{Mesh, Options, Solid};

use super::case::{Case, Operation, RELATIVE_TOLERANCE};
use super::pair::{Overlap, Topology};
use super::quadrature::Estimate;

/// The kernel may move a boundary by this many default tolerances, as its retries do.
const ALLOWED_TOLERANCES: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    Wrong,
    Refused,
    Panic,
    Timeout,
}

impl fmt::Display for FailureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["wrong", "refused", "panic", "timeout"][*self as usize])
    }
}

#[derive(Debug)]
pub struct Failure {
    pub kind: FailureKind,
    /// One of these is at fault. It is empty if the fault was not traced to any.
    pub operations: Vec<Operation>,
    pub cause: String,
}

impl Failure {
    pub fn new(kind: FailureKind, operations: &[Operation], cause: impl ToString) -> Self {
        Self { kind, operations: operations.to_vec(), cause: cause.to_string() }
    }
}

/// Returns the time of the scene's own Boolean.
pub fn verify(case: &Case) -> Result<Duration, Failure> {
    let start = Instant::now();
    let result = evaluate(case, case.operation)?;
    let time = start.elapsed();
    verify_result(case, &result).map(|()| time)
}

pub fn evaluate(case: &Case, operation: Operation) -> Result<Body, Failure> {
    let (solids, (kind, _, order)) = (case.solids(), operation.spelled_out());
    let result = Solid::combine(kind, order.map(|side| &solids[side]), &Options::new());
    let result = result.map_err(|error| Failure::new(FailureKind::Refused, &[operation], error))?;
    Ok(result.as_brep().expect("B-reps give a B-rep").clone())
}

pub fn verify_result(case: &Case, result: &Body) -> Result<(), Failure> {
    let (found, own) = (implied_overlap(case, case.operation, result), [case.operation]);
    let agree = |expected: Estimate, source: &str, operations: &[Operation]| {
        let (value, slack) = (found.value, found.error + expected.error);
        let cause = format!("the overlap is {value:.7e}, not {:.7e} ± {slack:.1e} by {source}", expected.value);
        found.agrees_with(expected).then_some(()).ok_or_else(|| Failure::new(FailureKind::Wrong, operations, cause))
    };
    match case.pair.overlap {
        Overlap::Quadrature(expected) => agree(expected, "quadrature", &own)?,
        Overlap::Meshes { deflection } => agree(mesh_overlap(case, deflection)?, "the mesh engine", &own)?,
    }
    if let Some(cause) = topology_fault(case, result) {
        return Err(Failure::new(FailureKind::Wrong, &own, cause));
    }
    if let both @ &[_, second] = &case.operations()[..] {
        agree(implied_overlap(case, second, &evaluate(case, second)?), "the second operation", both)?;
    }
    if case.is_thorough { verify_validity(case, result) } else { Ok(()) }
}

fn sizes(case: &Case) -> [f64; 2] {
    case.pair.operands.each_ref().map(|operand| operand.body.rough_bounds().diagonal())
}

/// The volume that the operands share, if `result` is right.
fn implied_overlap(case: &Case, operation: Operation, result: &Body) -> Estimate {
    let ([a, b], measures) = (sizes(case), result.measures());
    // A sliver that is rightly dropped leaves no area, so the smaller operand's cross-section stands in for it.
    let error = RELATIVE_TOLERANCE * a.max(b) * (ALLOWED_TOLERANCES * measures.area + a.min(b).powi(2));
    let volumes = case.pair.operands.each_ref().map(|operand| operand.volume);
    Estimate { value: operation.overlap(volumes, measures.volume), error }
}

fn verify_validity(case: &Case, result: &Body) -> Result<(), Failure> {
    // No result is larger than both operands together.
    let tolerance = RELATIVE_TOLERANCE * sizes(case).iter().sum::<f64>();
    let first_fault = |body: &Body| body.check(tolerance).into_iter().next();
    let Some(fault) = first_fault(result) else { return Ok(()) };
    // The operands are valid by construction. A check that rejects one proves nothing about the result.
    let (kind, cause) = match case.pair.operands.iter().find_map(|operand| first_fault(&operand.body)) {
        Some(fault) => (FailureKind::Refused, format!("the check rejects an operand: {fault}")),
        None => (FailureKind::Wrong, format!("the result is invalid: {fault}")),
    };
    Err(Failure::new(kind, &[case.operation], cause))
}

fn topology_fault(case: &Case, result: &Body) -> Option<String> {
    match case.pair.topology {
        Topology::Unknown => None,
        Topology::Shells(counts) => {
            let found: usize = result.solids().iter().map(|solid| solid.shells.len()).sum();
            let expected = counts[case.operation as usize];
            (found != expected).then(|| format!("there are {found} shells, not {expected}"))
        }
        Topology::Islands(least) => {
            // Each island leaves one face on the operand that is taken away.
            let faces_on = |side: usize| {
                let surface = case.pair.operands[side].body.faces()[0].surface();
                result.faces().iter().filter(|face| face.surface() == surface).count()
            };
            let found = match case.operation {
                Operation::Union => return None,
                Operation::Intersection => result.solids().len(),
                Operation::AMinusB => faces_on(1),
                Operation::BMinusA => faces_on(0),
            };
            (found < least).then(|| format!("there are {found} islands, not {least} or more"))
        }
    }
}

/// The volume that the operands' tessellations share.
pub fn mesh_overlap(case: &Case, deflection: f64) -> Result<Estimate, Failure> {
    let options = Options::new().deflection(deflection);
    let refused = |error| Failure::new(FailureKind::Refused, &[], format!("as meshes: {error}"));
    let [a, b] = case.solids().map(|solid| solid.tessellated(&options).map_err(refused));
    let solids = [a?, b?];
    let [a, b] = solids.each_ref().map(|solid| solid.as_mesh().expect("a tessellation is a mesh"));
    let value = solids[0].intersection(&solids[1], &options).map_err(refused)?.volume();
    // A solid and its mesh differ only within the deflection of the triangles, which matters only near the other.
    Ok(Estimate { value, error: deflection * (area_near(a, b, deflection) + area_near(b, a, deflection)) })
}

/// The area of the triangles of `mesh` that may be within a `deflection` of `other`, once both have moved by that.
fn area_near(mesh: &Mesh, other: &Mesh, deflection: f64) -> f64 {
    let near = Bounds::of(other.positions().iter().copied()).widened(2.0 * deflection);
    let triangles = mesh.triangles().iter().map(|triangle| triangle.map(|index| mesh.positions()[index as usize]));
    let triangles = triangles.filter(|&corners| Bounds::of(corners).overlaps(near));
    triangles.map(|[a, b, c]| 0.5 * (b - a).cross(c - a).length()).sum()
}
