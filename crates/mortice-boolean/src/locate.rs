//! Where points are with respect to one body.

use glam::DVec3;
use mortice_brep::{Body, EdgeId, FaceId};
use mortice_geom::Bounds;

use crate::face_index::{FaceIndex, Faces};

/// Answers any number of questions about points and one valid body.
pub struct Locator<'a> {
    body: &'a Body,
    index: FaceIndex,
    bounds: Bounds,
    tolerance: f64,
}

impl<'a> Locator<'a> {
    /// Points within `tolerance` of a face are on it.
    pub fn new(body: &'a Body, tolerance: f64) -> Self {
        let index = FaceIndex::new(body.faces(), body.edges(), tolerance);
        let bounds = index.bounds.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        Self { body, index, bounds, tolerance }
    }

    /// A face that `point` is on, if there is one.
    pub fn face_at(&self, point: DVec3) -> Option<FaceId> {
        let (faces, spot) = (self.faces(), Bounds::around(point, self.tolerance));
        let on_edge = |&id: &EdgeId| {
            let edge = &faces.edges[id];
            edge.project_within(point, self.tolerance + edge.tolerance).is_some()
        };
        self.index.overlapping(spot).into_iter().find(|&face| {
            faces.edges_near(face, spot).iter().any(on_edge)
                || faces.foot_within(face, point, self.tolerance).is_some_and(|uv| faces.contains(face, uv))
        })
    }

    /// Whether a point that is on no face is inside. Nothing if every ray from it grazes a face or an edge.
    pub fn encloses(&self, point: DVec3) -> Option<bool> {
        self.faces().enclose(point, self.bounds, |_| true)
    }

    fn faces(&self) -> Faces<'_> {
        Faces { faces: self.body.faces(), edges: self.body.edges(), index: &self.index }
    }
}
