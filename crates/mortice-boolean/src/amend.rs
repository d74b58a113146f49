//! Changes to the operands that the intersection of their faces shows to be needed, before it is done again.
//!
//! Neither moves anything. A face that coincides with another only in part is cut along the knot lines that bound that
//! part, so that the later stages see faces that are all on or all off. A fitted face or edge that is flush with
//! another gets the local tolerance that makes them one.
//!
//! This stage takes the [`Amendment`]s that `contacts` and `curves` asked for. It leaves operands of the same shape,
//! whose faces still name their origins, and the pipeline starts again on those.

use glam::DVec3;
use mortice_brep::{Body, Edge, FaceId, VertexId};

use crate::contacts::Contacts;
use crate::error::BooleanError;
use crate::imprint::EdgeGraph;
use crate::margins::PAIR_FACTOR;
use crate::model::amendment::{Amendment, KnotLine, boundary_near, inner_cuts};
use crate::model::{EdgeKind, Flush, Model, Operands};
use crate::split;

/// One round cuts, and one widens. More are needed only where the pieces of a cut meet a third operand.
pub(crate) const MAX_ROUNDS: usize = 4;

/// The operands of `model`, amended.
pub(crate) fn apply(model: Model, amendments: Vec<Amendment>) -> Result<Operands, BooleanError> {
    let _span = tracing::debug_span!("amend").entered();
    let (attempt, mut lines) = (model.attempt.clone(), vec![Vec::new(); model.faces.len()]);
    let mut operands = model.into_operands();
    for amendment in amendments {
        match amendment {
            Amendment::Cut { face, lines: more } => lines[face.index()].extend(more),
            Amendment::FlushEdge { edge, gap, .. } => operands.flush.edges.push((edge, gap)),
            Amendment::Flush { faces, gap } => {
                tracing::debug!(?faces, gap, "flush");
                for face in faces {
                    operands.flush.faces[face.index()] = operands.flush.faces[face.index()].max(gap);
                }
            }
        }
    }
    if lines.iter().all(Vec::is_empty) { Ok(operands) } else { cut_faces(Model::new(operands, &attempt), &lines) }
}

fn cut_faces(mut model: Model, lines: &[Vec<KnotLine>]) -> Result<Operands, BooleanError> {
    let mut contacts = Contacts::none(&model);
    for (face, lines) in lines.iter().enumerate().map(|(index, lines)| (FaceId::new(index), lines)) {
        let mut inner = Vec::new();
        for (curve, range) in inner_cuts(&model, face, lines) {
            let ends = [range.start, range.end]
                .map(|t| vertex_at(&mut model, &mut contacts, face, curve.point(t), &mut inner));
            model.add_edge(Edge::new(curve, range, ends, 0.0), [face; 2], EdgeKind::Tangent);
            contacts.make_room(&model);
        }
    }
    let graph = EdgeGraph::new(&model, &contacts);
    let pieces = split::faces(&model, &graph)?;
    let origins = pieces.iter().map(|piece| model.origins[piece.source.index()]).collect();
    // The edges get new places, so those that are flush are found again.
    let flush = Flush {
        faces: pieces.iter().map(|piece| model.flush.faces[piece.source.index()]).collect(),
        edges: Vec::new(),
    };
    let faces = pieces.into_iter().map(|piece| piece.face).collect();
    let body = Body::new(graph.vertices, graph.edges, faces, Vec::new()).compacted();
    let (vertices, edges, faces) = (body.vertices().to_vec(), body.edges().to_vec(), body.faces().to_vec());
    Ok(Operands { vertices, edges, faces, origins, flush, ..model.into_operands() })
}

/// The vertex at a `point` of `face`: one that its boundary or the `inner` ones have there, or else a new one.
fn vertex_at(
    model: &mut Model,
    contacts: &mut Contacts,
    face: FaceId,
    point: DVec3,
    inner: &mut Vec<VertexId>,
) -> VertexId {
    let on_boundary = boundary_near(model, face, point);
    let on_edge =
        on_boundary.iter().flat_map(|&(edge, _)| contacts.vertices_on(model, edge)).map(|on_edge| on_edge.vertex);
    let is_there =
        |&id: &VertexId| model.vertices[id].point.distance(point) <= PAIR_FACTOR * model.vertex_tolerance(id);
    let known = on_edge.chain(inner.iter().copied()).find(is_there);
    known.unwrap_or_else(|| {
        let tolerance = on_boundary.map_or(model.tolerance(), |(edge, _)| model.facts(edge).local_tolerance);
        let vertex = contacts.add_vertex(model, point, tolerance);
        match on_boundary {
            Some((edge, t)) => {
                model.vertices[vertex.index()].tolerance = model.edges[edge].curve().point(t).distance(point);
                contacts.put_on_edge(edge, t, vertex);
            }
            None => inner.push(vertex),
        }
        vertex
    })
}
