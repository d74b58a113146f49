//! A whole tree through all the stages at once.

use mortice_brep::Body;
use mortice_tree::Tree;

use super::{pipeline, retry};
use crate::error::BooleanError;
use crate::model::{Attempt, widening};
use crate::options::{Merging, Tolerances};
use crate::outcome::Outcome;
use crate::{assemble, classify, verify};

/// The checked value of `tree`, from the first attempt that succeeds.
pub(super) fn with_retries(
    operands: &[&Body],
    tree: &Tree,
    tolerances: Tolerances,
    merging: Merging,
) -> Result<Outcome, BooleanError> {
    retry::until_done(operands, tolerances, |attempt| once(operands, tree, attempt, merging))
}

/// The same from one `attempt`.
pub(super) fn once(
    operands: &[&Body],
    tree: &Tree,
    attempt: &Attempt,
    merging: Merging,
) -> Result<Outcome, BooleanError> {
    let (model, contacts, repairs) = pipeline::meet(operands, attempt)?;
    let build = || {
        let (graph, pieces) = pipeline::divide(&model, contacts)?;
        let walls = classify::boundary(&model, &graph, pieces, tree)?;
        Ok(Outcome { repairs, widenings: widening::all(&model), ..assemble::solids(&model, graph, walls, merging)? })
    };
    verify::with_given_faces(operands, &model, |given| {
        // Much of the check needs only the operands, so it fills the time in which building keeps one thread busy.
        let (outcome, expectations) = mortice_parallel::join(build, || verify::expectations(given, tree));
        outcome.and_then(|outcome| verify::check(given, tree, expectations, &outcome).map(|()| outcome))
    })
}
