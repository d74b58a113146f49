//! The rim of the kept cells, in which all edges between two of them have cancelled.

use mortice_predicates::{Plane, Point, Projection, Sign};
use smallvec::SmallVec;

use super::{Cutter, Face};
use crate::Source;

/// An edge of a kept cell, counter-clockwise seen from outside the result.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub plane: u32,
    pub ends: [u32; 2],
}

/// The part of a triangle that is in the result.
pub(crate) struct Outline<'a> {
    pub source: Source,
    pub plane: Plane<'a>,
    pub view: Projection,
    /// Rounded, and not all distinct.
    pub points: Vec<Point<'a>>,
    /// Each with the plane that cuts it out of the triangle's. One between a kept and a flipped part is here twice.
    pub edges: Vec<([u32; 2], Plane<'a>)>,
    /// The points that are also vertices of untouched triangles, each with its index in the operand.
    pub pins: SmallVec<[(u32, u32); 3]>,
    pub has_contact: bool,
}

impl<'a> Cutter<'a, '_> {
    pub(super) fn outline(&mut self, face: &Face<'a>) -> Option<Outline<'a>> {
        if self.strokes.is_empty() {
            return None;
        }
        self.strokes.sort_unstable_by_key(|stroke| (stroke.plane, stroke.ends));
        let mut edges = Vec::new();
        for line in self.strokes.chunk_by(|a, b| a.plane == b.plane) {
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
        let (plane, has_contact) = (face.gauge.plane(), self.has_contact);
        Some(Outline { source: face.source, plane, view: face.view, points, edges, pins, has_contact })
    }

    /// Adds up strokes on one line, and emits the longest edges that have the same sum.
    fn sum_along_line(&self, face: &Face<'a>, line: &[Stroke], mut emit: impl FnMut([u32; 2])) {
        let point = |index: u32| &self.points[index as usize];
        let ([from, to], [u, v]) = (line[0].ends.map(point), face.view.axes());
        let extent = (to.position() - from.position()).abs();
        let (long, short) = if extent[u] >= extent[v] { (u, v) } else { (v, u) };
        let axis = if from.compare(to, long) == Sign::Zero { short } else { long };
        let order = |a: u32, b: u32| if a == b { Sign::Zero } else { point(a).compare(point(b), axis) }.ordering();

        let mut steps: SmallVec<[(u32, i32); 16]> =
            line.iter().flat_map(|stroke| [(stroke.ends[0], 1), (stroke.ends[1], -1)]).collect();
        steps.sort_unstable_by(|a, b| order(a.0, b.0));
        let (mut start, mut sum) = (0, 0i32);
        for stop in steps.chunk_by(|a, b| order(a.0, b.0).is_eq()) {
            let change: i32 = stop.iter().map(|step| step.1).sum();
            if change != 0 {
                let end = stop.iter().fold(u32::MAX, |first, step| first.min(step.0));
                (0..sum.abs()).for_each(|_| emit(if sum > 0 { [start, end] } else { [end, start] }));
                (start, sum) = (end, sum + change);
            }
        }
    }
}
