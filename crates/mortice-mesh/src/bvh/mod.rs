//! A bounding volume hierarchy with eight boxes to a node, tested at once in vector lanes.

mod aligned;
mod build;
mod pairs;
mod search;
mod sieve;

use fearless_simd::{Level, f32x8, mask32x8, prelude::*};
use glam::{DVec3, Vec3};

use crate::Bounds;

const WIDTH: usize = 8;

/// A search tree over numbered boxes. Searches never miss a box that touches, and may report one that nearly does.
///
/// The vector code is chosen when the tree is built, from what the processor offers. All choices give the same answers.
#[derive(Clone, Debug)]
pub struct Bvh {
    /// The root is first, and children come after their parent.
    nodes: Vec<Node>,
    links: Vec<Link>,
    /// The items, in the order of the leaves.
    items: Vec<u32>,
    frame: Frame,
    root: Box32,
    level: Level,
}

impl Bvh {
    /// The items of a leaf. Any other node has none.
    #[inline]
    fn leaf_items(&self, link: &Link) -> &[u32] {
        if link.is_leaf { &self.items[link.first as usize..][..usize::from(link.count)] } else { &[] }
    }
}

/// The children of a node are consecutive: nodes, or for a leaf, items.
#[derive(Clone, Copy, Debug)]
struct Link {
    first: u32,
    count: u8,
    is_leaf: bool,
}

/// Rounding keeps order, so boxes that touch still do in `f32`, with no padding.
#[derive(Clone, Copy, Debug)]
struct Box32 {
    min: Vec3,
    max: Vec3,
}

impl Box32 {
    const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    #[inline]
    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// Where boxes are measured from, so that a small mesh far from the origin keeps its detail in `f32`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Frame(DVec3);

impl Frame {
    #[inline]
    fn narrow(self, bounds: &Bounds) -> Box32 {
        Box32 { min: (bounds.min - self.0).as_vec3(), max: (bounds.max - self.0).as_vec3() }
    }

    /// A box around all that narrows into this one.
    #[inline]
    fn widen(self, narrow: Box32) -> Bounds {
        let (min, max) = (narrow.min.map(f32::next_down), narrow.max.map(f32::next_up));
        Bounds { min: min.as_dvec3() + self.0, max: max.as_dvec3() + self.0 }
    }
}

/// The boxes of a node's children, by axis and lane. Unused lanes hold NaN, which touches nothing.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Node {
    min: [[f32; WIDTH]; 3],
    max: [[f32; WIDTH]; 3],
}

impl Node {
    #[inline]
    fn of(boxes: impl Iterator<Item = Box32>) -> (Self, Box32) {
        let (mut node, mut all) = (Self { min: [[f32::NAN; WIDTH]; 3], max: [[f32::NAN; WIDTH]; 3] }, Box32::EMPTY);
        for (lane, child) in (0..WIDTH).zip(boxes) {
            all = all.union(child);
            for axis in 0..3 {
                (node.min[axis][lane], node.max[axis][lane]) = (child.min[axis], child.max[axis]);
            }
        }
        (node, all)
    }

    #[inline(always)]
    fn lane(&self, lane: u32) -> Box32 {
        let lane = lane as usize % WIDTH;
        Box32 {
            min: Vec3::new(self.min[0][lane], self.min[1][lane], self.min[2][lane]),
            max: Vec3::new(self.max[0][lane], self.max[1][lane], self.max[2][lane]),
        }
    }

    /// The lanes whose boxes touch this one.
    #[inline(always)]
    fn touching<S: Simd>(&self, simd: S, query: Box32) -> Lanes {
        Lanes(self.touching_mask(simd, query).to_bitmask() as u32)
    }

    #[inline(always)]
    fn touching_mask<S: Simd>(&self, simd: S, query: Box32) -> mask32x8<S> {
        self.along(simd, query, 0) & self.along(simd, query, 1) & self.along(simd, query, 2)
    }

    #[inline(always)]
    fn along<S: Simd>(&self, simd: S, query: Box32, axis: usize) -> mask32x8<S> {
        f32x8::from_slice(simd, &self.min[axis]).simd_le(query.max[axis])
            & f32x8::from_slice(simd, &self.max[axis]).simd_ge(query.min[axis])
    }
}

/// A set of lanes, as bits.
#[derive(Clone, Copy)]
struct Lanes(u32);

impl Iterator for Lanes {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        let lane = (self.0 != 0).then_some(self.0.trailing_zeros());
        self.0 &= self.0.wrapping_sub(1);
        lane
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boxes(count: u32, offset: f64) -> Vec<Bounds> {
        let corner = |index: u32| DVec3::from_array([37, 91, 53].map(|step| f64::from(index * step % 101 % 23)));
        (0..count).map(|index| Bounds { min: corner(index) + offset, max: corner(index) + offset + 2.0 }).collect()
    }

    fn by_brute_force(left: &[Bounds], right: &[Bounds]) -> Vec<[u32; 2]> {
        let all = (0..left.len() as u32).flat_map(|a| (0..right.len() as u32).map(move |b| [a, b]));
        all.filter(|&[a, b]| left[a as usize].touches(&right[b as usize])).collect()
    }

    #[test]
    fn searches_agree_with_brute_force_near_and_far_at_every_vector_level() {
        for (offset, level) in [(0.0, Level::new()), (1e9, Level::new()), (0.0, Level::baseline())] {
            let (left, right) = (boxes(700, offset), boxes(90, offset + 1.0));
            let tree = |boxes: &[Bounds]| Bvh { level, ..Bvh::new(boxes.len(), |item| boxes[item]) };
            let mut across = tree(&left).pairs(&tree(&right), |a, b| Some([a, b]));
            across.sort_unstable();
            assert_eq!(across, by_brute_force(&left, &right));

            let mut within = tree(&left).self_pairs(|a, b| Some([a.min(b), a.max(b)]));
            within.sort_unstable();
            assert!(within.into_iter().eq(by_brute_force(&left, &left).into_iter().filter(|[a, b]| a < b)));

            let mut found = Vec::new();
            tree(&left).search(&right[0], &mut found);
            assert_eq!(found.len(), by_brute_force(&left, &right[..1]).len());
        }
    }
}
