//! What a method hands over: pieces of curves and marked points, each true by itself but not yet joined.

use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3};

use super::sheet::{Margin, Placed};
use super::{ContactKind, Limits, Sheet, Unsettled, clip};

/// A chord strays by at most this fraction of its length, so that the smallest loop still has twenty corners.
const ROUNDNESS: f64 = 0.04;

/// The sag of a chord is estimated from three points, so aim under the deflection.
const SAFETY: f64 = 0.8;

/// Curvatures within this ratio of each other are even.
const EVEN: f64 = 1.6;

/// Halving a path stops here, at a jump in its evaluation.
const MAX_DEPTH: u32 = 20;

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
pub(crate) struct Station {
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
    at_rim: [bool; 4],
}

impl Station {
    pub fn is_within_uv_boxes(&self) -> bool {
        self.depths.iter().all(|&depth| depth >= 0.0)
    }
}

/// The borders that a curve is clipped to: u and v on both sheets, then the edges of both.
pub(super) const BORDERS: std::ops::Range<usize> = 0..6;

impl Pair<'_> {
    /// The station at `point`. `blur` bounds its width where the surfaces are tangent.
    pub fn station(&self, point: DVec3, [a, b]: [Placed; 2], blur: f64) -> Station {
        let (tolerance, sine) = (self.limits.tolerance, a.normal.cross(b.normal).length());
        let depths = [a.depths[0], a.depths[1], b.depths[0], b.depths[1]];
        Station {
            point,
            uv: [a.uv, b.uv],
            sheets: self.indices,
            width: (tolerance / sine).min(blur).max(tolerance),
            gap: a.gap + b.gap,
            is_doubtful: false,
            depths: depths.map(|depth| depth.0),
            at_rim: depths.map(|depth| depth.1),
        }
    }

    /// The station at a `point` of which only the position is known.
    pub(super) fn locate(&self, point: DVec3, near: Option<&Station>, blur: f64) -> Station {
        let placed = [0, 1].map(|side| {
            let sheet = self.sheets[side];
            sheet.locate(point, sheet.uv_box(), near.map(|station| station.uv[side]), self.limits)
        });
        self.station(point, placed, blur)
    }

    /// How far `station` is inside one of the [`BORDERS`], if there is such a border. Beyond `reach` it may be less.
    pub(super) fn margin(&self, border: usize, station: &Station, reach: f64) -> Option<Margin> {
        match border.checked_sub(4) {
            Some(side) => self.sheets[side].rim_margin(station.point, station.uv[side], reach, self.limits),
            None => Some(Margin { depth: station.depths[border], slack: 0.0, is_rim: station.at_rim[border] }),
        }
    }

    /// Moves a station that is a little outside a uv box onto its side.
    pub(super) fn clamp(&self, station: &mut Station) {
        for side in 0..2 {
            if station.depths[2 * side..][..2].iter().all(|&depth| depth >= 0.0) {
                continue;
            }
            let (sheet, other) = (self.sheets[side], self.sheets[1 - side]);
            station.uv[side] = sheet.clamp(station.uv[side]);
            station.point = sheet.surface().point(station.uv[side]);
            let (foot, _) = other.foot(station.point, station.uv[1 - side], 4.0 * self.limits.tolerance);
            station.uv[1 - side] = other.clamp(foot);
            station.gap = other.surface().point(station.uv[1 - side]).distance(station.point);
        }
    }
}

/// A true piece of a section, which can be evaluated anywhere. It may run beyond the sheets.
pub(crate) trait Path: Send + Sync {
    /// The station at `t`, from 0 to 1. One that is `near` helps to find it.
    fn at(&self, t: f64, near: Option<&Station>) -> Station;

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

/// A station with its place on a path.
pub(super) type Sample = (f64, Station);

/// A part of a path that is on both sheets, as a polyline.
pub(super) struct Piece<'a> {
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
    /// Somewhere in a small region of contact.
    Smear,
    /// Where a curve leaves a sheet.
    Rim,
    /// A singular point of this multiplicity.
    Singular(u8),
}

/// A contact that the tolerance smears over a ball. If no curve reaches it, it is an isolated one.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub station: Station,
    pub radius: f64,
    pub rank: Rank,
}

/// Pieces and spots, which may repeat each other.
#[derive(Default)]
pub(crate) struct Findings<'a> {
    pub(super) pieces: Vec<Piece<'a>>,
    pub(super) spots: Vec<Spot>,
    /// Why they are not complete, if a piece could not be clipped.
    pub(super) unsettled: Option<Unsettled>,
}

impl<'a> FromIterator<Self> for Findings<'a> {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.into_iter().for_each(|part| all.append(part));
        all
    }
}

impl<'a> Findings<'a> {
    pub fn append(&mut self, mut other: Self) {
        self.pieces.append(&mut other.pieces);
        self.spots.append(&mut other.spots);
        self.unsettled = self.unsettled.take().or(other.unsettled);
    }

    /// Adds `spot` if the sheets meet there. It may be found beyond their borders, by as much as it is smeared.
    pub fn add_spot(&mut self, pair: Pair<'_>, mut spot: Spot) {
        let reach = spot.radius.max(spot.station.width);
        let is_out = |border: usize, reach: f64| {
            pair.margin(border, &spot.station, 2.0 * reach).is_some_and(|margin| margin.depth < -reach - margin.slack)
        };
        if BORDERS.into_iter().any(|border| is_out(border, reach)) {
            return;
        }
        pair.clamp(&mut spot.station);
        if spot.station.gap <= 4.0 * pair.limits.tolerance {
            self.spots.push(spot);
        }
    }

    /// Adds the parts of `path` that are on both sheets.
    pub fn trace(&mut self, pair: Pair<'_>, path: Arc<dyn Path + 'a>, contact: ContactKind, loose: [bool; 2]) {
        if self.unsettled.is_some() {
            return;
        }
        let mut pieces = vec![Piece { samples: sample(&*path, pair.limits.deflection), path, contact, loose }];
        for border in BORDERS {
            let mut touches = Vec::new();
            for piece in std::mem::take(&mut pieces) {
                match clip::inside(pair, border, piece, &mut touches) {
                    Ok(parts) => pieces.extend(parts),
                    Err(unsettled) => self.unsettled = Some(unsettled),
                }
            }
            touches.into_iter().for_each(|touch| self.add_touch(pair, touch));
        }
        for mut piece in pieces {
            piece.samples.iter_mut().for_each(|(_, station)| pair.clamp(station));
            let station = piece.samples[0].1;
            // Along a pole, a whole branch in the parameters is one point in space.
            if piece.samples.iter().all(|other| other.1.point.distance(station.point) <= 0.01 * pair.limits.tolerance) {
                self.spots.push(Spot { station, radius: 0.0, rank: Rank::Touch });
            } else {
                self.pieces.push(piece);
            }
        }
    }

    fn add_touch(&mut self, pair: Pair<'_>, touch: Spot) {
        let count = self.spots.len();
        self.add_spot(pair, Spot { radius: 0.0, ..touch });
        self.spots[count..].iter_mut().for_each(|spot| spot.radius = touch.radius);
    }
}

/// A polyline within `deflection` of `path`.
fn sample(path: &dyn Path, deflection: f64) -> Vec<Sample> {
    let start = (0.0, path.at(0.0, None));
    if path.is_straight() {
        return vec![start, (1.0, path.at(1.0, Some(&start.1)))];
    }
    let middle = (0.5, path.at(0.5, Some(&start.1)));
    let end = (1.0, path.at(1.0, Some(&middle.1)));
    let mut samples = vec![start];
    refine(path, [&start, &middle, &end], SAFETY * deflection, MAX_DEPTH, &mut samples);
    samples
}

/// Adds the samples after the first of three, and up to the last.
fn refine(path: &dyn Path, [a, b, c]: [&Sample; 3], deflection: f64, depth: u32, samples: &mut Vec<Sample>) {
    let between = |from: &Sample, to: &Sample| {
        let t = 0.5 * (from.0 + to.0);
        (t, path.at(t, Some(&from.1)))
    };
    let (low, high) = (between(a, b), between(b, c));
    let halves = [[a, &low, b], [b, &high, c]];
    // Three points tell the sag only where the curvature is even. Around a corner it can be four times as much.
    let [whole, first, second] = [[a, b, c], halves[0], halves[1]].map(curvature);
    let is_even = whole.max(first).max(second) <= EVEN * whole.min(first).min(second);
    let aim = if is_even { deflection } else { 0.25 * deflection };
    // The whole is tested too, as the middle of an S lies on its chord.
    let is_plain = is_fine([a, b, c], 8.0, aim);
    for [from, middle, to] in halves {
        if depth == 0 || (is_plain && is_fine([from, middle, to], 1.0, aim)) {
            samples.extend([*middle, *to]);
        } else {
            refine(path, [from, middle, to], deflection, depth - 1, samples);
        }
    }
}

/// The curvature of the circle through three samples.
fn curvature(samples: [&Sample; 3]) -> f64 {
    let [a, b, c] = samples.map(|sample| sample.1.point);
    2.0 * (b - a).cross(c - b).length() / (a.distance(b) * b.distance(c) * a.distance(c))
}

/// Whether the two chords between three samples are close enough to the curve, give or take a `factor`.
fn is_fine(samples: [&Sample; 3], factor: f64, deflection: f64) -> bool {
    let [a, b, c] = samples.map(|sample| sample.1.point);
    let (longer, width) = (a.distance(b).max(b.distance(c)), samples[1].1.width);
    let sag = 0.125 * longer * longer * curvature(samples);
    let is_round = sag <= factor * ROUNDNESS * longer || sag <= 0.25 * width;
    longer <= (2.0 * width).min(deflection) || (is_round && sag <= factor * deflection && (b - a).dot(c - b) > 0.0)
}
