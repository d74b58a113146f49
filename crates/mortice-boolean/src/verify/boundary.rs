//! Careful answers about a point and the boundary of one body.

use glam::DVec3;
use mortice_brep::{Body, FaceId};
use mortice_geom::{Bounds, Curve, Interval};
use mortice_ssi::surface_contacts;

use super::Claim;
use crate::query::Faces;

/// Directions along which nothing is likely to have been designed, nearly square to each other.
const DIRECTIONS: [DVec3; 3] =
    [DVec3::new(0.641, 0.347, 0.683), DVec3::new(-0.733, 0.557, 0.397), DVec3::new(-0.239, -0.757, 0.607)];

/// A ray that meets a face at a smaller sine may or may not pass through it.
const GRAZING_SINE: f64 = 0.02;

/// Crossings are found to this share of the tolerance, so that their own error decides nothing.
const RAY_ACCURACY: f64 = 0.01;

/// A body whose faces are in an indexed list.
pub(super) struct Boundary<'a> {
    pub claim: &'a Claim<'a>,
    pub body: &'a Body,
    pub faces: Faces<'a>,
    /// Nothing for the result, which has the list to itself.
    pub operand: Option<usize>,
    pub bounds: Bounds,
}

impl Boundary<'_> {
    /// Whether `point` is beyond the clearance of every face.
    pub fn is_clear_of(&self, point: DVec3) -> bool {
        !self.faces_near(Bounds::around(point, self.claim.widest_clearance)).any(|face| {
            let clearance = self.claim.clearance_at(self.gap(face), point);
            self.is_near_edge(face, point, clearance) || self.faces.is_on(face, point, clearance)
        })
    }

    /// How often the boundary winds around `point`, by each of six rays in opposite pairs. Unclear ones are left out.
    pub fn windings(&self, point: DVec3) -> impl Iterator<Item = i32> {
        let directions = DIRECTIONS.into_iter().map(DVec3::normalize).flat_map(|direction| [direction, -direction]);
        directions.filter_map(move |direction| self.winding(point, direction))
    }

    /// Exits less entries. Unlike the side of the first face met, this is right where flush faces cross within a gap.
    fn winding(&self, origin: DVec3, direction: DVec3) -> Option<i32> {
        let ahead = Interval::new(0.0, f64::INFINITY);
        let Some(range) = self.bounds.clip(origin, direction, ahead).filter(|_| self.bounds.contains(origin)) else {
            return Some(0);
        };
        let (line, tolerance) = (Curve::Line { origin, direction }, self.claim.tolerance);
        let chords = [line.chord(range)];
        let mut winding = 0;
        for id in self.faces_near(Bounds::of(chords[0].ends)) {
            let (face, bounds) = (&self.faces.faces[id], self.faces.index.bounds[id.index()]);
            if bounds.clip(origin, direction, range).is_none() {
                continue;
            }
            let cell_tree = || self.faces.cell_tree(id);
            let mut hits =
                surface_contacts(&line, &chords, face.surface(), cell_tree, bounds, RAY_ACCURACY * tolerance);
            // A crossing on the seam between two patches is found on both.
            hits.dedup_by(|a, b| a.t - b.t <= tolerance && a.sine * b.sine > 0.0 && b.distance <= tolerance);
            for hit in hits {
                let point = line.point(hit.t);
                if self.is_near_edge(id, point, self.claim.clearance_at(self.gap(id), point)) {
                    return None;
                }
                if hit.distance <= tolerance && bounds.contains(point) && self.faces.contains(id, hit.uv) {
                    if hit.sine.abs() < GRAZING_SINE {
                        return None;
                    }
                    winding += if (hit.sine > 0.0) != face.is_reversed() { 1 } else { -1 };
                }
            }
        }
        Some(winding)
    }

    fn faces_near(&self, bounds: Bounds) -> impl Iterator<Item = FaceId> {
        let index = self.faces.index;
        self.operand.map_or_else(|| index.overlapping(bounds), |own| index.overlapping_in([own], bounds)).into_iter()
    }

    fn is_near_edge(&self, face: FaceId, point: DVec3, distance: f64) -> bool {
        let edges = self.faces.edges_near(face, Bounds::around(point, distance));
        edges.iter().any(|&edge| self.faces.edges[edge].is_within(point, distance))
    }

    /// The largest tolerance among the edges and vertices of a face.
    fn gap(&self, face: FaceId) -> f64 {
        let first = self.operand.map_or(0, |operand| self.faces.index.faces_of(operand).start);
        let coedges = self.body.faces()[face.index() - first].coedges();
        let corners = coedges.map(|coedge| self.body.vertices()[coedge.start(self.body.edges())].tolerance);
        corners.fold(self.faces.index.gaps[face.index()], f64::max)
    }
}
