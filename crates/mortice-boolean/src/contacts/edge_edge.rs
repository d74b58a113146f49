//! Vertices on vertices, vertices on edges, and edges across edges.

use mortice_brep::{EdgeId, FaceId, VertexId};
use mortice_geom::{Curve, LazyTree};
use mortice_parallel::prelude::*;
use mortice_ssi::{EXACT_SHARE, curve_intersections};
use rustc_hash::FxHashMap;

use super::approach::{Approach, GRAZING_SINE};
use super::{Contacts, VertexOnEdge, joint_tolerance};
use crate::batch;
use crate::model::{EdgeKind, Model};
use crate::query::analytic;

/// A vertex that has a match takes in another only up to this many times as far away. Wide gaps would otherwise join
/// both ends of a short edge to one vertex. The ratio is empirical: at one, ties would be split by rounding.
const RIVAL_RATIO: f64 = 2.0;

/// Where two edges are compared, on the way from a vertex to their crossing. They are known to touch at the far end,
/// and if they part in between they do so in one hump.
const ON_THE_WAY: [f64; 3] = [0.0, 0.3, 0.7];

/// The pairs of edges that may meet. Two edges can meet only where one approaches a face of the other.
pub(super) fn neighbours(model: &Model, approaches: &[Approach]) -> Vec<[EdgeId; 2]> {
    // The edges that operations made have no place in any face's boundary yet.
    let mut made: Vec<(FaceId, EdgeId)> = Vec::new();
    for edge in (model.input_edges..model.edges.len()).map(EdgeId::new) {
        made.extend(model.facts(edge).faces.iter().map(|&face| (face, edge)));
    }
    made.sort_unstable();
    let made: FxHashMap<FaceId, _> =
        made.chunk_by(|a, b| a.0 == b.0).map(|edges| (edges[0].0, (edges, LazyTree::default()))).collect();
    let near = |approach: &Approach| {
        let (point, radius) = (approach.bounds.centre(), 0.5 * approach.bounds.diagonal());
        let (edge, face) = (approach.edge, approach.face);
        let mut others = model.indexed().edges_near(face, approach.bounds.widened(model.tolerance()));
        if let Some((edges, tree)) = made.get(&face) {
            let boxes = edges.iter().map(|&(_, edge)| model.facts(edge).bounds);
            tree.search(boxes, approach.bounds, |place| others.push(edges[place].1));
        }
        let others = others.into_iter().filter(move |&other| other != edge);
        others
            .filter(move |&other| model.edges[other].is_within(point, radius + model.facts(other).local_tolerance))
            .map(move |other| [edge.min(other), edge.max(other)])
    };
    let mut pairs: Vec<[EdgeId; 2]> = approaches.par_iter().with_min_len(batch::TRIVIAL).flat_map_iter(near).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

impl Contacts {
    /// Joins the ends of neighbours that touch, and then puts the other ends on the edges that they touch.
    pub(super) fn join_ends(&mut self, model: &mut Model, neighbours: &[[EdgeId; 2]]) {
        let mut close: Vec<(f64, [VertexId; 2])> = Vec::new();
        for &[a, b] in neighbours {
            for (p, q) in model.edges[a].vertices.into_iter().flat_map(|p| model.edges[b].vertices.map(|q| (p, q))) {
                let distance = model.vertices[p].point.distance(model.vertices[q].point);
                if p != q && distance <= joint_tolerance(model, model.vertex_tolerance(p), model.vertex_tolerance(q)) {
                    close.push((distance, [p, q]));
                }
            }
        }
        // A vertex that has a far closer match does not also take in that one's neighbours.
        close.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut nearest = vec![f64::INFINITY; if close.is_empty() { 0 } else { model.vertices.len() }];
        if !close.is_empty() {
            self.coincident.vertices.iter().flatten().for_each(|vertex| nearest[vertex.index()] = 0.0);
        }
        for (distance, ends) in close {
            if ends.iter().all(|end| distance <= RIVAL_RATIO * nearest[end.index()] + model.tolerance()) {
                ends.iter().for_each(|end| nearest[end.index()] = nearest[end.index()].min(distance));
                self.join(model, ends[0], ends[1]);
            }
        }
        let mut adopted = Vec::new();
        for (edge, other) in neighbours.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            for vertex in model.edges[edge].vertices {
                // A vertex that is one with a vertex of the only other operand has its place, so gaps put it on no
                // further edge.
                let is_matched = nearest.get(vertex.index()).is_some_and(|distance| distance.is_finite());
                let exact = is_matched && model.operand_bounds.len() == 2;
                let distance = self.put_on_edge_if_near(model, vertex, other, if exact { 0.0 } else { 1.0 });
                let is_far = model.attempt.joins_grazes
                    && distance.is_some_and(|distance| distance > model.vertex_tolerance(vertex));
                adopted.extend(is_far.then_some((self.root(vertex), model.facts(other).local_tolerance)));
            }
        }
        // A vertex that is on an edge only by that edge's gap shares the gap.
        for (vertex, local_tolerance) in adopted {
            model.vertex_tolerances[vertex.index()] = model.vertex_tolerance(vertex).max(local_tolerance);
        }
    }

    /// Puts `vertex` on `edge` if they touch, and then returns their distance.
    ///
    /// With a `gap_share` of one, their local tolerances count. With zero, they must be within the tolerance itself.
    pub(super) fn put_on_edge_if_near(
        &mut self,
        model: &Model,
        vertex: VertexId,
        edge: EdgeId,
        gap_share: f64,
    ) -> Option<f64> {
        let point = model.vertices[vertex].point;
        let local_tolerance = joint_tolerance(model, model.vertex_tolerance(vertex), model.facts(edge).local_tolerance);
        let local_tolerance = model.tolerance().max(gap_share * local_tolerance);
        if model.facts(edge).bounds.distance(point) > local_tolerance || self.is_on_edge(model, vertex, edge) {
            return None;
        }
        let (t, distance) = model.edges[edge].project_within(point, local_tolerance)?;
        self.vertices_on_edges[edge.index()].push(VertexOnEdge { t, vertex });
        Some(distance)
    }

    /// Makes a vertex wherever neighbours cross or touch, away from those that they already share.
    pub(super) fn cross_edges(&mut self, model: &mut Model, neighbours: &[[EdgeId; 2]]) {
        let local_tolerance = |model: &Model, [a, b]: [EdgeId; 2]| {
            joint_tolerance(model, model.facts(a).local_tolerance, model.facts(b).local_tolerance)
        };
        let meetings = |&pair: &[EdgeId; 2]| {
            let edges = pair.map(|id| &model.edges[id]);
            let local_tolerance = local_tolerance(model, pair);
            let search = || {
                curve_intersections(edges.map(|edge| edge.curve()), edges.map(|edge| edge.chords()), local_tolerance)
            };
            let found = analytic::meetings(edges, local_tolerance).unwrap_or_else(|| search().into());
            found.into_iter().map(move |at| (pair, at))
        };
        let crossing = neighbours.par_iter().with_min_len(batch::MODERATE).filter(|&&pair| self.may_cross(model, pair));
        let meetings: Vec<_> = crossing.flat_map_iter(meetings).collect();
        for (pair, at) in meetings {
            let local_tolerance = local_tolerance(model, pair);
            // A vertex on either edge stands for the meeting, if the edges stay together from there to here.
            let stands_in = |side: usize, on_edge: &VertexOnEdge| {
                let (edge, other) = (&model.edges[pair[side]], &model.edges[pair[1 - side]]);
                let t = mortice_geom::numeric::nearest_turn(on_edge.t, at[side], edge.curve().period());
                let local_tolerance = joint_tolerance(model, local_tolerance, model.vertex_tolerance(on_edge.vertex));
                let together = |share: f64| {
                    other.project_within(edge.curve().point(t + share * (at[side] - t)), local_tolerance).is_some()
                };
                ON_THE_WAY.into_iter().all(together)
            };
            let known = [0, 1]
                .into_iter()
                .find_map(|side| self.vertices_on(model, pair[side]).find(|on_edge| stands_in(side, on_edge)));
            let vertex = known.map(|on_edge| on_edge.vertex).unwrap_or_else(|| {
                let [a, b] = [0, 1].map(|side| model.edges[pair[side]].curve().point(at[side]));
                // The vertex is put nearer to the edge that is known more exactly.
                self.add_vertex(
                    model,
                    a.lerp(b, model.facts(pair[0]).local_tolerance / (local_tolerance + model.tolerance())),
                    local_tolerance,
                )
            });
            for edge in pair {
                if !self.is_on_edge(model, vertex, edge) {
                    let t = model.edges[edge].project(model.vertices[vertex].point).0;
                    self.vertices_on_edges[edge.index()].push(VertexOnEdge { t, vertex });
                }
            }
        }
    }

    /// False if the edges are on one line or circle, or are lines and circles that part for good from a vertex that
    /// both have.
    fn may_cross(&self, model: &Model, [a, b]: [EdgeId; 2]) -> bool {
        let rounding = EXACT_SHARE * model.tolerance();
        match (model.edges[a].curve(), model.edges[b].curve()) {
            (&Curve::Line { origin, direction }, &Curve::Line { direction: other, .. }) => {
                match direction.cross(other).length() >= GRAZING_SINE {
                    true => !self.vertices_on(model, a).any(|on_edge| self.is_on_edge(model, on_edge.vertex, b)),
                    false => {
                        let is_off =
                            |end: f64| (model.edges[b].point_at(end) - origin).cross(direction).length() > rounding;
                        is_off(0.0) || is_off(1.0)
                    }
                }
            }
            (Curve::Circle { frame, radius }, Curve::Circle { frame: other, radius: its_radius }) => {
                let tilt = radius * frame.z.cross(other.z).length();
                frame.origin.distance(other.origin) + (radius - its_radius).abs() + tilt > rounding
                    && !self.are_tangent_at_vertex(model, [a, b])
            }
            (Curve::Line { direction, .. }, Curve::Circle { frame, .. })
            | (Curve::Circle { frame, .. }, Curve::Line { direction, .. }) => {
                match direction.dot(frame.z).abs() >= GRAZING_SINE {
                    true => !self.vertices_on(model, a).any(|on_edge| self.is_on_edge(model, on_edge.vertex, b)),
                    false => !self.are_tangent_at_vertex(model, [a, b]),
                }
            }
            _ => true,
        }
    }

    /// Whether two lines or circles that bend differently are tangent at a vertex of both, and so meet nowhere else.
    fn are_tangent_at_vertex(&self, model: &Model, [a, b]: [EdgeId; 2]) -> bool {
        self.vertices_on(model, a).any(|first| {
            self.vertices_on(model, b).filter(|second| second.vertex == first.vertex).any(|second| {
                let [p, q] = [(a, first), (b, second)].map(|(edge, on_edge)| model.edges[edge].curve().jet(on_edge.t));
                let sine_squared = p.first.normalize().cross(q.first.normalize()).length_squared();
                // They may meet again, but part by under half of the one over the other before they do.
                sine_squared < EXACT_SHARE * model.tolerance() * p.curvature().distance(q.curvature())
            })
        })
    }

    /// Cuts each new edge at the vertices within its faces that lie on it, as where an operand touches itself.
    pub(crate) fn cut_new_edges_at_inner_vertices(&mut self, model: &Model) {
        for edge in (model.input_edges..model.edges.len()).map(EdgeId::new) {
            for face in &model.facts(edge).faces {
                for index in 0..self.vertices_in_faces[face.index()].len() {
                    self.put_on_edge_if_near(model, self.vertices_in_faces[face.index()][index].vertex, edge, 0.0);
                }
            }
        }
    }

    /// Hands the vertices that a third operand put on an edge to the edges that run along it.
    pub(super) fn share_edge_vertices(&mut self, model: &Model) {
        let neighbours = std::mem::take(&mut self.neighbours);
        for (edge, other) in neighbours.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            let both_input = [edge, other].iter().all(|&id| model.facts(id).kind == EdgeKind::Input);
            for index in 0..self.vertices_on_edges[edge.index()].len() {
                self.put_on_edge_if_near(
                    model,
                    self.vertices_on_edges[edge.index()][index].vertex,
                    other,
                    if both_input { 1.0 } else { 0.0 },
                );
            }
        }
        self.neighbours = neighbours;
    }
}
