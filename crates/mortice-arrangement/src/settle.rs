//! Moving single vertices by a few steps of the floating-point grid, to where they spoil no triangle.
//!
//! Unlike snapping and resolving, this adds no vertex and never makes things worse. It mostly succeeds, since a thin
//! wall can give way outwards.

use glam::{DVec3, IVec3};
use mortice_mesh::{Bounds, Bvh, Contact, Groups, Mesh, SelfSearch};
use mortice_parallel::prelude::*;
use mortice_predicates::Projection;

use crate::Precision;

/// How many steps of the `f32` grid a vertex may go along each axis.
const SINGLE_REACH: i32 = 2;

/// How often the corners of triangles that stay spoilt are moved again. Later sweeps gain little.
const SWEEPS: usize = 8;

/// A moved mesh, and its triangles that are still degenerate or clash.
pub(crate) type Settled = (Mesh, Vec<[DVec3; 3]>);

/// Takes a valid mesh to `f32` positions. A vertex whose nearest one does harm waits until the others have moved.
pub(crate) fn narrow(valid: &Mesh) -> Settled {
    let valid = &valid.welded();
    let mut settler = Settler::new(valid, Precision::Single, offsets(SINGLE_REACH).collect());
    let mut waiting = settler.withdraw_offenders();
    for _ in 0..2 {
        waiting.retain(|&vertex| !settler.place(vertex, 0));
    }
    for &vertex in &waiting {
        settler.positions[vertex as usize] = Precision::Single.round(valid.positions()[vertex as usize]);
    }
    let suspects = settler.around(&waiting);
    settler.untangle(suspects)
}

/// Moves the corners of spoilt triangles by up to `4^scales` steps of the `f64` grid.
pub(crate) fn untangle(mesh: &Mesh, scales: i32) -> Settled {
    let mesh = &mesh.welded();
    let scaled = (0..=scales).flat_map(|scale| offsets(1).skip(1).map(move |offset| offset * 4f64.powi(scale)));
    let settler = Settler::new(mesh, Precision::Double, scaled.collect());
    let suspects = settler.suspects();
    settler.untangle(suspects)
}

/// The steps to the grid points within reach, nearest first.
fn offsets(reach: i32) -> impl Iterator<Item = DVec3> {
    let layer = |z| (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| IVec3::new(x, y, z)));
    let mut offsets: Vec<IVec3> = (-reach..=reach).flat_map(layer).collect();
    offsets.sort_by_key(|offset| offset.length_squared());
    offsets.into_iter().map(|offset| offset.as_dvec3())
}

fn sorted_set(mut items: Vec<u32>) -> Vec<u32> {
    items.sort_unstable();
    items.dedup();
    items
}

struct Settler<'a> {
    original: &'a Mesh,
    precision: Precision,
    positions: Vec<DVec3>,
    /// The moves to try, in steps of the grid.
    offsets: Vec<DVec3>,
    stars: Groups<u32>,
    /// For each triangle, a box with room for every move.
    rooms: Vec<Bounds>,
    bvh: Bvh,
}

impl<'a> Settler<'a> {
    fn new(original: &'a Mesh, precision: Precision, offsets: Vec<DVec3>) -> Self {
        let reach = offsets.iter().fold(0.0, |reach, offset| offset.max_element().max(reach)) + 1.0;
        let room = |triangle| {
            let bounds = Bounds::of(original.corners(triangle));
            let margin = reach * precision.step(&bounds);
            Bounds { min: bounds.min - margin, max: bounds.max + margin }
        };
        let rooms: Vec<Bounds> = (0..original.triangles().len()).map(room).collect();
        let corners =
            (0..).zip(original.triangles()).flat_map(|(index, corners)| corners.map(|vertex| (vertex, index)));
        Self {
            original,
            precision,
            positions: original.positions().iter().map(|&position| precision.round(position)).collect(),
            offsets,
            stars: Groups::new(original.positions().len(), corners),
            bvh: Bvh::new(rooms.len(), |triangle| rooms[triangle]),
            rooms,
        }
    }

    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.original.triangles()[triangle as usize].map(|vertex| self.positions[vertex as usize])
    }

    fn around(&self, vertices: &[u32]) -> Vec<u32> {
        vertices.iter().flat_map(|&vertex| &self.stars[vertex]).copied().collect()
    }

    fn vertices_of(&self, triangles: &[u32]) -> Vec<u32> {
        sorted_set(triangles.iter().flat_map(|&triangle| self.original.triangles()[triangle as usize]).collect())
    }

    /// The triangles of the whole mesh that are degenerate or clash.
    fn suspects(&self) -> Vec<u32> {
        let mesh = Mesh::new(self.positions.clone(), self.original.triangles().to_vec());
        SelfSearch::new(&mesh).spoilt(&mesh)
    }

    /// Puts vertices back where they were until no triangle is spoilt, and returns them.
    fn withdraw_offenders(&mut self) -> Vec<u32> {
        let (mut suspects, mut waiting) = (self.suspects(), Vec::new());
        while !suspects.is_empty() {
            let mut offenders = self.vertices_of(&self.spoilt_among(suspects));
            offenders.retain(|&vertex| {
                let original = self.original.positions()[vertex as usize];
                std::mem::replace(&mut self.positions[vertex as usize], original) != original
            });
            suspects = self.around(&offenders);
            waiting.append(&mut offenders);
        }
        waiting
    }

    /// Each of these triangles with itself, and with each that can come to meet it.
    fn pairs(&self, triangles: &[u32]) -> Vec<[u32; 2]> {
        let (mut pairs, mut near) = (Vec::new(), Vec::new());
        for &triangle in triangles {
            self.bvh.search(&self.rooms[triangle as usize], &mut near);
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
    fn spoilt_among(&self, triangles: Vec<u32>) -> Vec<u32> {
        let pairs = sorted_set(triangles).into_par_iter().flat_map_iter(|triangle| self.pairs(&[triangle]));
        sorted_set(pairs.filter(|&pair| self.is_spoilt(pair)).flatten_iter().collect())
    }

    /// Moves the corners of spoilt triangles to wherever they spoil no more than now.
    fn untangle(mut self, suspects: Vec<u32>) -> Settled {
        let mut spoilt = self.spoilt_among(suspects);
        for _ in 0..SWEEPS {
            if spoilt.is_empty() {
                break;
            }
            let mut moved = self.vertices_of(&spoilt);
            moved.retain(|&vertex| {
                let faults = self.pairs(&self.stars[vertex]).into_iter().filter(|&pair| self.is_spoilt(pair)).count();
                faults > 0 && self.place(vertex, faults)
            });
            let before = spoilt.len();
            spoilt.extend(self.around(&moved));
            spoilt = self.spoilt_among(spoilt);
            tracing::debug!(sweep = spoilt.len());
            if spoilt.len() > 32 && 10 * spoilt.len() > 9 * before {
                break;
            }
            // Another order breaks ties in another way, which frees vertices that block each other.
            self.offsets.rotate_left(11);
        }
        let spoilt = spoilt.into_iter().map(|triangle| self.corners(triangle)).collect();
        (Mesh::new(self.positions, self.original.triangles().to_vec()), spoilt)
    }

    /// Moves a vertex by the first offset that spoils the fewest pairs, if that is no more than `allowed`.
    fn place(&mut self, vertex: u32, mut allowed: usize) -> bool {
        let (original, star) = (self.original.positions()[vertex as usize], &self.stars[vertex]);
        let (before, mut best, mut pairs) = (self.positions[vertex as usize], None, self.pairs(star));
        let steps =
            star.iter().map(|&triangle| self.precision.step(&Bounds::of(self.original.corners(triangle as usize))));
        let step = steps.fold(f64::INFINITY, f64::min);
        for position in self.offsets.iter().map(|offset| self.precision.round(original + step * offset)) {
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
