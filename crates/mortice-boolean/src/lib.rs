#![doc = include_str!("../README.md")]

mod amend;
mod assemble;
mod classify;
mod contacts;
mod curves;
mod error;
mod face_index;
mod formula;
mod fragment;
mod graph;
mod history;
mod labels;
mod locate;
mod model;
mod options;
mod pipeline;
mod plain;
mod repair;
mod retry;
mod sample;
mod sets;
mod sheets;
mod split;
mod stepwise;
mod verify;
mod widening;

pub use error::{BooleanError, Stage};
pub use fragment::{Fragment, Fragments, fragment};
pub use glam::DVec3;
pub use history::{Change, Entity, History, Link};
#[doc(hidden)]
pub use locate::Locator;
pub use mortice_brep::{Body, FaceId};
pub use mortice_repair::{Repair, RepairKind};
pub use mortice_tree::{Operation, Tree};
pub use options::Options;
pub use sheets::evaluate_sheets;
pub use widening::{Widening, WideningCause};

use crate::assemble::Merging;
use crate::options::Tolerances;
use crate::retry::Attempt;

/// A checked result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The solids.
    pub body: Body,
    /// For each face of the body, the input faces that it came from.
    pub origins: Vec<Vec<Origin>>,
    /// What was mended in the intersection graph on the way.
    pub repairs: Vec<Repair>,
    /// Where a wider tolerance was needed than the default and the operands' own gaps.
    pub widenings: Vec<Widening>,
}

/// A face of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Origin {
    /// The operand's place in the list.
    pub operand: usize,
    /// The face, within that operand.
    pub face: FaceId,
}

/// Evaluates `tree` over `operands`, which must be valid. An index beyond the operands stands for an empty solid.
///
/// The result is checked against the operands. A failure is tried again two operands at a time, with other
/// tolerances around its place and with finer ones, and then reported. Faces keep their labels, and each solid takes that of the
/// first solid that went into it.
pub fn evaluate(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    unlabelled(operands, tree, options).map(|outcome| labels::inherit(outcome, operands, tree))
}

fn unlabelled(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    let (tolerances, merging) = (options.tolerances(operands), options.merging());
    let with_retries = || in_one_pass(operands, tree, tolerances, merging);
    if operands.len() <= 2 {
        return with_retries();
    }
    let at_once = || evaluate_once(operands, tree, &Attempt::first(tolerances), merging);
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

fn in_one_pass(
    operands: &[&Body],
    tree: &Tree,
    tolerances: Tolerances,
    merging: Merging,
) -> Result<Outcome, BooleanError> {
    retry::until_done(operands, tolerances, |attempt| evaluate_once(operands, tree, attempt, merging))
}

fn evaluate_once(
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
    pipeline::with_given_faces(operands, &model, |given| {
        // Much of the check needs only the operands, so it fills the time in which building keeps one thread busy.
        let (outcome, expectations) = mortice_parallel::join(build, || verify::expectations(given, tree));
        outcome.and_then(|outcome| verify::check(given, tree, expectations, &outcome).map(|()| outcome))
    })
}
