//! The boundary of the kept cells, in which all edges between two of them have cancelled.

use mortice_predicates::Sign;
use smallvec::SmallVec;

use super::{Cutter, Face, TriangleOutline};

/// An edge of a kept cell, counter-clockwise seen from outside the result.
#[derive(Clone, Copy)]
pub(super) struct CellEdge {
    pub plane: u32,
    pub ends: [u32; 2],
}

impl<'a> Cutter<'a, '_> {
    pub(super) fn outline(&mut self, face: &Face<'a>) -> Option<TriangleOutline<'a>> {
        if self.cell_edges.is_empty() {
            return None;
        }
        self.cell_edges.sort_unstable_by_key(|cell_edge| (cell_edge.plane, cell_edge.ends));
        let mut edges = Vec::new();
        for line in self.cell_edges.chunk_by(|a, b| a.plane == b.plane) {
            let plane = self.planes[line[0].plane as usize];
            match line {
                [only] => edges.push((only.ends, plane)),
                _ => self.sum_along_line(face, line, |ends| edges.push((ends, plane))),
            }
        }
        let mut used: SmallVec<[u32; 16]> = edges.iter().flat_map(|(ends, _)| *ends).collect();
        used.sort_unstable();
        used.dedup();
        for end in edges.iter_mut().flat_map(|(ends, _)| ends) {
            *end = used.partition_point(|point| point < end) as u32;
        }
        let points = used.iter().map(|&point| self.points[point as usize].rounded()).collect();
        let regions = &self.regions[face.source.operand as usize];
        let corners = (0..).zip(used.iter().map_while(|&point| face.vertices.get(point as usize).copied()));
        let pins = corners.filter(|&(_, vertex)| regions.at(vertex).is_some()).collect();
        let (plane, has_contact) = (face.support.plane(), self.has_contact);
        Some(TriangleOutline { source: face.source, plane, view: face.view, points, edges, pins, has_contact })
    }

    /// Adds up the edges of cells on one line, and emits the longest edges that have the same sum.
    fn sum_along_line(&self, face: &Face<'a>, line: &[CellEdge], mut emit: impl FnMut([u32; 2])) {
        let point = |index: u32| &self.points[index as usize];
        let ([from, to], [u, v]) = (line[0].ends.map(point), face.view.axes());
        let extent = (to.position() - from.position()).abs();
        let (long, short) = if extent[u] >= extent[v] { (u, v) } else { (v, u) };
        let axis = if from.compare(to, long) == Sign::Zero { short } else { long };
        let order = |a: u32, b: u32| if a == b { Sign::Zero } else { point(a).compare(point(b), axis) }.ordering();

        let mut steps: SmallVec<[(u32, i32); 16]> =
            line.iter().flat_map(|cell_edge| [(cell_edge.ends[0], 1), (cell_edge.ends[1], -1)]).collect();
        steps.sort_unstable_by(|a, b| order(a.0, b.0));
        let (mut start, mut sum) = (0, 0i32);
        for at_point in steps.chunk_by(|a, b| order(a.0, b.0).is_eq()) {
            let change: i32 = at_point.iter().map(|step| step.1).sum();
            if change != 0 {
                let end = at_point.iter().fold(u32::MAX, |first, step| first.min(step.0));
                (0..sum.abs()).for_each(|_| emit(if sum > 0 { [start, end] } else { [end, start] }));
                (start, sum) = (end, sum + change);
            }
        }
    }
}
