//! Joins pieces of sheets into one sheet.

use smallvec::SmallVec;

use super::Draft;
use crate::classify::Wall;
use crate::error::BooleanError;
use crate::imprint::EdgeGraph;
use crate::model::Model;
use crate::options::Merging;
use crate::outcome::Outcome;

pub(crate) fn sheet(model: &Model, graph: EdgeGraph, walls: Vec<Wall>) -> Result<Outcome, BooleanError> {
    let _span = tracing::debug_span!("assemble").entered();
    let mut draft = Draft::new(model, graph, walls);
    draft.orient();
    let is_manifold = draft.manifold_edges();
    draft.simplify(Merging::AcrossOperands, |edge| is_manifold[edge.index()]);
    draft.finish(|_, _, _| Ok(Vec::new()))
}

impl Draft<'_> {
    /// Turns each face the way of the first one that it is joined to, across edges that have just two.
    fn orient(&mut self) {
        let mut uses = vec![SmallVec::<[(usize, bool); 2]>::new(); self.edges.len()];
        for (face, draft) in self.faces.iter().enumerate() {
            draft.face.coedges().for_each(|coedge| uses[coedge.edge.index()].push((face, coedge.reversed)));
        }
        let mut flips = vec![None; self.faces.len()];
        for first in 0..self.faces.len() {
            let mut pending = vec![(first, false)];
            while let Some((face, flip)) = pending.pop() {
                if flips[face].is_some() {
                    continue;
                }
                flips[face] = Some(flip);
                for coedge in self.faces[face].face.coedges() {
                    if let [a, b] = uses[coedge.edge.index()][..] {
                        pending.push((if a.0 == face { b.0 } else { a.0 }, flip != (a.1 == b.1)));
                    }
                }
            }
        }
        for (draft, _) in self.faces.iter_mut().zip(flips).filter(|(_, flip)| *flip == Some(true)) {
            draft.face = draft.face.clone().flipped();
        }
    }
}
