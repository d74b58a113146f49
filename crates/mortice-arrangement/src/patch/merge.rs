//! Merging coplanar fragments, by removing the vertices that are not corners of the solid.

use glam::{DVec2, DVec3};
use mortice_parallel::prelude::*;
use mortice_predicates::{Projection, Sign, orient2d};
use smallvec::SmallVec;

use super::{Patch, Wedge};
use crate::queue::LIGHT_GRAIN;
use crate::{Merging, Source};

/// Unit normals further apart than this, squared, surely have a crease between them. It only saves closer tests.
const SURE_CREASE: f64 = 1e-4;

/// Filling the hole of a vertex takes the square of its degree.
const MOST_WEDGES: usize = 2000;

/// A vertex that cannot go without leaving a sliver may be able to once its neighbours have gone, so it is tried again.
const SWEEPS: usize = 2;

pub(super) type Filling = SmallVec<[([u32; 3], Source); 8]>;

impl Patch {
    pub(super) fn merge_flat_stars(&mut self) {
        let vertices = (0..self.positions.len() as u32).into_par_iter().with_min_len(LIGHT_GRAIN);
        let mut candidates: Vec<u32> = vertices.filter(|&vertex| self.creased_cycle(vertex).is_some()).collect();
        for _ in 0..SWEEPS {
            candidates.retain(|&vertex| {
                let Some(filling) = self.filling(vertex) else { return true };
                self.stars[vertex as usize].clone().into_iter().for_each(|triangle| _ = self.remove(triangle));
                filling.into_iter().for_each(|(corners, source)| self.add(corners, source));
                false
            });
        }
    }

    /// Fragments may be merged if their labels are equal.
    pub(super) fn label(&self, source: Source) -> (u32, u32) {
        match self.finish.merging {
            Merging::All => (0, 0),
            Merging::WithinOperands => (source.operand, 0),
            Merging::WithinTriangles => (source.operand, source.triangle),
        }
    }

    /// The wedges around a vertex that may be flat, or on a straight crease. A crease runs before the first wedge and
    /// before the one whose index is returned.
    fn creased_cycle(&self, vertex: u32) -> Option<(super::Wedges, usize)> {
        if self.is_pinned(vertex) || self.stars[vertex as usize].len() > MOST_WEDGES {
            return None;
        }
        let mut cycle = self.cycle(vertex)?;
        let spoke = |end: u32| self.position(end) - self.position(vertex);
        let normal = |wedge: &Wedge| spoke(wedge.next).cross(spoke(wedge.previous)).normalize_or_zero();
        let label = |wedge: &Wedge| self.label(self.sources[wedge.triangle as usize]);
        let mut before = (normal(cycle.last()?), label(cycle.last()?));
        let bends = cycle.iter().enumerate().map(|(index, wedge)| {
            let (normal_before, label_before) = std::mem::replace(&mut before, (normal(wedge), label(wedge)));
            (if label_before == before.1 { normal_before.distance_squared(before.0) } else { f64::INFINITY }, index)
        });
        let mut bends: SmallVec<[(f64, usize); 12]> = bends.collect();
        bends.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let [(sharpest, first), (_, second), (third, _), ..] = bends[..] else { return None };
        let is_straight = self.is_straight([cycle[first].next, vertex, cycle[second].next]);
        cycle.rotate_left(first);
        let split = if is_straight { (second + cycle.len() - first) % cycle.len() } else { 0 };
        let may_be_flat = || sharpest < SURE_CREASE && self.flat_view(vertex, &cycle).is_some();
        (third < SURE_CREASE && (is_straight || may_be_flat())).then_some((cycle, split))
    }

    /// Whether the middle vertex is on the line between the others, within the tolerance.
    pub(super) fn is_straight(&self, vertices: [u32; 3]) -> bool {
        let corners @ [from, middle, to] = vertices.map(|vertex| self.position(vertex));
        let (from, to) = (from - middle, to - middle);
        from.dot(to) < 0.0 && from.cross(to).length() <= self.tolerance(corners) * from.distance(to)
    }

    /// The triangles that cover a vertex's star without it.
    pub(super) fn filling(&self, vertex: u32) -> Option<Filling> {
        let (cycle, split) = self.creased_cycle(vertex)?;
        let mut filling = Filling::new();
        for side in [&cycle[..split], &cycle[split..]].into_iter().filter(|side| !side.is_empty()) {
            self.fill(vertex, side, &mut filling)?;
        }
        Some(filling)
    }

    /// A view from the front of wedges that are in one plane, within the tolerance.
    fn flat_view(&self, vertex: u32, wedges: &[Wedge]) -> Option<Projection> {
        let center = self.position(vertex);
        let spokes =
            wedges.iter().flat_map(|wedge| [wedge.next, wedge.previous]).map(|end| self.position(end) - center);
        let normal: DVec3 = wedges
            .iter()
            .map(|wedge| (self.position(wedge.next) - center).cross(self.position(wedge.previous) - center))
            .sum();
        // The normal of a long, thin star is poor, but it only has to be right along the length.
        let longest = spokes.clone().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
        let normal = normal.reject_from(longest).try_normalize()?;
        let tolerance = self.tolerance(spokes.clone().map(|spoke| center + spoke));
        let axis = normal.abs().max_position();
        spokes
            .into_iter()
            .all(|spoke| spoke.dot(normal).abs() <= tolerance)
            .then(|| Projection::along(axis, normal[axis] > 0.0))
    }

    /// Cuts ears off the link of a whole fan, or of the half on one side of a crease, the best shaped first.
    pub(super) fn fill(&self, vertex: u32, wedges: &[Wedge], filling: &mut Filling) -> Option<()> {
        let view = self.flat_view(vertex, wedges)?;
        let seen = |vertex: u32| view.apply(self.position(vertex));
        let center = seen(vertex);
        if wedges.iter().any(|wedge| orient2d(center, seen(wedge.next), seen(wedge.previous)) != Sign::Positive) {
            return None;
        }
        let last = wedges.last()?;
        let is_half = last.previous != wedges[0].next;
        let ends = wedges
            .iter()
            .map(|wedge| (wedge.next, wedge.triangle))
            .chain(is_half.then_some((last.previous, last.triangle)));
        let mut link: SmallVec<[(u32, u32); 12]> = ends.collect();
        let tolerance = self.tolerance(link.iter().map(|&(end, _)| self.position(end)));
        let ear =
            |link: &[(u32, u32)], tip: usize| [tip + link.len() - 1, tip, tip + 1].map(|at| link[at % link.len()].0);
        let score = |link: &[(u32, u32)], tip: usize| {
            let [a, b, c] = ear(link, tip).map(seen);
            let is_end = is_half && (tip == 0 || tip == link.len() - 1);
            // While the centre is outside every ear, it still sees the whole link, and no ear can hold another corner.
            let is_clear = link.len() == 3 || orient2d(center, a, c) != Sign::Negative;
            if is_clear && !is_end { shape(a, b, c, tolerance) } else { 0.0 }
        };
        let mut scores: SmallVec<[f64; 12]> = (0..link.len()).map(|tip| score(&link, tip)).collect();
        while link.len() >= 3 {
            let tip =
                (0..link.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).filter(|&tip| scores[tip] > 0.0)?;
            filling.push((ear(&link, tip), self.sources[link[tip].1 as usize]));
            link.remove(tip);
            scores.remove(tip);
            for neighbour in [tip + link.len() - 1, tip, tip + 1].map(|at| at % link.len()) {
                scores[neighbour] = score(&link, neighbour);
            }
        }
        Some(())
    }
}

/// The height of a triangle over its longest edge, or zero if it is clockwise or no higher than the tolerance.
fn shape(a: DVec2, b: DVec2, c: DVec2, tolerance: f64) -> f64 {
    let length = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a)).sqrt();
    let height = (b - a).perp_dot(c - a) / length;
    if height > tolerance { height / length } else { 0.0 }
}
