//! Vertices from which a curve of two faces should have run on.

use mortice_brep::{FaceId, VertexId};
use mortice_geom::Curve;
use mortice_ssi::Role;

use super::{Arc, Meeting, Pair};
use crate::model::EdgeKind;

/// Vertices in the wrong order are at most this many gaps apart, since that takes a sine of its inverse.
const LONGEST_BRIDGE: f64 = 100.0;

/// A bridge's middle may be this many times as far from the surfaces as its ends.
const BRIDGE_SAG: f64 = 1.5;

/// A vertex at which an edge passes cleanly through a face, but no curve starts.
pub(crate) struct LooseEnd {
    pub vertex: VertexId,
    pub faces: [FaceId; 2],
    /// Whether the faces share an edge, which may stand for the missing curve.
    pub has_excuse: bool,
}

impl Pair<'_> {
    /// Bridges a start and an end that gaps have put in the wrong order. Notes the stops that are still loose.
    pub(super) fn tie_up(&self, meeting: &mut Meeting) {
        let is_loose = |index: usize, meeting: &Meeting| match self.stops[index].role {
            Role::Start => meeting.arcs.iter().all(|arc| arc.ends[0] != index),
            Role::End => meeting.arcs.iter().all(|arc| arc.ends[1] != index),
            Role::Unknown => false,
        };
        let with_role = |role: Role| (0..self.stops.len()).filter(move |&index| self.stops[index].role == role);
        for start in with_role(Role::Start) {
            if is_loose(start, meeting) {
                let ends = with_role(Role::End).filter(|&end| is_loose(end, meeting));
                let end = ends.min_by(|&a, &b| self.distance(start, a).total_cmp(&self.distance(start, b)));
                meeting.arcs.extend(end.and_then(|end| self.bridge(start, end)));
            }
        }
        let loose_end = |index: usize| LooseEnd {
            vertex: self.vertices[index],
            faces: self.faces,
            has_excuse: !self.shared.is_empty(),
        };
        meeting.loose = (0..self.stops.len()).filter(|&index| is_loose(index, meeting)).map(loose_end).collect();
    }

    pub(super) fn distance(&self, a: usize, b: usize) -> f64 {
        self.stops[a].point.distance(self.stops[b].point)
    }

    fn bridge(&self, start: usize, end: usize) -> Option<Arc> {
        let (from, to) = (self.stops[start], self.stops[end]);
        let gap = self.gap_at(from.point, from.uv).max(self.gap_at(to.point, to.uv)) + self.model.tolerance();
        let between = self.gap_at(from.point.midpoint(to.point), from.uv);
        (between <= BRIDGE_SAG * gap && self.distance(start, end) <= LONGEST_BRIDGE * gap).then(|| {
            let (curve, range) = Curve::segment(from.point, to.point);
            Arc { curve, range, ends: [start, end], gap: gap.max(between), kind: EdgeKind::Crossing }
        })
    }
}
