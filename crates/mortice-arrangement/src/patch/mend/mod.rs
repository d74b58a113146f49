//! Mending a whole mesh by local edits, at a cost that follows the number of its faults and not its size.
//!
//! What is thinner than a step of the grid is taken away, and what still clashes is moved apart. Only the faults
//! that outlast that see a wider tolerance.

mod films;
mod nearby;
mod nudge;
mod plan;
mod slab;

use glam::DVec3;
use mortice_mesh::{Bvh, Contact, Mesh};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;
use tracing::debug_span;

pub(crate) use self::nearby::Hull;
use self::nearby::Nearby;
pub(crate) use self::slab::is_film;
use super::{Finish, Patch};
use crate::output::Rounded;
use crate::queue::HEAVY_GRAIN;
use crate::{Boundary, NONE, Operand, Source};

/// Mending one fault can make another, which mostly yields to the same tolerance.
const ROUNDS_PER_SCALE: i32 = 2;

/// Two triangles that clash, or one that is degenerate, twice.
type Fault = [u32; 2];

pub(crate) struct Mender<'a> {
    patch: Patch,
    nearby: Nearby<'a>,
    /// All among the triangles before `checked`, and some that have gone since.
    faults: Vec<Fault>,
    checked: u32,
}

impl<'a> Mender<'a> {
    /// Takes a mesh with all its faults, and the source of each of its triangles.
    pub fn new(operand: &'a Operand, faults: Vec<Fault>, sources: &[Source], finish: Finish) -> Self {
        Self::over(operand.mesh(), operand.bvh(), faults, sources, finish)
    }

    /// The same for triangles that need not be closed, and a tree over them. Only nudging suits those.
    pub fn over(mesh: &Mesh, tree: &'a Bvh, faults: Vec<Fault>, sources: &[Source], finish: Finish) -> Self {
        let (count, first) = (mesh.positions().len(), mesh.first_at_same_position());
        let mut patch = Patch { drifts: Some(vec![0.0; count]), ..Patch::over(mesh.positions(), finish) };
        for (index, (corners, &source)) in mesh.triangles().iter().zip(sources).enumerate() {
            patch.add(corners.map(|vertex| first[vertex as usize]), source);
            // A triangle that vanishes keeps its number, by which the tree knows the others.
            patch.triangles.resize(index + 1, [NONE; 3]);
            patch.sources.resize(index + 1, source);
        }
        Self { nearby: Nearby::new(tree, &patch), checked: patch.triangles.len() as u32, patch, faults }
    }

    /// Mends as many faults as it can. The relative tolerance may double `doublings` times.
    pub fn mend(&mut self, doublings: i32) {
        let (_span, least) = (debug_span!("mend").entered(), self.patch.finish.tolerance);
        for round in 0..ROUNDS_PER_SCALE * (doublings + 1) {
            let scale = 2f64.powi(round / ROUNDS_PER_SCALE);
            self.patch.finish.tolerance = scale * least;
            let faults = self.faults();
            if faults.is_empty() {
                return;
            }
            tracing::debug!(round, faults = faults.len(), "mending");
            self.patch.remove_slivers_among(triangles_of(faults));
            // Many of the triangles that this has made are in the films that are known, and go without a check.
            self.dissolve_films(self.faults.clone());
            let faults = self.faults();
            self.dissolve_films(faults);
            let faults = self.faults();
            self.nudge_corners(&faults, scale);
        }
    }

    /// Mends what moving single vertices by up to `steps` can, which changes no triangle's neighbours.
    pub fn nudge_only(&mut self, steps: f64) {
        for _ in 0..ROUNDS_PER_SCALE {
            let faults = self.faults();
            self.nudge_corners(&faults, steps);
        }
    }

    /// A closed surface, some of whose shells may be inside out, and its triangles that still intersect.
    pub fn finish(mut self) -> Rounded {
        let self_intersecting =
            triangles_of(self.faults()).into_iter().map(|triangle| self.patch.corners(triangle)).collect();
        let (triangles, sources) = self.patch.triangles().unzip();
        Rounded { boundary: Boundary::new(Mesh::new(self.patch.positions, triangles), sources), self_intersecting }
    }

    /// Checks the triangles that edits have made. Returns all faults.
    fn faults(&mut self) -> Vec<Fault> {
        self.nearby.update(&self.patch);
        let (patch, nearby) = (&self.patch, &self.nearby);
        let new = self.checked..patch.triangles.len() as u32;
        self.checked = new.end;
        self.faults.retain(|fault| fault.iter().all(|&triangle| patch.is_live(triangle)));
        let new = new.into_par_iter().with_min_len(HEAVY_GRAIN).filter(|&triangle| patch.is_live(triangle));
        self.faults.par_extend(new.flat_map_iter(|triangle| {
            mortice_parallel::checkpoint();
            let earlier = nearby.around(patch, triangle, 0.0, |other| other < triangle).into_iter();
            earlier.chain([triangle]).map(move |other| [other, triangle]).filter(|&pair| patch.is_fault(pair))
        }));
        self.faults.clone()
    }
}

fn triangles_of(faults: Vec<Fault>) -> Vec<u32> {
    let mut triangles = faults.into_flattened();
    triangles.sort_unstable();
    triangles.dedup();
    triangles
}

impl Patch {
    fn is_fault(&self, [first, second]: Fault) -> bool {
        match first == second {
            true => Projection::facing(self.corners(first)).is_none(),
            false => is_clash([self.corners(first), self.corners(second)]),
        }
    }
}

/// Whether two triangles have some area, and meet other than in a corner or a whole edge.
pub(crate) fn is_clash(pair: [[DVec3; 3]; 2]) -> bool {
    Contact::between(pair[0], pair[1]) == Contact::Clash
        && pair.iter().all(|&corners| Projection::facing(corners).is_some())
}
