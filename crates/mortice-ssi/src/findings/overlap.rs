//! The outline of a region that two sheets share.
//!
//! It can only consist of their own borders, so these are traced and clipped like any other curve. Those that turn
//! out to have the region on both sides are dropped when the curves are joined.

use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Interval, UvBox};

use super::Findings;
use super::pair::{BORDERS, CommonPoint, Pair};
use super::piece::{PIECE_ANGLE, Path};
use crate::result::ContactKind;

/// The region is looked for this many times a border's uncertainty away from it: well clear of what clipping allows.
const STEP_ASIDE: f64 = 8.0;

/// A border is skipped only if its box is this many times its uncertainty from the other sheet, which is more than
/// clipping would keep.
const BOX_MARGIN: f64 = 4.0;

/// A piece of a border of one of the sheets.
struct Border<'a> {
    pair: Pair<'a>,
    uv_boxes: [UvBox; 2],
    curve: Curve,
    range: Interval,
    slack: f64,
}

/// The borders of the region that the sheets of `pair` share within `uv_boxes`, where they lie on one surface.
pub(crate) fn overlap(pair: Pair<'_>, uv_boxes: [UvBox; 2]) -> Findings<'_> {
    let mut findings = Findings::default();
    for (side, (sheet, uv_box)) in pair.sheets.into_iter().zip(uv_boxes).enumerate() {
        let sides = (0..2).flat_map(|axis| [uv_box[axis].start, uv_box[axis].end].map(|value| (axis, value)));
        let sides = sides.map(|(axis, value)| (sheet.surface().iso_curve(axis, value), uv_box[1 - axis], 0.0));
        let edges = sheet.edges().iter().map(|edge| (edge.curve.clone(), edge.range, edge.tolerance));
        let other = pair.sheets[1 - side].surface().enclose(uv_boxes[1 - side]).bounds;
        for (curve, range, slack) in sides.chain(edges) {
            let (bounds, margin) = (curve.bounds(range), pair.limits.tolerance + slack);
            if bounds.diagonal() <= margin || !bounds.widened(BOX_MARGIN * margin).overlaps(other) {
                continue;
            }
            for chord in curve.chords(range, PIECE_ANGLE) {
                let border = Border { pair, uv_boxes, curve: curve.clone(), range: chord.range, slack };
                findings.trace(pair, Arc::new(border), ContactKind::Tangential, [false; 2]);
            }
        }
    }
    findings
}

impl Border<'_> {
    fn common_point(&self, point: DVec3, near: Option<&CommonPoint>) -> CommonPoint {
        let limits = self.pair.limits.widened(self.slack);
        let placed = [0, 1].map(|side| {
            let hint: Option<DVec2> = near.map(|common| common.uv[side]);
            self.pair.sheets[side].locate(point, self.uv_boxes[side], hint, &limits)
        });
        self.pair.common_point(point, placed, limits.tolerance)
    }
}

impl Path for Border<'_> {
    fn at(&self, t: f64, near: Option<&CommonPoint>) -> CommonPoint {
        self.common_point(self.curve.point(self.range.at(t)), near)
    }

    fn is_straight(&self) -> bool {
        matches!(self.curve, Curve::Line { .. })
    }

    fn is_outline(&self) -> bool {
        true
    }

    fn shared_sides(&self, t: f64) -> ArrayVec<DVec3, 2> {
        let (here, surface) = (self.at(t, None), self.pair.sheets[0].surface());
        let across = surface.normal(here.uv[0]).cross(self.curve.jet(self.range.at(t)).first).normalize_or_zero();
        let slacks = BORDERS.filter_map(|border| self.pair.margin(border, &here, here.width)).map(|m| m.slack);
        let step = STEP_ASIDE * (here.width + slacks.fold(0.0, f64::max));
        let is_shared = |direction: &DVec3| {
            let aside = self.common_point(here.point + step * direction, Some(&here));
            BORDERS.filter_map(|border| self.pair.margin(border, &aside, step)).all(|margin| margin.depth > 0.0)
        };
        [across, -across].into_iter().filter(is_shared).collect()
    }
}
