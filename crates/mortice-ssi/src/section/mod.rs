//! Where two surfaces, or two sets of them, meet: curves, isolated points and shared regions.

mod clip;
mod exact;
mod findings;
mod join;
mod options;
mod overlap;
mod rim;
mod sheet;
mod traced;
mod triangles;

pub(crate) use findings::{Findings, Pair, Path, Rank, Spot, Station};
use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, BoxTree};
pub(crate) use options::Limits;
pub use options::{Method, SectionOptions};
pub(crate) use overlap::overlap;
pub use rim::RimEdge;
pub(crate) use sheet::Placed;
pub use sheet::Sheet;

use crate::{Touches, algebraic};

/// How two surfaces meet along a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContactKind {
    /// At an angle.
    Transversal,
    /// With the same tangent plane. The outline of a shared region is so too.
    Tangential,
}

/// A point on both operands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SectionPoint {
    /// The position.
    pub point: DVec3,
    /// Its parameters on a sheet of each operand. Along a curve they run on across seams, without a jump.
    pub uv: [DVec2; 2],
    /// The places of those sheets in their operands.
    pub sheets: [usize; 2],
}

/// A smooth curve on both operands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SectionCurve {
    /// A polyline within the deflection of the curve. Curves that meet have the very same position at their ends.
    pub points: Vec<SectionPoint>,
    /// Whether it runs on from its last point to its first, which is not repeated.
    pub closed: bool,
    /// How the surfaces meet along it.
    pub contact: ContactKind,
}

/// All that two operands have in common.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The curves. They meet only at their ends, and are split at singular points, cusps and sharp corners.
    pub curves: Vec<SectionCurve>,
    /// The isolated contacts.
    pub points: Vec<SectionPoint>,
    /// Whether the operands share a region. The curves then include its outline, and nothing inside it.
    pub overlap: bool,
}

/// What a method could not settle. No part of a section is ever returned as the whole.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Unsettled {
    /// Why not.
    pub cause: &'static str,
    /// Where.
    pub position: DVec3,
}

impl Unsettled {
    pub(crate) fn new(cause: &'static str, position: DVec3) -> Self {
        Self { cause, position }
    }
}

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
    let curves = joined.curves.into_iter().map(|(stations, contact, closed)| SectionCurve {
        points: continuous(&stations, a, b),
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
    if let Some(speck) = pair.sheets.iter().find(|sheet| sheet.bounds().diagonal() <= 4.0 * pair.limits.tolerance) {
        let (mut findings, radius) = (Findings::default(), 4.0 * pair.limits.tolerance);
        let station = pair.locate(speck.surface().point(speck.uv_box().middle()), None, radius);
        findings.add_spot(pair, Spot { station, radius, rank: Rank::Smear });
        return Ok(findings);
    }
    let algebraic = || algebraic::meet(pair, swapped).or_else(|_| algebraic::meet(pair, !swapped));
    match method {
        Method::Algebraic => algebraic(),
        Method::Seeded => traced::meet(pair, Touches::Refused),
        Method::Auto => {
            exact::meet(pair).map_or_else(|| traced::meet(pair, Touches::Avoided).or_else(|_| algebraic()), Ok)
        }
    }
}

fn sheet_boxes(sheets: &[Sheet<'_>]) -> Result<Vec<Bounds>, Unsettled> {
    let bounds = |sheet: &Sheet<'_>| {
        let size = sheet.uv_box().size();
        let bounds = (size.is_finite() && size.min_element() > 0.0).then(|| sheet.bounds());
        // Squares of lengths, and the fourth powers in a torus's equation, must be finite too.
        bounds
            .filter(|bounds| bounds.min.abs().max(bounds.max.abs()).max_element() < 1e60)
            .ok_or(Unsettled::new("a sheet is empty or not finite", DVec3::ZERO))
    };
    sheets.iter().map(bounds).collect()
}

fn point(station: &Station) -> SectionPoint {
    SectionPoint { point: station.point, uv: station.uv, sheets: station.sheets.map(|index| index as usize) }
}

/// The points of a curve, with each periodic parameter in the period of the one before.
fn continuous(stations: &[Station], a: &[Sheet<'_>], b: &[Sheet<'_>]) -> Vec<SectionPoint> {
    let mut points: Vec<SectionPoint> = stations.iter().map(point).collect();
    for index in 1..points.len() {
        let (last, next) = (points[index - 1], &mut points[index]);
        let surfaces = [a[last.sheets[0]].surface(), b[last.sheets[1]].surface()];
        for side in (0..2).filter(|&side| last.sheets[side] == next.sheets[side]) {
            next.uv[side] = surfaces[side].nearest_turn(next.uv[side], last.uv[side]);
        }
    }
    points
}
