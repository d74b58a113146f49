//! The two kinds of finding: pieces of curves, and point contacts.

use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::DVec3;

use super::pair::CommonPoint;
use crate::result::ContactKind;

/// A known curve is traced in pieces that turn by this many radians at most: just over a quarter turn, so that a
/// circle has four.
pub(crate) const PIECE_ANGLE: f64 = 1.6;

/// A true piece of a section, which can be evaluated anywhere. It may run beyond the sheets.
pub(crate) trait Path: Send + Sync {
    /// The point at `t`, from 0 to 1. One that is `near` helps to find it.
    fn at(&self, t: f64, near: Option<&CommonPoint>) -> CommonPoint;

    /// Whether it is a line.
    fn is_straight(&self) -> bool {
        false
    }

    /// Whether it may bound a region that the sheets share.
    fn is_outline(&self) -> bool {
        false
    }

    /// The directions away from it, at `t`, in which the sheets share a region.
    fn shared_sides(&self, _t: f64) -> ArrayVec<DVec3, 2> {
        ArrayVec::new()
    }
}

/// A point with its place on a path.
pub(crate) type Sample = (f64, CommonPoint);

/// A part of a path that is on both sheets, as a polyline.
pub(crate) struct CurvePiece<'a> {
    pub path: Arc<dyn Path + 'a>,
    pub samples: Vec<Sample>,
    pub contact: ContactKind,
    /// Whether each end is a mere cut, beyond which another piece should go on.
    pub loose: [bool; 2],
}

/// How good a claim a point has to stand for all that the tolerance cannot tell from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    /// A loose end.
    Cut,
    /// Where a curve touches a border from outside.
    Touch,
    /// Somewhere in a small region of contact, with nothing to single out one point.
    Diffuse,
    /// Where a curve leaves a sheet.
    Boundary,
    /// A singular point of this multiplicity.
    Singular(u8),
}

/// A contact that the tolerance spreads over a ball. If no curve ends in it, it is an isolated one.
#[derive(Clone, Copy)]
pub(crate) struct PointContact {
    pub common: CommonPoint,
    pub radius: f64,
    pub rank: Rank,
}
