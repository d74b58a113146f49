//! Joins the kept pieces into solids, and checks them.

mod fan;
mod merge_edges;
mod merge_faces;
mod sew;
mod shells;

use mortice_brep::{Body, Edge, EdgeId, Face, FaceId, Vertex};
use smallvec::SmallVec;

use crate::classify::Kept;
use crate::graph::Graph;
use crate::model::Model;
use crate::{BooleanError, Outcome, Stage};

/// The boundary of the result while it is being put together.
struct Draft<'a> {
    model: &'a Model,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    /// For each edge, whether faces of several operands met there.
    is_contact: Vec<bool>,
    faces: Vec<DraftFace>,
}

type Sources = SmallVec<[FaceId; 2]>;

struct DraftFace {
    face: Face,
    sources: Sources,
    is_new: bool,
}

pub(crate) fn outcome(model: &Model, graph: Graph, kept: Vec<Kept>) -> Result<Outcome, BooleanError> {
    let _span = tracing::debug_span!("assemble").entered();
    let faces = kept.into_iter().map(|Kept { piece, doubles }| DraftFace {
        face: piece.face,
        sources: std::iter::once(piece.source).chain(doubles).collect(),
        is_new: piece.is_new,
    });
    let Graph { vertices, edges, is_contact, .. } = graph;
    let mut draft = Draft { model, vertices, edges, is_contact, faces: faces.collect() };
    draft.sew()?;
    draft.merge_faces();
    draft.merge_edges();
    draft.widen_vertices();
    draft.finish()
}

impl Draft<'_> {
    /// Lets each vertex reach the ends of the edges that now meet there.
    fn widen_vertices(&mut self) {
        for coedge in self.faces.iter().filter(|face| face.is_new).flat_map(|face| face.face.coedges()) {
            if coedge.edge.index() < self.model.input_edges && !self.model.facts(coedge.edge).is_exposed {
                continue;
            }
            let edge = &self.edges[coedge.edge];
            for (id, fraction) in edge.vertices.into_iter().zip([0.0, 1.0]) {
                let vertex = &mut self.vertices[id.index()];
                vertex.tolerance = vertex.tolerance.max(edge.point_at(fraction).distance(vertex.point));
            }
        }
    }

    fn finish(self) -> Result<Outcome, BooleanError> {
        let model = self.model;
        let new: Vec<FaceId> = (0..self.faces.len()).filter(|&face| self.faces[face].is_new).map(FaceId::new).collect();
        let (faces, sources): (Vec<Face>, Vec<Sources>) =
            self.faces.into_iter().map(|face| (face.face, face.sources)).unzip();
        let solids = shells::solids(&faces, &self.edges, model.tolerance()).map_err(|(face, position)| {
            model.error(Stage::Assemble, "a shell is inside out", &sources[face.index()], position)
        })?;
        let is_new = |edge: EdgeId| edge.index() >= model.input_edges || self.is_contact[edge.index()];
        let body = Body::new(self.vertices, self.edges, faces, solids);
        let faults = tracing::debug_span!("check").in_scope(|| body.check_changes(&new, is_new, model.tolerance()));
        if let Some(fault) = faults.first() {
            return Err(model.error(
                Stage::Check,
                &format!("a face {}", fault.kind),
                &sources[fault.face.index()],
                fault.position,
            ));
        }
        let origins = sources.into_iter().map(|sources| {
            let mut origins: Vec<_> = sources.iter().map(|source| model.origins[source.index()]).collect();
            origins.dedup();
            origins
        });
        Ok(Outcome { body: body.compacted(), origins: origins.collect(), repairs: Vec::new(), widenings: Vec::new() })
    }
}
