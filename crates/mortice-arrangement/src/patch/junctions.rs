//! Merging coplanar fragments among walls, of which any number may meet in an edge.
//!
//! A vertex goes from all the walls around it at once, so the cells on both sides of each keep the same triangles.

use mortice_mesh::Mesh;
use smallvec::{SmallVec, smallvec};

use super::merge::Filling;
use super::{Finish, Patch, Wedges};
use crate::{Merging, Source};

/// Removing a vertex can free its neighbours, which on a crowded face takes a few sweeps.
const SWEEPS: usize = 4;

/// The triangles without those `loose` vertices that are no corners, each with one that it took the place of.
///
/// Triangles are merged only within one of the `classes`, and those of one class must face the same way.
pub(crate) fn merged_walls(mesh: &Mesh, classes: &[u32], mut loose: Vec<u32>, finish: Finish) -> Vec<([u32; 3], u32)> {
    // A class stands in the place of an operand.
    let mut patch = Patch::over(mesh.positions(), Finish { merging: Merging::WithinOperands, ..finish });
    for ((triangle, &corners), &operand) in (0..).zip(mesh.triangles()).zip(classes) {
        patch.push(corners, Source { operand, triangle });
    }
    for _ in 0..SWEEPS {
        let before = loose.len();
        loose.retain(|&vertex| !patch.remove_from_walls(vertex));
        if loose.len() == before {
            break;
        }
    }
    patch.triangles().map(|(corners, source)| (corners, source.triangle)).collect()
}

impl Patch {
    fn remove_from_walls(&mut self, vertex: u32) -> bool {
        let Some(filling) = self.filling(vertex).or_else(|| self.junction_filling(vertex)) else { return false };
        let star: Wedges = self.wedges(vertex).collect();
        let is_on_link = |from, to| star.iter().any(|wedge| [from, to] == [wedge.next, wedge.previous]);
        // An edge or a triangle that is there already belongs to a wall that all but touches this one.
        let is_taken = |&([a, b, c], _): &([u32; 3], Source)| {
            let is_used = |(from, to)| !is_on_link(from, to) && self.wedges_on_edge(from, to).next().is_some();
            [(a, b), (b, c), (c, a)].into_iter().any(is_used)
                || self.wedges_on_edge(a, b).any(|wedge| wedge.next == c || wedge.previous == c)
        };
        if filling.iter().any(is_taken) {
            return false;
        }
        star.iter().for_each(|wedge| _ = self.remove(wedge.triangle));
        filling.into_iter().for_each(|(corners, source)| self.push(corners, source));
        true
    }

    /// The triangles that cover the star of a vertex on a straight edge, at which three or more flat walls meet.
    fn junction_filling(&self, vertex: u32) -> Option<Filling> {
        let wedges: Wedges = self.wedges(vertex).collect();
        let mut spokes: SmallVec<[u32; 24]> = wedges.iter().flat_map(|wedge| [wedge.next, wedge.previous]).collect();
        spokes.sort_unstable();
        let ends: SmallVec<[u32; 2]> =
            spokes.chunk_by(|a, b| a == b).filter(|it| it.len() != 2).map(|it| it[0]).collect();
        let [from, to] = ends[..] else { return None };
        if !self.is_straight([from, vertex, to]) {
            return None;
        }
        let (mut filling, mut covered) = (Filling::new(), 0);
        for &first in wedges.iter().filter(|wedge| ends.contains(&wedge.next)) {
            let (mut fan, mut last): (Wedges, _) = (smallvec![first], first);
            while !ends.contains(&last.previous) && fan.len() < wedges.len() {
                last = *wedges.iter().find(|wedge| wedge.next == last.previous)?;
                fan.push(last);
            }
            let class = |triangle: u32| self.sources[triangle as usize].operand;
            let is_half = ends.contains(&last.previous) && last.previous != first.next;
            if !is_half || fan.iter().any(|wedge| class(wedge.triangle) != class(first.triangle)) {
                return None;
            }
            self.fill(vertex, &fan, &mut filling)?;
            covered += fan.len();
        }
        (covered == wedges.len()).then_some(filling)
    }
}
