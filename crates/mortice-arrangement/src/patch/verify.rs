//! The exact check of the rounded triangles, against each other and against the untouched ones.

use glam::DVec3;
use mortice_mesh::{Contact, Fan, Mesh, SelfSearch};
use mortice_parallel::prelude::*;

use super::Patch;
use crate::Error;
use crate::classify::fate::Fate;
use crate::classify::regions::Regions;
use crate::intersect::Arrangement;
use crate::operand::State;

impl Patch {
    /// The triangles that are degenerate or that clash.
    pub(super) fn verify(&self, arrangement: &Arrangement, regions: &[Regions]) -> Result<Vec<[DVec3; 3]>, Error> {
        let mesh = Mesh::new(self.positions.clone(), self.triangles().map(|(corners, _)| corners).collect());
        let search = SelfSearch::new(&mesh);
        if let Some(vertex) =
            (0..).zip(search.fans.iter()).position(|(vertex, &fan)| fan == Fan::Open && !self.is_pinned(vertex))
        {
            return Err(Error::Assembly { position: self.positions[vertex] });
        }
        let against_operand = |(index, regions): (usize, &Regions)| {
            let operand = arrangement.operands[index];
            let is_copied = |whole: u32| {
                !arrangement.is_touched(index as u32, whole)
                    && operand.states[whole as usize] == State::Clear
                    && regions.fate_at(operand.mesh.triangles()[whole as usize][0]) != Fate::Dropped
            };
            let is_wanted = |[own, whole]: [u32; 2]| is_copied(whole) && !search.is_degenerate[own as usize];
            search.bvh.triangle_pairs(operand.bvh(), [&mesh, operand.mesh()], 0.0, is_wanted, |own, whole| {
                let pair = [mesh.corners(own as usize), operand.mesh.corners(whole as usize)];
                match Contact::between(pair[0], pair[1]) {
                    Contact::Clash => Some(pair),
                    Contact::Edge if self.is_inner_edge(mesh.triangles()[own as usize], pair[1]) => Some(pair),
                    _ => None,
                }
            })
        };
        let keepers = regions.par_iter().enumerate().filter(|(_, regions)| regions.keeps_any());
        let (outer, inner): (Vec<_>, _) = mortice_parallel::join(
            || keepers.flat_map_iter(against_operand).collect(),
            || search.self_intersecting(&mesh),
        );
        let own = inner.into_iter().map(|triangle| mesh.corners(triangle as usize));
        Ok(own.chain(outer.into_iter().flatten()).collect())
    }

    /// Whether the edge that a triangle has in common with an untouched one has a further triangle here.
    fn is_inner_edge(&self, corners: [u32; 3], untouched: [DVec3; 3]) -> bool {
        let mut ends = corners.into_iter().filter(|&vertex| untouched.contains(&self.position(vertex)));
        ends.next().zip(ends.next()).is_some_and(|(from, to)| self.wedges_on_edge(from, to).count() > 1)
    }
}
