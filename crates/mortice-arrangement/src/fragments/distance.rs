//! Distances between points, edges and triangles, in floats.

use glam::DVec3;

use crate::geometry::Frame;

/// How far along an edge a point is, as a fraction, and how far from its line.
pub(super) fn beside_edge(point: DVec3, [from, to]: [DVec3; 2]) -> (f64, f64) {
    let (step, offset) = (to - from, point - from);
    let along = offset.dot(step) / step.length_squared();
    (along, offset.distance(along * step))
}

/// Whether a point is within `tolerance` of an edge, between its ends.
pub(super) fn is_on_edge(point: DVec3, ends: [DVec3; 2], tolerance: f64) -> bool {
    let (along, distance) = beside_edge(point, ends);
    along > 0.0 && along < 1.0 && distance <= tolerance
}

/// The height of a point that is over or under the inside of a triangle, which has this frame.
pub(super) fn height_over(point: DVec3, corners: [DVec3; 3], frame: &Frame) -> Option<f64> {
    let point = frame.local(point);
    let [a, b, c] = corners.map(|corner| (frame.local(corner) - point).truncate());
    (a.perp_dot(b) > 0.0 && b.perp_dot(c) > 0.0 && c.perp_dot(a) > 0.0).then_some(point.z.abs())
}

pub(super) fn to_triangle(point: DVec3, corners: [DVec3; 3]) -> f64 {
    Frame::of(corners).and_then(|frame| height_over(point, corners, &frame)).unwrap_or_else(|| {
        let to_side = |side: usize| match beside_edge(point, [corners[side], corners[(side + 1) % 3]]) {
            (0.0..=1.0, distance) => distance,
            _ => point.distance(corners[side]),
        };
        to_side(0).min(to_side(1)).min(to_side(2))
    })
}

/// The point of the first edge at which the second passes within `tolerance`, if that is between the ends of both.
pub(super) fn passing([from, to]: [DVec3; 2], second: [DVec3; 2], tolerance: f64) -> Option<DVec3> {
    let (own, other) = (to - from, second[1] - second[0]);
    let normal = own.cross(other);
    let along = (second[0] - from).cross(other).dot(normal) / normal.length_squared();
    let point = from + along * own;
    (along > 0.0 && along < 1.0 && is_on_edge(point, second, tolerance)).then_some(point)
}
