//! Where points are with respect to one body.

use glam::DVec3;
use mortice_brep::{Body, EdgeId, FaceId};
use mortice_geom::Bounds;

use super::{FaceIndex, Faces};

/// Says where points are with respect to one valid body, on its true surfaces.
///
/// It keeps the boxes and meshes that it finds, so one locator should serve many points. Threads may share it. Ask
/// [`face_at`](Self::face_at) first: a point on the boundary is neither inside nor outside.
///
/// ```
/// use mortice_boolean::{Body, DVec3, FaceId, Locator};
///
/// let ring = Body::torus(3.0, 1.0)?;
/// let locator = Locator::new(&ring, 1e-6);
/// assert_eq!(locator.face_at(4.0 * DVec3::X), Some(FaceId::new(0)));
/// assert_eq!(locator.face_at(3.0 * DVec3::X), None);
/// assert_eq!(locator.encloses(3.0 * DVec3::X), Some(true));
/// assert_eq!(locator.encloses(DVec3::ZERO), Some(false));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Locator<'a> {
    body: &'a Body,
    index: FaceIndex,
    bounds: Bounds,
    tolerance: f64,
}

impl<'a> Locator<'a> {
    /// A locator for which points within `tolerance` of a face are on it. That is a length, and must be positive.
    pub fn new(body: &'a Body, tolerance: f64) -> Self {
        let index = FaceIndex::new(body.faces(), body.edges(), tolerance);
        let bounds = index.bounds.iter().copied().fold(Bounds::EMPTY, Bounds::union);
        Self { body, index, bounds, tolerance }
    }

    /// The first face that `point` is on, if there is one. Beside an edge, the edge's own tolerance is added.
    pub fn face_at(&self, point: DVec3) -> Option<FaceId> {
        let (faces, around) = (self.faces(), Bounds::around(point, self.tolerance));
        let on_edge = |&id: &EdgeId| {
            let edge = &faces.edges[id];
            edge.project_within(point, self.tolerance + edge.tolerance).is_some()
        };
        self.index.overlapping(around).into_iter().find(|&face| {
            faces.edges_near(face, around).iter().any(on_edge) || faces.is_on(face, point, self.tolerance)
        })
    }

    /// Whether a point that is on no face is in the material of the body, which must not be a sheet. A void is outside.
    ///
    /// Up to eight rays are tried. `None` means that each grazed a face or passed too near an edge, as happens within a
    /// few tolerances of one.
    pub fn encloses(&self, point: DVec3) -> Option<bool> {
        self.faces().enclose(point, self.bounds, |_| true)
    }

    fn faces(&self) -> Faces<'_> {
        Faces { faces: self.body.faces(), edges: self.body.edges(), index: &self.index }
    }
}
