//! Evaluates a tree two operands at a time.
//!
//! One pass builds the whole arrangement, which grows with the cube of the number of operands that overlap in one
//! place. Working in pairs drops the inner parts early, and never has three operands meet at a point.
//!
//! Each step is a whole Boolean with its own check and retries, at the tolerance of the whole tree.

use std::borrow::Cow;

use mortice_brep::{Body, FaceId};
use mortice_geom::{Bounds, BoxTree};
use mortice_parallel::prelude::*;
use mortice_repair::Repair;
use mortice_tree::{Operation, Tree};

use super::one_pass;
use crate::batch;
use crate::error::BooleanError;
use crate::options::{Merging, Tolerances};
use crate::outcome::{Origin, Outcome, Widening};

/// From this many operands around the middle of a typical one, working in pairs is faster.
const CROWD: usize = 5;

/// Whether the operands pile up on each other.
pub(crate) fn is_crowded(operands: &[&Body]) -> bool {
    if operands.len() <= CROWD {
        return false;
    }
    let boxes: Vec<Bounds> = operands.par_iter().with_min_len(batch::TRIVIAL).map(|body| body.rough_bounds()).collect();
    let tree = BoxTree::new(boxes.iter().copied());
    let crowd = |bounds: &Bounds| tree.overlapping(Bounds::around(bounds.centre(), 0.0)).len();
    boxes.iter().map(crowd).sum::<usize>() >= CROWD * boxes.len()
}

pub(crate) fn evaluate(
    operands: &[&Body],
    tree: &Tree,
    tolerances: Tolerances,
    merging: Merging,
) -> Result<Outcome, BooleanError> {
    let Part { body, origins, repairs, widenings } = Steps { operands, tolerances, merging }.part(tree)?;
    Ok(Outcome { body: body.into_owned(), origins, repairs, widenings })
}

/// The value of a subtree.
#[derive(Default)]
struct Part<'a> {
    body: Cow<'a, Body>,
    origins: Vec<Vec<Origin>>,
    repairs: Vec<Repair>,
    widenings: Vec<Widening>,
}

struct Steps<'a> {
    operands: &'a [&'a Body],
    tolerances: Tolerances,
    merging: Merging,
}

impl<'a> Steps<'a> {
    fn part(&self, tree: &Tree) -> Result<Part<'a>, BooleanError> {
        match tree {
            Tree::Operand(index) if (*index as usize) < self.operands.len() => {
                let (operand, body) = (*index as usize, self.operands[*index as usize]);
                let origins = (0..body.faces().len()).map(|face| vec![Origin { operand, face: FaceId::new(face) }]);
                Ok(Part { body: Cow::Borrowed(body), origins: origins.collect(), ..Part::default() })
            }
            Tree::Node(operation, children) => self.fold(*operation, children),
            _ => Ok(Part::default()),
        }
    }

    fn fold(&self, operation: Operation, children: &[Tree]) -> Result<Part<'a>, BooleanError> {
        let (half, inner) = match (children, operation) {
            ([], _) => return Ok(Part::default()),
            ([only], _) => return self.part(only),
            (_, Operation::Difference) => (1, Operation::Union),
            _ => (children.len() / 2, operation),
        };
        let (first, second) =
            mortice_parallel::join(|| self.fold(inner, &children[..half]), || self.fold(inner, &children[half..]));
        let parts = [first?, second?];
        let inputs = |origins: &[Origin]| {
            let mut inputs: Vec<Origin> = origins
                .iter()
                .flat_map(|origin| &parts[origin.operand].origins[origin.face.index()])
                .copied()
                .collect();
            inputs.sort_unstable();
            inputs.dedup();
            inputs
        };
        let outcome = one_pass::with_retries(
            &[&parts[0].body, &parts[1].body],
            &Tree::flat(operation, 2),
            self.tolerances,
            self.merging,
        )
        .map_err(|error| error.traced_back(inputs, self.operands))?;
        Ok(Part {
            body: Cow::Owned(outcome.body),
            origins: outcome.origins.iter().map(|origins| inputs(origins)).collect(),
            repairs: [&parts[0].repairs[..], &parts[1].repairs, &outcome.repairs].concat(),
            widenings: [&parts[0].widenings[..], &parts[1].widenings, &outcome.widenings].concat(),
        })
    }
}
