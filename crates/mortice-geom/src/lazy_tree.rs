//! A search tree that is built only once it would have paid for itself.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::{Bounds, BoxTree};

/// A tree costs about as much to build as this many passes over its boxes.
const PASSES: u32 = 24;
/// Fewer boxes than this are always searched in a row, since a tree over them would skip few.
const FEW: usize = 24;

/// Searches boxes that the caller keeps: in a row at first, and through a [`BoxTree`] if asked often.
///
/// A clone starts afresh, without the tree.
#[derive(Debug, Default)]
pub struct LazyTree {
    searches: AtomicU32,
    tree: OnceLock<BoxTree>,
}

impl Clone for LazyTree {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl LazyTree {
    /// Visits, in no fixed order, the place of each of `boxes` that overlaps `query`. The boxes must never change.
    pub fn search(&self, boxes: impl ExactSizeIterator<Item = Bounds>, query: Bounds, mut visit: impl FnMut(usize)) {
        let is_worth_it = || self.tree.get().is_some() || self.searches.fetch_add(1, Ordering::Relaxed) >= PASSES;
        if boxes.len() >= FEW && is_worth_it() {
            self.tree.get_or_init(|| BoxTree::new(boxes)).search(|bounds| bounds.overlaps(query), visit);
        } else {
            boxes.enumerate().filter(|(_, bounds)| bounds.overlaps(query)).for_each(|(place, _)| visit(place));
        }
    }
}
