//! The cells into which solids and sheets divide space.

use mortice_brep::Body;

use super::pipeline::{Arrangement, arrange};
use super::{insert, labels, retry};
use crate::assemble;
use crate::error::BooleanError;
use crate::model::widening;
use crate::options::{Options, Tolerances};
use crate::outcome::Fragments;

/// Each solid that is set aside costs a pass over all the others, with its retries.
const MAX_INSERTED: usize = 8;

/// Every connected volume that lies in some of the valid `operands` and outside the others.
///
/// A [sheet](Body::is_sheet) divides the cells that it passes right through, and is imprinted on the faces that it lies
/// on. The rest of it is left out.
///
/// ```
/// use mortice_boolean::{Body, DVec3, Options, fragment};
///
/// let (cube, ball) = (Body::cuboid(DVec3::splat(2.0))?, Body::sphere(1.0)?);
/// let cells = fragment(&[&cube, &ball], &Options::default())?.fragments;
/// assert!(cells.iter().map(|cell| &cell.operands[..]).eq([&[0][..], &[0, 1], &[1]]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn fragment(operands: &[&Body], options: &Options) -> Result<Fragments, BooleanError> {
    let fragments = cells(operands, options.tolerances(operands), MAX_INSERTED)?;
    Ok(labels::inherit_in_cells(fragments, operands))
}

/// In one pass, or else without a solid that the failure names, which is then inserted. So may `spare` more be.
fn cells(operands: &[&Body], tolerances: Tolerances, spare: usize) -> Result<Fragments, BooleanError> {
    let error = match in_one_pass(operands, tolerances) {
        Ok(fragments) => return Ok(fragments),
        Err(error) => error,
    };
    let solids = operands.iter().filter(|body| !body.solids().is_empty()).count();
    // A sheet that divides nothing without the solid would be gone before that is inserted.
    let may_insert = spare > 0 && solids > 2 && !operands.iter().any(|body| body.is_sheet());
    let Some(added) = error.faces.last().map(|origin| origin.operand).filter(|_| may_insert) else { return Err(error) };
    let (nothing, mut others) = (Body::default(), operands.to_vec());
    others[added] = &nothing;
    cells(&others, tolerances, spare - 1)
        .and_then(|earlier| insert::insert(&earlier, operands, added, tolerances))
        .map_err(|_| error)
}

fn in_one_pass(operands: &[&Body], tolerances: Tolerances) -> Result<Fragments, BooleanError> {
    retry::until_done(operands, tolerances, |attempt| {
        let Arrangement { model, graph, walls, repairs } = arrange(operands, attempt, |_| true)?;
        Ok(Fragments { repairs, widenings: widening::all(&model), ..assemble::fragments(&model, graph, walls)? })
    })
}
