//! The seeded method as a section: curves traced from the sides of the uv boxes and from the seeds of a survey.
//!
//! It fails unless every side of a uv box crosses the other sheet plainly, or misses it. Then each open curve has two
//! endpoints with known roles, and a dangling one shows that a curve was lost.

use glam::{DVec2, DVec3};
use mortice_geom::Chord;

use super::exact;
use crate::crossing::curve_surface::surface_contacts;
use crate::findings::Findings;
use crate::findings::pair::Pair;
use crate::result::{ContactKind, Unsettled, UnsettledKind};
use crate::seeded::Seeded;
use crate::seeded::survey::outcome::TouchPolicy;
use crate::seeded::trace::endpoint::{Endpoint, Role};

/// Curves are fitted to this many times the accuracy of a polynomial: a quarter of the tolerance, unless that is wide.
const FIT_ACCURACIES: f64 = 4.0;

/// Where the sheets meet, if they only cross: each other, and the sides of each other's uv boxes.
pub(super) fn meet<'a>(pair: Pair<'a>, touches: TouchPolicy<'_>) -> Result<Findings<'a>, Unsettled> {
    let seeded = Seeded::new(pair.sheets.map(|sheet| sheet.cell_tree()), pair.limits.tolerance);
    let seeded = seeded.precision(FIT_ACCURACIES * pair.limits.accuracy());
    let survey =
        seeded.survey(touches).map_err(|error| Unsettled::new(UnsettledKind::MaybeTangent, error.position()))?;
    let mut endpoints = Vec::new();
    for (side, axis, end) in (0..8).map(|index| (index / 4, index / 2 % 2, index % 2)) {
        if !pair.sheets[side].idle[axis][end] {
            side_endpoints(pair, side, axis, end, &mut endpoints)?;
        }
    }
    let inside = |_: DVec3, uv: [DVec2; 2]| (0..2).all(|side| pair.sheets[side].holds(uv[side]));
    let network = seeded.trace(survey, &endpoints, &inside);
    let dangling = network.dangling.iter().map(|&endpoint| endpoints[endpoint].point);
    if let Some(lost) =
        dangling.chain(network.junctions.iter().map(|endpoint| endpoint.point)).chain(network.unsettled).next()
    {
        return Err(Unsettled::new(UnsettledKind::LostCurve, lost));
    }
    let mut findings = Findings::default();
    for branch in network.branches {
        let (curve, range) =
            branch.curve(None).ok_or(Unsettled::new(UnsettledKind::ShortCurve, branch.points()[0].point))?;
        exact::trace(pair, curve, range, ContactKind::Transversal, &mut findings);
    }
    Ok(findings)
}

/// Adds the points where one side of a uv box passes through the other sheet.
fn side_endpoints(
    pair: Pair<'_>,
    side: usize,
    axis: usize,
    end: usize,
    endpoints: &mut Vec<Endpoint>,
) -> Result<(), Unsettled> {
    let (sheet, other, limits) = (pair.sheets[side], pair.sheets[1 - side], pair.limits);
    let (uv_box, within) = (sheet.uv_box(), other.cell_tree().enclosure().bounds);
    let value = [uv_box[axis].start, uv_box[axis].end][end];
    let (curve, range) = (sheet.surface().iso_curve(axis, value), uv_box[1 - axis]);
    let chords = curve.chords(range, Chord::SEARCH_ANGLE);
    for contact in surface_contacts(&curve, &chords, other.surface(), || other.cell_tree(), within, limits.tolerance) {
        let point = curve.point(contact.t);
        let far = other.locate(point, other.uv_box(), Some(contact.uv), limits);
        // Within this distance the tolerance cannot tell a crossing from a touch, or from a corner.
        let tangent_width = limits.tangent_width();
        let depth = far.depths[0].0.min(far.depths[1].0);
        let [first, last] = [contact.span.start, contact.span.end].map(|t| curve.point(t).distance(point));
        let at_corner = !sheet.idle[1 - axis].iter().all(|&idle| idle)
            && [range.start, range.end].iter().any(|&t| curve.point(t).distance(point) <= tangent_width);
        // A crossing is plain if it is ten times narrower than a tangency, both as measured and as its angle implies.
        let is_plain =
            first.max(last) <= 0.1 * tangent_width && contact.sine.abs() * tangent_width >= 10.0 * limits.tolerance;
        if is_plain && depth < -tangent_width {
            continue;
        }
        if !is_plain || at_corner || depth <= tangent_width {
            return Err(Unsettled::new(UnsettledKind::BorderTouches, point));
        }
        let mut uv = [far.uv; 2];
        (uv[side][axis], uv[side][1 - axis]) = (value, contact.t);
        let [a, b] = [0, 1].map(|side| pair.sheets[side].surface().normal(uv[side]));
        let rises = sheet.surface().jet(uv[side]).parameter_step(a.cross(b))[axis] > 0.0;
        endpoints.push(Endpoint::new(point, uv, if rises == (end == 0) { Role::Start } else { Role::End }));
    }
    Ok(())
}
