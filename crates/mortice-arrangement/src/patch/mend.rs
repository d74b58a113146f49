//! Mending a whole mesh by local edits, at a cost that follows the number of its faults and not its size.
//!
//! What is thinner than a step of the grid is taken away, and what still clashes is moved apart. Only the faults
//! that outlast that see a wider tolerance.

use mortice_mesh::{Contact, Mesh, SelfSearch};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;
use smallvec::SmallVec;
use tracing::debug_span;

use super::nearby::Nearby;
use super::{Finish, Patch};
use crate::{Boundary, NONE, Source};

/// Mending one fault can make another, which mostly yields to the same tolerance.
const ROUNDS_PER_SCALE: i32 = 2;

/// Two triangles that clash, or one that is degenerate, twice.
type Fault = [u32; 2];

pub(crate) struct Mender<'a> {
    pub(super) patch: Patch,
    pub(super) nearby: Nearby<'a>,
    /// All among the triangles before `checked`, and some that have gone since.
    faults: Vec<Fault>,
    checked: u32,
}

impl<'a> Mender<'a> {
    /// Takes a mesh with its search, and the source of each of its triangles.
    pub fn new(mesh: &Mesh, search: &'a SelfSearch, sources: Vec<Source>, finish: Finish) -> Self {
        let (count, first) = (mesh.positions().len(), mesh.first_at_same_position());
        let mut patch = Patch {
            finish,
            positions: mesh.positions().to_vec(),
            pins: vec![None; count],
            is_rounded: vec![true; count],
            drifts: Some(vec![0.0; count]),
            stars: vec![SmallVec::new(); count],
            triangles: Vec::with_capacity(sources.len()),
            sources: Vec::with_capacity(sources.len()),
        };
        for (index, (corners, source)) in mesh.triangles().iter().zip(sources).enumerate() {
            patch.add(corners.map(|vertex| first[vertex as usize]), source);
            // A triangle that vanishes keeps its number, by which the tree knows the others.
            patch.triangles.resize(index + 1, [NONE; 3]);
            patch.sources.resize(index + 1, source);
        }
        let checked = patch.triangles.len() as u32;
        let degenerate = (0..checked).filter(|&triangle| search.is_degenerate[triangle as usize]);
        let faults = degenerate.map(|triangle| [triangle; 2]).collect();
        Self { nearby: Nearby::new(&search.bvh, &patch), patch, faults, checked }
    }

    /// Mends these clashes of the mesh, and its degenerate triangles. The tolerance may double `doublings` times.
    pub fn mend(&mut self, clashes: Vec<Fault>, doublings: i32) {
        self.faults.extend(clashes);
        let least = self.patch.finish.tolerance;
        for round in 0..ROUNDS_PER_SCALE * (doublings + 1) {
            let scale = 2f64.powi(round / ROUNDS_PER_SCALE);
            self.patch.finish.tolerance = scale * least;
            let spoilt = self.spoilt();
            tracing::debug!(round, spoilt = spoilt.len(), made = self.checked, "mending");
            if spoilt.is_empty() {
                return;
            }
            debug_span!("slivers").in_scope(|| self.patch.remove_slivers_among(spoilt));
            let spoilt = self.spoilt();
            tracing::debug!(round, spoilt = spoilt.len(), made = self.checked, " after slivers");
            debug_span!("films").in_scope(|| self.dissolve_films(self.faults.clone()));
            let spoilt = self.spoilt();
            tracing::debug!(round, spoilt = spoilt.len(), made = self.checked, " after films");
            debug_span!("nudge").in_scope(|| self.nudge_corners(&self.faults.clone(), scale));
        }
    }

    /// A closed mesh, which may still cross itself.
    pub fn into_boundary(self) -> Boundary {
        let (triangles, sources) = self.patch.triangles().unzip();
        Boundary { mesh: Mesh::compact(&self.patch.positions, triangles), sources, intricate: 0 }
    }

    /// Checks the triangles that edits have made. Returns all that are in a fault, in order.
    fn spoilt(&mut self) -> Vec<u32> {
        self.nearby.update(&self.patch);
        let (patch, nearby) = (&self.patch, &self.nearby);
        let new = self.checked..patch.triangles.len() as u32;
        self.checked = new.end;
        self.faults.retain(|fault| fault.iter().all(|&triangle| patch.is_live(triangle)));
        let new = new.into_par_iter().with_min_len(64).filter(|&triangle| patch.is_live(triangle));
        self.faults.par_extend(new.flat_map_iter(|triangle| {
            mortice_parallel::checkpoint();
            let earlier = nearby.around(patch, triangle, 0.0).into_iter().filter(move |&other| other < triangle);
            earlier.chain([triangle]).map(move |other| [other, triangle]).filter(|&pair| patch.is_fault(pair))
        }));
        let mut spoilt = self.faults.as_flattened().to_vec();
        spoilt.sort_unstable();
        spoilt.dedup();
        spoilt
    }
}

impl Patch {
    pub(super) fn is_fault(&self, [first, second]: Fault) -> bool {
        let (corners, other) = (self.corners(first), self.corners(second));
        let has_area = |corners| Projection::facing(corners).is_some();
        if first == second {
            !has_area(corners)
        } else {
            Contact::between(corners, other) == Contact::Clash && has_area(corners) && has_area(other)
        }
    }
}
