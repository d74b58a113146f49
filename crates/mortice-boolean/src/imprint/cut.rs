//! Cuts edges at the vertices on them, and makes coincident pieces one.

use mortice_brep::{Coedge, Edge, EdgeId, VertexId};
use mortice_geom::numeric::BETWEEN_SAMPLES;
use mortice_geom::{Curve, Interval};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{EdgeGraph, EdgePiece};
use crate::contacts::Contacts;
use crate::margins::PAIR_FACTOR;
use crate::model::{EdgeKind, Model};
use crate::query::sample::ODD_FRACTION;

/// Pieces were each drawn to the vertices that they share, so they may be further apart by this share of the lesser
/// local tolerance there. The share is empirical: more would merge the two sides of a real sliver.
const VERTEX_SLACK: f64 = 0.5;

/// Where two pieces between the same vertices are compared. The last is near the middle, and gives their relative
/// sense.
const OVERLAP_FRACTIONS: [f64; 3] = [0.2, 0.8, ODD_FRACTION];

/// The final edges between two vertices, each with the model's edge that it came from.
pub(super) type EdgesByEnds = FxHashMap<[VertexId; 2], SmallVec<[(EdgeId, EdgeId); 2]>>;

impl EdgeGraph {
    /// Finds the final edges along the model's edge `id`.
    pub(super) fn cut(&mut self, model: &Model, contacts: &Contacts, id: EdgeId, by_ends: &mut EdgesByEnds) {
        let whole = &model.edges[id];
        let cuts = contacts.sorted_vertices_on(model, id);
        for ends in cuts.windows(2) {
            let (range, vertices) = (Interval::new(ends[0].t, ends[1].t), [ends[0].vertex, ends[1].vertex]);
            let is_whole = cuts.len() == 2 && vertices == whole.vertices;
            if !is_whole && vertices[0] == vertices[1] && self.is_degenerate(model, whole.curve(), range, vertices[0]) {
                continue;
            }
            // An uncut edge keeps the polylines and boxes that it has already found.
            let mut edge = match cuts.len() {
                2 => whole.clone(),
                _ => Edge::new(whole.curve().clone(), range, vertices, whole.tolerance),
            };
            edge.vertices = vertices;
            let rivals = by_ends.entry([vertices[0].min(vertices[1]), vertices[0].max(vertices[1])]).or_default();
            let coedge = match self.nearest_coincident(model, id, &edge, rivals) {
                Some((kept, apart)) => {
                    self.absorb(kept.edge, &edge, apart);
                    kept
                }
                None => {
                    let place = if is_whole { id } else { self.add_piece(model, id, edge) };
                    rivals.push((place, id));
                    Coedge { edge: place, reversed: false }
                }
            };
            self.pieces[id.index()].push(EdgePiece { coedge, range });
        }
    }

    /// Of the `rivals` that coincide with this `piece` of the model's edge `id`: the nearest, and how far off it is.
    fn nearest_coincident(
        &self,
        model: &Model,
        id: EdgeId,
        piece: &Edge,
        rivals: &[(EdgeId, EdgeId)],
    ) -> Option<(Coedge, f64)> {
        let (facts, [start, end]) = (model.facts(id), piece.vertices);
        let is_own = |source: EdgeId| {
            let both_input = facts.kind == EdgeKind::Input && model.facts(source).kind == EdgeKind::Input;
            source == id || (both_input && model.involves(source, model.operand(facts.faces[0])))
        };
        let slack = VERTEX_SLACK * model.vertex_tolerance(start).min(model.vertex_tolerance(end));
        let overlap = |&(rival, source): &(EdgeId, EdgeId)| {
            // An operand's own edges are one only where it touches itself, however wide its gaps are.
            let local_tolerance = facts.local_tolerance + slack + self.local_tolerances[rival.index()];
            self.overlap(rival, piece, if is_own(source) { model.tolerance() } else { local_tolerance })
        };
        rivals.iter().filter_map(overlap).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Lets the final edge `kept` stand for a `piece` too, from which it is this far `apart`.
    fn absorb(&mut self, kept: EdgeId, piece: &Edge, apart: f64) {
        let edge = &mut self.edges[kept.index()];
        edge.tolerance = edge.tolerance.max(piece.tolerance + BETWEEN_SAMPLES * apart);
        self.is_contact[kept.index()] = true;
    }

    /// Makes a final edge of a `piece` of the model's edge `id`.
    fn add_piece(&mut self, model: &Model, id: EdgeId, piece: Edge) -> EdgeId {
        self.edges.push(piece);
        self.is_contact.push(self.is_contact[id.index()]);
        self.local_tolerances.push(model.facts(id).local_tolerance);
        EdgeId::new(self.edges.len() - 1)
    }

    /// Whether a piece from a vertex back to itself never leaves that vertex.
    fn is_degenerate(&self, model: &Model, curve: &Curve, range: Interval, vertex: VertexId) -> bool {
        let [start, middle, end] = [range.start, range.middle(), range.end].map(|t| curve.point(t));
        middle.distance(start) <= start.distance(end) + PAIR_FACTOR * model.vertex_tolerance(vertex)
    }

    /// If `rival` follows `edge` within `local_tolerance`: `rival` in the direction of `edge`, and how far apart they
    /// are.
    fn overlap(&self, rival: EdgeId, edge: &Edge, local_tolerance: f64) -> Option<(Coedge, f64)> {
        let (kept, mut apart, mut reversed) = (&self.edges[rival], 0.0_f64, false);
        if kept.curve() == edge.curve() && kept.range() == edge.range() {
            return Some((Coedge { edge: rival, reversed }, apart));
        }
        for fraction in OVERLAP_FRACTIONS {
            let jet = edge.curve().jet(edge.range().at(fraction));
            let (t, distance) = kept.project_within(jet.point, local_tolerance)?;
            (apart, reversed) = (apart.max(distance), kept.curve().jet(t).first.dot(jet.first) < 0.0);
        }
        Some((Coedge { edge: rival, reversed }, apart))
    }
}
