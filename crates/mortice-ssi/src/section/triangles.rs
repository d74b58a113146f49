//! The short way from two triangles to their segment, or to the region that they share.

use std::collections::HashSet;
use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::DVec3;
use mortice_geom::Surface;

use crate::findings::Findings;
use crate::findings::pair::{CommonPoint, Pair};
use crate::findings::piece::{CurvePiece, Path, PointContact, Rank};
use crate::result::ContactKind;
use crate::sheet::Sheet;

struct Segment<'a> {
    pair: Pair<'a>,
    ends: [DVec3; 2],
    /// The direction of a shared region that it bounds.
    inward: Option<DVec3>,
}

impl Path for Segment<'_> {
    fn at(&self, t: f64, _: Option<&CommonPoint>) -> CommonPoint {
        // Neighbours share their corners exactly, so a flat angle widens nothing.
        self.pair.locate(self.ends[0].lerp(self.ends[1], t), None, self.pair.limits.tolerance)
    }

    fn is_straight(&self) -> bool {
        true
    }

    fn is_outline(&self) -> bool {
        self.inward.is_some()
    }

    fn shared_sides(&self, _: f64) -> ArrayVec<DVec3, 2> {
        self.inward.into_iter().collect()
    }
}

impl<'a> Segment<'a> {
    fn add_to(self, findings: &mut Findings<'a>, contact: ContactKind) {
        let tolerance = self.pair.limits.tolerance;
        if self.ends[0].distance(self.ends[1]) <= tolerance {
            findings.point_contacts.push(PointContact {
                common: self.at(0.5, None),
                radius: tolerance,
                rank: Rank::Touch,
            });
        } else {
            let samples = [0.0, 1.0].map(|t| (t, self.at(t, None))).to_vec();
            findings.pieces.push(CurvePiece { path: Arc::new(self), samples, contact, loose: [false; 2] });
        }
    }
}

/// A triangle that both operands have is wholly shared, so it needs no other pair. That spares nine in ten where two
/// meshes are mostly the same.
pub(super) fn without_redundant(mut pairs: Vec<Pair<'_>>) -> Vec<Pair<'_>> {
    let are_coincident = |pair: &Pair<'_>| match pair.sheets.map(|sheet| sheet.triangle) {
        [Some(a), Some(b)] => a.iter().all(|corner| b.contains(corner)),
        _ => false,
    };
    let shared: HashSet<(usize, u32)> = pairs
        .iter()
        .filter(|pair| are_coincident(pair))
        .flat_map(|pair| pair.indices.into_iter().enumerate())
        .collect();
    pairs.retain(|pair| are_coincident(pair) || !pair.indices.into_iter().enumerate().any(|key| shared.contains(&key)));
    pairs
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
        return Some(coplanar(pair, triangles, b.z));
    }
    let mut findings = Findings::default();
    let direction = a.z.cross(b.z).normalize_or_zero();
    let [Some(first), Some(second)] = [0, 1].map(|side| cut(triangles[side], heights[side], direction)) else {
        return Some(findings);
    };
    let along = |point: DVec3| (point - a.origin).dot(direction);
    let start = if along(first[0]) > along(second[0]) { first[0] } else { second[0] };
    let end = if along(first[1]) < along(second[1]) { first[1] } else { second[1] };
    if along(end) >= along(start) - tolerance {
        let ends = if along(end) > along(start) { [start, end] } else { [start; 2] };
        Segment { pair, ends, inward: None }.add_to(&mut findings, ContactKind::Transversal);
    }
    Some(findings)
}

/// What two triangles in one plane share. The second runs anticlockwise around `normal`.
fn coplanar(pair: Pair<'_>, [first, second]: [[DVec3; 3]; 2], normal: DVec3) -> Findings<'_> {
    let (tolerance, mut findings) = (pair.limits.tolerance, Findings::default());
    let mut polygon = first.to_vec();
    for (from, to) in sides(&second) {
        let inward = normal.cross(to - from).normalize_or_zero();
        let depth = |point: DVec3| Some((point - from).dot(inward)).filter(|d| d.abs() > tolerance).unwrap_or(0.0);
        let kept = sides(&polygon).flat_map(|(a, b)| {
            let crossing = (depth(a) * depth(b) < 0.0).then(|| a.lerp(b, depth(a) / (depth(a) - depth(b))));
            (depth(a) >= 0.0).then_some(a).into_iter().chain(crossing)
        });
        polygon = kept.collect();
    }
    let chords = polygon.iter().flat_map(|&a| polygon.iter().map(move |&b| [a, b]));
    let Some(ends) = chords.max_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1]))) else { return findings };
    let twice_area: DVec3 = sides(&polygon).map(|(a, b)| (a - ends[0]).cross(b - ends[0])).sum();
    // On average it is no wider than the tolerance, so it is a segment.
    if twice_area.length() <= 2.0 * tolerance * ends[0].distance(ends[1]) {
        Segment { pair, ends, inward: None }.add_to(&mut findings, ContactKind::Tangential);
        return findings;
    }
    for (a, b) in sides(&polygon) {
        let inward = twice_area.cross(b - a).try_normalize();
        Segment { pair, ends: [a, b], inward }.add_to(&mut findings, ContactKind::Tangential);
    }
    findings
}

fn sides(polygon: &[DVec3]) -> impl Iterator<Item = (DVec3, DVec3)> {
    polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1))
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
