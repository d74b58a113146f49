//! Triangles as sheets, and the short way from two of them to their segment.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Frame, Interval, Surface, Window};

use super::findings::{Findings, Pair, Path, Piece, Rank, Spot, Station};
use super::{ContactKind, RimEdge, Sheet, overlap};

impl Sheet<'_> {
    /// A triangle, unless it has no area. Its parameters are lengths in its plane.
    pub fn triangle(corners: [DVec3; 3]) -> Option<Self> {
        let [a, b, c] = corners;
        let frame = Frame::new(a, (b - a).cross(c - a).try_normalize()?, b - a);
        let flat = corners.map(|corner| frame.local(corner).truncate());
        let tight = flat.into_iter().fold(Window::EMPTY, Window::including);
        let window = Window(tight.0.map(|range| range.widened(0.01 * tight.size().max_element())));
        let edges = [(a, b), (b, c), (c, a)].map(|(from, to)| Curve::segment(from, to));
        let contains = move |uv: DVec2| (0..3).all(|i| (flat[(i + 1) % 3] - flat[i]).perp_dot(uv - flat[i]) >= 0.0);
        let edges = edges.into_iter().map(|(line, range)| RimEdge::new(line, range, 0.0)).collect();
        let mut sheet = Self::new(Surface::Plane { frame }, window).trimmed(edges, contains);
        sheet.triangle = Some(corners);
        Some(sheet)
    }
}

struct Segment<'a> {
    pair: Pair<'a>,
    ends: [DVec3; 2],
}

impl Path for Segment<'_> {
    fn at(&self, t: f64, _: Option<&Station>) -> Station {
        // Neighbours share their corners exactly, so a flat angle blurs nothing.
        self.pair.locate(self.ends[0].lerp(self.ends[1], t), None, self.pair.limits.tolerance)
    }

    fn is_straight(&self) -> bool {
        true
    }
}

/// Where the sheets meet, if both are triangles.
pub(super) fn meet(pair: Pair<'_>) -> Option<Findings<'_>> {
    let triangles = [pair.sheets[0].triangle?, pair.sheets[1].triangle?];
    let [Surface::Plane { frame: a }, Surface::Plane { frame: b }] = pair.sheets.map(Sheet::surface) else {
        return None;
    };
    let tolerance = pair.limits.tolerance;
    let heights = [(triangles[0], b), (triangles[1], a)].map(|(corners, plane)| {
        corners.map(|corner| (corner - plane.origin).dot(plane.z)).map(|h| if h.abs() <= tolerance { 0.0 } else { h })
    });
    if heights.contains(&[0.0; 3]) {
        return Some(overlap(pair, pair.sheets.map(Sheet::window)));
    }
    let mut findings = Findings::default();
    let direction = a.z.cross(b.z).normalize_or_zero();
    let [Some(first), Some(second)] = [0, 1].map(|side| cut(triangles[side], heights[side], direction)) else {
        return Some(findings);
    };
    let along = |point: DVec3| (point - a.origin).dot(direction);
    let start = if along(first[0]) > along(second[0]) { first[0] } else { second[0] };
    let end = if along(first[1]) < along(second[1]) { first[1] } else { second[1] };
    let (length, path) = (along(end) - along(start), Segment { pair, ends: [start, end] });
    if Interval::new(-tolerance, tolerance).contains(length) {
        findings.spots.push(Spot { station: path.at(0.5, None), radius: tolerance, rank: Rank::Touch });
    } else if length > 0.0 {
        let samples = [0.0, 1.0].map(|t| (t, path.at(t, None))).to_vec();
        findings.pieces.push(Piece {
            path: Arc::new(path),
            samples,
            contact: ContactKind::Transversal,
            loose: [false; 2],
        });
    }
    Some(findings)
}

/// The ends, in order along `direction`, of the part of a triangle at height zero.
fn cut(corners: [DVec3; 3], heights: [f64; 3], direction: DVec3) -> Option<[DVec3; 2]> {
    let points = (0..3).filter_map(|i| {
        let next = (i + 1) % 3;
        if heights[i] == 0.0 {
            return Some(corners[i]);
        }
        let fraction = heights[i] / (heights[i] - heights[next]);
        (heights[i] * heights[next] < 0.0).then(|| corners[i].lerp(corners[next], fraction))
    });
    let order = |a: &DVec3, b: &DVec3| (a - b).dot(direction).total_cmp(&0.0);
    Some([points.clone().min_by(order)?, points.max_by(order)?])
}
