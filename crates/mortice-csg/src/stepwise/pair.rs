//! One operation on two parts.

use std::sync::atomic::Ordering::Relaxed;

use mortice_arrangement::Options;
use mortice_polyhedron::Polyhedron;
use mortice_tree::{Operation, Tree};

use super::operands::Operands;
use super::part::Part;
use crate::rounding::spacing;

/// The factors on the tolerance that are tried in turn. What is ambiguous at one is seldom so at the next.
const ATTEMPTS: [f64; 4] = [1.0, 4.0, 0.25, 16.0];

/// The distance under which a part may be in contact with another: half of it from each.
pub(super) fn margin(operands: &Operands, part: &Part) -> f64 {
    // Twice the rounding leaves room for that of the heights and distances themselves.
    (2.0 * part.rounding.length()).max(0.5 * operands.tolerance.unwrap_or(0.0))
}

pub(super) fn combine(operands: &Operands, operation: Operation, [first, second]: [Part; 2]) -> Option<Part> {
    if first.is_empty() || second.is_empty() {
        let is_kept = [operation.apply(true, false), operation.apply(false, true)];
        let kept = [first, second].into_iter().zip(is_kept).find(|(part, is_kept)| *is_kept && !part.is_empty());
        return Some(kept.map(|(part, _)| part).unwrap_or_default());
    }
    let bounds = first.bounds().union(&second.bounds());
    let rounding = first.rounding.max(second.rounding).after_cut(&bounds);
    // The spacings allow for the rounding of the contact tests at the size of both parts together.
    let tolerance = margin(operands, &first) + margin(operands, &second) + 4.0 * spacing(&bounds);
    for factor in ATTEMPTS {
        match first.solid.combine(&second.solid, operation, factor * tolerance, operands) {
            // Closing a gap bends faces by as much, which the next tolerance must allow for.
            Ok((solid, gap)) if operands.tolerance.is_none() => {
                return Some(Part { solid: solid.into(), rounding: rounding.at_least(0.5 * gap) });
            }
            Ok((solid, _)) => return Some(Part { solid: solid.into(), rounding }),
            Err(cause) => tracing::debug!(%cause, tolerance = factor * tolerance, "ambiguous"),
        }
    }
    operands.exact_steps.fetch_add(1, Relaxed);
    Some(Part { solid: exactly(operands, operation, [&first, &second])?.into(), rounding })
}

fn exactly(operands: &Operands, operation: Operation, [first, second]: [&Part; 2]) -> Option<Polyhedron> {
    let _span = tracing::debug_span!("exact step").entered();
    tracing::debug!(faces = first.solid.face_count() + second.solid.face_count(), "exact step");
    let parts = [operands.triangulate(&first.solid)?, operands.triangulate(&second.solid)?];
    let options = Options::default().merging(operands.merging);
    let result = crate::evaluate(&[&parts[0].mesh, &parts[1].mesh], &Tree::flat(operation, 2), &options).ok()?;
    Some(Polyhedron::from_fragments(&result.mesh.welded(), |triangle| {
        let source = result.sources[triangle];
        parts[source.operand as usize].sources[source.triangle as usize].0
    }))
}
