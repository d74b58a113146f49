//! Searching for the boxes that touch one.

use fearless_simd::{Simd, dispatch};
use smallvec::{SmallVec, smallvec};

use super::{Box32, Bvh};
use crate::Bounds;

impl Bvh {
    /// Adds to `found` the items whose boxes touch `bounds`, which may be infinite.
    pub fn search(&self, bounds: &Bounds, found: &mut Vec<u32>) {
        dispatch!(self.level, simd => self.descend(simd, bounds, None, found));
    }

    /// Like [`Self::search`], for a shape that fills little of its `bounds`, such as a long triangle.
    ///
    /// `misses` must be true only of boxes that the shape surely misses. It is asked about subtrees that are smaller
    /// than `bounds`, never about single items, so some that it would reject are still found.
    pub fn search_shape(&self, bounds: &Bounds, misses: &dyn Fn(&Bounds) -> bool, found: &mut Vec<u32>) {
        dispatch!(self.level, simd => self.descend(simd, bounds, Some(misses), found));
    }

    #[inline(always)]
    fn descend<S: Simd>(
        &self,
        simd: S,
        bounds: &Bounds,
        misses: Option<&dyn Fn(&Bounds) -> bool>,
        found: &mut Vec<u32>,
    ) {
        let query = self.frame.narrow(bounds);
        let size = |narrow: Box32| (narrow.max - narrow.min).element_sum();
        let mut stack: SmallVec<[u32; 64]> = smallvec![0];
        while let Some(index) = stack.pop() {
            let (node, link) = (&self.nodes[index as usize], self.links[index as usize]);
            for lane in node.touching(simd, query) {
                if link.is_leaf {
                    found.push(self.items[(link.first + lane) as usize]);
                } else if misses.is_none_or(|misses| {
                    size(node.lane(lane)) > size(query) || !misses(&self.frame.widen(node.lane(lane)))
                }) {
                    stack.push(link.first + lane);
                }
            }
        }
    }
}
