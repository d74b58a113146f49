//! Cuts each face along the edges imprinted on it.
//!
//! This stage needs an [`EdgeGraph`] whose edges meet only at vertices. It leaves each input face as connected pieces
//! that cover it and do not overlap. Each imprint that parts them is used once in each direction, and an imprint that
//! ends in mid-face is left out.

mod loops;
mod nest;

use mortice_brep::{Face, FaceId, Loop};
use mortice_parallel::prelude::*;
use smallvec::{SmallVec, smallvec};

use crate::batch;
use crate::error::{BooleanError, BooleanErrorKind};
use crate::imprint::EdgeGraph;
use crate::model::Model;

/// A connected part of an input face, bounded by final edges.
#[derive(Clone)]
pub(crate) struct FacePiece {
    pub face: Face,
    pub source: FaceId,
    /// Whether it differs from its input face.
    pub is_new: bool,
}

pub(crate) fn faces(model: &Model, graph: &EdgeGraph) -> Result<Vec<FacePiece>, BooleanError> {
    let _span = tracing::debug_span!("split").entered();
    let split = |index: usize| face(model, graph, FaceId::new(index));
    // A few faces take most of the time, so jobs are kept short enough for other threads to take over the rest.
    let pieces: Vec<_> =
        (0..model.faces.len()).into_par_iter().with_min_len(batch::COSTLY).with_max_len(32).map(split).collect();
    let mut all = Vec::with_capacity(pieces.len());
    for pieces in pieces {
        all.extend(pieces?);
    }
    Ok(all)
}

fn face(model: &Model, graph: &EdgeGraph, source: FaceId) -> Result<SmallVec<[FacePiece; 1]>, BooleanError> {
    let whole = &model.faces[source];
    // The check may be at work on this face too. Whichever is first must derive its domain from the same tolerances.
    if whole.coedges().any(|coedge| graph.edges[coedge.edge].tolerance != model.edges[coedge.edge].tolerance) {
        whole.uv_box(&model.edges);
    }
    let imprints = &graph.imprints[source.index()];
    let is_unchanged = |chain: &Loop| chain.iter().all(|&coedge| graph.along(coedge).eq([coedge]));
    if imprints.is_empty() && whole.loops().iter().all(is_unchanged) {
        return Ok(smallvec![FacePiece { face: whole.clone(), source, is_new: false }]);
    }
    let is_untouched =
        |chain: &Loop| chain.iter().all(|coedge| !model.facts(coedge.edge).is_exposed) && is_unchanged(chain);
    let final_loop = |chain: &Loop| without_spikes(chain.iter().flat_map(|&coedge| graph.along(coedge)).collect());
    let final_loops =
        |chains: &mut dyn Iterator<Item = &Loop>| chains.map(final_loop).filter(|chain| !chain.is_empty()).collect();
    let (untouched, active): (Vec<usize>, Vec<usize>) =
        (0..whole.loops().len()).partition(|&place| is_untouched(&whole.loops()[place]));
    let boundary: Vec<Loop> = final_loops(&mut active.iter().map(|&place| &whole.loops()[place]));
    let imprints = loops::without_loose_ends(graph, &boundary, imprints);
    let faces = match imprints.is_empty() {
        true if boundary.is_empty() && untouched.is_empty() && !active.is_empty() => Vec::new(),
        true => vec![whole.with_edited_loops(final_loops(&mut whole.loops().iter()), &graph.edges)],
        false => {
            let tangled = |position| model.error(BooleanErrorKind::TangledEdges, &[source], position);
            nest::faces(
                whole,
                &graph.edges,
                loops::trace(whole, graph, &boundary, &imprints).map_err(tangled)?,
                &untouched,
            )
        }
    };
    Ok(faces.into_iter().map(|face| FacePiece { face, source, is_new: true }).collect())
}

/// A loop without the stretches where it runs out along an edge and straight back, which enclose nothing.
fn without_spikes(chain: Loop) -> Loop {
    let mut kept = Loop::with_capacity(chain.len());
    for coedge in chain {
        if kept.pop_if(|last| *last == coedge.opposite()).is_none() {
            kept.push(coedge);
        }
    }
    while kept.len() >= 2 && kept[0] == kept[kept.len() - 1].opposite() {
        kept.pop();
        kept.remove(0);
    }
    kept
}
