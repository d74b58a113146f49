//! Booleans of sheets, and sheets trimmed by solids.

use mortice_brep::Body;
use mortice_tree::Tree;

use super::pipeline::{Arrangement, arrange};
use super::retry;
use crate::assemble;
use crate::classify::{Formula, Holders, Wall};
use crate::error::BooleanError;
use crate::model::widening;
use crate::options::Options;
use crate::outcome::Outcome;

/// The parts of the [sheets](Body::is_sheet) among `operands` that are in the value of `tree`, as one sheet.
///
/// A sheet holds the points that are on it, and a solid those in it or on its boundary. Sheets that only cross or touch
/// have no area in common. Joined faces are turned the way of the first, and merged if they lie on one surface.
pub fn evaluate_sheets(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    let formula = Formula::new(tree, operands.len());
    retry::until_done(operands, options.tolerances(operands), |attempt| {
        let Arrangement { model, graph, mut walls, repairs } =
            arrange(operands, attempt, |operand| operands[operand].is_sheet())?;
        let is_kept = |wall: &Wall| {
            let on = wall.sources().map(|face| model.operand(face));
            let mut holders: Holders = on.chain(wall.sides.iter().flatten().copied()).collect();
            holders.sort_unstable();
            holders.dedup();
            formula.holds(holders.into_iter())
        };
        walls.retain(is_kept);
        Ok(Outcome { repairs, widenings: widening::all(&model), ..assemble::sheet(&model, graph, walls)? })
    })
}
