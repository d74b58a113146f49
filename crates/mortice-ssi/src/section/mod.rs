//! Where two surfaces, or two sets of them, meet: curves, isolated points and shared regions.
//!
//! Each pair of sheets whose boxes overlap goes to one method, which must account for all of that pair or fail. The
//! findings of all pairs are then joined.

mod exact;
mod traced;
mod triangles;

use glam::DVec3;
use mortice_geom::{Bounds, BoxTree};

use crate::findings::Findings;
use crate::findings::pair::{CommonPoint, Pair};
use crate::findings::piece::{PointContact, Rank};
use crate::options::{Limits, Method, SectionOptions};
use crate::result::{Section, SectionCurve, SectionPoint, Unsettled, UnsettledKind};
use crate::seeded::survey::outcome::TouchPolicy;
use crate::sheet::Sheet;
use crate::{algebraic, join};

/// A sheet that is at most this many tolerances across is a point, as a curve that short would be.
const SPECK: f64 = 4.0;

/// Squares of lengths, and the fourth powers in a torus's equation, must be finite.
const MAX_COORDINATE: f64 = 1e60;

/// Where two sheets meet.
pub fn section(a: &Sheet<'_>, b: &Sheet<'_>, options: &SectionOptions) -> Result<Section, Unsettled> {
    section_all(std::slice::from_ref(a), std::slice::from_ref(b), options)
}

/// Where two sets of sheets meet, such as the faces of two solids. Curves are joined across the sheets' borders.
pub fn section_all(a: &[Sheet<'_>], b: &[Sheet<'_>], options: &SectionOptions) -> Result<Section, Unsettled> {
    let boxes = [sheet_boxes(a)?, sheet_boxes(b)?];
    let limits = Limits::new(options, boxes.iter().flatten().copied().fold(Bounds::EMPTY, Bounds::union));
    let tree = BoxTree::new(boxes[1].iter().map(|bounds| bounds.widened(limits.tolerance)));
    let close =
        boxes[0].iter().enumerate().flat_map(|(i, &bounds)| tree.overlapping(bounds).into_iter().map(move |j| (i, j)));
    let pair = |(i, j): (usize, usize)| Pair { sheets: [&a[i], &b[j]], indices: [i as u32, j as u32], limits: &limits };
    let pairs: Vec<Pair<'_>> = close.map(pair).collect();
    let pairs = triangles::without_redundant(pairs);
    let attempt = |method: Method, swapped: bool| {
        let findings = algebraic::in_parallel(pairs.clone(), |pair| meet(pair, method, swapped));
        join::join(&findings.into_iter().collect::<Result<_, _>>()?, &limits)
    };
    // Joining checks the pieces against each other. If they do not fit, a surer way may still succeed.
    let joined = attempt(options.method, false).or_else(|unsettled| match options.method {
        Method::Auto => attempt(Method::Algebraic, false).or_else(|_| attempt(Method::Algebraic, true)),
        Method::Algebraic => attempt(Method::Algebraic, true),
        Method::Seeded => Err(unsettled),
    })?;
    let curves = joined.curves.into_iter().map(|(polyline, contact, closed)| SectionCurve {
        points: continuous(&polyline, a, b),
        closed,
        contact,
    });
    Ok(Section { curves: curves.collect(), points: joined.points.iter().map(point).collect(), overlap: joined.overlap })
}

/// Where one pair of sheets meets. `swapped` is for [`algebraic::meet`].
fn meet(pair: Pair<'_>, method: Method, swapped: bool) -> Result<Findings<'_>, Unsettled> {
    if let Some(findings) = triangles::meet(pair) {
        return Ok(findings);
    }
    // A sheet that the tolerance cannot tell from a point has no curves on it.
    if let Some(speck) = pair.sheets.iter().find(|sheet| sheet.bounds().diagonal() <= SPECK * pair.limits.tolerance) {
        let (mut findings, radius) = (Findings::default(), SPECK * pair.limits.tolerance);
        let common = pair.locate(speck.surface().point(speck.uv_box().middle()), None, radius);
        findings.add_point_contact(pair, PointContact { common, radius, rank: Rank::Diffuse });
        return Ok(findings);
    }
    let algebraic = || algebraic::meet(pair, swapped).or_else(|_| algebraic::meet(pair, !swapped));
    match method {
        Method::Algebraic => algebraic(),
        Method::Seeded => traced::meet(pair, TouchPolicy::Refused),
        Method::Auto => {
            exact::meet(pair).map_or_else(|| traced::meet(pair, TouchPolicy::Avoided).or_else(|_| algebraic()), Ok)
        }
    }
}

fn sheet_boxes(sheets: &[Sheet<'_>]) -> Result<Vec<Bounds>, Unsettled> {
    let bounds = |sheet: &Sheet<'_>| {
        let size = sheet.uv_box().size();
        let bounds = (size.is_finite() && size.min_element() > 0.0).then(|| sheet.bounds());
        bounds
            .filter(|bounds| bounds.min.abs().max(bounds.max.abs()).max_element() < MAX_COORDINATE)
            .ok_or(Unsettled::new(UnsettledKind::InvalidSheet, DVec3::ZERO))
    };
    sheets.iter().map(bounds).collect()
}

fn point(common: &CommonPoint) -> SectionPoint {
    SectionPoint { point: common.point, uv: common.uv, sheets: common.sheets.map(|index| index as usize) }
}

/// The points of a curve, with each periodic parameter in the period of the one before.
fn continuous(polyline: &[CommonPoint], a: &[Sheet<'_>], b: &[Sheet<'_>]) -> Vec<SectionPoint> {
    let mut points: Vec<SectionPoint> = polyline.iter().map(point).collect();
    for index in 1..points.len() {
        let (last, next) = (points[index - 1], &mut points[index]);
        let surfaces = [a[last.sheets[0]].surface(), b[last.sheets[1]].surface()];
        for side in (0..2).filter(|&side| last.sheets[side] == next.sheets[side]) {
            next.uv[side] = surfaces[side].nearest_turn(next.uv[side], last.uv[side]);
        }
    }
    points
}
