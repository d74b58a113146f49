//! Searching for a box, and for the pairs of boxes that touch.

use fearless_simd::{Simd, dispatch};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::{Box32, Bvh, Lanes};
use crate::Bounds;

/// Pairs are gathered by the vector code and then judged, this many at a time.
const BATCH: usize = 1024;

/// A search over two trees is shared among threads once it has forked this many times.
const TASKS: usize = 256;

/// Two nodes, one from each tree, whose boxes touch. The second's box is in the frame of the first tree.
#[derive(Clone, Copy)]
struct Meeting {
    nodes: [u32; 2],
    second_box: Box32,
}

/// What a search for pairs has still to open, and what it has found.
#[derive(Default)]
struct Work {
    meetings: Vec<Meeting>,
    pairs: Vec<[u32; 2]>,
}

impl Bvh {
    /// Adds to `found` the items whose boxes touch `bounds`, which may be infinite.
    pub fn search(&self, bounds: &Bounds, found: &mut Vec<u32>) {
        dispatch!(self.level, simd => self.descend(simd, bounds, None, found));
    }

    /// The same for a shape that fills little of its `bounds`: subtrees smaller than those are skipped if `misses` them.
    pub fn search_shape(&self, bounds: &Bounds, misses: &dyn Fn(&Bounds) -> bool, found: &mut Vec<u32>) {
        dispatch!(self.level, simd => self.descend(simd, bounds, Some(misses), found));
    }

    /// What `judge` makes of each pair of items, one from each tree, whose boxes touch. It runs in parallel.
    pub fn pairs<T: Send>(&self, other: &Self, judge: impl Fn(u32, u32) -> Option<T> + Sync) -> Vec<T> {
        let mut work = Work::default();
        work.meetings.push(Meeting { nodes: [0, 0], second_box: self.adopt(other, other.root) });
        while (1..TASKS).contains(&work.meetings.len()) {
            for meeting in std::mem::take(&mut work.meetings) {
                dispatch!(self.level, simd => self.open(simd, other, meeting, &mut work));
            }
        }
        let tasks = work.meetings.par_chunks(TASKS / 32).flat_map_iter(|meetings| {
            let (mut work, mut found) = (Work { meetings: meetings.to_vec(), pairs: Vec::new() }, Vec::new());
            self.finish(other, &mut work, &judge, &mut found);
            found
        });
        let mut found: Vec<T> = work.pairs.iter().filter_map(|&[a, b]| judge(a, b)).collect();
        found.par_extend(tasks);
        found
    }

    /// What `judge` makes of each pair of different items whose boxes touch, taken once. It runs in parallel.
    pub fn self_pairs<T: Send>(&self, judge: impl Fn(u32, u32) -> Option<T> + Sync) -> Vec<T> {
        // Every pair has one lowest common node. Those near the root have the most, so they get tasks of their own.
        let starts =
            std::iter::successors(Some(0), |start| Some(start + 1 + start / 4).map(|next| next.min(start + 512)));
        let mut starts: Vec<usize> = starts.take_while(|&start| start < self.nodes.len()).collect();
        starts.push(self.nodes.len());
        let grain = if self.nodes.len() < 64 { starts.len() } else { 1 };
        let tasks = starts.par_windows(2).with_min_len(grain).flat_map_iter(|range| {
            let (mut work, mut found) = (Work::default(), Vec::new());
            for node in range[0]..range[1] {
                dispatch!(self.level, simd => self.pair_children(simd, node, &mut work));
                self.finish(self, &mut work, &judge, &mut found);
            }
            found
        });
        tasks.collect()
    }

    fn finish<T>(&self, other: &Self, work: &mut Work, judge: &impl Fn(u32, u32) -> Option<T>, found: &mut Vec<T>) {
        loop {
            found.extend(work.pairs.drain(..).filter_map(|[a, b]| judge(a, b)));
            if work.meetings.is_empty() {
                return;
            }
            self.gather(other, work);
        }
    }

    fn gather(&self, other: &Self, work: &mut Work) {
        dispatch!(self.level, simd => {
            while work.pairs.len() < BATCH && let Some(meeting) = work.meetings.pop() {
                self.open(simd, other, meeting, work);
            }
        });
    }

    /// A box of the other tree in the frame of this one.
    #[inline(always)]
    fn adopt(&self, other: &Self, foreign: Box32) -> Box32 {
        if self.frame == other.frame { foreign } else { self.frame.narrow(&other.frame.widen(foreign)) }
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

    #[inline(always)]
    fn pair_children<S: Simd>(&self, simd: S, index: usize, work: &mut Work) {
        let (node, link) = (&self.nodes[index], self.links[index]);
        for second in 1..u32::from(link.count) {
            let second_box = node.lane(second);
            for first in Lanes(node.touching(simd, second_box).0 & ((1 << second) - 1)) {
                let (a, b) = (link.first + first, link.first + second);
                if link.is_leaf {
                    work.pairs.push([self.items[a as usize], self.items[b as usize]]);
                } else {
                    work.meetings.push(Meeting { nodes: [a, b], second_box });
                }
            }
        }
    }

    #[inline(always)]
    fn open<S: Simd>(&self, simd: S, other: &Self, meeting: Meeting, work: &mut Work) {
        let Meeting { nodes: [a, b], second_box } = meeting;
        let (node, link) = (&self.nodes[a as usize], self.links[a as usize]);
        let (other_node, other_link) = (&other.nodes[b as usize], other.links[b as usize]);
        let near = node.touching(simd, second_box);
        if !link.is_leaf && other_link.is_leaf {
            return work.meetings.extend(near.map(|lane| Meeting { nodes: [link.first + lane, b], second_box }));
        }
        let child = |first: u32, lane: u32| Meeting {
            nodes: [first, other_link.first + lane],
            second_box: self.adopt(other, other_node.lane(lane)),
        };
        let mut reached = 0;
        for lane in near {
            let touching = other_node.touching(simd, other.adopt(self, node.lane(lane)));
            if other_link.is_leaf {
                let item = self.items[(link.first + lane) as usize];
                for other_lane in touching {
                    work.pairs.push([item, other.items[(other_link.first + other_lane) as usize]]);
                }
            } else if link.is_leaf {
                reached |= touching.0;
            } else {
                for other_lane in touching {
                    work.meetings.push(child(link.first + lane, other_lane));
                }
            }
        }
        for other_lane in Lanes(reached) {
            work.meetings.push(child(a, other_lane));
        }
    }
}
