//! Lets each new circle run as OpenCASCADE's would: counter-clockwise about the axis of its surface of revolution.
//!
//! A script sees that direction as the normal of the edge, and mates parts by it.

use std::f64::consts::TAU;

use glam::DVec3;
use mortice_brep::{Coedge, Edge, Face, FaceId, Loop};
use mortice_geom::{Curve, Frame, Interval};

/// Axes that differ by a smaller sine are one. A circle that is meant to be askew is so by far more.
const PARALLEL_SINE: f64 = 1e-6;

/// Reverses the circles that are new, and run against the `axis` of their first face that is coaxial.
pub(super) fn align_circles(
    edges: &mut [Edge],
    faces: &mut [Face],
    is_new: impl Fn(&Edge) -> bool,
    axis: impl Fn(FaceId) -> Option<DVec3>,
) {
    let mut is_against = vec![None; edges.len()];
    for (face, axis) in (0..).map(FaceId).zip(&*faces).filter_map(|(id, face)| Some((face, axis(id)?))) {
        for id in face.coedges().map(|coedge| coedge.edge) {
            if let Curve::Circle { frame, .. } = edges[id].curve()
                && frame.z.cross(axis).length() < PARALLEL_SINE
            {
                is_against[id.index()].get_or_insert_with(|| frame.z.dot(axis) < 0.0 && is_new(&edges[id]));
            }
        }
    }
    for (edge, _) in edges.iter_mut().zip(&is_against).filter(|(_, is_against)| **is_against == Some(true)) {
        reverse(edge);
    }
    let was_reversed = |coedge: Coedge| is_against[coedge.edge.index()] == Some(true);
    for face in faces.iter_mut().filter(|face| face.coedges().any(was_reversed)) {
        let turned = |&coedge: &Coedge| if was_reversed(coedge) { coedge.opposite() } else { coedge };
        let loops: Vec<Loop> = face.loops().iter().map(|chain| chain.iter().map(turned).collect()).collect();
        *face = face.with_edited_loops(loops, edges);
    }
}

fn reverse(edge: &mut Edge) {
    if let Curve::Circle { frame, radius } = *edge.curve() {
        let circle = Curve::Circle { frame: Frame::new(frame.origin, -frame.z, frame.x), radius };
        let (start, [first, last]) = ((-edge.range().end).rem_euclid(TAU), edge.vertices);
        *edge = Edge::new(circle, Interval::new(start, start + edge.range().length()), [last, first], edge.tolerance);
    }
}
