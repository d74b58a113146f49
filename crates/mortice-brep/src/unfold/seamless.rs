//! Takes the seams and slits out of a face.

use rustc_hash::FxHashMap;

use crate::{Coedge, EdgeId, Loop};

/// The loops without the edges that the face uses in both directions, and those edges.
///
/// This turns the loops of a face from another kernel into ours: the one loop of a cylinder's side becomes its two
/// circles. What remains is relinked into closed loops, and empty loops are dropped.
pub fn without_seams(loops: &[Loop]) -> (Vec<Loop>, Vec<EdgeId>) {
    let coedges: Vec<Coedge> = loops.concat();
    let places: FxHashMap<Coedge, usize> = coedges.iter().copied().zip(0..).collect();
    let twin = |at: usize| places.get(&coedges[at].opposite()).copied();
    let seams: Vec<EdgeId> = (0..coedges.len())
        .filter(|&at| !coedges[at].reversed && twin(at).is_some())
        .map(|at| coedges[at].edge)
        .collect();
    if seams.is_empty() {
        return (loops.iter().filter(|chain| !chain.is_empty()).cloned().collect(), seams);
    }
    let mut next = Vec::with_capacity(coedges.len());
    for chain in loops {
        let first = next.len();
        next.extend((1..=chain.len()).map(|step| first + step % chain.len()));
    }
    // Where a loop would turn into a seam, it carries on from where the seam's other side comes out.
    let after = |at: usize| {
        let turns = std::iter::successors(Some(next[at]), |&turn| Some(next[twin(turn)?]));
        turns.take(coedges.len()).last().unwrap_or(at)
    };
    let mut done: Vec<bool> = (0..coedges.len()).map(|at| twin(at).is_some()).collect();
    let mut kept = Vec::new();
    for start in 0..coedges.len() {
        let (mut chain, mut at) = (Vec::new(), start);
        while !std::mem::replace(&mut done[at], true) {
            chain.push(coedges[at]);
            at = after(at);
        }
        kept.extend((!chain.is_empty()).then_some(chain));
    }
    (kept, seams)
}
