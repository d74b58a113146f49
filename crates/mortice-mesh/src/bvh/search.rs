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

    /// The same for a shape that fills little of its `bounds`: subtrees smaller than those are skipped if `misses` them.
    #[doc(hidden)]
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
