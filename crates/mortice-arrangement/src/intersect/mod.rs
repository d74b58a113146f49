//! Stage 2: the operands together, and which of their triangles something touches.
//!
//! It assumes prepared operands. It leaves each triangle untouched, cleanly crossed or in need of the exact cutter. A
//! doubt in floats only ever makes it the last, so an untouched triangle surely meets nothing but its neighbours.

pub(crate) mod rays;

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use mortice_mesh::{Bounds, Bvh, Contact};
use mortice_parallel::prelude::*;

use self::rays::{Hit, Outcome};
use crate::operand::State;
use crate::{Operand, Source};

/// The tag of a triangle that meets only its neighbours.
const UNTOUCHED: u8 = 0;

/// The tag of a triangle that needs the exact cutter. Tags in between hash the one operand that crosses it cleanly.
const NEEDS_CUTTER: u8 = u8::MAX;

/// An end of a [`Cut`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Endpoint {
    /// On this edge of the triangle that is cut.
    OnBoundary(u8),
    /// On the other operand's edge between these vertices, the lesser first.
    Inside([u32; 2]),
}

/// The segment in which another triangle cleanly crosses one. The other operand's inside is to its left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cut {
    pub source: Source,
    pub ends: [Endpoint; 2],
    pub other: Source,
}

pub(crate) struct Arrangement<'a> {
    pub operands: &'a [&'a Operand<'a>],
    /// Over the operands' boxes.
    bvh: Bvh,
    /// For each triangle with an area, what meets it.
    tags: Vec<Vec<AtomicU8>>,
}

impl<'a> Arrangement<'a> {
    /// Takes the operands as they are, without looking for where they meet each other.
    pub fn new(operands: &'a [&'a Operand<'a>]) -> Self {
        let tag = |&state| AtomicU8::new(if state == State::SelfTouching { NEEDS_CUTTER } else { UNTOUCHED });
        let bvh = Bvh::new(operands.len(), |operand| operands[operand].bounds);
        Self { operands, bvh, tags: operands.iter().map(|operand| operand.states.iter().map(tag).collect()).collect() }
    }

    /// Tags the triangles that meet another operand. Returns, in order, the cuts of those that need no exact cutter.
    pub fn find_contacts(&self) -> Vec<Cut> {
        let pairs = self.bvh.self_pairs(|a, b| Some([a.min(b), a.max(b)]));
        let crossings: Vec<Vec<[Cut; 2]>> = pairs.into_par_iter().map(|pair| self.contacts_between(pair)).collect();
        let all = crossings.into_par_iter().flat_map_iter(Vec::into_flattened);
        let mut cuts: Vec<Cut> = all.filter(|cut| self.tag(cut.source).load(Relaxed) != NEEDS_CUTTER).collect();
        cuts.par_sort_unstable();
        cuts
    }

    fn contacts_between(&self, [a, b]: [u32; 2]) -> Vec<[Cut; 2]> {
        let sources = |[s, t]: [u32; 2]| [Source { operand: a, triangle: s }, Source { operand: b, triangle: t }];
        let state = |source: Source| self.operands[source.operand as usize].states[source.triangle as usize];
        let corners = |source: Source| self.operands[source.operand as usize].mesh.corners(source.triangle as usize);
        // Among many operands most triangles soon need the cutter, and then nothing more need be known of them.
        let is_wanted = |pair| {
            let [s, t] = sources(pair);
            self.tag(s).load(Relaxed) & self.tag(t).load(Relaxed) != NEEDS_CUTTER
                && state(s) != State::Degenerate
                && state(t) != State::Degenerate
        };
        let is_settled = |operand: u32| self.tags[operand as usize].iter().all(|tag| tag.load(Relaxed) == NEEDS_CUTTER);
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
                _ => [s, t].into_iter().for_each(|source| self.tag(source).store(NEEDS_CUTTER, Relaxed)),
            }
            None
        })
    }

    fn record_crossing(&self, [first, second]: [Source; 2], [start, end]: [Hit; 2]) -> [Cut; 2] {
        [(first, second, [start, end]), (second, first, [end, start])].map(|(source, other, hits)| {
            let own = (other.operand % u32::from(NEEDS_CUTTER - 1)) as u8 + 1;
            let raised =
                |tag| (tag != own && tag != NEEDS_CUTTER).then_some(if tag == UNTOUCHED { own } else { NEEDS_CUTTER });
            _ = self.tag(source).fetch_update(Relaxed, Relaxed, raised);
            let vertices = self.operands[other.operand as usize].mesh.triangles()[other.triangle as usize];
            let ends = hits.map(|hit| match (hit, source == first) {
                (Hit::OfFirst(edge), true) | (Hit::OfSecond(edge), false) => Endpoint::OnBoundary(edge as u8),
                (Hit::OfFirst(edge) | Hit::OfSecond(edge), _) => {
                    let (from, to) = (vertices[edge], vertices[(edge + 1) % 3]);
                    Endpoint::Inside([from.min(to), from.max(to)])
                }
            });
            Cut { source, ends, other }
        })
    }

    #[inline]
    fn tag(&self, source: Source) -> &AtomicU8 {
        &self.tags[source.operand as usize][source.triangle as usize]
    }

    #[inline]
    pub fn is_touched(&self, operand: u32, triangle: u32) -> bool {
        self.tag(Source { operand, triangle }).load(Relaxed) != UNTOUCHED
    }

    pub fn touched(&self) -> Vec<Source> {
        let of_operand = |(operand, tags): (u32, &'_ Vec<AtomicU8>)| {
            let tagged = (0..).zip(tags).filter(|(_, tag)| tag.load(Relaxed) != UNTOUCHED);
            tagged.map(|(triangle, _)| Source { operand, triangle }).collect::<Vec<_>>()
        };
        (0..).zip(&self.tags).flat_map(of_operand).collect()
    }

    /// The triangles of an operand that are kept or dropped whole, with their corners.
    pub fn untouched(&self, operand: u32) -> impl Iterator<Item = (u32, [u32; 3])> + Clone {
        let (tags, operand) = (&self.tags[operand as usize], self.operands[operand as usize]);
        let all = (0..).zip(operand.mesh.triangles().iter().copied()).zip(tags.iter().zip(&operand.states));
        let untouched = all.filter(|(_, (tag, state))| **state == State::Clear && tag.load(Relaxed) == UNTOUCHED);
        untouched.map(|(triangle, _)| triangle)
    }

    /// Replaces `found` by the operands whose boxes touch this one, in rising order.
    pub fn operands_near(&self, bounds: &Bounds, found: &mut Vec<u32>) {
        found.clear();
        self.bvh.search(bounds, found);
        found.sort_unstable();
    }
}
