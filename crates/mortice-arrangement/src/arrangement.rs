//! The operands together, and which of their triangles something touches.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use mortice_mesh::{Bounds, Bvh, Contact};
use mortice_parallel::prelude::*;

use crate::operand::State;
use crate::rays::{self, Hit, Outcome};
use crate::{Operand, Source};

/// The mark of a triangle that meets only its neighbours.
const UNTOUCHED: u8 = 0;

/// The mark of a triangle that needs the exact cutter. Marks in between hash the one operand that crosses it cleanly.
const INTRICATE: u8 = u8::MAX;

/// An end of a [`Cut`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    /// On this edge of the triangle that is cut.
    Rim(u8),
    /// On the other operand's edge between these vertices, the lesser first.
    Inside([u32; 2]),
}

/// The segment in which another triangle cleanly crosses one. The other operand's inside is to its left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cut {
    pub source: Source,
    pub ends: [Stop; 2],
    pub other: Source,
}

pub(crate) struct Arrangement<'a> {
    pub operands: &'a [&'a Operand<'a>],
    /// Over the operands' boxes.
    bvh: Bvh,
    /// For each triangle with an area, what meets it.
    marks: Vec<Vec<AtomicU8>>,
}

impl<'a> Arrangement<'a> {
    /// Takes the operands as they are, without looking for where they meet each other.
    pub fn new(operands: &'a [&'a Operand<'a>]) -> Self {
        let mark = |&state| AtomicU8::new(if state == State::Tangled { INTRICATE } else { UNTOUCHED });
        let bvh = Bvh::new(operands.len(), |operand| operands[operand].bounds);
        Self {
            operands,
            bvh,
            marks: operands.iter().map(|operand| operand.states.iter().map(mark).collect()).collect(),
        }
    }

    /// Marks the triangles that meet another operand. Returns, in order, the cuts of those that are not intricate.
    pub fn find_contacts(&self) -> Vec<Cut> {
        let pairs = self.bvh.self_pairs(|a, b| Some([a.min(b), a.max(b)]));
        let crossings: Vec<Vec<[Cut; 2]>> = pairs.into_par_iter().map(|pair| self.contacts_between(pair)).collect();
        let all = crossings.into_par_iter().flat_map_iter(Vec::into_flattened);
        let mut cuts: Vec<Cut> = all.filter(|cut| self.mark(cut.source).load(Relaxed) != INTRICATE).collect();
        cuts.par_sort_unstable();
        cuts
    }

    fn contacts_between(&self, [a, b]: [u32; 2]) -> Vec<[Cut; 2]> {
        let sources = |[s, t]: [u32; 2]| [Source { operand: a, triangle: s }, Source { operand: b, triangle: t }];
        let state = |source: Source| self.operands[source.operand as usize].states[source.triangle as usize];
        let corners = |source: Source| self.operands[source.operand as usize].mesh.corners(source.triangle as usize);
        // Among many operands most triangles are soon intricate, and then nothing more need be known of them.
        let is_wanted = |pair| {
            let [s, t] = sources(pair);
            self.mark(s).load(Relaxed) & self.mark(t).load(Relaxed) != INTRICATE
                && state(s) != State::Degenerate
                && state(t) != State::Degenerate
        };
        let is_settled = |operand: u32| self.marks[operand as usize].iter().all(|mark| mark.load(Relaxed) == INTRICATE);
        if is_settled(a) && is_settled(b) {
            return Vec::new();
        }
        let targets = [a, b].map(|operand| self.operands[operand as usize]).map(|at| (at.mesh(), at.bvh()));
        rays::cast(targets, is_wanted, |pair, outcome| {
            let [s, t] = sources(pair);
            match outcome {
                Outcome::Crossing(hits) if state(s) == State::Clear && state(t) == State::Clear => {
                    return Some(self.record_crossing([s, t], hits));
                }
                Outcome::Doubtful if Contact::between(corners(s), corners(t)) == Contact::Apart => {}
                _ => [s, t].into_iter().for_each(|source| self.mark(source).store(INTRICATE, Relaxed)),
            }
            None
        })
    }

    fn record_crossing(&self, [first, second]: [Source; 2], [start, end]: [Hit; 2]) -> [Cut; 2] {
        [(first, second, [start, end]), (second, first, [end, start])].map(|(source, other, hits)| {
            let own = (other.operand % u32::from(INTRICATE - 1)) as u8 + 1;
            let raised =
                |mark| (mark != own && mark != INTRICATE).then_some(if mark == UNTOUCHED { own } else { INTRICATE });
            _ = self.mark(source).fetch_update(Relaxed, Relaxed, raised);
            let vertices = self.operands[other.operand as usize].mesh.triangles()[other.triangle as usize];
            let ends = hits.map(|hit| match (hit, source == first) {
                (Hit::OfFirst(edge), true) | (Hit::OfSecond(edge), false) => Stop::Rim(edge as u8),
                (Hit::OfFirst(edge) | Hit::OfSecond(edge), _) => {
                    let (from, to) = (vertices[edge], vertices[(edge + 1) % 3]);
                    Stop::Inside([from.min(to), from.max(to)])
                }
            });
            Cut { source, ends, other }
        })
    }

    #[inline]
    fn mark(&self, source: Source) -> &AtomicU8 {
        &self.marks[source.operand as usize][source.triangle as usize]
    }

    #[inline]
    pub fn is_touched(&self, operand: u32, triangle: u32) -> bool {
        self.mark(Source { operand, triangle }).load(Relaxed) != UNTOUCHED
    }

    pub fn touched(&self) -> Vec<Source> {
        let of_operand = |(operand, marks): (u32, &'_ Vec<AtomicU8>)| {
            let marked = (0..).zip(marks).filter(|(_, mark)| mark.load(Relaxed) != UNTOUCHED);
            marked.map(|(triangle, _)| Source { operand, triangle }).collect::<Vec<_>>()
        };
        (0..).zip(&self.marks).flat_map(of_operand).collect()
    }

    /// The triangles of an operand that are kept or dropped whole, with their corners.
    pub fn untouched(&self, operand: u32) -> impl Iterator<Item = (u32, [u32; 3])> + Clone {
        let (marks, operand) = (&self.marks[operand as usize], self.operands[operand as usize]);
        let all = (0..).zip(operand.mesh.triangles().iter().copied()).zip(marks.iter().zip(&operand.states));
        let untouched = all.filter(|(_, (mark, state))| **state == State::Clear && mark.load(Relaxed) == UNTOUCHED);
        untouched.map(|(triangle, _)| triangle)
    }

    /// Replaces `found` by the operands whose boxes touch this one, in rising order.
    pub fn operands_near(&self, bounds: &Bounds, found: &mut Vec<u32>) {
        found.clear();
        self.bvh.search(bounds, found);
        found.sort_unstable();
    }
}
