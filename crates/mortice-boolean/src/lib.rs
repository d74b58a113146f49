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
mod retry;
mod sample;
mod sets;
mod split;
mod stepwise;
mod verify;
mod widening;

pub use error::{BooleanError, Stage};
pub use glam::DVec3;
#[doc(hidden)]
pub use locate::Locator;
pub use mortice_brep::{Body, FaceId};
pub use mortice_repair::{Repair, RepairKind};
pub use mortice_tree::{Operation, Tree};
pub use options::Options;
pub use widening::{Widening, WideningCause};

use crate::contacts::Contacts;
use crate::curves::{Intersection, LooseEnd};
use crate::graph::Graph;
use crate::model::{Model, Operands};
use crate::options::Tolerances;
use crate::retry::Attempt;
use crate::widening::WideZone;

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
/// The result is checked against the operands. A failure is tried again with other tolerances around its place, with
/// finer ones, and two operands at a time, and then reported. Faces keep their labels, and each solid takes that of the
/// first solid that went into it.
pub fn evaluate(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    unlabelled(operands, tree, options).map(|outcome| labels::inherit(outcome, operands, tree))
}

fn unlabelled(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    let tolerances = options.tolerances(operands);
    if operands.len() <= 2 {
        return in_one_pass(operands, tree, tolerances);
    }
    let in_pairs = || stepwise::evaluate(operands, tree, tolerances);
    if stepwise::is_crowded(operands) {
        return in_pairs()
            .or_else(|error| evaluate_once(operands, tree, &Attempt::first(tolerances)).map_err(|_| error));
    }
    in_one_pass(operands, tree, tolerances).or_else(|error| in_pairs().map_err(|_| error))
}

fn in_one_pass(operands: &[&Body], tree: &Tree, tolerances: Tolerances) -> Result<Outcome, BooleanError> {
    retry::until_done(operands, tolerances, |attempt| evaluate_once(operands, tree, attempt))
}

fn evaluate_once(operands: &[&Body], tree: &Tree, attempt: &Attempt) -> Result<Outcome, BooleanError> {
    let (mut model, mut contacts, loose_ends) = intersect(Operands::new(operands), attempt)?;
    let repairs = repair::mend(&mut model, &mut contacts, &loose_ends)?;
    let graph = Graph::new(&model, &contacts);
    let pieces = split::faces(&model, &graph)?;
    let kept = classify::select(&model, &graph, pieces, tree)?;
    let (flush, zones) = (widening::flush(&model), widening::zones(&model));
    let widenings = flush.into_iter().chain(zones.iter().map(WideZone::widening)).collect();
    let outcome = Outcome { repairs, widenings, ..assemble::outcome(&model, graph, kept)? };
    // The check looks at the faces as they were given.
    let uncut = model.has_cut_faces().then(|| Model::new(Operands::new(operands), attempt));
    let tolerance = flush.map_or(model.tolerance(), |flush| flush.tolerance);
    verify::check(operands, uncut.as_ref().unwrap_or(&model).indexed(), tree, &outcome, tolerance, &zones)?;
    Ok(outcome)
}

/// Finds the contacts and curves, afresh each time that the operands have to be amended.
fn intersect(mut operands: Operands, attempt: &Attempt) -> Result<(Model, Contacts, Vec<LooseEnd>), BooleanError> {
    let mut rounds = 0;
    loop {
        mortice_parallel::checkpoint();
        let mut model = Model::new(operands, attempt);
        let mut contacts = Contacts::find(&mut model);
        let flush_edges = contacts.flush_edges(&model);
        let amendments = match curves::add(&mut model, &mut contacts, flush_edges)? {
            Intersection::Added(loose_ends) => return Ok((model, contacts, loose_ends)),
            Intersection::Postponed(amendments) => amendments,
        };
        if rounds == amend::MAX_ROUNDS {
            return Err(amendments[0].error(&model));
        }
        (operands, rounds) = (amend::apply(model, amendments)?, rounds + 1);
    }
}
