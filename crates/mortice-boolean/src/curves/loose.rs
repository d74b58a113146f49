//! Vertices from which a curve of two faces should have run on.

use mortice_brep::{FaceId, VertexId};
use mortice_geom::Curve;
use mortice_ssi::Role;

use super::{FacePair, NewEdge, PairIntersection};
use crate::model::EdgeKind;

/// Gaps swap two vertices that are this many gaps apart only at a sine under its inverse. A longer bridge would mend
/// shallower crossings, but might stand in for a curve that was lost.
const LONGEST_BRIDGE: f64 = 100.0;

/// A bridge's middle may be this many times as far from the surfaces as its ends: room for a little curvature, but not
/// for a chord across a real bend.
const BRIDGE_SAG: f64 = 1.5;

/// A vertex at which an edge passes cleanly through a face, but no curve starts.
pub(crate) struct LooseEnd {
    pub vertex: VertexId,
    pub faces: [FaceId; 2],
    /// Whether the faces share an edge, which may stand for the missing curve.
    pub has_excuse: bool,
}

impl FacePair<'_> {
    /// Bridges a start and an end that gaps have put in the wrong order. Notes the endpoints that are still loose.
    pub(super) fn tie_up(&self, result: &mut PairIntersection) {
        let is_loose = |index: usize, result: &PairIntersection| match self.endpoints[index].role {
            Role::Start => result.edges.iter().all(|edge| edge.ends[0] != index),
            Role::End => result.edges.iter().all(|edge| edge.ends[1] != index),
            Role::Unknown => false,
        };
        let with_role = |role: Role| (0..self.endpoints.len()).filter(move |&index| self.endpoints[index].role == role);
        for start in with_role(Role::Start) {
            if is_loose(start, result) {
                let ends = with_role(Role::End).filter(|&end| is_loose(end, result));
                let end = ends.min_by(|&a, &b| self.distance(start, a).total_cmp(&self.distance(start, b)));
                result.edges.extend(end.and_then(|end| self.bridge(start, end)));
            }
        }
        let loose_end = |index: usize| LooseEnd {
            vertex: self.vertices[index],
            faces: self.faces,
            has_excuse: !self.shared.is_empty(),
        };
        result.loose = (0..self.endpoints.len()).filter(|&index| is_loose(index, result)).map(loose_end).collect();
    }

    pub(super) fn distance(&self, a: usize, b: usize) -> f64 {
        self.endpoints[a].point.distance(self.endpoints[b].point)
    }

    fn bridge(&self, start: usize, end: usize) -> Option<NewEdge> {
        let (from, to) = (self.endpoints[start], self.endpoints[end]);
        let gap = self.gap_at(from.point, from.uv).max(self.gap_at(to.point, to.uv)) + self.model.tolerance();
        let between = self.gap_at(from.point.midpoint(to.point), from.uv);
        (between <= BRIDGE_SAG * gap && self.distance(start, end) <= LONGEST_BRIDGE * gap).then(|| {
            let (curve, range) = Curve::segment(from.point, to.point);
            NewEdge { curve, range, ends: [start, end], gap: gap.max(between), kind: EdgeKind::Crossing }
        })
    }
}
