//! Vertices on vertices, vertices on edges, and edges across edges.

use mortice_brep::{EdgeId, FaceId, VertexId};
use mortice_geom::{Curve, LazyTree};
use mortice_parallel::prelude::*;
use mortice_ssi::{EXACT_SHARE, curve_meetings};
use rustc_hash::FxHashMap;

use super::edge_face::{Approach, GRAZING_SINE};
use super::{Contacts, Mark};
use crate::model::{EdgeKind, Model};
use crate::plain;

/// The pairs of edges that may meet. Two edges can meet only where one approaches a face of the other.
pub(super) fn neighbours(model: &Model, approaches: &[Approach]) -> Vec<[EdgeId; 2]> {
    // The edges that operations made have no place in any face's rim yet.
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
            .filter(move |&other| model.edges[other].is_within(point, radius + model.facts(other).reach))
            .map(move |other| [edge.min(other), edge.max(other)])
    };
    let mut pairs: Vec<[EdgeId; 2]> = approaches.par_iter().with_min_len(64).flat_map_iter(near).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// How near two things with these reaches must be to touch.
pub(super) fn joint_reach(model: &Model, a: f64, b: f64) -> f64 {
    a + b - model.tolerance()
}

impl Contacts {
    /// Joins the ends of neighbours that touch, and then puts the other ends on the edges that they touch.
    pub(super) fn join_ends(&mut self, model: &mut Model, neighbours: &[[EdgeId; 2]]) {
        let mut close: Vec<(f64, [VertexId; 2])> = Vec::new();
        for &[a, b] in neighbours {
            for (p, q) in model.edges[a].vertices.into_iter().flat_map(|p| model.edges[b].vertices.map(|q| (p, q))) {
                let distance = model.vertices[p].point.distance(model.vertices[q].point);
                if p != q
                    && distance <= joint_reach(model, model.vertex_reach[p.index()], model.vertex_reach[q.index()])
                {
                    close.push((distance, [p, q]));
                }
            }
        }
        // A vertex that has a far closer match does not also take in that one's neighbours.
        close.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut nearest = vec![f64::INFINITY; if close.is_empty() { 0 } else { model.vertices.len() }];
        if !close.is_empty() {
            self.twins.vertices.iter().flatten().for_each(|vertex| nearest[vertex.index()] = 0.0);
        }
        for (distance, ends) in close {
            if ends.iter().all(|end| distance <= 2.0 * nearest[end.index()] + model.tolerance()) {
                ends.iter().for_each(|end| nearest[end.index()] = nearest[end.index()].min(distance));
                self.join(model, ends[0], ends[1]);
            }
        }
        let mut adopted = Vec::new();
        for (edge, other) in neighbours.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            for vertex in model.edges[edge].vertices {
                let is_matched = nearest.get(vertex.index()).is_some_and(|distance| distance.is_finite());
                let exact = is_matched && model.operand_bounds.len() == 2;
                let distance = self.mark_if_near(model, vertex, other, if exact { 0.0 } else { 1.0 });
                let is_far = model.attempt.joins_grazes
                    && distance.is_some_and(|distance| distance > model.vertex_reach[vertex.index()]);
                adopted.extend(is_far.then_some((self.root(vertex), model.facts(other).reach)));
            }
        }
        // A vertex that is on an edge only by that edge's gap shares the gap.
        for (vertex, reach) in adopted {
            model.vertex_reach[vertex.index()] = model.vertex_reach[vertex.index()].max(reach);
        }
    }

    /// Puts `vertex` on `edge` if they touch, and then returns their distance.
    pub(super) fn mark_if_near(
        &mut self,
        model: &Model,
        vertex: VertexId,
        edge: EdgeId,
        gap_share: f64,
    ) -> Option<f64> {
        let point = model.vertices[vertex].point;
        let reach = joint_reach(model, model.vertex_reach[vertex.index()], model.facts(edge).reach);
        let reach = model.tolerance().max(gap_share * reach);
        if model.facts(edge).bounds.distance(point) > reach || self.is_on_edge(model, vertex, edge) {
            return None;
        }
        let (t, distance) = model.edges[edge].project_within(point, reach)?;
        self.marks[edge.index()].push(Mark { t, vertex });
        Some(distance)
    }

    /// Makes a vertex wherever neighbours cross or touch, away from those that they already share.
    pub(super) fn cross_edges(&mut self, model: &mut Model, neighbours: &[[EdgeId; 2]]) {
        let reach = |model: &Model, [a, b]: [EdgeId; 2]| joint_reach(model, model.facts(a).reach, model.facts(b).reach);
        let meetings = |&pair: &[EdgeId; 2]| {
            let edges = pair.map(|id| &model.edges[id]);
            let reach = reach(model, pair);
            let search = || curve_meetings(edges.map(|edge| edge.curve()), edges.map(|edge| edge.chords()), reach);
            let found = plain::meetings(edges, reach).unwrap_or_else(|| search().into());
            found.into_iter().map(move |at| (pair, at))
        };
        let crossing = neighbours.par_iter().with_min_len(16).filter(|&&pair| self.may_cross(model, pair));
        let meetings: Vec<_> = crossing.flat_map_iter(meetings).collect();
        for (pair, at) in meetings {
            let reach = reach(model, pair);
            // A vertex on either edge stands for the meeting, if the edges stay together from there to here.
            let stands_in = |side: usize, mark: &Mark| {
                let (edge, other) = (&model.edges[pair[side]], &model.edges[pair[1 - side]]);
                let t = mortice_geom::numeric::nearest_turn(mark.t, at[side], edge.curve().period());
                let reach = joint_reach(model, reach, model.vertex_reach[mark.vertex.index()]);
                let together =
                    |share: f64| other.project_within(edge.curve().point(t + share * (at[side] - t)), reach).is_some();
                [0.0, 0.3, 0.7].into_iter().all(together)
            };
            let known =
                [0, 1].into_iter().find_map(|side| self.marks(model, pair[side]).find(|mark| stands_in(side, mark)));
            let vertex = known.map(|mark| mark.vertex).unwrap_or_else(|| {
                let [a, b] = [0, 1].map(|side| model.edges[pair[side]].curve().point(at[side]));
                self.add_vertex(model, a.lerp(b, model.facts(pair[0]).reach / (reach + model.tolerance())), reach)
            });
            for edge in pair {
                if !self.is_on_edge(model, vertex, edge) {
                    let t = model.edges[edge].project(model.vertices[vertex].point).0;
                    self.marks[edge.index()].push(Mark { t, vertex });
                }
            }
        }
    }

    /// False if the edges are on one line or circle, or are lines and circles that part for good from a vertex that both have.
    fn may_cross(&self, model: &Model, [a, b]: [EdgeId; 2]) -> bool {
        let rounding = EXACT_SHARE * model.tolerance();
        match (model.edges[a].curve(), model.edges[b].curve()) {
            (&Curve::Line { origin, direction }, &Curve::Line { direction: other, .. }) => {
                match direction.cross(other).length() >= GRAZING_SINE {
                    true => !self.marks(model, a).any(|mark| self.is_on_edge(model, mark.vertex, b)),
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
                    true => !self.marks(model, a).any(|mark| self.is_on_edge(model, mark.vertex, b)),
                    false => !self.are_tangent_at_vertex(model, [a, b]),
                }
            }
            _ => true,
        }
    }

    /// Whether two lines or circles that bend differently are tangent at a vertex of both, and so meet nowhere else.
    fn are_tangent_at_vertex(&self, model: &Model, [a, b]: [EdgeId; 2]) -> bool {
        self.marks(model, a).any(|first| {
            self.marks(model, b).filter(|second| second.vertex == first.vertex).any(|second| {
                let [p, q] = [(a, first), (b, second)].map(|(edge, mark)| model.edges[edge].curve().jet(mark.t));
                let sine_squared = p.first.normalize().cross(q.first.normalize()).length_squared();
                // They may meet again, but part by under half of the one over the other before they do.
                sine_squared < EXACT_SHARE * model.tolerance() * p.curvature().distance(q.curvature())
            })
        })
    }

    /// Cuts each new edge at the vertices within its faces that lie on it, as where an operand touches itself.
    pub(crate) fn cut_new_edges_at_inlays(&mut self, model: &Model) {
        for edge in (model.input_edges..model.edges.len()).map(EdgeId::new) {
            for face in &model.facts(edge).faces {
                for index in 0..self.inlays[face.index()].len() {
                    self.mark_if_near(model, self.inlays[face.index()][index].vertex, edge, 0.0);
                }
            }
        }
    }

    /// Hands the vertices that a third operand put on an edge to the edges that run along it.
    pub(super) fn share_marks(&mut self, model: &Model) {
        let neighbours = std::mem::take(&mut self.neighbours);
        for (edge, other) in neighbours.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            let both_input = [edge, other].iter().all(|&id| model.facts(id).kind == EdgeKind::Input);
            for index in 0..self.marks[edge.index()].len() {
                self.mark_if_near(
                    model,
                    self.marks[edge.index()][index].vertex,
                    other,
                    if both_input { 1.0 } else { 0.0 },
                );
            }
        }
        self.neighbours = neighbours;
    }
}
