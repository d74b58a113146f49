//! The final edges: every edge cut at its vertices, with pieces that coincide made one, and imprinted on faces.

use mortice_brep::{Coedge, Edge, EdgeId, FaceId, Vertex, VertexId};
use mortice_geom::numeric::BETWEEN_SAMPLES;
use mortice_geom::{Curve, Interval};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::contacts::Contacts;
use crate::model::{EdgeKind, Model};
use crate::sample::ODD_FRACTION;

pub(crate) struct Graph {
    pub vertices: Vec<Vertex>,
    /// The model's edges in their places, then the pieces of those that were cut or moved.
    pub edges: Vec<Edge>,
    /// For each of the model's edges, the final edges along it, in order.
    pub pieces: Vec<SmallVec<[Piece; 1]>>,
    /// For each face, the final edges within it.
    pub imprints: Vec<Vec<EdgeId>>,
    /// For each final edge, whether faces of several operands meet there.
    pub is_contact: Vec<bool>,
    /// For each final edge, how near something must be to touch it.
    pub reach: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    /// The final edge, in the direction of the model's.
    pub coedge: Coedge,
    /// The parameters on the model's edge.
    range: Interval,
}

/// The final edges between two vertices, each with the model's edge that it came from.
type EdgesByEnds = FxHashMap<[VertexId; 2], SmallVec<[(EdgeId, EdgeId); 2]>>;

impl Graph {
    pub fn new(model: &Model, contacts: &Contacts) -> Self {
        let _span = tracing::debug_span!("graph").entered();
        let is_contact = |edge: EdgeId| edge.index() >= model.input_edges || model.is_inner_cut(edge);
        let mut graph = Self {
            vertices: model.vertices.clone(),
            edges: model.edges.clone(),
            pieces: vec![SmallVec::new(); model.edges.len()],
            imprints: vec![Vec::new(); model.faces.len()],
            is_contact: (0..model.edges.len()).map(EdgeId::new).map(is_contact).collect(),
            reach: model.edge_facts.iter().map(|facts| facts.reach).collect(),
        };
        // The first of coincident pieces stands for the others, so the plainest curves go first.
        let mut order = Vec::new();
        for edge in (0..model.edges.len()).map(EdgeId::new) {
            if model.facts(edge).is_exposed || !contacts.leaves_whole(model, edge) {
                order.push(edge);
            } else {
                graph.pieces[edge.index()]
                    .push(Piece { coedge: Coedge { edge, reversed: false }, range: model.edges[edge].range() });
            }
        }
        order.sort_by_key(|&id| {
            (matches!(model.edges[id].curve(), Curve::Nurbs(_)), model.edges[id].tolerance > model.tolerance())
        });
        let mut by_ends = FxHashMap::with_capacity_and_hasher(2 * order.len(), Default::default());
        for id in order {
            graph.cut(model, contacts, id, &mut by_ends);
        }
        graph.imprint(model, contacts);
        graph
    }

    /// The final edges along a coedge of the model, in its direction.
    pub fn along(&self, coedge: Coedge) -> impl Iterator<Item = Coedge> + '_ {
        let pieces = &self.pieces[coedge.edge.index()];
        (0..pieces.len()).map(move |index| match coedge.reversed {
            true => pieces[pieces.len() - 1 - index].coedge.opposite(),
            false => pieces[index].coedge,
        })
    }

    /// The two vertices of each final edge at which operands meet.
    pub fn contact_ends(&self) -> Vec<[VertexId; 2]> {
        let mut edges: Vec<EdgeId> = self.pieces.iter().flatten().map(|piece| piece.coedge.edge).collect();
        edges.retain(|edge| self.is_contact[edge.index()]);
        edges.sort_unstable();
        edges.dedup();
        edges.into_iter().map(|edge| self.edges[edge].vertices).collect()
    }

    fn cut(&mut self, model: &Model, contacts: &Contacts, id: EdgeId, by_ends: &mut EdgesByEnds) {
        let (whole, facts) = (&model.edges[id], model.facts(id));
        let marks = contacts.sorted_marks(model, id);
        for ends in marks.windows(2) {
            let (range, vertices) = (Interval::new(ends[0].t, ends[1].t), [ends[0].vertex, ends[1].vertex]);
            let is_whole = marks.len() == 2 && vertices == whole.vertices;
            if !is_whole && vertices[0] == vertices[1] && self.is_speck(model, whole.curve(), range, vertices[0]) {
                continue;
            }
            let edge = if marks.len() == 2 {
                whole.clone()
            } else {
                Edge::new(whole.curve().clone(), range, vertices, whole.tolerance)
            };
            let rivals = by_ends.entry([vertices[0].min(vertices[1]), vertices[0].max(vertices[1])]).or_default();
            let is_own = |source: EdgeId| {
                let both_input = facts.kind == EdgeKind::Input && model.facts(source).kind == EdgeKind::Input;
                source == id || (both_input && model.involves(source, model.operand(facts.faces[0])))
            };
            let slack = 0.5 * model.vertex_reach[vertices[0].index()].min(model.vertex_reach[vertices[1].index()]);
            let overlap = |&(rival, source): &(EdgeId, EdgeId)| {
                // An operand's own edges are one only where it touches itself, however wide its gaps are.
                let reach = facts.reach + slack + self.reach[rival.index()];
                self.overlap(rival, &edge, if is_own(source) { model.tolerance() } else { reach })
            };
            let twin = rivals.iter().filter_map(overlap).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(twin, apart)| {
                let kept = &mut self.edges[twin.edge.index()];
                kept.tolerance = kept.tolerance.max(edge.tolerance + BETWEEN_SAMPLES * apart);
                self.is_contact[twin.edge.index()] = true;
                twin
            });
            let coedge = twin.unwrap_or_else(|| {
                let place = if is_whole { id } else { EdgeId::new(self.edges.len()) };
                if !is_whole {
                    let mut edge = edge;
                    edge.vertices = vertices;
                    self.edges.push(edge);
                    self.is_contact.push(self.is_contact[id.index()]);
                    self.reach.push(facts.reach);
                }
                rivals.push((place, id));
                Coedge { edge: place, reversed: false }
            });
            self.pieces[id.index()].push(Piece { coedge, range });
        }
    }

    /// Whether a piece from a vertex back to itself never leaves that vertex.
    fn is_speck(&self, model: &Model, curve: &Curve, range: Interval, vertex: VertexId) -> bool {
        let [start, middle, end] = [range.start, range.middle(), range.end].map(|t| curve.point(t));
        middle.distance(start) <= start.distance(end) + 2.0 * model.vertex_reach[vertex.index()]
    }

    /// If `rival` follows `edge` within `reach`: `rival` in the direction of `edge`, and how far apart they are.
    fn overlap(&self, rival: EdgeId, edge: &Edge, reach: f64) -> Option<(Coedge, f64)> {
        let (kept, mut apart, mut reversed) = (&self.edges[rival], 0.0_f64, false);
        if kept.curve() == edge.curve() && kept.range() == edge.range() {
            return Some((Coedge { edge: rival, reversed }, apart));
        }
        for fraction in [0.2, 0.8, ODD_FRACTION] {
            let jet = edge.curve().jet(edge.range().at(fraction));
            let (t, distance) = kept.project_within(jet.point, reach)?;
            (apart, reversed) = (apart.max(distance), kept.curve().jet(t).first.dot(jet.first) < 0.0);
        }
        Some((Coedge { edge: rival, reversed }, apart))
    }

    fn imprint(&mut self, model: &Model, contacts: &Contacts) {
        for (pieces, facts) in
            self.pieces.iter().zip(&model.edge_facts).filter(|(_, facts)| facts.kind != EdgeKind::Input)
        {
            for face in &facts.faces {
                self.imprints[face.index()].extend(pieces.iter().map(|piece| piece.coedge.edge));
            }
        }
        for (index, face) in (0..model.faces.len()).map(FaceId::new).enumerate() {
            if self.imprints[index].is_empty() && contacts.lying[index].is_empty() {
                continue;
            }
            let rim: Vec<Coedge> = model.edges_near_others(face).flat_map(|coedge| self.along(coedge)).collect();
            let mut vertices: Vec<VertexId> = rim.iter().flat_map(|coedge| self.edges[coedge.edge].vertices).collect();
            vertices.extend(contacts.inlays[index].iter().map(|inlay| contacts.root(inlay.vertex)));
            vertices.extend(self.imprints[index].iter().flat_map(|&edge| self.edges[edge].vertices));
            vertices.sort_unstable();
            let mut rim: Vec<EdgeId> = rim.into_iter().map(|coedge| coedge.edge).collect();
            rim.sort_unstable();
            for lying in &contacts.lying[index] {
                for place in 0..self.pieces[lying.edge.index()].len() {
                    let Piece { coedge: Coedge { edge, .. }, range } = self.pieces[lying.edge.index()][place];
                    let ends_on_face = self.edges[edge].vertices.iter().all(|end| vertices.binary_search(end).is_ok());
                    if lying.span.contains(range.middle()) && ends_on_face && rim.binary_search(&edge).is_err() {
                        self.imprint_if_inside(model, face, edge);
                    }
                }
            }
            let imprints = &mut self.imprints[index];
            imprints.sort_unstable();
            imprints.dedup();
            imprints.retain(|edge| rim.binary_search(edge).is_err());
        }
    }

    fn imprint_if_inside(&mut self, model: &Model, face: FaceId, id: EdgeId) {
        let (edge, faces) = (&self.edges[id], model.indexed());
        let reach = 2.0 * self.reach[id.index()].max(edge.tolerance);
        let foot = |fraction: f64| {
            faces.foot_within(face, edge.point_at(fraction), reach).map(|uv| (uv, edge.point_at(fraction)))
        };
        if foot(ODD_FRACTION).is_some_and(|(uv, _)| faces.contains(face, uv)) {
            let feet = [0.0, 0.2, ODD_FRACTION, 0.6, 0.8, 1.0].into_iter().filter_map(foot);
            let gap = feet.map(|(uv, point)| model.faces[face].surface().point(uv).distance(point)).fold(0.0, f64::max);
            self.edges[id.index()].tolerance = edge.tolerance.max(gap);
            self.is_contact[id.index()] = true;
            self.imprints[face.index()].push(id);
        }
    }
}
