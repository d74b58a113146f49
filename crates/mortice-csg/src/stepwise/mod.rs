//! A tree evaluated node by node on polygonal faces, each subtree once and in its own frame.
//!
//! It assumes prepared operands whose rounding is negligible beside the smallest. The result of each step is a closed
//! polyhedron, with a bound on its rounding. Only the root is triangulated and checked exactly.

mod finish;
mod operands;
mod pair;
mod part;
mod plan;
mod scale;
mod schedule;

use mortice_arrangement::{Boundary, Merging, Operand};
use mortice_parallel::prelude::*;
use tracing::debug_span;

use self::operands::Operands;
use self::part::Part;
use self::plan::{Plan, Work};
use crate::{Expression, Rounding};

/// A prepared mesh, and the rounding that it carries. Leaves that refer to the same [`Operand`] share all work on it.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub(crate) operand: &'a Operand<'a>,
    pub(crate) rounding: Rounding,
}

impl<'a> Input<'a> {
    /// An operand with this much rounding.
    pub fn new(operand: &'a Operand<'a>, rounding: Rounding) -> Self {
        Self { operand, rounding }
    }
}

/// The outcome of [`evaluate_stepwise`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stepwise {
    /// The result.
    pub boundary: Boundary,
    /// What it carries.
    pub rounding: Rounding,
    /// How many operations on two parts were ambiguous, and went to the exact engine, which keeps every film.
    pub exact_steps: usize,
}

/// Evaluates a tree without making films or cracks as thin as its own rounding, or as `tolerance` if that is more.
///
/// Faces that were given, and never moved, keep their exact meaning unless there is a tolerance. The result is checked
/// exactly. `None` if it fails that check, or if the coordinates are so large that their rounding matters to the
/// smallest operand. Then [`evaluate_prepared`](crate::evaluate_prepared) is the way.
pub fn evaluate_stepwise(expression: &Expression<Input>, merging: Merging, tolerance: Option<f64>) -> Option<Stepwise> {
    let plan = debug_span!("plan").in_scope(|| Some(Plan::new(expression)).filter(scale::is_moderate))?;
    let (operands, meshes) = debug_span!("faces").in_scope(|| Operands::import(&plan, merging, tolerance))?;
    let mut results: Vec<Option<Part>> = vec![None; plan.steps.len()];
    meshes.into_iter().for_each(|(step, part)| results[step] = Some(part));
    let span = debug_span!("combine").entered();
    for round in plan.rounds() {
        let parts = round.steps.par_iter().with_max_len(1).map(|&step| {
            let Work::Boolean(operation, children) = &plan.steps[step].work else { return None };
            // Placing a child is only a copy, so a task takes several.
            let placed = children
                .par_iter()
                .with_min_len(8)
                .map(|child| Some(results[child.step].as_ref()?.placed(&child.placement, plan.renumbering(child))));
            schedule::combine(&operands, *operation, placed.collect::<Option<_>>()?)
        });
        let parts: Vec<Part> = parts.collect::<Option<_>>()?;
        round.steps.iter().zip(parts).for_each(|(&step, part)| results[step] = Some(part));
        round.spent.iter().for_each(|&step| results[step] = None);
    }
    drop(span);
    let root = results[plan.root.step].take()?;
    let result = finish::checked(&operands, root, &plan.root.placement);
    tracing::debug!(is_valid = result.is_some(), "evaluated in steps");
    result
}
