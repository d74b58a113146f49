//! The Boolean of solids, and the choice between one pass and pairs.

use mortice_brep::Body;
use mortice_tree::Tree;

use super::{labels, one_pass, stepwise};
use crate::error::BooleanError;
use crate::model::Attempt;
use crate::options::Options;
use crate::outcome::Outcome;

/// Evaluates `tree` over `operands`, which must be valid. An index beyond the operands stands for an empty solid.
///
/// The result is checked against the operands. A failure is tried again two operands at a time, with other
/// tolerances around its place and with finer ones, and then reported. Faces keep their labels, and each solid takes
/// that of the first solid that went into it.
pub fn evaluate(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    unlabelled(operands, tree, options).map(|outcome| labels::inherit(outcome, operands, tree))
}

fn unlabelled(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    let (tolerances, merging) = (options.tolerances(operands), options.merging());
    let with_retries = || one_pass::with_retries(operands, tree, tolerances, merging);
    if operands.len() <= 2 {
        return with_retries();
    }
    let at_once = || one_pass::once(operands, tree, &Attempt::first(tolerances), merging);
    let in_pairs = || stepwise::evaluate(operands, tree, tolerances, merging);
    if stepwise::is_crowded(operands) {
        return in_pairs().or_else(|error| at_once().map_err(|_| error));
    }
    // In pairs, a retry repeats only the step that failed. Yet a wider tolerance is the last resort.
    at_once().or_else(|_| match in_pairs() {
        Ok(outcome) if outcome.widenings.is_empty() => Ok(outcome),
        paired => with_retries().or_else(|error| paired.map_err(|_| error)),
    })
}
