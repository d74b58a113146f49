//! Changes to the operands that the intersection of their faces shows to be needed, before it is done again.
//!
//! Neither moves anything. A face that coincides with another only in part is cut along the knot lines that bound that
//! part, so that the later stages see faces that are all on or all off. A fitted face or edge that is flush with another gets
//! the local tolerance that makes them one.

use glam::DVec3;
use mortice_brep::{Body, Edge, EdgeId, FaceId, VertexId};
use mortice_geom::{Chord, Curve, Interval};
use mortice_ssi::curve_meetings;

use crate::contacts::Contacts;
use crate::graph::Graph;
use crate::model::{EdgeKind, Flush, Model, Operands};
use crate::sample::ODD_FRACTION;
use crate::{BooleanError, Stage, split};

/// One round cuts, and one widens. More are needed only where the pieces of a cut meet a third operand.
pub(crate) const MAX_ROUNDS: usize = 4;

pub(crate) enum Amendment {
    Cut { face: FaceId, lines: Vec<KnotLine> },
    Flush { faces: [FaceId; 2], gap: f64 },
    FlushEdge { edge: EdgeId, face: FaceId, gap: f64 },
}

impl Amendment {
    /// The error if it is still needed after the last round.
    pub fn error(&self, model: &Model) -> BooleanError {
        let (Self::Cut { face, .. } | Self::FlushEdge { face, .. } | Self::Flush { faces: [face, _], .. }) = *self;
        let position = model.index.bounds[face.index()].centre();
        model.error(Stage::Curves, "the region where faces coincide cannot be bounded", &[face], position)
    }
}

/// A part of the line on which parameter `axis` is `value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KnotLine {
    pub axis: usize,
    pub value: f64,
    /// The range of the other parameter.
    pub range: Interval,
}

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
    let graph = Graph::new(&model, &contacts);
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
    let marks = on_boundary.iter().flat_map(|&(edge, _)| contacts.marks(model, edge)).map(|mark| mark.vertex);
    let is_there = |&id: &VertexId| model.vertices[id].point.distance(point) <= 2.0 * model.vertex_reach[id.index()];
    let known = marks.chain(inner.iter().copied()).find(is_there);
    known.unwrap_or_else(|| {
        let tolerance = on_boundary.map_or(model.tolerance(), |(edge, _)| model.facts(edge).reach);
        let vertex = contacts.add_vertex(model, point, tolerance);
        match on_boundary {
            Some((edge, t)) => {
                model.vertices[vertex.index()].tolerance = model.edges[edge].curve().point(t).distance(point);
                contacts.mark(edge, t, vertex);
            }
            None => inner.push(vertex),
        }
        vertex
    })
}

/// The edge of `face` that `point` is on, and its parameter there.
fn boundary_near(model: &Model, face: FaceId, point: DVec3) -> Option<(EdgeId, f64)> {
    let foot = |edge: EdgeId| Some((edge, model.edges[edge].project_within(point, 2.0 * model.facts(edge).reach)?));
    let feet = model.faces[face].coedges().filter_map(|coedge| foot(coedge.edge));
    feet.min_by(|a, b| a.1.1.total_cmp(&b.1.1)).map(|(edge, (t, _))| (edge, t))
}

/// The parts of `lines` that are inside `face`, each as long as it can be without passing another or the boundary.
pub(crate) fn inner_cuts(model: &Model, face: FaceId, lines: &[KnotLine]) -> Vec<(Curve, Interval)> {
    let mut cuts = Vec::new();
    for KnotLine { axis, value, range } in joined(lines) {
        let curve = model.faces[face].surface().iso_curve(axis, value);
        let (chords, mut ends) = (curve.chords(range, Chord::SEARCH_ANGLE), vec![range.start, range.end]);
        for id in model.faces[face].coedges().map(|coedge| coedge.edge) {
            let (edge, tolerance) = (&model.edges[id], model.facts(id).reach);
            let crossings = curve_meetings([&curve, edge.curve()], [&chords, edge.chords()], tolerance);
            ends.extend(crossings.into_iter().map(|[t, _]| t));
            let foot = |point: DVec3| {
                Some(curve.project_by_chords(point, &chords)).filter(|&t| curve.point(t).distance(point) <= tolerance)
            };
            ends.extend(edge.vertices.into_iter().filter_map(|vertex| foot(model.vertices[vertex].point)));
        }
        ends.sort_by(f64::total_cmp);
        for part in ends.windows(2).map(|ends| Interval::new(ends[0], ends[1])) {
            let (t, mut uv) = (part.at(ODD_FRACTION), glam::DVec2::splat(value));
            uv[1 - axis] = t;
            let is_long = curve.point(t).distance(curve.point(part.start)) > model.tolerance();
            if is_long && boundary_near(model, face, curve.point(t)).is_none() && model.indexed().contains(face, uv) {
                cuts.push((curve.clone(), part));
            }
        }
    }
    cuts
}

/// The same lines without repeats, joined end to end wherever no other ends.
fn joined(lines: &[KnotLine]) -> Vec<KnotLine> {
    let key = |line: &KnotLine| (line.axis, line.value, line.range.start);
    let mut sorted = lines.to_vec();
    sorted.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
    sorted.dedup();
    sorted.dedup_by(|next, run| {
        let crosses = |other: &KnotLine| {
            other.axis != run.axis && other.value == run.range.end && other.range.contains(run.value)
        };
        let carries_on = key(next) == (run.axis, run.value, run.range.end) && !lines.iter().any(crosses);
        if carries_on {
            run.range.end = next.range.end;
        }
        carries_on
    });
    sorted
}
