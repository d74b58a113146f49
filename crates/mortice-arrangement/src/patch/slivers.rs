//! Removing what is thinner than rounding can represent.

use std::collections::BinaryHeap;

use mortice_mesh::DisjointSets;
use rustc_hash::FxHashSet;

use super::Patch;
use crate::NONE;
use crate::geometry::squared_sides;

/// Removing a sliver can make others. This many steps for each one first found leave only those that multiply.
const STEPS_PER_SLIVER: usize = 16;

/// A triangle no higher than the tolerance.
struct Sliver {
    /// The longest edge runs from the first to the second.
    corners: [u32; 3],
    length: f64,
    tolerance: f64,
}

impl Patch {
    /// Collapses the short edge of each needle, and puts the tip of each flat triangle into the edge opposite.
    /// Triangles before `first` are left alone.
    pub(super) fn remove_slivers(&mut self, first: u32) {
        self.remove_slivers_among(first..self.triangles.len() as u32);
    }

    /// The same for just these triangles, and for those that come of them.
    pub(super) fn remove_slivers_among(&mut self, triangles: impl IntoIterator<Item = u32>) {
        // Longest first: a flat triangle is then flipped into a sound neighbour, not into another sliver.
        let mut queue: BinaryHeap<_> = triangles.into_iter().filter_map(|triangle| self.ranked(triangle)).collect();
        let (mut seen, mut steps) = (self.triangles.len() as u32, STEPS_PER_SLIVER * queue.len());
        // Two slivers can flip into each other for ever, and being the longest, would use up the steps of all others.
        let mut is_tried = FxHashSet::default();
        while let Some((_, triangle)) = queue.pop().filter(|_| steps > 0) {
            if let Some(sliver) = self.sliver(triangle).filter(|sliver| is_tried.insert(sliver.corners)) {
                steps -= 1;
                self.remove_sliver(&sliver);
            }
            let new = seen..self.triangles.len() as u32;
            seen = new.end;
            queue.extend(new.filter_map(|triangle| self.ranked(triangle)));
        }
    }

    fn ranked(&self, triangle: u32) -> Option<(u64, u32)> {
        Some((self.sliver(triangle)?.length.to_bits(), triangle))
    }

    fn sliver(&self, triangle: u32) -> Option<Sliver> {
        let mut corners = Some(self.triangles[triangle as usize]).filter(|corners| corners[0] != NONE)?;
        if !self.finish.is_repair && !corners.iter().any(|&vertex| self.is_rounded[vertex as usize]) {
            return None;
        }
        let [a, b, c] = self.corners(triangle);
        let lengths = squared_sides([a, b, c]);
        let (length, tolerance) = (lengths.max_element().sqrt(), self.tolerance([a, b, c]));
        if ((b - a).cross(c - a) / length).length() > tolerance {
            return None;
        }
        corners.rotate_left(lengths.max_position());
        Some(Sliver { corners, length, tolerance })
    }

    fn remove_sliver(&mut self, sliver: &Sliver) {
        let [a, b, tip] = sliver.corners;
        let distance = |end: u32| self.position(end).distance(self.position(tip));
        let near = if distance(a) <= distance(b) { a } else { b };
        // Within two tolerances of an end the triangle is a needle. Splitting there would only make another.
        if distance(near) <= 2.0 * sliver.tolerance {
            self.collapse([near, tip], sliver.tolerance);
        } else {
            self.split_edge([a, b], tip, sliver.tolerance);
        }
    }

    /// Removes the shells that are thinner than the tolerance. Rounding may even have turned them inside out.
    pub(super) fn remove_films(&mut self) {
        #[derive(Clone, Default)]
        struct Shell {
            volume: f64,
            least_volume: f64,
            is_rounded: bool,
            is_pinned: bool,
        }
        let mut sets = DisjointSets::new(self.positions.len());
        for ([a, b, c], _) in self.triangles() {
            sets.join(a, b);
            sets.join(a, c);
        }
        let roots = sets.into_roots();
        let mut shells = vec![Shell::default(); roots.len()];
        for (vertex, &root) in roots.iter().enumerate() {
            shells[root as usize].is_pinned |= self.pins[vertex].is_some();
            shells[root as usize].is_rounded |= self.is_rounded[vertex] || self.finish.is_repair;
        }
        let is_suspect = |shell: &Shell| shell.is_rounded && !shell.is_pinned;
        for (corners, _) in self.triangles() {
            let root = roots[corners[0] as usize];
            let shell = &mut shells[root as usize];
            if is_suspect(shell) {
                let [a, b, c] = corners.map(|vertex| self.position(vertex));
                let normal = (b - a).cross(c - a);
                shell.volume += normal.dot(a - self.position(root)) / 6.0;
                // The normal is twice the area, and a film has two sides: this adds up to its volume at that thickness.
                shell.least_volume += normal.length() * self.tolerance([a, b, c]) / 4.0;
            }
        }
        for triangle in 0..self.triangles.len() {
            if let Some(&root) = roots.get(self.triangles[triangle][0] as usize)
                && shells[root as usize].volume.abs() < shells[root as usize].least_volume
            {
                self.remove(triangle as u32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::super::Finish;
    use super::*;
    use crate::{Merging, Precision, Source};

    #[test]
    fn slivers_that_flip_into_each_other_do_not_keep_a_shorter_one_waiting() {
        // Either diagonal of this arch cuts off a sliver, and leaves a triangle that is none.
        let arch = [(0.0, 0.0), (1.0, -0.01), (2.0, -0.01), (3.0, 0.0)];
        let needle = [(0.0, 1.0), (1.0, 1.0), (1.0, 1.001)];
        let vertices: Vec<_> = arch.iter().chain(&needle).map(|&(x, y)| (dvec3(x, y, 0.0), None, true)).collect();
        let triangles = [[0, 1, 2], [0, 2, 3], [4, 5, 6]].map(|corners| (corners, Source { operand: 0, triangle: 0 }));
        let (merging, precision) = (Merging::All, Precision::Double);
        let finish = Finish { merging, tolerance: 0.0, least_length: 0.0075, precision, is_repair: true };
        let mut patch = Patch::weld(vertices.into_iter(), triangles.into_iter(), finish);
        patch.remove_slivers(0);
        assert_eq!(patch.triangles().count(), 2, "the needle is left");
        assert!(patch.triangles.len() <= 7, "the arch was flipped more than there and back");
    }
}
