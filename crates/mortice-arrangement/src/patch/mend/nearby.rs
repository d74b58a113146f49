//! Finding the triangles near one, while the patch is edited.
//!
//! Triangles are only ever added and removed, so a tree stays true for those that live. New ones get trees of their
//! own, which are merged as they grow, as in the logarithmic method of Bentley and Saxe.

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh};

use super::Patch;
use crate::geometry::normal;

/// Up to this many new triangles are scanned faster than a tree over them is built.
const MOST_LOOSE: u32 = 32;

/// A projection takes one rounding of each difference and three more in the sum. Two are compared.
const PROJECTION_ERROR: f64 = 8.0 * f64::EPSILON;

pub(super) struct Nearby<'a> {
    /// Over the triangles that the patch began with, until too many of them have gone.
    base: Option<&'a Bvh>,
    /// Each with the first triangle that it covers.
    layers: Vec<(u32, Bvh)>,
    /// The first triangle that is in no tree.
    loose: u32,
    /// How many triangles had been removed when one tree was last made of all.
    purged: usize,
}

impl<'a> Nearby<'a> {
    pub fn new(base: &'a Bvh, patch: &Patch) -> Self {
        Self { base: Some(base), layers: Vec::new(), loose: patch.triangles.len() as u32, purged: 0 }
    }

    /// Keeps searches quick after edits.
    pub fn update(&mut self, patch: &Patch) {
        let (mut first, end) = (self.loose, patch.triangles.len() as u32);
        if end - first <= MOST_LOOSE {
            return;
        }
        // Once half of what the trees held is gone, searches mostly find that.
        if 2 * (patch.removed - self.purged) > end as usize - self.purged {
            (self.base, self.purged, first) = (None, patch.removed, 0);
            self.layers.clear();
        }
        // A layer that is at most twice the size of the new one joins it, which keeps their number logarithmic.
        while let Some(&(start, _)) =
            self.layers.last().filter(|&&(start, _)| start > 0 && first - start <= 2 * (end - first))
        {
            first = start;
            self.layers.pop();
        }
        let live: Vec<u32> = (first..end).filter(|&triangle| patch.is_live(triangle)).collect();
        self.layers.push((first, Bvh::of_items(&live, |triangle| Bounds::of(patch.corners(triangle as u32)))));
        self.loose = end;
    }

    /// The other live triangles that may come within `margin` of this one along each axis.
    ///
    /// Boxes are loose around long triangles, so `is_wanted` is asked first, and should be quick.
    pub fn around(&self, patch: &Patch, triangle: u32, margin: f64, is_wanted: impl Fn(u32) -> bool) -> Vec<u32> {
        let hull = Hull::new(patch.corners(triangle), margin);
        self.search(patch, &hull, |other| other != triangle && is_wanted(other) && !hull.misses(patch.corners(other)))
    }

    /// The live triangles that face the other way, and may be within `height` over or under this one.
    pub fn opposite(&self, patch: &Patch, triangle: u32, height: f64) -> Vec<u32> {
        let (hull, facing) = (Hull::over(patch.corners(triangle), height), normal(patch.corners(triangle)));
        self.search(patch, &hull, |other| {
            let corners = patch.corners(other);
            normal(corners).dot(facing) < 0.0 && !hull.misses(corners)
        })
    }

    #[inline]
    fn search(&self, patch: &Patch, hull: &Hull, is_wanted: impl Fn(u32) -> bool) -> Vec<u32> {
        let mut found = Vec::with_capacity(64);
        for tree in self.base.into_iter().chain(self.layers.iter().map(|(_, tree)| tree)) {
            hull.search(tree, &mut found);
        }
        let loose = (self.loose..patch.triangles.len() as u32).filter(|&other| patch.is_live(other));
        found.extend(loose.filter(|&other| hull.bounds.touches(&Bounds::of(patch.corners(other)))));
        found.retain(|&other| patch.is_live(other) && is_wanted(other));
        found
    }
}

/// The space around a triangle, between planes along it and along its edges.
pub(crate) struct Hull {
    bounds: Bounds,
    origin: DVec3,
    /// A direction, which need not be accurate, and the least and greatest projection on it.
    ranges: [(DVec3, f64, f64); 4],
}

impl Hull {
    pub fn new(corners: [DVec3; 3], margin: f64) -> Self {
        let margin = margin + rounding(corners);
        Self::with_margins(corners, margin, margin)
    }

    /// The space over and under a triangle, with no margin beside it.
    fn over(corners: [DVec3; 3], height: f64) -> Self {
        let rounding = rounding(corners);
        Self::with_margins(corners, height + rounding, rounding)
    }

    #[inline]
    fn with_margins([a, b, c]: [DVec3; 3], height: f64, beside: f64) -> Self {
        let (tight, u, v) = (Bounds::of([a, b, c]), b - a, c - a);
        let range = |direction: DVec3, margin: f64| {
            let (u, v, margin) = (direction.dot(u), direction.dot(v), margin * direction.abs().element_sum());
            (direction, u.min(v).min(0.0) - margin - f64::MIN_POSITIVE, u.max(v).max(0.0) + margin + f64::MIN_POSITIVE)
        };
        let normal = u.cross(v);
        let [p, q, r] = [u.cross(normal), normal.cross(v), (v - u).cross(normal)].map(|side| range(side, beside));
        let bounds = Bounds { min: tight.min - height, max: tight.max + height };
        Self { bounds, origin: a, ranges: [range(normal, height), p, q, r] }
    }

    /// Adds to `found` the items of a tree that may be within it.
    pub fn search(&self, tree: &Bvh, found: &mut Vec<u32>) {
        tree.search_shape(&self.bounds, &|bounds| self.misses_box(bounds), found);
    }

    #[inline]
    pub fn misses(&self, [a, b, c]: [DVec3; 3]) -> bool {
        let (a, b, c) = (a - self.origin, b - self.origin, c - self.origin);
        let error = PROJECTION_ERROR * a.abs().max(b.abs()).max(c.abs());
        self.ranges.iter().any(|&(direction, least, most)| {
            let (a, b, c, error) = (direction.dot(a), direction.dot(b), direction.dot(c), direction.abs().dot(error));
            a.min(b).min(c) - error > most || a.max(b).max(c) + error < least
        })
    }

    fn misses_box(&self, bounds: &Bounds) -> bool {
        let (center, radius) = (bounds.center() - self.origin, 0.5 * bounds.size());
        self.ranges.iter().any(|&(direction, least, most)| {
            let (center, radius) = (direction.dot(center), direction.abs().dot(radius));
            center - radius > most || center + radius < least
        })
    }
}

/// How far the box of a triangle, and projections from it, may be off.
fn rounding([a, b, c]: [DVec3; 3]) -> f64 {
    PROJECTION_ERROR * a.abs().max(b.abs()).max(c.abs()).max_element()
}
