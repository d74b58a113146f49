//! The order of faces around an edge that they share, even if they leave it along one tangent plane.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, Face};

use crate::query::sample::ODD_FRACTION;

/// The sideways step at which faces are compared turns the most curved of them by this many radians.
const PARTING_TURN: f64 = 0.01;

/// It is at most this many times the way over which they keep within the local tolerance, so that a true angle counts.
const FLAT_WIDTHS: f64 = 3.0;

/// And at most this share of the edge, however flat the faces are.
const LONGEST_FIRST_STEP: f64 = 0.1;

/// Angles that differ by less than this many radians are equal but for rounding.
const LEAST_ANGLE: f64 = 1e-9;

/// Points that differ by more than this share of the tolerance do so by more than rounding.
const LEAST_PARTING: f64 = 1e-3;

/// Faces that agree in curvature too are followed outwards, by steps that double from this share of the edge.
const FIRST_WALK: f64 = 1e-3;
/// The last of so many steps is eight times the length of the edge, which allows for a short edge on a wide face.
const MAX_DOUBLINGS: i32 = 14;

/// A face where it leaves the edge.
struct LeavingFace<'a> {
    face: &'a Face,
    uv: DVec2,
    /// The unit vector into the face, square to the edge.
    inward: DVec3,
    /// Its curvature that way, positive if it bends counter-clockwise about the edge.
    bend: f64,
}

/// The angle of each face about the tangent of `edge`. Each comes with whether its loop runs against the edge.
pub(super) fn angles(edge: &Edge, faces: &[(&Face, bool)], tolerance: f64) -> Vec<f64> {
    let jet = edge.curve().jet(edge.range().at(ODD_FRACTION));
    let tangent = jet.first.normalize();
    let (x, y) = tangent.any_orthonormal_pair();
    let angle = |direction: DVec3| direction.dot(y).atan2(direction.dot(x));
    let at_edge = |&(face, reversed): &(&'_ Face, bool)| {
        let (surface, uv) = (face.surface(), face.surface().project(jet.point));
        let inward = face.normal(uv).cross(if reversed { -tangent } else { tangent }).normalize();
        (uv, inward, surface.jet(uv).normal_curvature(inward) * surface.normal(uv).dot(tangent.cross(inward)))
    };
    let leaving = faces.iter().map(|user| (user.0, at_edge(user)));
    let leaving: Vec<LeavingFace> =
        leaving.map(|(face, (uv, inward, bend))| LeavingFace { face, uv, inward, bend }).collect();
    let sharpest = leaving.iter().map(|one| one.bend.abs()).fold(f64::MIN_POSITIVE, f64::max);
    // Over this distance, the most curved face keeps within the local tolerance of its tangent plane.
    let flat_width = (tolerance.max(edge.tolerance) / sharpest).sqrt();
    let step = (PARTING_TURN / sharpest).min(FLAT_WIDTHS * flat_width).min(LONGEST_FIRST_STEP * edge.rough_length());
    let mut angles: Vec<f64> = leaving.iter().map(|one| angle(one.inward) + step * one.bend).collect();
    for (a, b) in (0..leaving.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if ((angles[a] - angles[b] + PI).rem_euclid(TAU) - PI).abs() <= LEAST_ANGLE {
            let ahead = parting([&leaving[a], &leaving[b]], jet.point, tangent, edge.rough_length(), tolerance);
            // Just far enough apart not to be taken for a tie again.
            angles[a] = angles[b] + 2.0 * LEAST_ANGLE * ahead;
        }
    }
    angles.into_iter().map(|angle| angle.rem_euclid(TAU)).collect()
}

/// 1 if the first face is counter-clockwise of the second where they first part, and -1 if it is clockwise.
fn parting(leaving: [&LeavingFace; 2], start: DVec3, tangent: DVec3, length: f64, tolerance: f64) -> f64 {
    let [a, b] = leaving.map(|one| one.face.surface());
    let (mut uv, side) = (leaving.map(|one| one.uv), b.normal(leaving[1].uv).dot(tangent.cross(leaving[1].inward)));
    for distance in (0..MAX_DOUBLINGS).map(|doublings| FIRST_WALK * length * 2.0_f64.powi(doublings)) {
        uv[0] = a.project_near(start + distance * leaving[0].inward, uv[0]);
        uv[1] = b.project_near(a.point(uv[0]), uv[1]);
        let height = b.normal(uv[1]).dot(a.point(uv[0]) - b.point(uv[1]));
        if height.abs() > LEAST_PARTING * tolerance {
            return (height * side).signum();
        }
    }
    0.0
}
