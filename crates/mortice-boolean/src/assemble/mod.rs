//! Joins the kept pieces into solids, cells or a sheet, and checks them.
//!
//! This stage needs walls that close up: around each edge, the faces of a solid must alternate in direction. It leaves
//! a body with just two faces on each edge of a solid, with no edge or vertex of its own making that could be merged
//! away, and with each void in the solid around it. The faces that changed have passed the check of validity. Whether
//! they are the right faces is for `verify` to say.

mod cells;
mod merge_edges;
mod merge_faces;
mod radial;
mod sew;
mod sheet;
mod shells;
mod slits;

use mortice_brep::{Body, Edge, EdgeId, Face, FaceId, Solid, Vertex};
use smallvec::SmallVec;

pub(crate) use self::cells::fragments;
pub(crate) use self::sheet::sheet;
pub(crate) use self::slits::without_slits;
use crate::classify::Wall;
use crate::error::{BooleanError, BooleanErrorKind};
use crate::imprint::EdgeGraph;
use crate::model::Model;
use crate::options::Merging;
use crate::outcome::Outcome;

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
    /// The place of one of the walls that it is made of.
    wall: usize,
}

/// The solids that these walls bound.
pub(crate) fn solids(
    model: &Model,
    graph: EdgeGraph,
    walls: Vec<Wall>,
    merging: Merging,
) -> Result<Outcome, BooleanError> {
    let _span = tracing::debug_span!("assemble").entered();
    let mut draft = Draft::new(model, graph, walls);
    draft.sew()?;
    draft.simplify(merging, |_| true);
    draft.finish(|faces, edges, sources| shells::solids(model, faces, edges, sources))
}

impl<'a> Draft<'a> {
    fn new(model: &'a Model, graph: EdgeGraph, walls: Vec<Wall>) -> Self {
        let face = |(place, wall): (usize, Wall)| DraftFace {
            sources: wall.sources().collect(),
            face: wall.piece.face,
            is_new: wall.piece.is_new,
            wall: place,
        };
        let EdgeGraph { vertices, edges, is_contact, .. } = graph;
        Self { model, vertices, edges, is_contact, faces: walls.into_iter().enumerate().map(face).collect() }
    }

    /// Takes out the edges and vertices that divide nothing. Faces are merged only across edges that are `manifold`.
    fn simplify(&mut self, merging: Merging, is_manifold: impl Fn(EdgeId) -> bool) {
        self.merge_faces(merging, is_manifold);
        self.merge_edges();
        self.widen_vertices();
    }

    /// For each edge, whether it is used just once in each direction.
    fn manifold_edges(&self) -> Vec<bool> {
        self.uses().into_iter().map(|uses| uses == [1, 1]).collect()
    }

    /// How many faces run along each edge, and how many against it.
    fn uses(&self) -> Vec<[u32; 2]> {
        let mut uses = vec![[0_u32; 2]; self.edges.len()];
        for coedge in self.faces.iter().flat_map(|draft| draft.face.coedges()) {
            uses[coedge.edge.index()][usize::from(coedge.reversed)] += 1;
        }
        uses
    }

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

    /// The checked body, with the `solids` that are found for its faces.
    fn finish(
        self,
        solids: impl FnOnce(&[Face], &[Edge], &[Sources]) -> Result<Vec<Solid>, BooleanError>,
    ) -> Result<Outcome, BooleanError> {
        let model = self.model;
        let new: Vec<FaceId> = (0..self.faces.len()).filter(|&face| self.faces[face].is_new).map(FaceId::new).collect();
        let (faces, sources): (Vec<Face>, Vec<Sources>) =
            self.faces.into_iter().map(|face| (face.face, face.sources)).unzip();
        let solids = solids(&faces, &self.edges, &sources)?;
        let is_new = |edge: EdgeId| edge.index() >= model.input_edges || self.is_contact[edge.index()];
        let body = Body::new(self.vertices, self.edges, faces, solids);
        let faults = tracing::debug_span!("check").in_scope(|| body.check_changes(&new, is_new, model.tolerance()));
        if let Some(fault) = faults.first() {
            let kind = BooleanErrorKind::InvalidFace(fault.kind);
            return Err(model.error(kind, &sources[fault.face.index()], fault.position));
        }
        let origins = sources.into_iter().map(|sources| {
            let mut origins: Vec<_> = sources.iter().map(|source| model.origins[source.index()]).collect();
            origins.dedup();
            origins
        });
        Ok(Outcome { body: body.compacted(), origins: origins.collect(), repairs: Vec::new(), widenings: Vec::new() })
    }
}
