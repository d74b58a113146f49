//! Cuts each face along the edges imprinted on it.

mod loops;
mod nest;

use mortice_brep::{Face, FaceId, Loop};
use rayon::prelude::*;

use crate::graph::Graph;
use crate::model::Model;
use crate::{BooleanError, Stage};

/// A connected part of an input face, bounded by final edges.
#[derive(Clone)]
pub(crate) struct Piece {
    pub face: Face,
    pub source: FaceId,
    /// Whether it differs from its input face.
    pub is_new: bool,
}

pub(crate) fn faces(model: &Model, graph: &Graph) -> Result<Vec<Piece>, BooleanError> {
    let _span = tracing::debug_span!("split").entered();
    let split = |index: usize| face(model, graph, FaceId::new(index));
    let pieces: Vec<_> = (0..model.faces.len()).into_par_iter().with_min_len(8).map(split).collect();
    let mut all = Vec::with_capacity(pieces.len());
    for pieces in pieces {
        all.extend(pieces?);
    }
    Ok(all)
}

fn face(model: &Model, graph: &Graph, source: FaceId) -> Result<Vec<Piece>, BooleanError> {
    let whole = &model.faces[source];
    let rim = whole.loops().iter().map(|chain| chain.iter().flat_map(|&coedge| graph.along(coedge)).collect::<Loop>());
    let rim: Vec<Loop> = rim.map(without_spikes).filter(|chain| !chain.is_empty()).collect();
    let imprints = loops::without_loose_ends(graph, &rim, &graph.imprints[source.index()]);
    if imprints.is_empty() && rim == whole.loops() {
        return Ok(vec![Piece { face: whole.clone(), source, is_new: false }]);
    }
    let mut faces = match imprints.is_empty() {
        true if rim.is_empty() && !whole.loops().is_empty() => Vec::new(),
        true => vec![Face::new(whole.surface().clone(), whole.is_reversed(), rim)],
        false => {
            let tangled = |position| model.error(Stage::Split, "edges do not part a face cleanly", &[source], position);
            nest::faces(whole, &graph.edges, loops::trace(whole, graph, &rim, &imprints).map_err(tangled)?)
        }
    };
    faces.iter_mut().for_each(|face| face.tag = whole.tag);
    Ok(faces.into_iter().map(|face| Piece { face, source, is_new: true }).collect())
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
