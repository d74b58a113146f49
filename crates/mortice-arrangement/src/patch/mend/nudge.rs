//! Moving single vertices by a few steps of the floating-point grid, to where fewer triangles intersect.
//!
//! This adds no vertex and never makes things worse. It mostly succeeds, since a thin wall can give way outwards.

use glam::{DVec3, IVec3};
use mortice_mesh::Bounds;
use rustc_hash::FxHashSet;

use super::Mender;
use super::nearby::Hull;
use crate::NONE;

/// Each triangle around a vertex is tested against the others, so a large fan is moved only as a late resort.
const MOST_WEDGES_AT_FIRST: f64 = 32.0;

impl Mender<'_> {
    /// Moves the corners of these pairs of triangles by up to `scale` steps along each axis.
    pub(super) fn nudge_corners(&mut self, faults: &[[u32; 2]], scale: f64) {
        let (offsets, mut is_tried) = (offsets(scale), FxHashSet::default());
        for fault in faults {
            mortice_parallel::checkpoint();
            let degree = |vertex: u32| self.patch.stars[vertex as usize].len();
            let mut corners = fault.map(|triangle| self.patch.triangles[triangle as usize]).as_flattened().to_vec();
            corners.retain(|&vertex| vertex != NONE && degree(vertex) as f64 <= MOST_WEDGES_AT_FIRST * scale * scale);
            corners.sort_unstable_by_key(|&vertex| (degree(vertex), vertex));
            for vertex in corners {
                if fault.iter().all(|&triangle| self.patch.is_live(triangle)) && is_tried.insert(vertex) {
                    self.nudge(vertex, &offsets, scale);
                }
            }
        }
    }

    fn nudge(&mut self, vertex: u32, offsets: &[DVec3], steps: f64) {
        let (patch, precision, start) = (&self.patch, self.patch.finish.precision, self.patch.position(vertex));
        let star = &patch.stars[vertex as usize];
        let bounds = star.iter().map(|&triangle| Bounds::of(patch.corners(triangle)));
        let step = bounds.map(|bounds| precision.step(&bounds)).fold(f64::INFINITY, f64::min);
        let mut pairs = self.pairs_at(vertex, (steps + 1.0) * step);
        let (mut best, mut least) = (start, pairs.iter().filter(|&&pair| patch.is_fault(pair)).count());
        let tolerance =
            star.iter().map(|&triangle| patch.tolerance(patch.corners(triangle))).fold(f64::INFINITY, f64::min);
        for position in offsets.iter().map(|&offset| precision.round(start + step * offset)) {
            if least == 0 || !position.is_finite() {
                break;
            }
            self.patch.positions[vertex as usize] = position;
            let (mut faults, mut tested) = (0, 0);
            while faults < least && tested < pairs.len() {
                if self.patch.is_fault(pairs[tested]) {
                    // A pair that intersects at one position is the likeliest to at the next.
                    pairs[faults..=tested].rotate_right(1);
                    faults += 1;
                }
                tested += 1;
            }
            if faults < least {
                (best, least) = (position, faults);
            }
        }
        self.patch.positions[vertex as usize] = start;
        if best != start {
            let moved = self.patch.add_vertex(best, true);
            if self.patch.allow_drift(moved, self.patch.drift(vertex) + best.distance(start), tolerance) {
                self.patch.replace_vertex(vertex, moved);
                self.nearby.update(&self.patch);
            }
        }
    }

    /// Each triangle at a vertex with itself, and with each that it can meet if the vertex moves by up to `distance`.
    fn pairs_at(&self, vertex: u32, distance: f64) -> Vec<[u32; 2]> {
        let (patch, mut pairs) = (&self.patch, Vec::new());
        for &triangle in &patch.stars[vertex as usize] {
            let is_wanted = |&other: &u32| match patch.triangles[other as usize].contains(&vertex) {
                true => other < triangle,
                false => !Hull::new(patch.corners(other), distance).misses(patch.corners(triangle)),
            };
            let others = self.nearby.around(patch, triangle, distance, |_| true).into_iter().filter(is_wanted);
            pairs.extend(others.chain([triangle]).map(|other| [triangle, other]));
        }
        pairs
    }
}

/// The moves to try, in steps of the grid and nearest first: in 26 directions, by `distance` and by half of it.
fn offsets(distance: f64) -> Vec<DVec3> {
    let mut directions: Vec<IVec3> = (0..27).map(|code| IVec3::new(code % 3, code / 3 % 3, code / 9) - 1).collect();
    directions.sort_by_key(|direction| direction.length_squared());
    let lengths = [0.5 * distance, distance].into_iter().filter(|&length| length >= 1.0);
    lengths.flat_map(|length| directions[1..].iter().map(move |direction| length * direction.as_dvec3())).collect()
}
