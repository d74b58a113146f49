//! Straight edges that can meet a polygon only with their tip.
//!
//! Where many parts touch, a dozen edges end at each corner, and each would find that same vertex on every face there.
//! One of them is enough, and none is needed if the vertex is a corner of the face.

use glam::DVec3;
use mortice_brep::{EdgeId, Face, FaceId, VertexId};
use mortice_geom::{Curve, Surface};
use mortice_ssi::EXACT_SHARE;
use smallvec::SmallVec;

use super::Contacts;
use crate::model::Model;

/// Looking at more corners than this costs as much as the search that it would save.
const MAX_CORNERS: usize = 12;

/// How much of an edge can be near a face.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Proximity {
    /// Nothing that is not known already.
    Nothing,
    /// Just this vertex, as its root.
    Tip(VertexId),
    Any,
}

/// The corners of each face that is a small polygon with no gaps, each with its root. Other faces have none.
pub(super) struct Polygons(Vec<SmallVec<[(DVec3, VertexId); 4]>>);

impl Polygons {
    pub fn new(model: &Model, contacts: &Contacts) -> Self {
        let corners = |(face, &gap): (&Face, &f64)| {
            let is_polygon = matches!(face.surface(), Surface::Plane { .. })
                && gap <= EXACT_SHARE * model.tolerance()
                && face.coedges().nth(MAX_CORNERS).is_none()
                && face.coedges().all(|coedge| is_exact_line(model, coedge.edge));
            let starts = face.coedges().filter(|_| is_polygon).map(|coedge| coedge.start(&model.edges));
            starts.map(|vertex| (model.vertices[vertex].point, contacts.root(vertex))).collect()
        };
        // Between two operands, a corner has too few edges to pay for this.
        let faces = if model.operand_bounds.len() > 2 { &model.faces[..] } else { &[] };
        Self(faces.iter().zip(&model.index.gaps).map(corners).collect())
    }

    /// For one edge, how much of it can be near each face.
    pub fn proximities(&self, model: &Model, contacts: &Contacts, edge: EdgeId) -> impl Fn(FaceId) -> Proximity {
        let line = (!self.0.is_empty() && is_exact_line(model, edge)).then(|| {
            let ends = [0.0, 1.0].map(|end| model.edges[edge].point_at(end));
            (ends, (ends[1] - ends[0]).normalize(), model.edges[edge].vertices.map(|vertex| contacts.root(vertex)))
        });
        let rounding = EXACT_SHARE * model.tolerance();
        move |face| {
            let Some((ends, direction, roots)) = line else { return Proximity::Any };
            let corners = &self.0[face.index()];
            // The face is beyond the plane that is square to the edge at that end.
            let is_beyond = |&end: &usize| {
                let inward = if end == 0 { direction } else { -direction };
                !corners.is_empty() && corners.iter().all(|corner| (corner.0 - ends[end]).dot(inward) <= rounding)
            };
            match (0..2).find(is_beyond).map(|end| roots[end]) {
                Some(tip) if corners.iter().any(|corner| corner.1 == tip) => Proximity::Nothing,
                Some(tip) => Proximity::Tip(tip),
                None => Proximity::Any,
            }
        }
    }
}

/// Whether `edge` is straight, and has no gap that would widen its tolerance.
fn is_exact_line(model: &Model, edge: EdgeId) -> bool {
    matches!(model.edges[edge].curve(), Curve::Line { .. })
        && model.facts(edge).local_tolerance <= (1.0 + EXACT_SHARE) * model.tolerance()
}
