//! Searching for the pairs of boxes that touch.

use fearless_simd::{Simd, dispatch, prelude::*, u32x8};
use mortice_parallel::prelude::*;

use super::sieve::sift;
use super::{Box32, Bvh, Lanes, Link, WIDTH};
use crate::Mesh;

/// Pairs are gathered by the vector code and then judged, this many at a time.
const BATCH: usize = 512;

/// A search over two trees is shared among threads once it has forked this many times.
const TASKS: usize = 256;

/// Below this many nodes, tagging them is not worth another thread.
const GRAIN: usize = 1024;

/// For the items of a leaf, by corner and lane, numbers that exempt a pair if both have one of them.
type Tags = [[u32; WIDTH]; 3];

/// Two nodes, one from each tree, whose boxes touch. The second's box is in the frame of the first tree.
#[derive(Clone, Copy)]
struct NodePair {
    nodes: [u32; 2],
    second_box: Box32,
}

/// What a search has still to open, and what it has found.
#[derive(Default)]
struct Work {
    node_pairs: Vec<NodePair>,
    pairs: Vec<[u32; 2]>,
}

struct Search<'a> {
    trees: [&'a Bvh; 2],
    /// For each node of a tree that is searched against itself, or none.
    tags: Vec<Tags>,
    /// The meshes whose triangles the items are, if they are.
    meshes: Option<[&'a Mesh; 2]>,
    /// How far triangles must be able to move and still be apart.
    slack: f64,
    is_wanted: Option<&'a (dyn Fn([u32; 2]) -> bool + Sync)>,
}

impl Bvh {
    /// What `judge` makes of each pair of items, one from each tree, whose boxes touch. It runs in parallel.
    pub fn pairs<T: Send>(&self, other: &Self, judge: impl Fn(u32, u32) -> Option<T> + Sync) -> Vec<T> {
        Search { trees: [self, other], tags: Vec::new(), meshes: None, slack: 0.0, is_wanted: None }.across(&judge)
    }

    /// Like [`Self::pairs`], for trees whose items are the triangles of these `meshes`.
    ///
    /// A pair whose boxes touch reaches `judge` if it `is_wanted`, unless a quick test shows the triangles apart even
    /// if each coordinate moves by up to `slack`.
    pub fn triangle_pairs<T: Send>(
        &self,
        other: &Self,
        meshes: [&Mesh; 2],
        slack: f64,
        is_wanted: impl Fn([u32; 2]) -> bool + Sync,
        judge: impl Fn(u32, u32) -> Option<T> + Sync,
    ) -> Vec<T> {
        Search { trees: [self, other], tags: Vec::new(), meshes: Some(meshes), slack, is_wanted: Some(&is_wanted) }
            .across(&judge)
    }

    /// What `judge` makes of each pair of different items whose boxes touch, taken once. It runs in parallel.
    pub fn self_pairs<T: Send>(&self, judge: impl Fn(u32, u32) -> Option<T> + Sync) -> Vec<T> {
        Search { trees: [self, self], tags: Vec::new(), meshes: None, slack: 0.0, is_wanted: None }.within(&judge)
    }

    /// The same for the triangles of a mesh, leaving out pairs with a common vertex that the mesh `is_embedded_at`.
    pub(crate) fn non_adjacent_pairs<T: Send>(
        &self,
        mesh: &Mesh,
        slack: f64,
        is_embedded_at: impl Fn(u32) -> bool + Sync,
        judge: impl Fn(u32, u32) -> Option<T> + Sync,
    ) -> Vec<T> {
        let tags = self.links.par_iter().with_min_len(GRAIN).map(|link| {
            let mut tags = Tags::default();
            for (lane, &item) in self.leaf_items(link).iter().enumerate() {
                for (tags, vertex) in tags.iter_mut().zip(mesh.triangles()[item as usize]) {
                    tags[lane % WIDTH] = if is_embedded_at(vertex) { vertex } else { !item };
                }
            }
            tags
        });
        Search { trees: [self, self], tags: tags.collect(), meshes: Some([mesh, mesh]), slack, is_wanted: None }
            .within(&judge)
    }

    /// A box of the other tree in the frame of this one.
    #[inline(always)]
    fn adopt(&self, other: &Self, foreign: Box32) -> Box32 {
        if self.frame == other.frame { foreign } else { self.frame.narrow(&other.frame.widen(foreign)) }
    }
}

impl Search<'_> {
    fn across<T: Send>(&self, judge: &(impl Fn(u32, u32) -> Option<T> + Sync)) -> Vec<T> {
        let ([first, second], mut work, mut found) = (self.trees, Work::default(), Vec::new());
        work.node_pairs.push(NodePair { nodes: [0, 0], second_box: first.adopt(second, second.root) });
        while (1..TASKS).contains(&work.node_pairs.len()) {
            self.fork(&mut work);
        }
        let node_pairs = std::mem::take(&mut work.node_pairs);
        self.drain(&mut work, 0, judge, &mut found);
        // That makes at least 16 chunks: enough to balance the threads, and each reuses its buffers.
        found.par_extend(node_pairs.par_chunks(TASKS / 16).flat_map_iter(|node_pairs| {
            let mut found = Vec::new();
            self.drain(&mut Work { node_pairs: node_pairs.to_vec(), pairs: Vec::new() }, 0, judge, &mut found);
            found
        }));
        found
    }

    fn within<T: Send>(&self, judge: &(impl Fn(u32, u32) -> Option<T> + Sync)) -> Vec<T> {
        // Every pair has one lowest common node. Each node near the root is a task, and so is each subtree below
        // those, which is walked depth first while it is in the cache.
        let links = &self.trees[0].links;
        let children = |link: &Link| link.first..link.first + if link.is_leaf { 0 } else { link.count.into() };
        // That is one for about 256 nodes. A tree of up to 64 nodes is too small to share, and is one task.
        let top = (links.len() / 256).min(TASKS) as u32 + u32::from(links.len() > 64);
        let end = links[..top as usize].iter().filter(|link| !link.is_leaf).map(|link| children(link).end).max();
        let tasks = (0..end.unwrap_or(1).max(top)).into_par_iter().with_max_len(1).flat_map_iter(|root| {
            let (mut work, mut found, mut stack) = (Work::default(), Vec::new(), vec![root]);
            while let Some(node) = stack.pop() {
                self.pair_children(node, &mut work);
                self.drain(&mut work, BATCH, judge, &mut found);
                if root >= top {
                    stack.extend(children(&links[node as usize]));
                }
            }
            self.drain(&mut work, 0, judge, &mut found);
            found
        });
        tasks.collect()
    }

    /// Opens all pairs of nodes, and judges pairs until no more than `rest` are left.
    fn drain<T>(&self, work: &mut Work, rest: usize, judge: &impl Fn(u32, u32) -> Option<T>, found: &mut Vec<T>) {
        while !work.node_pairs.is_empty() || work.pairs.len() > rest {
            mortice_parallel::checkpoint();
            self.gather(work);
            if work.pairs.len() > rest {
                self.is_wanted.inspect(|is_wanted| work.pairs.retain(|&pair| is_wanted(pair)));
                self.meshes.inspect(|&meshes| sift(meshes, self.slack, &mut work.pairs));
                found.extend(work.pairs.drain(..).filter_map(|[a, b]| judge(a, b)));
            }
        }
    }

    fn fork(&self, work: &mut Work) {
        dispatch!(self.trees[0].level, simd => {
            for node_pair in std::mem::take(&mut work.node_pairs) {
                self.open(simd, node_pair, work);
            }
        });
    }

    fn gather(&self, work: &mut Work) {
        dispatch!(self.trees[0].level, simd => {
            while work.pairs.len() <= BATCH && let Some(node_pair) = work.node_pairs.pop() {
                self.open(simd, node_pair, work);
            }
        });
    }

    fn pair_children(&self, index: u32, work: &mut Work) {
        let (node, link) = (&self.trees[0].nodes[index as usize], self.trees[0].links[index as usize]);
        dispatch!(self.trees[0].level, simd => {
            // The pairs of lanes of which the second is the later.
            const LATER: u64 = 0x0080_c0e0_f0f8_fcfe;
            let pairs = self.lane_pairs(simd, [index; 2], Lanes(0x7f)) & LATER;
            for (first, second) in LanePairs(pairs) {
                if link.is_leaf {
                    work.pairs.push([first, second].map(|lane| self.trees[0].items[(link.first + lane) as usize]));
                } else {
                    let nodes = [link.first + first, link.first + second];
                    work.node_pairs.push(NodePair { nodes, second_box: node.lane(second) });
                }
            }
        });
    }

    /// A byte for each of these lanes of the first node: the lanes of the second that touch it and are not exempt.
    #[inline(always)]
    fn lane_pairs<S: Simd>(&self, simd: S, [a, b]: [u32; 2], lanes: Lanes) -> u64 {
        let [first, second] = self.trees;
        let (node, other_node) = (&first.nodes[a as usize], &second.nodes[b as usize]);
        let is_tagged = !self.tags.is_empty() && first.links[a as usize].is_leaf && second.links[b as usize].is_leaf;
        let mut pairs = 0;
        if is_tagged {
            let (tags, [x, y, z]) = (&self.tags[a as usize], &self.tags[b as usize]);
            let (x, y, z) = (u32x8::from_slice(simd, x), u32x8::from_slice(simd, y), u32x8::from_slice(simd, z));
            for lane in lanes {
                let mut touching = other_node.touching_mask(simd, node.lane(lane));
                for tags in tags {
                    let tag = tags[lane as usize % WIDTH];
                    touching &= !x.simd_eq(tag) & !y.simd_eq(tag) & !z.simd_eq(tag);
                }
                pairs |= touching.to_bitmask() << (8 * lane);
            }
        } else if first.frame == second.frame {
            for lane in lanes {
                pairs |= other_node.touching_mask(simd, node.lane(lane)).to_bitmask() << (8 * lane);
            }
        } else {
            for lane in lanes {
                pairs |=
                    other_node.touching_mask(simd, second.adopt(first, node.lane(lane))).to_bitmask() << (8 * lane);
            }
        }
        pairs
    }

    #[inline(always)]
    fn open<S: Simd>(&self, simd: S, NodePair { nodes: [a, b], second_box }: NodePair, work: &mut Work) {
        let [first, second] = self.trees;
        let (link, other_link) = (first.links[a as usize], second.links[b as usize]);
        let near = first.nodes[a as usize].touching(simd, second_box);
        if !link.is_leaf && other_link.is_leaf {
            return work.node_pairs.extend(near.map(|lane| NodePair { nodes: [link.first + lane, b], second_box }));
        }
        let mut pairs = self.lane_pairs(simd, [a, b], near);
        if other_link.is_leaf {
            for (lane, other_lane) in LanePairs(pairs) {
                let items =
                    [first.items[(link.first + lane) as usize], second.items[(other_link.first + other_lane) as usize]];
                work.pairs.push(items);
            }
            return;
        }
        // A leaf stays whole, and meets every child that one of its items touches.
        let base = if link.is_leaf { a } else { link.first };
        if link.is_leaf {
            pairs = u64::from(pairs.to_le_bytes().into_iter().fold(0, |all, lanes| all | lanes));
        }
        for (lane, other_lane) in LanePairs(pairs) {
            let second_box = first.adopt(second, second.nodes[b as usize].lane(other_lane));
            work.node_pairs.push(NodePair { nodes: [base + lane, other_link.first + other_lane], second_box });
        }
    }
}

/// A set of pairs of lanes, as a byte for each first lane.
struct LanePairs(u64);

impl Iterator for LanePairs {
    type Item = (u32, u32);

    #[inline(always)]
    fn next(&mut self) -> Option<(u32, u32)> {
        let bit = (self.0 != 0).then_some(self.0.trailing_zeros())?;
        self.0 &= self.0 - 1;
        Some((bit / 8, bit % 8))
    }
}
