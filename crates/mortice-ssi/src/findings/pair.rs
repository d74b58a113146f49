//! Two sheets, the points that they have in common, and the borders that those are measured against.

use glam::{DVec2, DVec3};

use crate::options::Limits;
use crate::sheet::boundary::Margin;
use crate::sheet::{Placed, Sheet};

/// A point that is moved on to a side of a uv box may end this many tolerances from the other surface, and still count:
/// the move adds to a gap that was already up to one.
pub(super) const MAX_GAP: f64 = 4.0;

/// Two sheets to intersect.
#[derive(Clone, Copy)]
pub(crate) struct Pair<'a> {
    pub sheets: [&'a Sheet<'a>; 2],
    /// Their places among the sheets of their operands.
    pub indices: [u32; 2],
    pub limits: &'a Limits,
}

/// A point of a section.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CommonPoint {
    pub point: DVec3,
    pub uv: [DVec2; 2],
    pub sheets: [u32; 2],
    /// How far sideways the surfaces stay within the tolerance of each other.
    pub width: f64,
    /// How far apart they are here.
    pub gap: f64,
    /// Whether it is outside a sheet, and counts only because an edge is uncertain.
    pub is_doubtful: bool,
    /// [`Placed::depths`] on both sheets.
    depths: [f64; 4],
    at_boundary: [bool; 4],
}

impl CommonPoint {
    pub fn is_within_uv_boxes(&self) -> bool {
        self.depths.iter().all(|&depth| depth >= 0.0)
    }
}

/// The borders that are sides of uv boxes: u and v on both sheets.
pub(crate) const UV_BORDERS: usize = 4;

/// The borders that a curve is clipped to: those, then the edges of both sheets.
pub(crate) const BORDERS: std::ops::Range<usize> = 0..UV_BORDERS + 2;

impl Pair<'_> {
    /// The point at `point`. `max_width` bounds its width where the surfaces are tangent.
    pub fn common_point(&self, point: DVec3, [a, b]: [Placed; 2], max_width: f64) -> CommonPoint {
        let (tolerance, sine) = (self.limits.tolerance, a.normal.cross(b.normal).length());
        let depths = [a.depths[0], a.depths[1], b.depths[0], b.depths[1]];
        CommonPoint {
            point,
            uv: [a.uv, b.uv],
            sheets: self.indices,
            width: (tolerance / sine).min(max_width).max(tolerance),
            gap: a.gap + b.gap,
            is_doubtful: false,
            depths: depths.map(|depth| depth.0),
            at_boundary: depths.map(|depth| depth.1),
        }
    }

    /// The point at a `point` of which only the position is known.
    pub(crate) fn locate(&self, point: DVec3, near: Option<&CommonPoint>, max_width: f64) -> CommonPoint {
        let placed = [0, 1].map(|side| {
            let sheet = self.sheets[side];
            sheet.locate(point, sheet.uv_box(), near.map(|common| common.uv[side]), self.limits)
        });
        self.common_point(point, placed, max_width)
    }

    /// How far `common` is inside one of the [`BORDERS`], if there is such a border. Beyond `horizon` it may be less.
    pub(crate) fn margin(&self, border: usize, common: &CommonPoint, horizon: f64) -> Option<Margin> {
        match border.checked_sub(UV_BORDERS) {
            Some(side) => self.sheets[side].boundary_margin(common.point, common.uv[side], horizon, self.limits),
            None => Some(Margin { depth: common.depths[border], slack: 0.0, is_boundary: common.at_boundary[border] }),
        }
    }

    /// Moves a point that is a little outside a uv box onto its side.
    pub(crate) fn clamp(&self, common: &mut CommonPoint) {
        for side in 0..2 {
            if common.depths[2 * side..][..2].iter().all(|&depth| depth >= 0.0) {
                continue;
            }
            let (sheet, other) = (self.sheets[side], self.sheets[1 - side]);
            common.uv[side] = sheet.clamp(common.uv[side]);
            common.point = sheet.surface().point(common.uv[side]);
            let (foot, _) = other.foot(common.point, common.uv[1 - side], MAX_GAP * self.limits.tolerance);
            common.uv[1 - side] = other.clamp(foot);
            common.gap = other.surface().point(common.uv[1 - side]).distance(common.point);
        }
    }
}
