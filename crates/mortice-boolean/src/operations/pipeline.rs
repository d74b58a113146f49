//! The stages that every operation shares: from the operands to the pieces of their faces.
//!
//! In order they are `model`, `contacts`, `curves` (and from there back through `amend`, if need be), `repair`,
//! `imprint` and `split`. Each operation then has its own use for `classify`, `assemble` and `verify`.

use mortice_brep::Body;
use mortice_repair::Repair;

use crate::classify::{self, Wall};
use crate::contacts::Contacts;
use crate::curves::{self, LooseEnd, Progress};
use crate::error::BooleanError;
use crate::imprint::EdgeGraph;
use crate::model::{Attempt, Model, Operands};
use crate::split::{self, FacePiece};
use crate::{amend, repair, verify};

/// The operands, with every face cut where another operand meets it, and the solids on both sides of each piece.
pub(crate) struct Arrangement {
    pub model: Model,
    pub graph: EdgeGraph,
    pub walls: Vec<Wall>,
    pub repairs: Vec<Repair>,
}

/// The checked walls of the operands that are `wanted`.
pub(crate) fn arrange(
    operands: &[&Body],
    attempt: &Attempt,
    wanted: impl Fn(usize) -> bool + Sync,
) -> Result<Arrangement, BooleanError> {
    let (model, contacts, repairs) = meet(operands, attempt)?;
    let (graph, pieces) = divide(&model, contacts)?;
    let walls = classify::walls(&model, &graph, pieces, wanted)?;
    verify::check_walls(operands, &model, &graph, &walls)?;
    Ok(Arrangement { model, graph, walls, repairs })
}

/// Finds and mends the intersection graph. After this the model no longer changes.
pub(crate) fn meet(operands: &[&Body], attempt: &Attempt) -> Result<(Model, Contacts, Vec<Repair>), BooleanError> {
    let (mut model, mut contacts, loose_ends) = intersect(Operands::new(operands), attempt)?;
    let repairs = repair::mend(&mut model, &mut contacts, &loose_ends)?;
    Ok((model, contacts, repairs))
}

/// Cuts the edges, and then the faces, along that graph.
pub(crate) fn divide(model: &Model, contacts: Contacts) -> Result<(EdgeGraph, Vec<FacePiece>), BooleanError> {
    let graph = EdgeGraph::new(model, &contacts);
    let pieces = split::faces(model, &graph)?;
    Ok((graph, pieces))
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
            Progress::Added(loose_ends) => return Ok((model, contacts, loose_ends)),
            Progress::Postponed(amendments) => amendments,
        };
        if rounds == amend::MAX_ROUNDS {
            return Err(amendments[0].error(&model));
        }
        (operands, rounds) = (amend::apply(model, amendments)?, rounds + 1);
    }
}
