//! The choice of a sphere's axis.

use glam::DVec3;
use mortice_geom::{Curve, Frame, Surface};

use crate::{Edge, Face};

/// Poles this many radians from every edge distort nothing.
const CLEAR: f64 = 0.5;

/// A pole within the face calls for a seam, which is worth this much clearance.
const SEAM_COST: f64 = 0.12;

/// How many evenly spread axes are tried.
const SPREAD: u32 = 48;

/// The axes of this many of its circles are tried first, since the poles of a cap's own axis are furthest from its
/// edge.
const CIRCLE_AXES: usize = 8;

/// The points of each chord from which clearance is measured. More would find it more exactly, for each axis tried.
const SAMPLES_PER_CHORD: usize = 4;

/// In radians. Turning by it spreads any number of points evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// The same spherical face around an axis that keeps away from its edges, unless it already has one.
pub(super) fn with_clear_poles(face: &Face, edges: &[Edge]) -> Option<Face> {
    let &Surface::Sphere { frame, radius } = face.surface() else { return None };
    let boundary = || face.coedges().map(|coedge| &edges[coedge.edge]);
    let samples = boundary().flat_map(|edge| {
        let parts = edge.chords().iter().flat_map(|chord| chord.range.parts(SAMPLES_PER_CHORD));
        parts.map(|part| (edge.curve().point(part.middle()) - frame.origin) / radius)
    });
    let samples: Vec<DVec3> = samples.collect();
    let clearance = |axis: DVec3| {
        samples.iter().map(|sample| sample.dot(axis).abs()).fold(0.0, f64::max).min(1.0).acos().min(CLEAR)
    };
    if clearance(frame.z) >= CLEAR {
        return None;
    }
    let holds = |pole: DVec3| face.domain(edges).contains(face.surface().project(frame.origin + radius * pole));
    let circle_axes = boundary().filter_map(|edge| match edge.curve() {
        Curve::Circle { frame, .. } => Some(frame.z),
        _ => None,
    });
    let mut best = (f64::NEG_INFINITY, frame.z);
    for axis in circle_axes.take(CIRCLE_AXES).chain((0..SPREAD).map(|index| frame.vector(spiral_point(index)))) {
        let clearance = clearance(axis);
        if clearance > best.0 {
            let score = clearance - SEAM_COST * f64::from(u8::from(holds(axis) || holds(-axis)));
            best = if score > best.0 { (score, axis) } else { best };
        }
    }
    let surface = Surface::Sphere { frame: Frame::new(frame.origin, best.1, frame.x), radius };
    Some(Face::new(surface, face.is_reversed(), face.loops().to_vec()))
}

/// A point of the spiral that covers the upper half of the unit sphere, turning by the golden angle.
fn spiral_point(index: u32) -> DVec3 {
    let (height, angle) = ((f64::from(index) + 0.5) / f64::from(SPREAD), GOLDEN_ANGLE * f64::from(index));
    (glam::DVec2::from_angle(angle) * (1.0 - height * height).sqrt()).extend(height)
}
