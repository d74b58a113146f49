//! The order in which the children of one node are combined.
//!
//! An operation on two parts costs about their size, so neighbours go together in a balanced tree, and parts whose
//! boxes do not touch are only put side by side.

use mortice_mesh::{Bounds, Bvh, DisjointSets};
use mortice_parallel::prelude::*;
use mortice_tree::Operation;

use super::operands::Operands;
use super::pair;
use super::part::Part;

pub(super) fn combine(operands: &Operands, operation: Operation, mut parts: Vec<Part>) -> Option<Part> {
    match operation {
        _ if parts.is_empty() => Some(Part::default()),
        Operation::Difference => {
            let body = parts.remove(0);
            let room = room(operands, &body);
            parts.retain(|tool| self::room(operands, tool).touches(&room));
            pair::combine(operands, operation, [body, gather(operands, Operation::Union, parts)?])
        }
        Operation::Intersection => halve(operands, operation, parts),
        _ => gather(operands, operation, parts),
    }
}

/// The box of all that may be in contact with a part.
fn room(operands: &Operands, part: &Part) -> Bounds {
    // The tolerance of a step is both margins and a few spacings. Twice each margin covers that.
    let (Bounds { min, max }, margin) = (part.bounds(), 2.0 * pair::margin(operands, part));
    Bounds { min: min - margin, max: max + margin }
}

/// For an operation that keeps whatever is in just one part.
fn gather(operands: &Operands, operation: Operation, mut parts: Vec<Part>) -> Option<Part> {
    parts.retain(|part| !part.is_empty());
    if parts.len() <= 1 {
        return Some(parts.pop().unwrap_or_default());
    }
    let mut sets = DisjointSets::new(parts.len());
    let tree = Bvh::new(parts.len(), |part| room(operands, &parts[part]));
    tree.self_pairs(|a, b| Some((a, b))).into_iter().for_each(|(a, b)| sets.join(a, b));
    let mut clusters = vec![Vec::new(); parts.len()];
    sets.into_roots().into_iter().zip(parts).for_each(|(root, part)| clusters[root as usize].push(part));
    clusters.retain(|cluster| !cluster.is_empty());
    let clusters = clusters.into_par_iter().map(|cluster| halve(operands, operation, cluster));
    clusters.collect::<Option<_>>().map(Part::side_by_side)
}

/// For an operation in which order does not matter, on at least one part.
fn halve(operands: &Operands, operation: Operation, parts: Vec<Part>) -> Option<Part> {
    let parts = match <[Part; 2]>::try_from(parts) {
        Ok(two) => return pair::combine(operands, operation, two),
        Err(mut one) if one.len() < 2 => return one.pop(),
        Err(parts) => parts,
    };
    let [low, high] = split(parts);
    let half = |parts| match operation {
        Operation::Intersection => halve(operands, operation, parts),
        _ => gather(operands, operation, parts),
    };
    let (low, high) = mortice_parallel::join(|| half(low), || half(high));
    pair::combine(operands, operation, [low?, high?])
}

/// Two groups, each in the order given.
fn split(parts: Vec<Part>) -> [Vec<Part>; 2] {
    let centers = Bounds::of(parts.iter().map(|part| part.bounds().center()));
    let axis = centers.size().max_position();
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by(|&a, &b| parts[a].bounds().center()[axis].total_cmp(&parts[b].bounds().center()[axis]));
    let mut is_high = vec![false; parts.len()];
    order[parts.len() / 2..].iter().for_each(|&part| is_high[part] = true);
    let mut groups = [Vec::new(), Vec::new()];
    parts.into_iter().zip(&is_high).for_each(|(part, &high)| groups[usize::from(high != is_high[0])].push(part));
    groups
}
