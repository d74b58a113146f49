//! Building from the order of the boxes' centres along a Morton curve.

use std::ops::Range;

use glam::{DVec3, UVec3, Vec3};
use mortice_parallel::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::{Box32, Bvh, Frame, Link, Node, WIDTH};
use crate::{Bounds, Mesh, vector_level};

/// Bits of a Morton code for each axis, and so of each of the three digits of its radix sort.
const BITS: u32 = 10;
const CELLS: usize = 1 << BITS;

/// Below this many items, a share of the work is not worth another thread.
const GRAIN: usize = 8192;

/// How many items show where the rest are. A poor guess only makes boxes looser.
const SAMPLES: usize = 32;

/// Items this many times their size from the origin would lose six of the 24 bits of `f32`, and get an origin of their
/// own. Nearer ones keep the common one, in which two trees are compared without conversion.
const FAR: f64 = 64.0;

/// An item and the Morton code of its centre.
#[derive(Clone, Copy, Default)]
struct Keyed {
    code: u32,
    item: u32,
}

impl Bvh {
    /// A tree over the items `0..count`, which have these boxes.
    pub fn new(count: usize, bounds: impl Fn(usize) -> Bounds + Sync) -> Self {
        let (frame, boxes) = framed(count, bounds);
        let mut keyed: Vec<_> = (0..boxes.len() as u32).map(|item| Keyed { code: 0, item }).collect();
        sort(&mut keyed, &boxes);
        let links = plan(&mut keyed, &boxes);
        Self::fit(links, keyed.iter().map(|keyed| keyed.item).collect(), &boxes, frame)
    }

    /// A tree of the same shape as one from [`Self::new`], over new boxes. It searches as well if they moved together.
    pub(crate) fn refitted(&self, bounds: impl Fn(usize) -> Bounds + Sync) -> Self {
        let (frame, boxes) = framed(self.items.len(), bounds);
        Self::fit(self.links.clone(), self.items.clone(), &boxes, frame)
    }

    /// A tree over just these items. `bounds` is asked for an item by its own number, and searches give that number.
    pub fn of_items(items: &[u32], bounds: impl Fn(usize) -> Bounds + Sync) -> Self {
        let mut tree = Self::new(items.len(), |index| bounds(items[index] as usize));
        tree.items.iter_mut().for_each(|index| *index = items[*index as usize]);
        tree
    }

    /// A tree over the triangles of a mesh.
    pub fn of_triangles(mesh: &Mesh) -> Self {
        Self::new(mesh.triangles().len(), |triangle| mesh.triangle_bounds(triangle, 0.0))
    }

    fn fit(links: Vec<Link>, items: Vec<u32>, boxes: &[Box32], frame: Frame) -> Self {
        let children = |link: &Link| link.first as usize..link.first as usize + usize::from(link.count);
        let leaves = links.par_iter().with_min_len(GRAIN / WIDTH).map(|link| {
            let items = if link.is_leaf { &items[children(link)] } else { &[] };
            Node::of(items.iter().map(|&item| boxes[item as usize]))
        });
        let (mut nodes, mut totals) = (Vec::new(), Vec::new());
        leaves.unzip_into_vecs(&mut nodes, &mut totals);
        for (index, link) in links.iter().enumerate().rev().filter(|(_, link)| !link.is_leaf) {
            (nodes[index], totals[index]) = Node::of(totals[children(link)].iter().copied());
        }
        Self { nodes, links, items, frame, root: totals[0], level: vector_level() }
    }
}

fn framed(count: usize, bounds: impl Fn(usize) -> Bounds + Sync) -> (Frame, Vec<Box32>) {
    // A sample tells whether the items are far from the origin for their size.
    let sample = (0..count).step_by(count / SAMPLES + 1).fold(Bounds::EMPTY, |all, item| all.union(&bounds(item)));
    let is_far = sample.center().abs().max_element() > FAR * sample.size().max_element();
    let frame = Frame(if is_far { sample.center() } else { DVec3::ZERO });
    (frame, (0..count).into_par_iter().with_min_len(GRAIN).map(|item| frame.narrow(&bounds(item))).collect())
}

/// Gives the items codes within their own common box, and sorts them by those.
fn sort(keyed: &mut [Keyed], boxes: &[Box32]) {
    let center = |keyed: &Keyed| 0.5 * boxes[keyed.item as usize].min + 0.5 * boxes[keyed.item as usize].max;
    let centers = keyed.iter().map(center).filter(|center| center.is_finite());
    let all = centers.fold(Box32::EMPTY, |all, center| all.union(Box32 { min: center, max: center }));
    let scale = Vec3::splat(CELLS as f32 / (all.max - all.min).max_element());
    keyed.par_iter_mut().with_min_len(GRAIN).for_each(|keyed| {
        let cell = ((center(keyed) - all.min) * scale).as_uvec3().min(UVec3::splat(CELLS as u32 - 1));
        keyed.code = spread(cell.x) << 2 | spread(cell.y) << 1 | spread(cell.z);
    });
    // A radix sort passes over all its counters three times, which few items do not repay.
    if keyed.len() < CELLS / 4 {
        return keyed.sort_unstable_by_key(|keyed| (keyed.code, keyed.item));
    }
    let mut spare = vec![Keyed::default(); keyed.len()];
    sort_by_digit(keyed, &mut spare, 0);
    sort_by_digit(&spare, keyed, BITS);
    sort_by_digit(keyed, &mut spare, 2 * BITS);
    keyed.copy_from_slice(&spare);
}

fn sort_by_digit(from: &[Keyed], to: &mut [Keyed], shift: u32) {
    let digit = |keyed: &Keyed| (keyed.code >> shift) as usize % CELLS;
    let mut starts = [0u32; CELLS];
    from.iter().for_each(|keyed| starts[digit(keyed)] += 1);
    starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
    for keyed in from {
        to[starts[digit(keyed)] as usize] = *keyed;
        starts[digit(keyed)] += 1;
    }
}

/// Puts two zeros between each two of ten bits.
fn spread(mut bits: u32) -> u32 {
    bits = (bits | bits << 16) & 0x0300_00ff;
    bits = (bits | bits << 8) & 0x0300_f00f;
    bits = (bits | bits << 4) & 0x030c_30c3;
    (bits | bits << 2) & 0x0924_9249
}

/// Decides the shape of the tree, breadth first: each node halves its largest part until it has enough of them.
fn plan(keyed: &mut [Keyed], boxes: &[Box32]) -> Vec<Link> {
    let mut ranges = Vec::from([0..keyed.len() as u32; 1]);
    let mut links = Vec::with_capacity(keyed.len() / 4 + 1);
    while let Some(range) = ranges.get(links.len()).cloned() {
        if range.len() <= WIDTH {
            links.push(Link { first: range.start, count: range.len() as u8, is_leaf: true });
            continue;
        }
        let mut parts: SmallVec<[Range<u32>; WIDTH]> = smallvec![range];
        while parts.len() < WIDTH
            && let Some(largest) = parts.iter_mut().max_by_key(|part| part.len()).filter(|part| part.len() > WIDTH)
        {
            let middle = largest.start + halve(&mut keyed[largest.start as usize..largest.end as usize], boxes) as u32;
            let upper = middle..std::mem::replace(&mut largest.end, middle);
            parts.push(upper);
        }
        links.push(Link { first: ranges.len() as u32, count: parts.len() as u8, is_leaf: false });
        ranges.extend(parts);
    }
    links
}

/// Where to cut a run of items: at the highest bit in which their codes differ.
fn halve(keyed: &mut [Keyed], boxes: &[Box32]) -> usize {
    let differing = |keyed: &[Keyed]| keyed[0].code ^ keyed[keyed.len() - 1].code;
    if differing(keyed) == 0 {
        sort(keyed, boxes);
    }
    match differing(keyed).checked_ilog2() {
        Some(bit) => keyed.partition_point(|keyed| keyed.code >> bit & 1 == 0),
        None => keyed.len() / 2,
    }
}
