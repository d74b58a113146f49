//! Whether triangles lie flat on each other.

use glam::{DVec2, DVec3};

use crate::geometry::{Frame, normal};

/// A plane is fitted through corners of both sides of a film, which tilts it by up to twice the film's thickness.
const HALF_THICKNESS: f64 = 2.0;

/// Beyond these barycentric coordinates, the plane is tried through the new point instead. Each such change at least
/// doubles the area of its three points, so there are few.
const MOST_EXTRAPOLATION: f64 = 2.0;

/// The sides of a film meet at an angle with at least this cosine. That spares square edges, however finely they are
/// meshed, and takes in a thread with three sides, whose sharpest angle is at most 60°.
const LEAST_COSINE: f64 = 0.45;

/// Points that are all near one plane, which is refitted as they spread.
#[derive(Clone)]
pub(super) struct Slab {
    pub frame: Frame,
    supports: [DVec3; 3],
    points: Vec<DVec3>,
    tolerance: f64,
}

impl Slab {
    pub fn new(corners: [DVec3; 3], tolerance: f64) -> Option<Self> {
        Some(Self { frame: Frame::of(corners)?, supports: corners, points: corners.to_vec(), tolerance })
    }

    /// Takes in a triangle, if it fits.
    pub fn admit(&mut self, corners: [DVec3; 3]) -> Option<()> {
        let (mut frame, mut supports) = (self.frame, self.supports);
        for corner in corners {
            let [a, b, c] = supports.map(|support| (frame.local(support) - frame.local(corner)).truncate());
            let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            if areas.abs().max_element() > MOST_EXTRAPOLATION * areas.element_sum().abs() {
                supports[areas.abs().max_position()] = corner;
                frame = Frame::of(supports)?;
            }
        }
        let earlier = if supports == self.supports { &[][..] } else { &self.points };
        let fits = |&point: &DVec3| frame.local(point).z.abs() <= HALF_THICKNESS * self.tolerance;
        corners.iter().chain(earlier.iter().rev()).all(fits).then(|| {
            self.points.extend(corners);
            (self.frame, self.supports) = (frame, supports);
        })
    }
}

/// Whether triangles with these normals face each other squarely enough to be the sides of a film.
#[inline]
fn are_opposed([first, second]: [DVec3; 2]) -> bool {
    let product = first.dot(second);
    product < 0.0 && product < -LEAST_COSINE * first.length() * second.length()
}

/// Whether two triangles face opposite ways, and are within the tolerance wherever one is over the other.
pub(crate) fn is_film(mut pair: [[DVec3; 3]; 2], tolerance: f64) -> bool {
    let normals = [normal(pair[0]), normal(pair[1])];
    if !are_opposed(normals) || are_side_by_side(pair, normals) {
        return false;
    }
    // The wider one has the surer plane.
    let width = |side: usize| normals[side].length() / perimeter(&pair[side]);
    if width(0) < width(1) {
        pair.swap(0, 1);
    }
    let Some(frame) = Frame::of(pair[0]) else { return false };
    let [base, other] = pair.map(|corners| corners.map(|corner| frame.local(corner)));
    let (mut first, mut second) = ([DVec3::ZERO; MOST_CORNERS], [DVec3::ZERO; MOST_CORNERS]);
    let [a, b, c] = base.map(DVec3::truncate);
    let overlap = left_part(left_part(&other, [a, b], &mut first), [b, c], &mut second);
    let overlap = left_part(overlap, [c, a], &mut first);
    if overlap.len() < 3 || overlap.iter().any(|corner| corner.z.abs() > tolerance) {
        return false;
    }
    // Neighbours overlap by their rounding alone. That is far narrower than the tolerance, and than either of them.
    let area: f64 = overlap.windows(2).map(|side| normal([overlap[0], side[0], side[1]]).length()).sum();
    // A quarter is an empirical margin: less takes more neighbours for films, and more misses narrow films.
    area > 0.25 * (tolerance * perimeter(overlap)).min(normal(other).length())
}

/// Whether an edge of one triangle has all of the other outside it. That is so of most neighbours, and quick to see.
fn are_side_by_side(pair: [[DVec3; 3]; 2], normals: [DVec3; 2]) -> bool {
    let parts = |own: usize| {
        let ([a, b, c], other) = (pair[own], pair[1 - own]);
        // In this order, the product is exactly zero for a common corner.
        let is_outside = |from: DVec3, to: DVec3| {
            other.iter().all(|&corner| (to - from).cross(corner - from).dot(normals[own]) <= 0.0)
        };
        is_outside(a, b) || is_outside(b, c) || is_outside(c, a)
    };
    parts(0) || parts(1)
}

/// Clipping adds at most half as many corners, even where rounding has made a polygon concave: 3, 4, 6, 9.
const MOST_CORNERS: usize = 9;

#[inline]
fn perimeter(polygon: &[DVec3]) -> f64 {
    let closing = polygon[0].distance(polygon[polygon.len() - 1]);
    polygon.windows(2).fold(closing, |sum, side| sum + side[0].distance(side[1]))
}

/// What is left of a line, seen from above. It is kept in `room`.
#[inline]
fn left_part<'a>(polygon: &[DVec3], [start, end]: [DVec2; 2], room: &'a mut [DVec3; MOST_CORNERS]) -> &'a [DVec3] {
    let Some(&(mut from)) = polygon.last() else { return &[] };
    let side = |point: DVec3| (end - start).perp_dot(point.truncate() - start);
    let (mut before, mut count) = (side(from), 0);
    for &to in polygon {
        let after = side(to);
        if (before >= 0.0) != (after >= 0.0) {
            (room[count], count) = (from + before / (before - after) * (to - from), count + 1);
        }
        if after >= 0.0 {
            (room[count], count) = (to, count + 1);
        }
        (from, before) = (to, after);
    }
    &room[..count]
}
