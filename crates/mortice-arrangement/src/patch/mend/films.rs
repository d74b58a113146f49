//! Dissolving films and gaps: sheets that lie on each other and face opposite ways.
//!
//! The triangles of a flat stack add up to a signed area that depends on its outline alone. Filling that outline
//! anew therefore leaves out all that cancels, however the sheets were triangulated. A curved film goes facet by facet.

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Edit, Plan};
use super::slab::{Slab, is_film};
use super::{Mender, Patch};
use crate::Source;
use crate::geometry::{Frame, normal};

/// Dissolving a stack changes its neighbours, which then wait for the next sweep. A vertex has about six of them.
const MOST_SWEEPS: usize = 24;

/// Triangles that lie on each other in one plane.
struct Stack {
    triangles: Vec<u32>,
    frame: Frame,
    tolerance: f64,
}

impl Mender<'_> {
    /// Dissolves the films that any of these pairs of triangles are part of.
    pub fn dissolve_films(&mut self, mut pairs: Vec<[u32; 2]>) {
        pairs.retain(|&pair| self.patch.is_film(pair));
        let mut seeds = pairs.into_flattened();
        for _ in 0..MOST_SWEEPS {
            let (first_new, mut is_tried) = (self.patch.triangles.len() as u32, FxHashSet::default());
            // The largest triangle has the surest plane.
            let area = |triangle| normal(self.patch.corners(triangle)).length_squared().to_bits();
            seeds.sort_by_cached_key(|&triangle| (std::cmp::Reverse(area(triangle)), triangle));
            seeds.dedup();
            let (mut thin, mut has_shrunk) = (Vec::new(), false);
            for &seed in &seeds {
                mortice_parallel::checkpoint();
                if self.patch.is_live(seed) && !is_tried.contains(&seed) {
                    self.nearby.update(&self.patch);
                    let Some(stack) = self.stack(seed, &mut thin) else { continue };
                    is_tried.extend(stack.triangles.iter().copied());
                    has_shrunk |= self.patch.dissolve(&stack) == Some(true);
                }
            }
            // A film has walls, which are slivers, and so are the sides of a thread.
            self.patch.remove_slivers_among(thin.into_iter().chain(first_new..self.patch.triangles.len() as u32));
            if !has_shrunk {
                return;
            }
            seeds = (first_new..self.patch.triangles.len() as u32).filter(|&new| self.patch.is_live(new)).collect();
        }
    }

    /// The stack that a triangle is in, if any. All triangles with a part in a film are also added to `thin`.
    fn stack(&self, seed: u32, thin: &mut Vec<u32>) -> Option<Stack> {
        let patch = &self.patch;
        let tolerance = patch.tolerance(patch.corners(seed));
        let mut slab = Slab::new(patch.corners(seed), tolerance)?;
        let (mut triangles, mut is_member, mut done) = (vec![seed], FxHashSet::from_iter([seed]), 0);
        while let Some(&triangle) = triangles.get(done) {
            done += 1;
            for other in self.nearby.opposite(patch, triangle, tolerance) {
                if !is_member.contains(&other) && patch.is_film([triangle, other]) {
                    thin.extend([triangle, other]);
                    if slab.admit(patch.corners(other)).is_some() {
                        is_member.insert(other);
                        triangles.push(other);
                    }
                }
            }
        }
        (triangles.len() > 1).then_some(Stack { triangles, frame: slab.frame, tolerance })
    }
}

impl Patch {
    fn is_film(&self, pair: [u32; 2]) -> bool {
        pair.iter().all(|&triangle| self.is_live(triangle)) && {
            let corners = [self.corners(pair[0]), self.corners(pair[1])];
            is_film(corners, self.tolerance(corners.as_flattened().iter().copied()))
        }
    }

    /// Replaces a stack by what does not cancel, or else changes nothing. Tells whether more than a hairline went.
    fn dissolve(&mut self, stack: &Stack) -> Option<bool> {
        let (mut plan, mut vertices) = self.outline(stack);
        let corners = || stack.triangles.iter().flat_map(|&triangle| self.triangles[triangle as usize]);
        let extent = Bounds::of(corners().map(|vertex| stack.frame.local(self.position(vertex))));
        let drift = corners().map(|vertex| self.drift(vertex)).fold(0.0, f64::max);
        let filling = plan.fill(drift, extent.size().z)?;
        let new = || filling.iter().map(|corners| corners.map(|corner| plan.corners[corner as usize].position));
        let sources = self.sources_under(stack, new());
        let area = |corners| 0.5 * normal(corners).length();
        let old_area: f64 = stack.triangles.iter().map(|&triangle| area(self.corners(triangle))).sum();
        let has_shrunk = old_area - new().map(area).sum::<f64>() > stack.tolerance * extent.size().length();

        stack.triangles.iter().for_each(|&triangle| _ = self.remove(triangle));
        for (index, corner) in plan.corners.iter().enumerate() {
            if index == vertices.len() {
                vertices.push(self.add_vertex(corner.position, true));
            }
            self.allow_drift(vertices[index], corner.drift, stack.tolerance);
        }
        let vertex = |corner: u32| vertices[corner as usize];
        for edit in plan.edits {
            match edit {
                Edit::Merge { gone, kept } => self.replace_vertex(vertex(gone), vertex(kept)),
                Edit::Split { ends, middle } => {
                    self.split(&self.triangles_on_edge(ends.map(vertex)), ends.map(vertex), vertex(middle));
                }
            }
        }
        filling.into_iter().zip(sources).for_each(|(corners, source)| self.add(corners.map(vertex), source));
        Some(has_shrunk)
    }

    /// The edges that bound a stack or a label in it, or that other triangles have too, and the vertex of each corner.
    fn outline(&self, stack: &Stack) -> (Plan, Vec<u32>) {
        let sides = stack.triangles.iter().flat_map(|&triangle| {
            let ([a, b, c], label) = (self.triangles[triangle as usize], self.label(self.sources[triangle as usize]));
            [(a, b), (b, c), (c, a)]
                .map(|(from, to)| ([from.min(to), from.max(to)], label, if from < to { 1 } else { -1 }))
        });
        let mut sides: Vec<([u32; 2], _, i32)> = sides.collect();
        sides.sort_unstable();
        let mut plan = Plan::new(stack.frame, stack.tolerance, self.finish.precision);
        let (mut vertices, mut corners) = (Vec::new(), FxHashMap::default());
        for uses in sides.chunk_by(|a, b| a.0 == b.0) {
            let (ends, weight) = (uses[0].0, uses.iter().map(|side| side.2).sum::<i32>());
            let parts_labels = uses[0].1 != uses[uses.len() - 1].1;
            if weight != 0 || parts_labels || self.triangles_on_edge(ends).len() > uses.len() {
                let ends = ends.map(|vertex| {
                    *corners.entry(vertex).or_insert_with(|| {
                        vertices.push(vertex);
                        plan.add_corner(self.position(vertex), self.drift(vertex))
                    })
                });
                plan.add_edge(ends, weight);
            }
        }
        (plan, vertices)
    }

    /// For each new triangle, the source of the one in the stack that faces the same way and best holds its middle.
    fn sources_under(&self, stack: &Stack, new: impl Iterator<Item = [DVec3; 3]>) -> Vec<Source> {
        let flat = |corners: [DVec3; 3]| corners.map(|corner| stack.frame.local(corner).with_z(0.0));
        let old: Vec<[DVec3; 3]> = stack.triangles.iter().map(|&triangle| flat(self.corners(triangle))).collect();
        let (tree, mut near) = (Bvh::new(old.len(), |index| Bounds::of(old[index])), Vec::new());
        let sources = new.map(flat).map(|corners| {
            let (middle, facing) = (corners.into_iter().sum::<DVec3>() / 3.0, normal(corners).z.signum());
            let depth = |&index: &u32| {
                let [a, b, c] = old[index as usize];
                let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| normal([from, to, middle]).z / from.distance(to));
                (facing * DVec3::from_array(sides)).min_element()
            };
            tree.search(&Bounds { min: middle - stack.tolerance, max: middle + stack.tolerance }, &mut near);
            let best = near.drain(..).max_by(|a, b| depth(a).total_cmp(&depth(b))).unwrap_or(0);
            self.sources[stack.triangles[best as usize] as usize]
        });
        sources.collect()
    }
}
