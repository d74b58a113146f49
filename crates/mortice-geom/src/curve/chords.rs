//! Polylines that follow a curve within a known distance, and the boxes that follow from them.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec2, DVec3};

use super::{COUNT_SLACK, Curve};
use crate::{Bounds, Interval};

/// Halving stops here, at the corners and cusps that no number of halvings would straighten.
const MAX_DEPTH: u32 = 7;

/// A leg of the hull under this share of the chord may point anywhere.
const SHORT_LEG: f64 = 1e-4;

/// The hull of a plain arc strays by under half of what its end tangents do over its length.
const BULGE: f64 = 0.6;

/// A bulge under this share of the chord is within any default tolerance.
const LEAST_BULGE: f64 = 1e-7;

/// A nearly straight piece of a curve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Chord {
    /// The parameters that it spans.
    pub range: Interval,
    /// The points at its ends.
    pub ends: [DVec3; 2],
    /// No point of the piece is further than this from the segment between its ends.
    pub sag: f64,
}

impl Chord {
    /// The turn, in radians, of the pieces in which a curve is searched: so straight that a distance has one dip on
    /// each.
    pub const SEARCH_ANGLE: f64 = 0.45;

    /// A box around the piece.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.ends).widened(self.sag)
    }

    /// How far along the segment, from 0 to 1, it comes nearest to `point`, and the distance there.
    #[inline]
    pub fn nearest(&self, point: DVec3) -> (f64, f64) {
        let along = self.ends[1] - self.ends[0];
        let square = along.length_squared();
        let fraction = if square > 0.0 { ((point - self.ends[0]).dot(along) / square).clamp(0.0, 1.0) } else { 0.0 };
        (fraction, point.distance(self.ends[0] + fraction * along))
    }
}

impl Curve {
    /// The piece within the finite `range`, as one chord with a bound on its sag.
    pub fn chord(&self, range: Interval) -> Chord {
        match self {
            Self::Line { .. } => self.elliptic_chord(range, 0.0),
            Self::Circle { radius, .. } => self.elliptic_chord(range, *radius),
            Self::Ellipse { a, b, .. } => self.elliptic_chord(range, a.max(*b)),
            _ => hull_chord(range, &self.hull(range)),
        }
    }

    fn elliptic_chord(&self, range: Interval, radius: f64) -> Chord {
        let sag = if radius == 0.0 { 0.0 } else { 2.0 * radius * (0.25 * range.length()).min(FRAC_PI_2).sin().powi(2) };
        Chord { range, ends: [self.point(range.start), self.point(range.end)], sag }
    }

    /// Chords that cover the finite `range` in order, each on one span and turning by about `angle` radians at most.
    pub fn chords(&self, range: Interval, angle: f64) -> Vec<Chord> {
        match self {
            Self::Line { .. } => vec![self.chord(range)],
            Self::Circle { .. } => {
                // They share their ends and their sag.
                let mut parts = range.parts((range.length() / angle - COUNT_SLACK).ceil().max(1.0) as usize);
                let first = parts.next().map(|part| self.chord(part));
                let next = |last: &Chord| {
                    parts.next().map(|range| Chord {
                        range,
                        ends: [last.ends[1], self.point(range.end)],
                        sag: last.sag,
                    })
                };
                std::iter::successors(first, next).collect()
            }
            _ => {
                let (breaks, cosine) = (self.breaks(range), (0.5 * angle).cos());
                let (mut chords, mut start) = (Vec::with_capacity(breaks.len() + 1), range.start);
                for end in breaks.into_iter().chain([range.end]) {
                    self.split_until_straight(Interval::new(start, end), cosine, 0, &mut chords);
                    start = end;
                }
                chords
            }
        }
    }

    /// Halves a piece until each leg of its hull makes at least this `cosine` with its chord.
    fn split_until_straight(&self, range: Interval, cosine: f64, depth: u32, chords: &mut Vec<Chord>) {
        let hull = self.hull(range);
        let chord = hull_chord(range, &hull);
        let along = (chord.ends[1] - chord.ends[0]).normalize_or_zero();
        // Legs far shorter than the chord have no reliable direction, and cannot bend the curve.
        let slack = SHORT_LEG * chord.ends[0].distance(chord.ends[1]);
        let follows = |leg: DVec3| leg.dot(along) >= cosine * leg.length() - slack;
        if depth == MAX_DEPTH || (hull.windows(2).all(|leg| follows(leg[1] - leg[0])) && !hides_a_bulge(&chord, &hull))
        {
            chords.push(chord);
        } else {
            for half in range.parts(2) {
                self.split_until_straight(half, cosine, depth + 1, chords);
            }
        }
    }

    /// A box around the part within the finite `range`: the smallest for lines and ellipses.
    pub fn bounds(&self, range: Interval) -> Bounds {
        match *self {
            Self::Line { .. } => Bounds::of([self.point(range.start), self.point(range.end)]),
            Self::Circle { frame, radius: a @ b } | Self::Ellipse { frame, a, b } => {
                let [start, end] = [range.start, range.end].map(DVec2::from_angle);
                let point = |turn: DVec2| frame.origin + (a * turn.x * frame.x + b * turn.y * frame.y);
                let mut bounds = Bounds::of([point(start), point(end)]);
                for axis in 0..3 {
                    let peak = DVec2::new(a * frame.x[axis], b * frame.y[axis]);
                    if arc_holds([start, end], range.length(), peak) {
                        bounds.max[axis] = bounds.max[axis].max(frame.origin[axis] + peak.length());
                    }
                    if arc_holds([start, end], range.length(), -peak) {
                        bounds.min[axis] = bounds.min[axis].min(frame.origin[axis] - peak.length());
                    }
                }
                bounds
            }
            _ => Bounds::of(self.hull(range)),
        }
    }
}

/// Whether the arc of the unit circle that runs between these ends, by this `sweep`, passes `direction`.
fn arc_holds([start, end]: [DVec2; 2], sweep: f64, direction: DVec2) -> bool {
    let (is_after_start, is_before_end) = (start.perp_dot(direction) >= 0.0, direction.perp_dot(end) >= 0.0);
    // Where the ends nearly meet, rounding alone could put the opposite direction between them.
    match sweep {
        ..FRAC_PI_2 => is_after_start && is_before_end && start.dot(direction) > 0.0,
        ..PI => is_after_start && is_before_end,
        _ => is_after_start || is_before_end || sweep >= TAU || (sweep > 1.5 * PI && start.dot(direction) < 0.0),
    }
}

/// Whether a piece strays further from its chord than its end tangents suggest, as only one above degree three can.
fn hides_a_bulge(chord: &Chord, hull: &[DVec3]) -> bool {
    let (along, last) = (chord.ends[1] - chord.ends[0], hull.len() - 1);
    let aside = |leg: DVec3| leg.normalize_or_zero().cross(along).length();
    last > 3
        && chord.sag
            > BULGE * aside(hull[1] - hull[0]).max(aside(hull[last] - hull[last - 1])) + LEAST_BULGE * along.length()
}

fn hull_chord(range: Interval, hull: &[DVec3]) -> Chord {
    let chord = Chord { range, ends: [hull[0], hull[hull.len() - 1]], sag: 0.0 };
    Chord { sag: hull[1..hull.len() - 1].iter().map(|&point| chord.nearest(point).1).fold(0.0, f64::max), ..chord }
}
