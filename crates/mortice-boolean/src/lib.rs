#![doc = include_str!("../README.md")]

mod amend;
mod assemble;
mod classify;
mod contacts;
mod curves;
mod error;
mod face_index;
mod formula;
mod graph;
mod labels;
mod locate;
mod model;
mod options;
mod repair;
mod sample;
mod sets;
mod split;
mod stepwise;

pub use error::{BooleanError, Stage};
pub use glam::DVec3;
#[doc(hidden)]
pub use locate::Locator;
pub use mortice_brep::{Body, FaceId};
pub use mortice_repair::{Repair, RepairKind};
pub use mortice_tree::{Operation, Tree};
pub use options::Options;

use crate::contacts::Contacts;
use crate::curves::{Intersection, LooseEnd};
use crate::graph::Graph;
use crate::model::{Model, Operands};
use crate::options::Attempt;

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
/// The result is checked. A failure is tried again with a finer mesh, with other tolerances, and two operands at a
/// time, and then reported. Faces keep their labels, and each solid takes that of the first solid that went into it.
pub fn evaluate(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    unlabelled(operands, tree, options).map(|outcome| labels::inherit(outcome, operands, tree))
}

fn unlabelled(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    let attempts = options.attempts(operands);
    if operands.len() <= 2 {
        return in_one_pass(operands, tree, &attempts);
    }
    let in_pairs = || stepwise::evaluate(operands, tree, &attempts);
    if stepwise::is_crowded(operands) {
        return in_pairs().or_else(|error| in_one_pass(operands, tree, &attempts[..1]).map_err(|_| error));
    }
    in_one_pass(operands, tree, &attempts).or_else(|error| in_pairs().map_err(|_| error))
}

/// The outcome of the first attempt that succeeds, or else the first error. There is at least one attempt.
fn in_one_pass(operands: &[&Body], tree: &Tree, attempts: &[Attempt]) -> Result<Outcome, BooleanError> {
    let attempt = |&attempt: &Attempt| {
        evaluate_once(operands, tree, attempt).inspect_err(|error| tracing::debug!(%error, ?attempt))
    };
    attempt(&attempts[0]).or_else(|error| attempts[1..].iter().find_map(|retry| attempt(retry).ok()).ok_or(error))
}

fn evaluate_once(operands: &[&Body], tree: &Tree, attempt: Attempt) -> Result<Outcome, BooleanError> {
    let (mut model, mut contacts, loose_ends) = intersect(Operands::new(operands), attempt)?;
    let repairs = repair::mend(&mut model, &mut contacts, &loose_ends)?;
    let graph = Graph::new(&model, &contacts);
    let pieces = split::faces(&model, &graph)?;
    let kept = classify::select(&model, &graph, pieces, tree)?;
    Ok(Outcome { repairs, ..assemble::outcome(&model, graph, kept)? })
}

/// Finds the contacts and curves, afresh each time that the operands have to be amended.
fn intersect(mut operands: Operands, attempt: Attempt) -> Result<(Model, Contacts, Vec<LooseEnd>), BooleanError> {
    let mut rounds = 0;
    loop {
        mortice_parallel::checkpoint();
        let mut model = Model::new(operands, attempt);
        let mut contacts = Contacts::find(&mut model);
        operands = match curves::add(&mut model, &mut contacts)? {
            Intersection::Added(loose_ends) => return Ok((model, contacts, loose_ends)),
            Intersection::Postponed(amendments) if rounds == amend::MAX_ROUNDS => {
                return Err(amendments[0].error(&model));
            }
            Intersection::Postponed(amendments) => amend::apply(model, amendments)?,
        };
        rounds += 1;
    }
}
