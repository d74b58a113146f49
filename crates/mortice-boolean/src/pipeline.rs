//! The stages that every operation shares: from the operands to the pieces of their faces.

use mortice_brep::Body;
use mortice_repair::Repair;

use crate::contacts::Contacts;
use crate::curves::{self, Intersection, LooseEnd};
use crate::graph::Graph;
use crate::model::{Model, Operands};
use crate::retry::Attempt;
use crate::split::{self, Piece};
use crate::verify::Given;
use crate::{BooleanError, amend, repair, widening};

/// The operands, with every face cut where another operand meets it.
pub(crate) struct Cut {
    pub model: Model,
    pub graph: Graph,
    pub pieces: Vec<Piece>,
    pub repairs: Vec<Repair>,
}

pub(crate) fn cut(operands: &[&Body], attempt: &Attempt) -> Result<Cut, BooleanError> {
    let (model, contacts, repairs) = meet(operands, attempt)?;
    let (graph, pieces) = divide(&model, contacts)?;
    Ok(Cut { model, graph, pieces, repairs })
}

/// The first half of [`cut`], after which the model no longer changes.
pub(crate) fn meet(operands: &[&Body], attempt: &Attempt) -> Result<(Model, Contacts, Vec<Repair>), BooleanError> {
    let (mut model, mut contacts, loose_ends) = intersect(Operands::new(operands), attempt)?;
    let repairs = repair::mend(&mut model, &mut contacts, &loose_ends)?;
    Ok((model, contacts, repairs))
}

/// The second half.
pub(crate) fn divide(model: &Model, contacts: Contacts) -> Result<(Graph, Vec<Piece>), BooleanError> {
    let graph = Graph::new(model, &contacts);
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
            Intersection::Added(loose_ends) => return Ok((model, contacts, loose_ends)),
            Intersection::Postponed(amendments) => amendments,
        };
        if rounds == amend::MAX_ROUNDS {
            return Err(amendments[0].error(&model));
        }
        (operands, rounds) = (amend::apply(model, amendments)?, rounds + 1);
    }
}

/// Hands `check` the faces as they were given, the tolerance that `model` needed, and the zones that needed more.
pub(crate) fn with_given_faces<T>(operands: &[&Body], model: &Model, check: impl FnOnce(&Given) -> T) -> T {
    let uncut = model.has_cut_faces().then(|| Model::new(Operands::new(operands), &model.attempt));
    let tolerance = widening::flush(model).map_or(model.tolerance(), |flush| flush.tolerance);
    check(&Given::new(operands, uncut.as_ref().unwrap_or(model).indexed(), tolerance, &widening::zones(model)))
}
