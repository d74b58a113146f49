//! Zipping away films: two sheets, back to back, that are closer than rounding can keep apart.
//!
//! Faces that were flush before a rotation leave such films. Each step makes the two triangles at a knife edge share
//! what they overlap in, and that part cancels.

use glam::{DVec2, DVec3};

use super::{Patch, Wedge};
use crate::NONE;

/// Zipping can take as many steps as the sheets' edges cross. This many for each triangle leave only the worst.
const STEPS_PER_TRIANGLE: usize = 12;

/// A flip must improve its measure by this share, so that rounding cannot make flips go in circles.
const LEAST_GAIN: f64 = 1e-9;

/// Two triangles on one edge that lie on each other.
struct Fold {
    /// The first triangle runs along it forwards.
    edge: [u32; 2],
    triangles: [u32; 2],
    tips: [u32; 2],
    /// The edge's ends and the tips, as seen flat.
    flat_edge: [DVec2; 2],
    flat_tips: [DVec2; 2],
    tolerance: f64,
}

impl Patch {
    pub(super) fn zip_folds(&mut self) {
        // Two Delaunay sheets over the same vertices have the same triangles, which cancel without any new vertex.
        self.sweep(|patch, triangle, side| patch.flip_to_delaunay(triangle, side));
        let old = self.positions.len() as u32;
        self.sweep(|patch, triangle, side| {
            let (fold, first_new) = (patch.fold(triangle, side)?, patch.triangles.len() as u32);
            // New vertices make new edges, whose crossings would need vertices in turn.
            let young = fold.edge.iter().chain(&fold.tips).filter(|&&vertex| vertex >= old).count();
            patch.zip(&fold, young < 2);
            patch.remove_slivers(first_new);
            (patch.triangles[triangle as usize][0] == NONE).then_some(())
        });
    }

    /// Offers each side of each triangle, new ones included, to an edit, until one removes the triangle.
    fn sweep(&mut self, edit: impl Fn(&mut Self, u32, usize) -> Option<()>) {
        let limit = STEPS_PER_TRIANGLE * self.triangles.len();
        let mut triangle = 0;
        while triangle < self.triangles.len().min(limit) {
            if self.triangles[triangle][0] != NONE {
                (0..3).find_map(|side| edit(self, triangle as u32, side));
            }
            triangle += 1;
        }
    }

    /// Flips an edge within a flat sheet, if the angles opposite it add up to more than half a turn.
    fn flip_to_delaunay(&mut self, triangle: u32, side: usize) -> Option<()> {
        let [from, to, tip] = [0, 1, 2].map(|step| self.triangles[triangle as usize][(side + step) % 3]);
        let mut others = self.wedges_on_edge(from, to).filter(|wedge| wedge.triangle != triangle);
        let (Some(other), None) = (others.next(), others.next()) else { return None };
        drop(others);
        let [a, b, c, d] = [from, to, tip, other.next].map(|vertex| self.position(vertex));
        let (up, down) = ((c - a).reject_from(b - a), (d - a).reject_from(b - a));
        let is_flat = up.dot(down) < 0.0
            && up.cross(down).length() <= self.tolerance([a, b, c, d]) * up.length().max(down.length());
        let cotangents = [(a - c).dot(b - c) / up.length(), (a - d).dot(b - d) / down.length()];
        let sources = [triangle, other.triangle].map(|triangle| self.sources[triangle as usize]);
        let is_better = cotangents[0] + cotangents[1] < -LEAST_GAIN * (cotangents[0].abs() + cotangents[1].abs());
        (is_flat && is_better && self.label(sources[0]) == self.label(sources[1])).then(|| {
            self.remove(triangle);
            self.remove(other.triangle);
            self.add([from, other.next, tip], sources[0]);
            self.add([other.next, to, tip], sources[1]);
        })
    }

    fn fold(&self, triangle: u32, side: usize) -> Option<Fold> {
        let [from, to, tip] = [0, 1, 2].map(|step| self.triangles[triangle as usize][(side + step) % 3]);
        let (origin, edge) = (self.position(from), self.position(to) - self.position(from));
        let rise = |tip: u32| (self.position(tip) - origin).reject_from(edge);
        let flat = |tip: u32| DVec2::new((self.position(tip) - origin).dot(edge) / edge.length(), rise(tip).length());
        self.wedges(from).filter(|wedge| wedge.previous == to).find_map(|Wedge { triangle: other, next, .. }| {
            let (up, other_up) = (rise(tip), rise(next));
            let tolerance = self.tolerance([from, to, tip, next].map(|vertex| self.position(vertex)));
            let is_flat =
                up.dot(other_up) > 0.0 && up.cross(other_up).length() <= tolerance * up.length().max(other_up.length());
            is_flat.then(|| Fold {
                edge: [from, to],
                triangles: [triangle, other],
                tips: [tip, next],
                flat_edge: [DVec2::ZERO, DVec2::X * edge.length()],
                flat_tips: [flat(tip), flat(next)],
                tolerance,
            })
        })
    }

    fn zip(&mut self, fold: &Fold, may_add: bool) {
        let (&Fold { edge: [a, b], tips: [c, d], flat_tips: [flat_c, flat_d], .. }, tolerance) = (fold, fold.tolerance);
        // Each tip may be a tolerance from where it belongs, so within two they are one point.
        if flat_c.distance(flat_d) <= 2.0 * tolerance {
            return self.collapse([c, d], tolerance);
        }
        // Seen from each end, whether the second tip is to the left of the first.
        let mut is_left = [false; 2];
        for (end, is_left) in is_left.iter_mut().enumerate() {
            let (to_c, to_d) = (flat_c - fold.flat_edge[end], flat_d - fold.flat_edge[end]);
            let (near, far) = if to_c.length() < to_d.length() { (c, d) } else { (d, c) };
            if to_c.perp_dot(to_d).abs() <= tolerance * to_c.length().max(to_d.length()) {
                return self.split_edge([fold.edge[end], far], near, tolerance);
            }
            *is_left = to_c.perp_dot(to_d) > 0.0;
        }
        let area = |p: DVec2, q: DVec2, r: DVec2| (q - p).perp_dot(r - p).abs();
        let [start, end] = fold.flat_edge;
        let before = area(start, end, flat_c) + area(start, end, flat_d);
        let flipped = area(start, flat_c, flat_d) + area(end, flat_c, flat_d);
        // Flipping the edge cancels the overlap if one triangle holds the other, and otherwise may shrink it.
        if is_left[0] != is_left[1] || flipped < (1.0 - LEAST_GAIN) * before {
            let sources = fold.triangles.map(|triangle| self.remove(triangle).1);
            let larger = sources[usize::from(flat_d.y > flat_c.y)];
            return [[a, d, c], [d, b, c]].into_iter().for_each(|corners| self.add(corners, larger));
        }
        let ((from_a, flat_a), (from_b, flat_b)) =
            if is_left[0] { ((c, flat_c), (d, flat_d)) } else { ((d, flat_d), (c, flat_c)) };
        if may_add && self.can_split([a, from_a]) && self.can_split([b, from_b]) {
            let other = flat_b - fold.flat_edge[1];
            let along = fold.flat_edge[1].perp_dot(other) / flat_a.perp_dot(other);
            let crossing: DVec3 = self.position(a) + along * (self.position(from_a) - self.position(a));
            let crossing = self.add_vertex(self.finish.precision.round(crossing), true);
            self.split_edge([a, from_a], crossing, tolerance);
            self.split_edge([b, from_b], crossing, tolerance);
        }
    }
}
