//! A search tree over boxes.

use smallvec::SmallVec;

use crate::Bounds;

/// Testing this many boxes in a row is cheaper than another level.
const LEAF_SIZE: usize = 4;

/// A bounding volume hierarchy: it finds, among many boxes, those that pass a test.
///
/// It is built once, by median splits. Items are known by their places in the list that it was built from, and an empty
/// box is never found.
#[derive(Clone, Debug, Default)]
pub struct BoxTree {
    /// In depth-first order, so a node's first child follows it.
    nodes: Vec<Node>,
    items: Vec<(Bounds, u32)>,
}

#[derive(Clone, Debug)]
struct Node {
    bounds: Bounds,
    items: std::ops::Range<u32>,
    /// Zero in a leaf.
    second_child: u32,
}

impl BoxTree {
    /// A tree whose items are numbered in the order given.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let items: Vec<_> = boxes.into_iter().zip(0..).filter(|(bounds, _)| !bounds.is_empty()).collect();
        let mut tree = Self { nodes: Vec::with_capacity(items.len()), items };
        if !tree.items.is_empty() {
            tree.build(0, tree.items.len());
        }
        tree
    }

    fn build(&mut self, start: usize, end: usize) {
        let items = &mut self.items[start..end];
        let bounds = items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.0));
        let node = self.nodes.len();
        self.nodes.push(Node { bounds, items: start as u32..end as u32, second_child: 0 });
        if items.len() > LEAF_SIZE {
            let centres = Bounds::of(items.iter().map(|item| item.0.centre()));
            let (axis, half) = ((centres.max - centres.min).max_position(), items.len() / 2);
            let key = |item: &(Bounds, u32)| item.0.min[axis] + item.0.max[axis];
            items.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
            self.build(start, start + half);
            self.nodes[node].second_child = self.nodes.len() as u32;
            self.build(start + half, end);
        }
    }

    /// The box around all items.
    pub fn bounds(&self) -> Bounds {
        self.nodes.first().map_or(Bounds::EMPTY, |root| root.bounds)
    }

    /// Visits each item whose box passes `test`. A box around one that passes must pass too.
    pub fn search(&self, test: impl Fn(Bounds) -> bool, mut visit: impl FnMut(usize)) {
        let mut stack: SmallVec<[u32; 32]> = SmallVec::new();
        stack.extend((!self.nodes.is_empty()).then_some(0));
        while let Some(index) = stack.pop() {
            let node = &self.nodes[index as usize];
            if !test(node.bounds) {
                continue;
            }
            if node.second_child != 0 {
                stack.extend([node.second_child, index + 1]);
                continue;
            }
            for &(bounds, item) in &self.items[node.items.start as usize..node.items.end as usize] {
                if test(bounds) {
                    visit(item as usize);
                }
            }
        }
    }

    /// Whether the box of any item that `is_wanted` overlaps `bounds`. The search ends at the first.
    pub fn any_overlapping(&self, bounds: Bounds, is_wanted: impl Fn(usize) -> bool) -> bool {
        let found = std::cell::Cell::new(false);
        self.search(|other| !found.get() && other.overlaps(bounds), |item| found.set(is_wanted(item)));
        found.get()
    }

    /// The items whose boxes overlap `bounds`, in increasing order.
    pub fn overlapping(&self, bounds: Bounds) -> SmallVec<[usize; 8]> {
        let mut found = SmallVec::<[usize; 8]>::new();
        self.search(|other| other.overlaps(bounds), |item| found.push(item));
        found.sort_unstable();
        found
    }
}
