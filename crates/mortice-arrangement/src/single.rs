//! Moving the vertices of a valid mesh to `f32` positions, keeping it valid.
//!
//! Single precision has too few digits for snapping to a much coarser grid. So a vertex whose nearest position spoils a
//! triangle waits where it is, and then tries the positions around. A thin wall can nearly always give way outwards.

use glam::{DVec3, IVec3};
use mortice_mesh::{Bounds, Bvh, Contact, Groups, Mesh, SelfSearch};
use mortice_predicates::Projection;
use rayon::prelude::*;

/// How many steps of the `f32` grid a vertex may go along each axis.
const REACH: i32 = 2;

/// How often the vertices of triangles that stay spoilt are moved again. Later sweeps gain little.
const SWEEPS: usize = 8;

/// The nearest `f32` position. Zero loses its sign.
pub(crate) fn narrow(position: DVec3) -> DVec3 {
    position.as_vec3().as_dvec3() + DVec3::ZERO
}

/// The spacing of `f32` numbers of the largest size in this box.
fn step(bounds: &Bounds) -> f64 {
    let size = bounds.min.abs().max(bounds.max.abs()).max_element() as f32;
    f64::from(size.next_up() - size)
}

/// The mesh at `f32` positions, and the triangles around the vertices that found no valid one.
pub(crate) fn settle(valid: &Mesh) -> (Mesh, Vec<[DVec3; 3]>) {
    let valid = &valid.welded();
    let mut settler = Settler::new(valid);
    let mut waiting = settler.withdraw_offenders();
    for reach in [1, 1, REACH] {
        let offsets = offsets(reach);
        waiting.retain(|&vertex| !settler.place(vertex, &offsets, 0));
    }
    waiting.iter().for_each(|&vertex| settler.positions[vertex as usize] = narrow(valid.positions()[vertex as usize]));
    let stuck = settler.untangle(&waiting).into_iter().map(|triangle| settler.corners(triangle)).collect();
    (Mesh::new(settler.positions, valid.triangles().to_vec()), stuck)
}

/// The steps to the positions within reach, nearest first.
fn offsets(reach: i32) -> Vec<IVec3> {
    let layer = |z| (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| IVec3::new(x, y, z)));
    let mut offsets: Vec<IVec3> = (-reach..=reach).flat_map(layer).collect();
    offsets.sort_by_key(|offset| offset.length_squared());
    offsets
}

struct Settler<'a> {
    valid: &'a Mesh,
    positions: Vec<DVec3>,
    stars: Groups<u32>,
    /// Over boxes with room for every move.
    bvh: Bvh,
}

impl<'a> Settler<'a> {
    fn new(valid: &'a Mesh) -> Self {
        let corners =
            (0..).zip(valid.triangles()).flat_map(|(triangle, corners)| corners.map(|vertex| (vertex, triangle)));
        Self {
            valid,
            positions: valid.positions().iter().map(|&position| narrow(position)).collect(),
            stars: Groups::new(valid.positions().len(), corners),
            bvh: Bvh::new(valid.triangles().len(), |triangle| room(valid.corners(triangle))),
        }
    }

    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.valid.triangles()[triangle as usize].map(|vertex| self.positions[vertex as usize])
    }

    /// Puts vertices back where they were until no triangle is spoilt, and returns them.
    fn withdraw_offenders(&mut self) -> Vec<u32> {
        let rounded = Mesh::new(self.positions.clone(), self.valid.triangles().to_vec());
        let search = SelfSearch::new(&rounded);
        let degenerate = (0..).zip(&search.is_degenerate).filter(|(_, is_degenerate)| **is_degenerate);
        let mut suspects: Vec<u32> =
            degenerate.map(|(triangle, _)| triangle).chain(search.clashes(&rounded).into_iter().flatten()).collect();
        let mut waiting = Vec::new();
        while !suspects.is_empty() {
            for triangle in self.spoilt_among(std::mem::take(&mut suspects)) {
                for vertex in self.valid.triangles()[triangle as usize] {
                    let original = self.valid.positions()[vertex as usize];
                    if std::mem::replace(&mut self.positions[vertex as usize], original) != original {
                        waiting.push(vertex);
                        suspects.extend(&self.stars[vertex]);
                    }
                }
            }
        }
        waiting
    }

    /// Each of these triangles with itself, and with each that can come to meet it.
    fn pairs(&self, triangles: &[u32]) -> Vec<[u32; 2]> {
        let (mut pairs, mut near) = (Vec::new(), Vec::new());
        for &triangle in triangles {
            self.bvh.search(&room(self.valid.corners(triangle as usize)), &mut near);
            pairs.extend(near.drain(..).map(|other| [triangle, other]));
        }
        pairs
    }

    /// A triangle with two equal corners has vanished, and two with the same corners cancel. Neither does harm.
    fn is_spoilt(&self, [first, second]: [u32; 2]) -> bool {
        let has_vanished = |[a, b, c]: [DVec3; 3]| a == b || b == c || c == a;
        let (corners, other) = (self.corners(first), self.corners(second));
        if has_vanished(corners) || has_vanished(other) {
            false
        } else if first == second {
            Projection::facing(corners).is_none()
        } else {
            Contact::between(corners, other) == Contact::Clash && !corners.iter().all(|corner| other.contains(corner))
        }
    }

    /// The triangles of all spoilt pairs that one of these is in.
    fn spoilt_among(&self, mut triangles: Vec<u32>) -> Vec<u32> {
        triangles.sort_unstable();
        triangles.dedup();
        let pairs = triangles.par_iter().flat_map_iter(|&triangle| self.pairs(&[triangle]));
        let mut spoilt: Vec<u32> = pairs.filter(|&pair| self.is_spoilt(pair)).flatten_iter().collect();
        spoilt.sort_unstable();
        spoilt.dedup();
        spoilt
    }

    /// Moves the corners of spoilt triangles to wherever they spoil no more than now. Returns those that stay spoilt.
    fn untangle(&mut self, forced: &[u32]) -> Vec<u32> {
        let mut spoilt = self.spoilt_among(forced.iter().flat_map(|&vertex| &self.stars[vertex]).copied().collect());
        let mut offsets = offsets(REACH);
        for _ in 0..SWEEPS {
            let mut vertices: Vec<u32> =
                spoilt.iter().flat_map(|&triangle| self.valid.triangles()[triangle as usize]).collect();
            vertices.sort_unstable();
            vertices.dedup();
            for &vertex in &vertices {
                let faults = self.pairs(&self.stars[vertex]).into_iter().filter(|&pair| self.is_spoilt(pair)).count();
                if faults > 0 {
                    self.place(vertex, &offsets, faults);
                }
            }
            spoilt = self.spoilt_among(vertices.iter().flat_map(|&vertex| &self.stars[vertex]).copied().collect());
            // Another order breaks ties in another way, which frees vertices that block each other.
            offsets.rotate_left(37);
        }
        spoilt
    }

    /// Moves a vertex by the first offset that spoils the fewest pairs, if that is no more than `allowed`.
    fn place(&mut self, vertex: u32, offsets: &[IVec3], mut allowed: usize) -> bool {
        let (original, star) = (self.valid.positions()[vertex as usize], &self.stars[vertex]);
        let (before, mut best, mut pairs) = (self.positions[vertex as usize], None, self.pairs(star));
        let steps = star.iter().map(|&triangle| step(&Bounds::of(self.valid.corners(triangle as usize))));
        let step = steps.fold(f64::INFINITY, f64::min);
        for position in offsets.iter().map(|offset| narrow(original + step * offset.as_dvec3())) {
            self.positions[vertex as usize] = position;
            let (mut faults, mut tested) = (0, 0);
            while faults <= allowed && tested < pairs.len() {
                if self.is_spoilt(pairs[tested]) {
                    // A pair that spoils one position is the likeliest to spoil the next.
                    pairs[faults..=tested].rotate_right(1);
                    faults += 1;
                }
                tested += 1;
            }
            if faults <= allowed && (position != before || faults == 0) {
                best = Some(position);
                let Some(fewer) = faults.checked_sub(1) else { break };
                allowed = fewer;
            }
        }
        self.positions[vertex as usize] = best.unwrap_or(before);
        best.is_some()
    }
}

fn room(corners: [DVec3; 3]) -> Bounds {
    let bounds = Bounds::of(corners);
    let margin = f64::from(REACH + 1) * step(&bounds);
    Bounds { min: bounds.min - margin, max: bounds.max + margin }
}
