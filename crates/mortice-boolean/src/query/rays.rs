//! Inside and outside, by the side of the first face that a ray meets on the true surfaces.
//!
//! A ray that cannot tell is dropped for one in another direction, and is never guessed at.

use std::sync::LazyLock;

use glam::DVec3;
use mortice_brep::{Edge, FaceId};
use mortice_geom::{Bounds, Curve, Interval};
use mortice_ssi::surface_contacts;
use smallvec::SmallVec;

use super::{Faces, analytic};
use crate::margins::DRIFT_FACTOR;

/// Directions along which nothing is likely to have been designed.
static RAYS: LazyLock<[Ray; 8]> = LazyLock::new(|| {
    [
        Ray::along(0.531, 0.677, 0.509),
        Ray::along(-0.713, 0.319, -0.624),
        Ray::along(0.227, -0.871, -0.436),
        Ray::along(-0.389, -0.463, 0.796),
        Ray::along(0.919, -0.173, 0.354),
        Ray::along(-0.137, 0.947, -0.291),
        Ray::along(0.283, 0.199, -0.938),
        Ray::along(-0.829, -0.541, -0.142),
    ]
});

/// A ray that meets a face at a smaller sine (about a degree) may only touch it. Giving up on one costs no more than
/// the next ray, so the limit is generous.
const GRAZING_SINE: f64 = 0.02;

/// A ray from afar starts just outside the box, and ends just past the point that it is aimed at. Any factor a little
/// over one would do.
const OVERSHOOT: f64 = 1.01;

/// Hits are found to this share of the tolerance, so that their own error decides nothing.
const RAY_ACCURACY: f64 = 0.01;

/// A unit vector with no zero coordinate.
#[derive(Clone, Copy)]
struct Ray {
    direction: DVec3,
    reciprocal: DVec3,
}

impl Ray {
    fn along(x: f64, y: f64, z: f64) -> Self {
        let direction = DVec3::new(x, y, z).normalize();
        Self { direction, reciprocal: direction.recip() }
    }

    /// The distances from `origin` at which its line enters and leaves `bounds`. They fall if it misses.
    fn through(self, bounds: Bounds, origin: DVec3) -> Interval {
        let (low, high) = ((bounds.min - origin) * self.reciprocal, (bounds.max - origin) * self.reciprocal);
        Interval::new(low.min(high).max_element(), low.max(high).min_element())
    }
}

/// What a ray meets first.
#[derive(Clone, Copy, PartialEq)]
enum FirstHit {
    Nothing,
    Front,
    Back,
    Unclear,
}

impl Faces<'_> {
    /// Whether the closed faces that pass `filter`, all within `bounds`, enclose `point`. Nothing if no ray can tell.
    pub fn enclose(self, point: DVec3, bounds: Bounds, filter: impl Fn(FaceId) -> bool) -> Option<bool> {
        self.enclose_by(point, bounds, |ray| self.index.overlapping(ray).into_iter().filter(|&face| filter(face)))
    }

    /// Like [`Self::enclose`], for the faces of one operand.
    pub fn operand_encloses(self, operand: usize, point: DVec3, bounds: Bounds) -> Option<bool> {
        self.enclose_by(point, bounds, |ray| self.index.overlapping_in([operand], ray).into_iter())
    }

    /// `near` gives the faces that may be in the box of a ray.
    fn enclose_by<I: Iterator<Item = FaceId>>(
        self,
        point: DVec3,
        bounds: Bounds,
        near: impl Fn(Bounds) -> I,
    ) -> Option<bool> {
        if !bounds.contains(point) {
            return Some(false);
        }
        // The ray that leaves the box soonest has the fewest faces to try.
        let mut rays = RAYS.map(|ray| (ray, ray.through(bounds, point).end.max(0.0)));
        rays.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut hits = rays.into_iter().map(|(ray, length)| self.first_hit(point, ray, length, &near));
        hits.find(|first| *first != FirstHit::Unclear).map(|first| first == FirstHit::Back)
    }

    /// Whether the shell that passes `filter`, which has `point` on it, shows its outside to a viewer far away.
    pub fn faces_outwards(self, point: DVec3, bounds: Bounds, filter: impl Fn(FaceId) -> bool) -> Option<bool> {
        let length = OVERSHOOT * bounds.diagonal();
        let near = |ray: Bounds| self.index.overlapping(ray).into_iter().filter(|&face| filter(face));
        RAYS.into_iter().find_map(|ray| {
            match self.first_hit(point - length * ray.direction, ray, OVERSHOOT * length, &near) {
                FirstHit::Front => Some(true),
                FirstHit::Back => Some(false),
                _ => None,
            }
        })
    }

    /// What a ray meets first within `length`. That is unclear at an edge, at a grazing angle, at the very start of the
    /// ray, and where two faces are hit at once.
    fn first_hit<I: Iterator<Item = FaceId>>(
        self,
        origin: DVec3,
        ray @ Ray { direction, .. }: Ray,
        length: f64,
        near: &impl Fn(Bounds) -> I,
    ) -> FirstHit {
        let entry = |bounds: Bounds| {
            Some(ray.through(bounds, origin).intersection(Interval::new(0.0, length)))
                .filter(|part| part.start <= part.end)
        };
        let near = near(Bounds::of([origin, origin + length * direction]));
        let mut ahead: SmallVec<[(f64, FaceId); 8]> =
            near.filter_map(|id| Some((entry(self.index.bounds[id.index()])?.start, id))).collect();
        ahead.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (line, tolerance) = (Curve::Line { origin, direction }, self.index.tolerance);
        let chords = [line.chord(Interval::new(0.0, length))];
        let (mut nearest, mut first) = (f64::INFINITY, FirstHit::Nothing);
        for (entry, id) in ahead {
            if entry > nearest + tolerance {
                break;
            }
            let (face, bounds) = (&self.faces[id], self.index.bounds[id.index()]);
            let (surface, accuracy) = (face.surface(), RAY_ACCURACY * tolerance);
            let search = || surface_contacts(&line, &chords, surface, || self.cell_tree(id), bounds, accuracy);
            for hit in analytic::or_search(analytic::crossings(&line, chords[0].range, surface, accuracy), search) {
                let point = line.point(hit.t);
                if hit.t > nearest + tolerance || !bounds.contains(point) {
                    continue;
                }
                // Beside an edge, a ray may slip through the gap between two faces, or hit both.
                let near = |edge: &Edge| edge.is_within(point, DRIFT_FACTOR * (edge.tolerance + tolerance));
                let is_on_boundary = self
                    .edges_near(id, Bounds::around(point, DRIFT_FACTOR * (self.index.gaps[id.index()] + tolerance)))
                    .iter()
                    .any(|&edge| near(&self.edges[edge]));
                if is_on_boundary || (hit.distance <= tolerance && self.contains(id, hit.uv)) {
                    let unclear = is_on_boundary
                        || hit.sine.abs() < GRAZING_SINE
                        || hit.t > nearest - tolerance
                        || hit.span.start <= 0.0;
                    let leaves = (hit.sine > 0.0) != face.is_reversed();
                    nearest = hit.t;
                    first = match (unclear, leaves) {
                        (true, _) => FirstHit::Unclear,
                        (false, true) => FirstHit::Back,
                        (false, false) => FirstHit::Front,
                    };
                }
            }
        }
        first
    }
}
