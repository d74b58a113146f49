//! The operands together, and which of their triangles something touches.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use mortice_mesh::{Bounds, Bvh, Contact};
use mortice_parallel::prelude::*;

use crate::operand::State;
use crate::{Operand, Source};

pub(crate) struct Arrangement<'a> {
    pub operands: &'a [&'a Operand<'a>],
    /// Over the operands' boxes.
    bvh: Bvh,
    /// For each triangle with an area, whether anything but its own neighbours meets it.
    touched: Vec<Vec<AtomicBool>>,
}

impl<'a> Arrangement<'a> {
    /// Takes the operands as they are, without looking for where they meet each other.
    pub fn new(operands: &'a [&'a Operand<'a>]) -> Self {
        let tangled =
            |operand: &&Operand| operand.states.iter().map(|&state| (state == State::Tangled).into()).collect();
        let bvh = Bvh::new(operands.len(), |operand| operands[operand].bounds);
        Self { operands, bvh, touched: operands.iter().map(tangled).collect() }
    }

    /// Marks the triangles that meet another operand. The pairs are not kept: there can be very many.
    pub fn find_contacts(&self) {
        self.bvh.self_pairs(|a, b| Some([a as usize, b as usize])).into_par_iter().for_each(|[a, b]| {
            let (first, second) = (self.operands[a], self.operands[b]);
            first.bvh.triangle_pairs(&second.bvh, [first.mesh(), second.mesh()], |s, t| {
                let (s, t) = (s as usize, t as usize);
                let marks = [&self.touched[a][s], &self.touched[b][t]];
                if !(marks[0].load(Relaxed) && marks[1].load(Relaxed))
                    && first.states[s] != State::Degenerate
                    && second.states[t] != State::Degenerate
                    && Contact::between(first.mesh.corners(s), second.mesh.corners(t)) != Contact::Apart
                {
                    marks.into_iter().for_each(|mark| mark.store(true, Relaxed));
                }
                None::<()>
            });
        });
    }

    #[inline]
    pub fn is_touched(&self, operand: u32, triangle: u32) -> bool {
        self.touched[operand as usize][triangle as usize].load(Relaxed)
    }

    pub fn touched(&self) -> Vec<Source> {
        let of_operand = |(operand, marks): (u32, &'_ Vec<AtomicBool>)| {
            let marked = (0..).zip(marks).filter(|(_, mark)| mark.load(Relaxed));
            marked.map(|(triangle, _)| Source { operand, triangle }).collect::<Vec<_>>()
        };
        (0..).zip(&self.touched).flat_map(of_operand).collect()
    }

    /// The triangles of an operand that are kept or dropped whole, with their corners.
    pub fn untouched(&self, operand: u32) -> impl Iterator<Item = (u32, [u32; 3])> + Clone {
        let (marks, operand) = (&self.touched[operand as usize], self.operands[operand as usize]);
        let all = (0..).zip(operand.mesh.triangles().iter().copied()).zip(marks.iter().zip(&operand.states));
        all.filter(|(_, (mark, state))| **state == State::Clear && !mark.load(Relaxed)).map(|(triangle, _)| triangle)
    }

    /// Replaces `found` by the operands whose boxes touch this one, in rising order.
    pub fn operands_near(&self, bounds: &Bounds, found: &mut Vec<u32>) {
        found.clear();
        self.bvh.search(bounds, found);
        found.sort_unstable();
    }
}
