//! Spans holes with triangles.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Draft;
use crate::polygon;

/// Chains the open edges into simple loops, and triangulates each. Gives their number.
pub(super) fn fill(mesh: &mut Draft) -> usize {
    // A patch runs against the boundary. As many such steps leave each vertex as reach it, so every walk comes back.
    let mut steps: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for edge in mesh.open_edges() {
        steps.entry(edge.vertices[1]).or_default().extend(std::iter::repeat_n(edge.vertices[0], edge.excess as usize));
    }
    let mut count = 0;
    mesh.edit(|positions, triangles| {
        for start in steps.keys().copied().collect::<Vec<_>>() {
            let (mut path, mut place_in_path) = (vec![start], FxHashMap::from_iter([(start, 0)]));
            while let Some(next) = path.last().and_then(|last| steps.get_mut(last)?.pop()) {
                if let Some(&place) = place_in_path.get(&next) {
                    let boundary = &path[place..];
                    polygon::clip_ears(positions, boundary, |ear| triangles.push((ear.map(|at| boundary[at]), None)));
                    count += 1;
                    for vertex in path.drain(place..) {
                        place_in_path.remove(&vertex);
                    }
                }
                place_in_path.insert(next, path.len());
                path.push(next);
            }
        }
    });
    count
}
