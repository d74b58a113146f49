//! The choice between one exact pass and steps on polygonal faces.

use mortice_mesh::Mesh;

use crate::{Input, Rounding};

/// One pass meets every operand with every other, where steps meet only what is left of them.
const MOST_IN_ONE_PASS: usize = 3;

/// One pass pays little for a triangle that nothing touches, and steps pay little for one that is cut. In meshes that
/// have fewer than this on average, most are cut.
const FEWEST_TRIANGLES_EACH: usize = 500;

/// Faces count as flush within this many times the rounding: more than the widest tolerance that a step starts with.
const FLUSH: f64 = 16.0;

/// Whether [`evaluate_prepared`](crate::evaluate_prepared) is likely to be quicker on these meshes than
/// [`evaluate_stepwise`](crate::evaluate_stepwise).
pub fn is_quicker_in_one_pass(meshes: &[&Mesh]) -> bool {
    let triangles: usize = meshes.iter().map(|mesh| mesh.triangles().len()).sum();
    meshes.len() <= MOST_IN_ONE_PASS && triangles >= FEWEST_TRIANGLES_EACH * meshes.len()
}

/// Whether an exact Boolean on these operands, which are in their places, may leave a film as thin as their rounding.
pub fn may_leave_film(placed: &[Input]) -> bool {
    let mut pairs =
        placed.iter().enumerate().flat_map(|(at, first)| placed[..at].iter().map(move |second| (first, second)));
    pairs.any(|(first, second)| {
        let rounding = first.rounding.max(second.rounding);
        rounding != Rounding::NONE && first.operand.may_be_flush_with(second.operand, FLUSH * rounding.length())
    })
}
