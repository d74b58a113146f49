//! Splitting a triangle into convex cells until the fate of each is known.

use glam::DVec2;
use mortice_predicates::{Plane, Sign};
use smallvec::SmallVec;

use super::outline::CellEdge;
use super::{Cutter, Face, Fate, Segment, SegmentEnd};
use crate::NONE;
use crate::classify::winding::{Count, Winding};

/// A cell with more segments than this is first halved along an axis, which keeps the splitting balanced.
const CROWD: usize = 16;

/// A convex polygon, counter-clockwise.
pub(super) struct Cell {
    pub corners: SmallVec<[Corner; 8]>,
    /// By rising operand. None runs along an edge.
    pub segments: Vec<Segment>,
    /// Just inside the first edge, just after the first corner.
    pub winding: Winding,
}

#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub point: u32,
    /// The plane of the edge that leaves it.
    pub plane: u32,
}

/// Where a splitting plane meets the boundary of a cell, which then enters one of the two halves.
#[derive(Clone, Copy)]
struct SplitPoint {
    point: u32,
    /// The edge that holds the point, or that arrives at it.
    edge: u32,
    /// The edge on which the boundary goes on.
    next_edge: u32,
}

impl Cell {
    /// The whole triangle, whose corners and walls are the first three points and planes.
    pub fn whole(mut segments: Vec<Segment>, winding: Winding) -> Self {
        if !segments.is_sorted_by_key(|segment| segment.operand) {
            segments.sort_by_key(|segment| segment.operand);
        }
        Self { corners: (0..3).map(|index| Corner { point: index, plane: index }).collect(), segments, winding }
    }

    /// Its edges, if it has this fate.
    #[inline]
    pub fn cell_edges(&self, fate: Fate) -> impl Iterator<Item = CellEdge> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(move |(from, to)| CellEdge {
            plane: from.plane,
            ends: if fate == Fate::Kept { [from.point, to.point] } else { [to.point, from.point] },
        })
    }
}

impl<'a> Cutter<'a, '_> {
    /// Leaves the edges of the cells that are kept in `self.cell_edges`. Gives up if the operands that have been looked
    /// at cannot decide some cell.
    pub(super) fn decide(&mut self, face: &Face<'a>, whole: Cell) -> Option<()> {
        self.cells.clear();
        self.cells.push(whole);
        while let Some(mut cell) = self.cells.pop() {
            match self.classifier.fate(face.source.operand, &cell.winding, &cell.segments) {
                Some(Fate::Dropped) => {}
                Some(fate) => self.cell_edges.extend(cell.cell_edges(fate)),
                None => {
                    let halves = self.halves(face, &cell)?;
                    self.cells.extend(halves);
                }
            }
            cell.segments.clear();
            self.spare_segments.push(cell.segments);
        }
        Some(())
    }

    /// Splits a cell that has segments.
    #[inline]
    pub(super) fn halves(&mut self, face: &Face<'a>, cell: &Cell) -> Option<[Cell; 2]> {
        let halves = self.balancing_plane(face, cell).and_then(|plane| self.split(face, cell, plane));
        halves.or_else(|| self.split(face, cell, chosen_segment(cell)?.plane))
    }

    /// A level plane with about half of the segments on each side, if the cell is crowded and they are short.
    fn balancing_plane(&mut self, face: &Face<'a>, cell: &Cell) -> Option<u32> {
        if cell.segments.len() <= CROWD {
            return None;
        }
        let sample = cell.segments.iter().step_by(cell.segments.len() / CROWD);
        let sample: SmallVec<[[DVec2; 2]; 2 * CROWD]> = sample
            .map(|segment| segment.ends.map(|end| face.view.apply(self.points[end.point as usize].position())))
            .collect();
        let candidates = [0, 1].map(|axis| {
            let mut starts: SmallVec<[f64; 2 * CROWD]> = sample.iter().map(|[a, b]| a[axis].max(b[axis])).collect();
            starts.sort_unstable_by(f64::total_cmp);
            let level = starts[starts.len() / 2 - 1];
            let below = sample.iter().filter(|[a, b]| a[axis].min(b[axis]) < level).count();
            let above = sample.iter().filter(|[a, b]| a[axis].max(b[axis]) > level).count();
            (below.max(above), starts[starts.len() - 1] - starts[0], axis, level)
        });
        // A plane that leaves over three quarters on one side cuts more segments in two than it is worth.
        let useful = candidates.into_iter().filter(|&(larger_half, ..)| 4 * larger_half <= 3 * sample.len());
        let (_, _, axis, level) = useful.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(self.add_plane(Plane::level(face.view.axes()[axis], level)))
    }

    /// The negative and the positive half, unless the plane misses the inside of the cell.
    fn split(&mut self, face: &Face<'a>, cell: &Cell, plane: u32) -> Option<[Cell; 2]> {
        let prepared = self.planes[plane as usize].prepared();
        let count = cell.corners.len() as u32;
        let sides: SmallVec<[Sign; 8]> =
            cell.corners.iter().map(|corner| prepared.side(&self.points[corner.point as usize])).collect();
        if !(sides.contains(&Sign::Negative) && sides.contains(&Sign::Positive)) {
            return None;
        }
        let split_point = |leaving: Sign| {
            let edge = (0..count)
                .find(|&edge| sides[edge as usize] == leaving && sides[((edge + 1) % count) as usize] != leaving)?;
            let next = (edge + 1) % count;
            Some(match sides[next as usize] {
                Sign::Zero => SplitPoint { point: cell.corners[next as usize].point, edge, next_edge: next },
                _ => SplitPoint {
                    point: self.add_crossing(face, cell.corners[edge as usize].plane, plane),
                    edge,
                    next_edge: edge,
                },
            })
        };
        let [into_negative, into_positive] = [Sign::Positive, Sign::Negative].map(split_point);
        let (into_negative, into_positive) = (into_negative?, into_positive?);
        let mut spare = || self.spare_segments.pop().unwrap_or_default();
        let mut halves = [
            Half::new(cell, Sign::Negative, [into_negative, into_positive], plane, spare()),
            Half::new(cell, Sign::Positive, [into_positive, into_negative], plane, spare()),
        ];
        for segment in &cell.segments {
            let sides = match segment.plane == plane {
                true => [Sign::Zero; 2],
                false => segment.ends.map(|end| prepared.side(&self.points[end.point as usize])),
            };
            let crossing =
                if sides[0].opposes(sides[1]) { self.add_crossing(face, segment.plane, plane) } else { NONE };
            halves[0].take(segment, sides, crossing);
            halves[1].take(segment, sides, crossing);
        }
        let [negative, positive] = halves;
        Some([negative.cell, positive.cell])
    }
}

/// One operand is finished before the next is begun, since only a finished operand can settle a cell.
fn chosen_segment(cell: &Cell) -> Option<&Segment> {
    let run = cell.segments.chunk_by(|a, b| a.operand == b.operand).min_by_key(|run| {
        // One that holds the cell's corner tends to hide the most. The rest often come sorted along a path, which is
        // the worst order, so it is scrambled.
        let holds_corner = cell.winding.counts().binary_search_by_key(&run[0].operand, |count| count.operand).is_ok();
        (!holds_corner, run[0].operand.reverse_bits())
    })?;
    run.get(run.len() / 2)
}

/// One side of a cell that is being split.
struct Half {
    cell: Cell,
    side: Sign,
    entry: SplitPoint,
    exit: SplitPoint,
    parent_edges: u32,
}

impl Half {
    #[inline(always)]
    fn new(parent: &Cell, side: Sign, [entry, exit]: [SplitPoint; 2], plane: u32, segments: Vec<Segment>) -> Self {
        let parent_edges = parent.corners.len() as u32;
        let kept_edges = (exit.edge + parent_edges - entry.next_edge) % parent_edges + 1;
        let mut corners: SmallVec<[Corner; 8]> =
            (0..kept_edges).map(|step| parent.corners[((entry.next_edge + step) % parent_edges) as usize]).collect();
        corners[0].point = entry.point;
        corners.push(Corner { point: exit.point, plane });
        let cell = Cell { corners, segments, winding: parent.winding.clone() };
        Self { cell, side, entry, exit, parent_edges }
    }

    /// Accounts for a segment of the parent, whose ends are on these `sides` of the splitting plane.
    #[inline]
    fn take(&mut self, segment: &Segment, sides: [Sign; 2], crossing: u32) {
        // The boundary, from the parent's first corner to this half's, enters an operand wherever a slice ends on it.
        for (end, side, step) in [(segment.ends[0], sides[0], -1), (segment.ends[1], sides[1], 1)] {
            if end.edge < self.entry.edge || end.edge == self.entry.edge && side != self.side {
                let (front, back) = (step * i32::from(segment.is_in_front), step * i32::from(segment.is_behind));
                self.cell.winding.add(Count { operand: segment.operand, front, back });
            }
        }
        if sides.contains(&self.side) {
            let ends = [self.end(segment.ends[0], sides[0], crossing), self.end(segment.ends[1], sides[1], crossing)];
            self.cell.segments.push(Segment { ends, ..*segment });
        }
    }

    #[inline]
    fn end(&self, end: SegmentEnd, side: Sign, crossing: u32) -> SegmentEnd {
        let new_edge = self.cell.corners.len() as u32 - 1;
        match side {
            Sign::Zero if end.edge == self.exit.edge => SegmentEnd { edge: new_edge - 1, ..end },
            Sign::Zero => SegmentEnd { edge: new_edge, ..end },
            side if side != self.side => SegmentEnd { point: crossing, edge: new_edge },
            _ if end.edge == NONE => end,
            _ => SegmentEnd { edge: (end.edge + self.parent_edges - self.entry.next_edge) % self.parent_edges, ..end },
        }
    }
}
