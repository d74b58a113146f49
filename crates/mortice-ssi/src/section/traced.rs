//! The seeded method as a section: curves traced from the sides of the uv boxes and from the seeds of a survey.

use glam::{DVec2, DVec3};
use mortice_geom::Chord;

use super::findings::{Findings, Pair};
use super::{ContactKind, Unsettled, exact};
use crate::{Endpoint, Role, Seeded, Touches, surface_contacts};

/// Where the sheets meet, if they only cross: each other, and the sides of each other's uv boxes.
pub(super) fn meet<'a>(pair: Pair<'a>, touches: Touches<'_>) -> Result<Findings<'a>, Unsettled> {
    let seeded = Seeded::new(pair.sheets.map(|sheet| sheet.mesh()), pair.limits.tolerance);
    let seeded = seeded.precision(4.0 * pair.limits.accuracy());
    let survey = seeded.survey(touches).map_err(|doubt| {
        Unsettled::new("the surfaces may be tangent, which tracing cannot settle", doubt.position())
    })?;
    let mut stops = Vec::new();
    for (side, axis, end) in (0..8).map(|index| (index / 4, index / 2 % 2, index % 2)) {
        if !pair.sheets[side].idle[axis][end] {
            side_stops(pair, side, axis, end, &mut stops)?;
        }
    }
    let inside = |_: DVec3, uv: [DVec2; 2]| (0..2).all(|side| pair.sheets[side].holds(uv[side]));
    let network = seeded.trace(survey, &stops, &inside);
    let dangling = network.dangling.iter().map(|&stop| stops[stop].point);
    if let Some(lost) = dangling.chain(network.junctions.iter().map(|stop| stop.point)).chain(network.unsettled).next()
    {
        return Err(Unsettled::new("tracing lost a curve", lost));
    }
    let mut findings = Findings::default();
    for branch in network.branches {
        let (curve, range) =
            branch.curve(None).ok_or(Unsettled::new("a curve is too short", branch.points()[0].point))?;
        exact::trace(pair, curve, range, ContactKind::Transversal, &mut findings);
    }
    Ok(findings)
}

/// Adds the points where one side of a uv box passes through the other sheet.
fn side_stops(
    pair: Pair<'_>,
    side: usize,
    axis: usize,
    end: usize,
    stops: &mut Vec<Endpoint>,
) -> Result<(), Unsettled> {
    let (sheet, other, limits) = (pair.sheets[side], pair.sheets[1 - side], pair.limits);
    let (uv_box, within) = (sheet.uv_box(), other.mesh().enclosure().bounds);
    let value = [uv_box[axis].start, uv_box[axis].end][end];
    let (curve, range) = (sheet.surface().iso_curve(axis, value), uv_box[1 - axis]);
    let chords = curve.chords(range, Chord::SEARCH_ANGLE);
    for contact in surface_contacts(&curve, &chords, other.surface(), || other.mesh(), within, limits.tolerance) {
        let point = curve.point(contact.t);
        let far = other.locate(point, other.uv_box(), Some(contact.uv), limits);
        // Within this distance the tolerance cannot tell a crossing from a touch, or from a corner.
        let blur = limits.tangent_width();
        let depth = far.depths[0].0.min(far.depths[1].0);
        let [first, last] = [contact.span.start, contact.span.end].map(|t| curve.point(t).distance(point));
        let at_corner = !sheet.idle[1 - axis].iter().all(|&idle| idle)
            && [range.start, range.end].iter().any(|&t| curve.point(t).distance(point) <= blur);
        let is_plain = first.max(last) <= 0.1 * blur && contact.sine.abs() * blur >= 10.0 * limits.tolerance;
        if is_plain && depth < -blur {
            continue;
        }
        if !is_plain || at_corner || depth <= blur {
            return Err(Unsettled::new("a border touches the other surface, which tracing cannot settle", point));
        }
        let mut uv = [far.uv; 2];
        (uv[side][axis], uv[side][1 - axis]) = (value, contact.t);
        let [a, b] = [0, 1].map(|side| pair.sheets[side].surface().normal(uv[side]));
        let rises = sheet.surface().jet(uv[side]).parameter_step(a.cross(b))[axis] > 0.0;
        stops.push(Endpoint::new(point, uv, if rises == (end == 0) { Role::Start } else { Role::End }));
    }
    Ok(())
}
