//! Booleans.

use mortice::{Operation, Solid};

use crate::options::{MorticeOptions, run};
use crate::pointers::{array, give_new, handle, numbers, store_if_wanted};
use crate::solid::{MorticeSolid, run_on, solid_of};
use crate::status::{Failure, MorticeStatus, Outcome, guarded};

/// MORTICE_UNION, MORTICE_INTERSECTION, MORTICE_DIFFERENCE or MORTICE_XOR.
pub type MorticeOperation = i32;

/// Inside any operand.
pub const MORTICE_UNION: MorticeOperation = 0;
/// Inside every operand.
pub const MORTICE_INTERSECTION: MorticeOperation = 1;
/// Inside the first operand, and none of the others.
pub const MORTICE_DIFFERENCE: MorticeOperation = 2;
/// Inside an odd number of operands.
pub const MORTICE_XOR: MorticeOperation = 3;

fn combined(operation: MorticeOperation, operands: &[&Solid], options: Option<&MorticeOptions>) -> Outcome<Solid> {
    let operation = match operation {
        MORTICE_UNION => Operation::Union,
        MORTICE_INTERSECTION => Operation::Intersection,
        MORTICE_DIFFERENCE => Operation::Difference,
        MORTICE_XOR => Operation::Xor,
        _ => return Err(Failure::argument(format!("{operation} is no operation"))),
    };
    // C cannot ask for the history, which would keep the operands in memory after they are freed.
    run(options, |options| Ok(Solid::combine(operation, operands.iter().copied(), options)?.without_history()))
}

/// A Boolean of two solids. The result is a B-rep if both are, and otherwise a mesh.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_boolean(
    operation: MorticeOperation,
    a: Option<&MorticeSolid>,
    b: Option<&MorticeSolid>,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || combined(operation, &[solid_of("a", a)?, solid_of("b", b)?], options))
}

/// A Boolean of any number of solids at once, which is much quicker than a chain of pairs. With none, it is empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_combine(
    operation: MorticeOperation,
    operands: *const Option<&MorticeSolid>,
    count: usize,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let operands = array("operands", operands, count)?.iter().enumerate();
        let operands = operands.map(|(index, &operand)| solid_of(&format!("operands[{index}]"), operand));
        combined(operation, &operands.collect::<Outcome<Vec<_>>>()?, options)
    })
}

/// Cuts a solid by a plane. `above` gets the side that the normal points to, and `below` the rest. Either may be NULL.
/// cbindgen:ptrs-as-arrays=[[point; 3], [normal; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_split_by_plane(
    solid: Option<&MorticeSolid>,
    point: *const f64,
    normal: *const f64,
    options: Option<&MorticeOptions>,
    above: *mut *mut MorticeSolid,
    below: *mut *mut MorticeSolid,
) -> MorticeStatus {
    guarded(|| {
        let (point, normal) = (numbers::<3>("point", point)?, numbers::<3>("normal", normal)?);
        let sides = run_on(solid, options, |solid, options| solid.split_by_plane(point, normal, options))?;
        for (out, side) in [(above, sides.0), (below, sides.1)].into_iter().filter(|(out, _)| !out.is_null()) {
            store_if_wanted(out, handle(side.without_history()));
        }
        Ok(())
    })
}
