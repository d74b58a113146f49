//! The operands, with their faces in one list.

use std::ops::Range;

use mortice_brep::{Body, FaceId};
use mortice_geom::{Bounds, LazyTree};
use smallvec::SmallVec;

use crate::outcome::Origin;
use crate::query::Faces;

pub(super) struct IndexedOperands<'a> {
    pub bodies: &'a [&'a Body],
    pub faces: Faces<'a>,
    pub bounds: Vec<Bounds>,
    /// The place of each operand's first face, and then the number of faces.
    starts: Vec<usize>,
    tree: LazyTree,
}

impl<'a> IndexedOperands<'a> {
    pub fn new(bodies: &'a [&'a Body], faces: Faces<'a>) -> Self {
        let mut starts = vec![0];
        bodies.iter().for_each(|body| starts.push(starts[starts.len() - 1] + body.faces().len()));
        let around =
            |ends: &[usize]| faces.index.bounds[ends[0]..ends[1]].iter().copied().fold(Bounds::EMPTY, Bounds::union);
        Self { bodies, faces, bounds: starts.windows(2).map(around).collect(), starts, tree: LazyTree::default() }
    }

    pub fn face(&self, origin: Origin) -> FaceId {
        FaceId::new(self.starts[origin.operand] + origin.face.index())
    }

    pub fn origin(&self, face: FaceId) -> Origin {
        let operand = self.starts.partition_point(|&start| start <= face.index()) - 1;
        Origin { operand, face: FaceId::new(face.index() - self.starts[operand]) }
    }

    /// The places of an operand's faces.
    pub fn range(&self, operand: usize) -> Range<usize> {
        self.starts[operand]..self.starts[operand + 1]
    }

    /// The operands whose boxes overlap `bounds`, in order.
    pub fn near(&self, bounds: Bounds) -> SmallVec<[usize; 8]> {
        let mut found = SmallVec::<[usize; 8]>::new();
        self.tree.search(self.bounds.iter().copied(), bounds, |operand| found.push(operand));
        found.sort_unstable();
        found
    }

    /// The faces that may reach another operand. Among many operands that is taken to be all of them.
    pub fn exposed_faces(&self) -> Vec<FaceId> {
        let is_exposed = |operand: usize, face: usize| match self.bounds[..] {
            [_] => false,
            [_, _] => self.bounds[1 - operand].overlaps(self.faces.index.bounds[face]),
            _ => true,
        };
        let of = |operand: usize| self.range(operand).filter(move |&face| is_exposed(operand, face));
        (0..self.bodies.len()).flat_map(of).map(FaceId::new).collect()
    }
}
