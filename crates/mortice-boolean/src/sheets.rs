//! Booleans of sheets, and sheets trimmed by solids.

use mortice_brep::Body;
use mortice_tree::Tree;

use crate::classify::{self, Holders, Wall};
use crate::formula::Formula;
use crate::pipeline::{Cut, cut};
use crate::{BooleanError, Options, Outcome, assemble, retry, verify, widening};

/// The parts of the [sheets](Body::is_sheet) among `operands` that are in the value of `tree`, as one sheet.
///
/// A sheet holds the points that are on it, and a solid those in it or on its boundary. Sheets that only cross or touch
/// have no area in common. Joined faces are turned the way of the first, and merged if they lie on one surface.
pub fn evaluate_sheets(operands: &[&Body], tree: &Tree, options: &Options) -> Result<Outcome, BooleanError> {
    let formula = Formula::new(tree, operands.len());
    retry::until_done(operands, options.tolerances(operands), |attempt| {
        let Cut { model, graph, pieces, repairs } = cut(operands, attempt)?;
        let mut walls = classify::walls(&model, &graph, pieces, |operand| model.is_sheet[operand])?;
        verify::check_walls(operands, &model, &graph, &walls)?;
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
