//! All of one touched triangle, divided by which operands are on its two sides.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::cells::Cell;
use super::{Cutter, Fate, TriangleOutline};
use crate::Source;
use crate::classify::winding::{COVER, Count, Probe, Winding};
use crate::operand::State;

/// The operands that a point is inside, rising.
pub(crate) type Label = SmallVec<[u32; 4]>;

/// What a piece of an operand's boundary lies between.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Between {
    /// Behind it, and in front of it.
    pub labels: [Label; 2],
    /// Whether it lies on a piece of an earlier triangle, which stands for both.
    pub is_covered: bool,
}

impl Between {
    /// `None` if the piece is no boundary of the operand `own`, as where two of its shells overlap.
    pub fn of(own: u32, winding: &Winding) -> Option<Self> {
        let counts = || winding.counts().iter().filter(|count| count.operand != COVER);
        let label = |side: fn(&Count) -> i32| counts().filter(|&count| side(count) > 0).map(|it| it.operand).collect();
        let bounded = || counts().filter(|count| (count.front > 0) != (count.back > 0)).map(|count| count.operand);
        let is_repeat = winding.counts().last().is_some_and(|count| count.operand == COVER && count.front > 0);
        bounded().any(|operand| operand == own).then(|| Self {
            labels: [label(|count| count.back), label(|count| count.front)],
            is_covered: is_repeat || bounded().next() != Some(own),
        })
    }
}

impl<'a> Cutter<'a, '_> {
    /// An outline for each pair of labels on a triangle. All face the way that it does. `None` if a split failed.
    pub fn divide(&mut self, source: Source) -> Option<Vec<(TriangleOutline<'a>, Between)>> {
        let Some((face, first_corner)) = self.begin_at_region(source) else { return Some(Vec::new()) };
        let touches_itself =
            self.arrangement.operands[source.operand as usize].states[source.triangle as usize] == State::SelfTouching;
        let probe = Probe { source, corners: face.corners.map(|corner| *corner), view: face.view };
        let mut winding = first_corner.map(|region| region.winding.clone()).unwrap_or_default();
        let (mut near, mut segments) = (std::mem::take(&mut self.near_operands), Vec::new());
        self.arrangement.operands_near(&face.bounds, &mut near);
        for &operand in &near {
            if operand != source.operand || touches_itself {
                self.slice(&face, operand, &mut segments);
            }
            if first_corner.is_none() {
                probe.cast(self.arrangement, operand, &mut winding, &mut self.near_triangles);
            }
        }
        self.near_operands = near;

        let (mut cells, mut cell_edges) = (vec![Cell::whole(segments, winding)], BTreeMap::<Between, Vec<_>>::new());
        while let Some(cell) = cells.pop() {
            if !cell.segments.is_empty() {
                cells.extend(self.halves(&face, &cell)?);
            } else if let Some(between) = Between::of(source.operand, &cell.winding) {
                cell_edges.entry(between).or_default().extend(cell.cell_edges(Fate::Kept));
            }
        }
        let outlines = cell_edges.into_iter().filter_map(|(between, cell_edges)| {
            self.cell_edges = cell_edges;
            Some((self.outline(&face)?, between))
        });
        Some(outlines.collect())
    }
}
