//! Choosing the sides that bound the result.
//!
//! It assumes that every fin and piece is located. Each face that it leaves is closed, or else it gives up.

use mortice_mesh::Groups;
use mortice_tree::Operation;

use super::links::Links;
use super::simplify::Draft;
use super::skeleton::CommonSkeleton;
use super::{Location, Pair};
use crate::polyhedron::{Polyhedron, Side, State};
use crate::{Ambiguous, Contradiction};

/// What becomes of a piece of an operand's boundary.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Dropped,
    Kept,
    Flipped,
}

fn fate(operation: Operation, operand: usize, location: Location) -> Fate {
    let other = match location {
        Location::Outside => [false, false],
        Location::Inside => [true, true],
        Location::Covered => return Fate::Dropped,
        Location::Along => [false, true],
        Location::Against => [true, false],
    };
    let is_solid = |own, other| if operand == 0 { operation.apply(own, other) } else { operation.apply(other, own) };
    match (is_solid(false, other[0]), is_solid(true, other[1])) {
        (false, true) => Fate::Kept,
        (true, false) => Fate::Flipped,
        _ => Fate::Dropped,
    }
}

/// The faces of the result, over all the vertices and edges of the skeleton. Each is closed.
pub(super) fn draft(
    pair: &Pair,
    skeleton: CommonSkeleton,
    links: &Links,
    is_inside: &[bool],
    operation: Operation,
) -> Result<Draft, Ambiguous> {
    let (mut result, mut touched) = (Polyhedron::default(), Vec::new());
    result.faces.reserve(pair.near.iter().map(|near| near.solid.faces.len()).sum());
    result.sides.reserve(2 * skeleton.edges.len());
    // For each vertex, how many more sides of a face arrive than leave.
    let mut balance = vec![0i32; skeleton.positions.len()];
    for (operand, solid) in pair.near.iter().map(|near| near.solid).enumerate() {
        let fates = [Location::Outside, Location::Inside, Location::Along, Location::Against, Location::Covered]
            .map(|at| fate(operation, operand, at));
        let fate_of = |piece: u32| fates[usize::from(is_inside[piece as usize])];
        let kept = links.fins[operand].iter().copied().filter(|(_, fin)| fates[fin.location as usize] != Fate::Dropped);
        let fins = Groups::new(solid.faces.len(), kept);
        let mut with_junctions = skeleton.touched[operand].iter().peekable();
        for (index, face) in (0..).zip(&solid.faces) {
            let sides = solid.sides_of(face);
            let pieces = |side: &Side| skeleton.pieces(operand, side.edge());
            let plane = |fate| if fate == Fate::Flipped { face.plane.flipped() } else { face.plane };
            // Even with no junction, the separate parts of a face that was cut before may differ.
            let fate = fate_of(pieces(&sides[0]).start);
            if with_junctions.next_if(|touched| touched.0 == index).is_none()
                && (face.state != State::Cut || sides.iter().all(|side| fate_of(pieces(side).start) == fate))
            {
                if fate != Fate::Dropped {
                    let is_flipped = fate == Fate::Flipped;
                    result.sides.extend(
                        sides.iter().map(|side| Side::new(pieces(side).start, side.is_backward() != is_flipped)),
                    );
                    result.end_face(plane(fate), face.facet, face.state.reversed_if(is_flipped));
                }
                continue;
            }
            for fate in [Fate::Kept, Fate::Flipped].into_iter().filter(|fate| fates.contains(fate)) {
                let (first, is_flipped) = (result.sides.len(), fate == Fate::Flipped);
                for side in sides {
                    let own = pieces(side).filter(|&piece| !links.is_link[piece as usize] && fate_of(piece) == fate);
                    result.sides.extend(own.map(|piece| Side::new(piece, side.is_backward() != is_flipped)));
                }
                let own = fins[index].iter().filter(|fin| fates[fin.location as usize] == fate);
                result.sides.extend(own.map(|fin| fin.side.reversed_if(is_flipped)));
                check_closed(&result.sides[first..], &skeleton, &mut balance)?;
                if result.sides.len() > first {
                    touched.push(result.faces.len() as u32);
                    result.end_face(plane(fate), face.facet, State::Cut);
                }
            }
        }
    }
    Ok(Draft { solid: Polyhedron { positions: skeleton.positions, edges: skeleton.edges, ..result }, touched })
}

/// `balance` is zero for every vertex, and is so again if these sides form loops.
#[inline]
fn check_closed(sides: &[Side], skeleton: &CommonSkeleton, balance: &mut [i32]) -> Result<(), Ambiguous> {
    let ends = sides.iter().map(|side| side.ends(&skeleton.edges));
    for [from, to] in ends.clone() {
        balance[from as usize] -= 1;
        balance[to as usize] += 1;
    }
    if let Some([open, _]) = ends.clone().find(|&[from, _]| balance[from as usize] != 0) {
        return Err(Ambiguous { cause: Contradiction::OpenFace, position: skeleton.position(open) });
    }
    Ok(())
}
