//! The connected regions of untouched triangles, each of which one ray decides.

use mortice_mesh::DisjointSets;
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;

use crate::arrangement::Arrangement;
use crate::face::{Fate, Judge};
use crate::winding::{Probe, Winding};
use crate::{NONE, Rule, Source};

/// The regions of one operand.
pub(crate) struct Regions {
    /// The region of each vertex of an untouched triangle. Nothing else meets the surface at such a vertex.
    of_vertex: Vec<u32>,
    regions: Vec<Region>,
}

pub(crate) struct Region {
    pub winding: Winding,
    pub fate: Fate,
}

impl Regions {
    pub fn find(arrangement: &Arrangement, operand: u32, rule: &dyn Rule) -> Self {
        let mesh = arrangement.operands[operand as usize].mesh();
        let mut sets = DisjointSets::new(mesh.positions().len());
        let mut witnesses = vec![NONE; mesh.positions().len()];
        for (triangle, [a, b, c]) in arrangement.untouched(operand) {
            sets.join(a, b);
            sets.join(a, c);
            (witnesses[a as usize], witnesses[b as usize], witnesses[c as usize]) = (triangle, triangle, triangle);
        }
        let (mut of_vertex, mut samples) = (sets.into_roots(), Vec::new());
        for (vertex, witness) in witnesses.into_iter().enumerate() {
            of_vertex[vertex] = match of_vertex[vertex] as usize {
                _ if witness == NONE => NONE,
                root if root < vertex => of_vertex[root],
                _ => {
                    samples.push(witness);
                    samples.len() as u32 - 1
                }
            };
        }
        let regions = samples.into_par_iter().with_min_len(4).map(|triangle| {
            // Only a trusted operand can have untouched triangles without area.
            let region = of_vertex[mesh.triangles()[triangle as usize][0] as usize];
            let others = arrangement.untouched(operand).filter(|(_, corners)| of_vertex[corners[0] as usize] == region);
            let probe = [triangle].into_iter().chain(others.map(|(other, _)| other)).find_map(|triangle| {
                let corners = mesh.corners(triangle as usize);
                Some(Probe { source: Source { operand, triangle }, corners, view: Projection::facing(corners)? })
            });
            let winding = probe.map(|probe| probe.winding(arrangement)).unwrap_or_default();
            Region { fate: Judge::new(rule).fate(operand, &winding, &[]).unwrap_or(Fate::Dropped), winding }
        });
        let regions = regions.collect();
        Self { of_vertex, regions }
    }

    #[inline]
    pub fn at(&self, vertex: u32) -> Option<&Region> {
        self.regions.get(self.of_vertex[vertex as usize] as usize)
    }

    #[inline]
    pub fn fate_at(&self, vertex: u32) -> Fate {
        self.at(vertex).map_or(Fate::Dropped, |region| region.fate)
    }

    pub fn keeps_any(&self) -> bool {
        self.regions.iter().any(|region| region.fate != Fate::Dropped)
    }
}
