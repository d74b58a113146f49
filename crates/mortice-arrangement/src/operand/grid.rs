//! A coarse grid that tells which triangles are near another operand, so that only those need a search tree.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh, Mesh};
use mortice_parallel::prelude::*;

/// Cells along each axis. The first and the last stand for all that is beyond the common region.
///
/// An index must leave the top bit of its byte free for [`Span::touches`], and 64³ owners take one megabyte.
const SIDE: u8 = 64;

/// The grid pays only while triangles are small: on average they may reach no more cells than this.
const CELLS_PER_TRIANGLE: usize = 8;

/// Below this many items, a few comparisons for each are not worth another thread.
const GRAIN: usize = 8192;

/// The owners of a cell that no operand is in, and of one that several are in.
const VACANT: u32 = u32::MAX;
const SHARED: u32 = u32::MAX - 1;

/// The cells that a box reaches: its least indices, then how far its greatest are from the last, a byte each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span(u64);

impl Span {
    #[inline]
    fn new(min: [u8; 3], max: [u8; 3]) -> Self {
        Self(u64::from_le_bytes([min[0], min[1], min[2], SIDE - max[0], SIDE - max[1], SIDE - max[2], 0, 0]))
    }

    /// Compares all six bytes at once: a byte keeps its top bit unless the subtraction borrows it.
    #[inline]
    pub fn touches(self, other: Self) -> bool {
        const TOPS: u64 = 0x8080_8080_8080;
        const SIDES: u64 = 0x0101_0101_0101 * SIDE as u64;
        let swapped = other.0 >> 24 | (other.0 & 0xff_ffff) << 24;
        ((SIDES - swapped) | TOPS).wrapping_sub(self.0) & TOPS == TOPS
    }

    /// Whether `test` holds for one of its cells within the common region.
    #[inline]
    fn any_cell(self, mut test: impl FnMut(usize) -> bool) -> bool {
        let bytes = self.0.to_le_bytes();
        let range =
            |axis: usize| usize::from(bytes[axis].max(1))..usize::from((SIDE + 1 - bytes[axis + 3]).min(SIDE - 1));
        let side = usize::from(SIDE);
        range(0).any(|x| range(1).any(|y| range(2).any(|z| test((x * side + y) * side + z))))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    origin: DVec3,
    scale: DVec3,
}

impl Grid {
    /// A grid over all that two of the boxes have in common.
    pub fn over_overlaps(boxes: &[Bounds]) -> Option<Self> {
        let overlaps = Bvh::new(boxes.len(), |index| boxes[index]).self_pairs(|a, b| {
            let (a, b) = (boxes[a as usize], boxes[b as usize]);
            Some(Bounds { min: a.min.max(b.min), max: a.max.min(b.max) })
        });
        let region = overlaps.iter().fold(Bounds::EMPTY, |all, overlap| all.union(overlap));
        // Half a cell of margin on each side keeps the region clear of the outer cells.
        let scale = f64::from(SIDE - 3) / region.size();
        (scale.is_finite() && scale.min_element() > 0.0).then_some(Self { origin: region.min, scale })
    }

    #[inline]
    fn cell(&self, position: DVec3) -> [u8; 3] {
        let index = |value: f64| (value as u8).min(SIDE - 1);
        // The region starts in the middle of cell 1.
        let scaled = (position - self.origin) * self.scale + 1.5;
        [index(scaled.x), index(scaled.y), index(scaled.z)]
    }

    pub fn span(&self, bounds: &Bounds) -> Span {
        Span::new(self.cell(bounds.min), self.cell(bounds.max))
    }

    pub fn spans(&self, mesh: &Mesh) -> Vec<Span> {
        let cells: Vec<[u8; 3]> =
            mesh.positions().par_iter().with_min_len(GRAIN).map(|&position| self.cell(position)).collect();
        let spans = mesh.triangles().par_iter().with_min_len(GRAIN).map(|&[a, b, c]| {
            let (a, b, c) = (cells[a as usize], cells[b as usize], cells[c as usize]);
            let (min, max) =
                (|axis: usize| a[axis].min(b[axis]).min(c[axis]), |axis: usize| a[axis].max(b[axis]).max(c[axis]));
            Span::new([min(0), min(1), min(2)], [max(0), max(1), max(2)])
        });
        spans.collect()
    }
}

/// For each operand, its triangles that share a cell with another operand. `None` if the triangles are too large.
pub(crate) fn near_triangles(spans: &[Vec<Span>]) -> Option<Vec<Vec<u32>>> {
    let owners: Vec<AtomicU32> = (0..usize::from(SIDE).pow(3)).map(|_| VACANT.into()).collect();
    let is_over_budget = spans.par_iter().enumerate().any(|(operand, spans)| {
        // An eighth of the grid comes free, so that one coarse operand does not cost the dense ones their grid.
        let mut budget = CELLS_PER_TRIANGLE * spans.len() + owners.len() / 8;
        let mut claim = |cell: usize| {
            let claimed = |owner| {
                (owner != operand as u32 && owner != SHARED).then_some(if owner == VACANT {
                    operand as u32
                } else {
                    SHARED
                })
            };
            _ = owners[cell].fetch_update(Relaxed, Relaxed, claimed);
            budget -= 1;
            budget == 0
        };
        spans.iter().any(|span| span.any_cell(&mut claim))
    });
    let near = |spans: &Vec<Span>| {
        let near = (0..).zip(spans).filter(|(_, span)| span.any_cell(|cell| owners[cell].load(Relaxed) == SHARED));
        near.map(|(triangle, _)| triangle).collect()
    };
    (!is_over_budget).then(|| spans.par_iter().map(near).collect())
}
