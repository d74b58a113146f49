//! Curves that are known outright, and the closed forms as a section.

use std::sync::Arc;

use mortice_geom::{Bounds, Curve, Interval};

use crate::closed_form::ClosedForm;
use crate::findings::Findings;
use crate::findings::overlap::overlap;
use crate::findings::pair::{CommonPoint, Pair};
use crate::findings::piece::{PIECE_ANGLE, Path, PointContact, Rank};
use crate::result::ContactKind;

/// A fitted spline is traced this many spans at a time, so that the first five samples of a piece see each of its
/// bends.
const PIECE_SPANS: usize = 4;

struct Known<'a> {
    pair: Pair<'a>,
    curve: Curve,
    range: Interval,
    max_width: f64,
}

impl Path for Known<'_> {
    fn at(&self, t: f64, near: Option<&CommonPoint>) -> CommonPoint {
        self.pair.locate(self.curve.point(self.range.at(t)), near, self.max_width)
    }

    fn is_straight(&self) -> bool {
        matches!(self.curve, Curve::Line { .. })
    }
}

/// Where the sheets meet, if that is in lines and conics.
pub(super) fn meet(pair: Pair<'_>) -> Option<Findings<'_>> {
    let [a, b] = pair.sheets;
    let near = a.bounds().intersection(b.bounds().widened(pair.limits.tolerance)).widened(pair.limits.tangent_width());
    let form = ClosedForm::of(a.surface(), b.surface(), near, pair.limits.tolerance)?;
    if form.is_same_surface {
        return Some(overlap(pair, [a.uv_box(), b.uv_box()]));
    }
    let mut findings = Findings::default();
    for (curves, contact) in [(form.crossing, ContactKind::Transversal), (form.tangent, ContactKind::Tangential)] {
        for curve in curves {
            if let Some(range) = range_within(&curve, near) {
                trace(pair, curve, range, contact, &mut findings);
            }
        }
    }
    for point in form.points {
        let common = pair.locate(point, None, tangent_width(pair));
        findings.add_point_contact(pair, PointContact { common, radius: common.width, rank: Rank::Singular(2) });
    }
    Some(findings)
}

/// Adds the parts of a curve on both surfaces that are on both sheets.
pub(super) fn trace<'a>(
    pair: Pair<'a>,
    curve: Curve,
    range: Interval,
    contact: ContactKind,
    findings: &mut Findings<'a>,
) {
    let mut ends = vec![range.start];
    match curve {
        Curve::Nurbs(_) => ends.extend(curve.breaks(range).into_iter().skip(PIECE_SPANS - 1).step_by(PIECE_SPANS)),
        _ => ends.extend(curve.chords(range, PIECE_ANGLE)[1..].iter().map(|chord| chord.range.start)),
    }
    ends.push(range.end);
    let is_closed = curve.point(range.start).distance(curve.point(range.end)) <= pair.limits.tolerance;
    for part in ends.windows(2).map(|ends| Interval::new(ends[0], ends[1])) {
        let loose = [is_closed || part.start != range.start, is_closed || part.end != range.end];
        findings.trace(
            pair,
            Arc::new(Known { pair, curve: curve.clone(), range: part, max_width: tangent_width(pair) }),
            contact,
            loose,
        );
    }
}

/// How wide a contact is where the surfaces are tangent, and about as curved as the smaller sheet is large.
fn tangent_width(pair: Pair<'_>) -> f64 {
    let [a, b] = pair.sheets.map(|sheet| sheet.bounds().diagonal());
    // Half, since a width is measured from the middle of the contact.
    0.5 * (pair.limits.tolerance * a.min(b)).sqrt()
}

/// A finite range that holds all of a line or conic that is within `bounds`.
fn range_within(curve: &Curve, bounds: Bounds) -> Option<Interval> {
    match *curve {
        Curve::Line { origin, direction } => bounds.clip(origin, direction, Interval::ALL),
        _ if curve.period().is_some() => Some(curve.domain()),
        _ => {
            // A parabola or a hyperbola runs ever further from its vertex.
            let vertex = curve.point(0.0);
            let radius = vertex.distance(bounds.centre()) + 0.5 * bounds.diagonal();
            // Its parameter has no natural scale. Steps of a quarter try it from 1e-6 to 1e19, and overshoot little.
            let end =
                (-60..200).map(|power| 1.25_f64.powi(power)).find(|&t| curve.point(t).distance(vertex) > radius)?;
            Some(Interval::new(-end, end))
        }
    }
}
