//! The connected regions of untouched triangles, each of which one ray decides.

use mortice_mesh::DisjointSets;
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;

use super::fate::{Classifier, Fate};
use super::winding::{Probe, Winding};
use crate::intersect::Arrangement;
use crate::operand::shells::Shells;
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
        let own = arrangement.operands[operand as usize];
        let (mesh, (of_vertex, samples)) = (own.mesh(), components(arrangement, operand));
        // Finding them runs in parallel, so it must not hold a lock that another task on this thread may want.
        if samples.len() >= Shells::MANY && own.shells.get().is_none() {
            drop(own.shells.set(Shells::of(mesh)));
        }
        // Each region takes a ray, so a few are worth a task.
        let regions = samples.into_par_iter().with_min_len(4).map(|triangle| {
            // Only a trusted operand can have untouched triangles without area.
            let region = of_vertex[mesh.triangles()[triangle as usize][0] as usize];
            let others = arrangement.untouched(operand).filter(|(_, corners)| of_vertex[corners[0] as usize] == region);
            let probe = [triangle].into_iter().chain(others.map(|(other, _)| other)).find_map(|triangle| {
                let corners = mesh.corners(triangle as usize);
                Some(Probe { source: Source { operand, triangle }, corners, view: Projection::facing(corners)? })
            });
            let winding = probe.map(|probe| probe.winding(arrangement)).unwrap_or_default();
            Region { fate: Classifier::new(rule).fate(operand, &winding, &[]).unwrap_or(Fate::Dropped), winding }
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

/// The region of each vertex, and a triangle of each region.
fn components(arrangement: &Arrangement, operand: u32) -> (Vec<u32>, Vec<u32>) {
    let mut sets = DisjointSets::new(arrangement.operands[operand as usize].mesh().positions().len());
    let mut seeds = Vec::new();
    for (triangle, corners) in arrangement.untouched(operand) {
        let roots = corners.map(|vertex| sets.find(vertex));
        // This holds of each region's first triangle, and of few others.
        if roots == corners {
            seeds.push((corners[0], triangle));
        }
        if roots[0] != roots[1] || roots[0] != roots[2] {
            sets.join(roots[0], roots[1]);
            sets.join(roots[0], roots[2]);
        }
    }
    let mut of_vertex = sets.into_roots();
    seeds.iter_mut().for_each(|(vertex, _)| *vertex = of_vertex[*vertex as usize]);
    seeds.sort_unstable();
    seeds.dedup_by_key(|(root, _)| *root);
    let mut roots = (0..).zip(&seeds).peekable();
    for vertex in 0..of_vertex.len() {
        of_vertex[vertex] = match of_vertex[vertex] as usize {
            root if root < vertex => of_vertex[root],
            _ => roots.next_if(|(_, (root, _))| *root as usize == vertex).map_or(NONE, |(region, _)| region),
        };
    }
    (of_vertex, seeds.into_iter().map(|(_, triangle)| triangle).collect())
}
