//! Follows a curve from a point of it to the next terminal, in steps as long as a quintic can bridge.
//!
//! Each step is predicted from the tangent and curvature, corrected by Newton's method, and kept only if the quintic
//! that spans it is within the precision of both surfaces at its samples. The factors that steer the step are
//! empirical: they trade long steps against rejected ones, and none loosens that test.

use glam::{DVec2, DVec3};
use mortice_geom::Interval;

use super::branch::Span;
use super::endpoint::Endpoint;
use crate::seeded::Seeded;
use crate::seeded::newton::{Anchor, TANGENT_SINE, TracePoint};

/// A step turns by at most this many radians, so that a parabola predicts its end well enough to start Newton's method.
const MAX_TURN: f64 = 0.5;
/// Where surfaces cross at a shallow angle, a curve is fitted up to this much more closely. The cap bounds the number
/// of steps beside a tangency.
const MAX_SIDEWAYS_WEIGHT: f64 = 50.0;
/// The steps of one march, rejected ones included. It ends one that circles without meeting its start.
const MAX_ATTEMPTS: usize = 6000;
/// A march gives up this fraction of a uv box beyond it, which leaves room to reach an endpoint just outside.
const OVERRUN: f64 = 0.1;

/// A march ends where the surfaces close to this sine, some way before rounding would take its direction.
pub(crate) const LEAST_TRACED_SINE: f64 = 3.0 * TANGENT_SINE;

/// A point beyond [`OVERRUN`] must also be this many tolerances out in space, since at a pole or on a sliver the
/// parameters say little.
const OVERRUN_TOLERANCES: f64 = 20.0;

/// A gap between the surfaces moves their curve sideways by the gap over the sine. Under this sine, that counts for
/// more than the gap itself.
const SHALLOW_SINE: f64 = 0.3;

/// The next step aims at this share of the length that would just pass, so that few are rejected.
const STEP_SAFETY: f64 = 0.85;

/// A step grows by this factor at most, since an error near zero says little of what lies ahead.
const MAX_GROWTH: f64 = 2.5;

/// A step under this share of the precision that still fails has stalled: no shorter one would advance.
const SHORTEST_STEP: f64 = 0.1;

/// A step is stretched by up to this factor to end on a terminal, which saves a sliver of a step after it.
const GOAL_RANGE: f64 = 1.4;

/// A terminal may lie this share of its distance aside of the predicted path. The error of the step then decides.
const GOAL_CONE: f64 = 0.3;

/// A curve turns off only to an endpoint that is ahead by this cosine, about 22°, so that one quintic can span the
/// turn.
const VEER_COSINE: f64 = 0.93;

/// How many points are tried as the one to turn off from. From an earlier one, more of the true curve would be lost.
const VEER_STARTS: usize = 3;

/// Newton's method may move a predicted point by this share of the step. Any further, it may be on another curve.
const MAX_CORRECTION: f64 = 0.25;

/// The most samples of one step's error, which bounds its cost over dense knots.
const MAX_SAMPLES: usize = 8;

/// The error may peak between its samples. An allowance, and no bound.
const BETWEEN_SAMPLES: f64 = 1.2;

/// A foot is found to this share of the precision, so that its own error does not decide the test.
const FOOT_SHARE: f64 = 0.2;

/// A place where a march ends: an endpoint or a junction.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Terminal {
    /// The surfaces cross here, so one curve passes through.
    Regular(TracePoint),
    /// The surfaces are tangent here, or one has no normal, so any number of curves may end here.
    Singular { point: DVec3, uv: [DVec2; 2] },
}

impl Terminal {
    pub fn point(&self) -> DVec3 {
        match self {
            Self::Regular(TracePoint { point, .. }) | Self::Singular { point, .. } => *point,
        }
    }
}

/// Why a march ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Terminal(usize),
    Closed,
    Outside,
    Stalled,
}

impl Seeded<'_> {
    /// The points from `start` on, along its tangent or against it as `sense` is 1 or -1, and why they end.
    pub(crate) fn march(&self, start: TracePoint, sense: f64, terminals: &[Terminal]) -> (Vec<TracePoint>, Ending) {
        let (mut points, origin) = (vec![start], Terminal::Regular(start));
        // Too long a first step costs one rejection, and too short a one many steps.
        let mut length = 0.5 * self.size();
        for _ in 0..MAX_ATTEMPTS {
            let from = points[points.len() - 1];
            length = length.min(MAX_TURN / from.curvature.length()).min(self.size());
            let home = (points.len() > 2).then_some((Ending::Closed, &origin));
            let goals = terminals.iter().enumerate().map(|(index, terminal)| (Ending::Terminal(index), terminal));
            let (next, ending) = match self.goal_ahead(&from, sense, length, goals.chain(home)) {
                Some((ending, traced)) => {
                    length = from.point.distance(traced.point);
                    (Some(traced), Some(ending))
                }
                None => (self.step(&points, sense * length), None),
            };
            let error = next.map_or(f64::INFINITY, |next| {
                let [from, to] = if sense > 0.0 { [&from, &next] } else { [&next, &from] };
                let sideways = (SHALLOW_SINE / from.sine.max(to.sine)).min(MAX_SIDEWAYS_WEIGHT);
                // Beyond twice the precision the step is rejected anyway, and needs no more samples.
                self.error_between(from, to, sideways, 2.0 * self.precision)
            });
            // The error of a quintic goes with the sixth power of its length.
            let scale = STEP_SAFETY * (self.precision / error).powf(1.0 / 6.0);
            match next.filter(|_| error <= self.precision) {
                Some(next) => {
                    points.push(next);
                    if let Some(ending) = ending.or(self.is_outside(&next).then_some(Ending::Outside)) {
                        return (points, ending);
                    }
                    if next.sine < LEAST_TRACED_SINE.min(from.sine) {
                        break;
                    }
                    length *= scale.min(MAX_GROWTH);
                }
                None if length < SHORTEST_STEP * self.precision => break,
                // Shrink by enough to matter, but not to nothing, since a step that failed has an infinite error. One
                // that aimed at a terminal loses about half or more, which puts that out of `GOAL_RANGE`.
                None => length *= scale.clamp(0.3, 0.55 + 0.3 * f64::from(ending.is_none())),
            }
        }
        (points, Ending::Stalled)
    }

    /// The first terminal that the next step would pass or nearly reach.
    fn goal_ahead<'s>(
        &self,
        from: &TracePoint,
        sense: f64,
        length: f64,
        goals: impl Iterator<Item = (Ending, &'s Terminal)>,
    ) -> Option<(Ending, TracePoint)> {
        let ahead = goals.filter_map(|(ending, terminal)| {
            let offset = terminal.point() - from.point;
            let along = sense * offset.dot(from.tangent);
            if along <= 0.0 || along > GOAL_RANGE * length {
                return None;
            }
            let aside = offset - sense * along * from.tangent - 0.5 * along * along * from.curvature;
            let heads_there = aside.length() <= GOAL_CONE * along + self.precision;
            let agrees = !matches!(terminal, Terminal::Regular(traced) if traced.tangent.dot(from.tangent) < 0.0);
            (heads_there && agrees).then_some((along, ending, terminal))
        });
        let (_, ending, terminal) = ahead.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((ending, self.arrival(from, sense, *terminal)))
    }

    /// The point at `terminal` for a step that leaves `from`.
    fn arrival(&self, from: &TracePoint, sense: f64, terminal: Terminal) -> TracePoint {
        let mut traced = match terminal {
            Terminal::Regular(traced) => traced,
            Terminal::Singular { point, uv } => {
                // Nothing is known there, so carry on the cubic that arrives.
                let along = sense * (point - from.point).dot(from.tangent);
                // The arc length over this advance along the tangent, from the series of the arcsine.
                let s = sense * along * (1.0 + (along * from.curvature.length()).powi(2) / 6.0);
                let third = point - from.point - s * from.tangent - 0.5 * s * s * from.curvature;
                let tangent = (from.tangent + s * from.curvature + 3.0 * third / s).normalize();
                let curvature = (from.curvature + 6.0 * third / (s * s)).reject_from_normalized(tangent);
                TracePoint { point, uv, sine: 0.0, tangent, curvature, slopes: from.slopes }
            }
        };
        for side in [0, 1] {
            traced.uv[side] = self.surface(side).nearest_turn(traced.uv[side], from.uv[side]);
        }
        traced
    }

    /// Turns off `points`, as late as can be, to end at `endpoint` within its tolerance of both surfaces.
    ///
    /// Where surfaces cross at a shallow angle, a vertex that is within its gap of both may be well off their curve.
    /// Returns the points to keep, the one at the endpoint, and how far the last step strays.
    pub(crate) fn veer(
        &self,
        points: &[TracePoint],
        sense: f64,
        endpoint: &Endpoint,
    ) -> Option<(usize, TracePoint, f64)> {
        let heads_there = |&index: &usize| {
            let offset = endpoint.point - points[index].point;
            sense * offset.dot(points[index].tangent) > VEER_COSINE * offset.length()
        };
        (0..points.len()).rev().filter(heads_there).take(VEER_STARTS).find_map(|index| {
            let from = &points[index];
            let end = self.arrival(from, sense, Terminal::Singular { point: endpoint.point, uv: endpoint.uv });
            let [from, to] = if sense > 0.0 { [from, &end] } else { [&end, from] };
            let error = self.error_between(from, to, 0.0, f64::INFINITY);
            // The endpoint may itself be a whole tolerance off, and the way there needs some room beyond that.
            (error <= 2.0 * endpoint.tolerance.max(self.tolerance)).then_some((index + 1, end, error))
        })
    }

    /// The point at about `distance` along the tangent of the last of `points`.
    fn step(&self, points: &[TracePoint], distance: f64) -> Option<TracePoint> {
        let (from, before) = (&points[points.len() - 1], &points[points.len().saturating_sub(2)]);
        let guess = from.point + distance * from.tangent + 0.5 * distance * distance * from.curvature;
        let heading = (from.tangent + distance * from.curvature).normalize();
        let uv = [0, 1].map(|side| {
            // Bending as the last step did saves a round of Newton's method, except around a pole.
            let (straight, turn) = (distance * from.slopes[side], from.slopes[side] - before.slopes[side]);
            let bend = 0.5 * distance * distance.abs() / from.point.distance(before.point) * turn;
            // A parabola that turns by `MAX_TURN` leaves its tangent by half that, for each unit of its length.
            let is_gentle = bend.length_squared() < (0.5 * MAX_TURN).powi(2) * straight.length_squared();
            from.uv[side] + if is_gentle { straight + bend } else { straight }
        });
        // Where the angle changes fast, another curve is near, and a long step could land on it. So the sine may
        // change by a factor of about three, and by less where it falls towards a tangency.
        let steady = |next: &TracePoint| next.sine > 0.4 * from.sine && from.sine > 0.3 * next.sine;
        self.settle(guess, uv, Some(heading), MAX_CORRECTION * distance.abs() + self.precision).filter(steady)
    }

    /// How far the quintic between two points strays from the surfaces, or they from each other times `sideways`.
    ///
    /// It looks no further once that exceeds `too_far`.
    pub(crate) fn error_between(&self, from: &TracePoint, to: &TracePoint, sideways: f64, too_far: f64) -> f64 {
        // Twice the turn that a step aims at: these points are not neighbours on one curve.
        if from.tangent.dot(to.tangent) < (2.0 * MAX_TURN).cos() {
            return f64::INFINITY;
        }
        let span = Span::new(from, to);
        let knots = |(side, axis): (usize, usize)| {
            self.surface(side).count_breaks(axis, Interval::between(from.uv[side][axis], to.uv[side][axis]))
        };
        // The error of a smooth span has one hump, which two samples see. Knots may add more.
        let count = (2 + [(0, 0), (0, 1), (1, 0), (1, 1)].map(knots).iter().sum::<usize>() / 2).min(MAX_SAMPLES);
        let mut error: f64 = 0.0;
        // Evenly spaced, but a little further from the ends, where the error is zero.
        for fraction in (1..=count).map(|index| (index as f64 + 0.15) / (count as f64 + 1.3)) {
            let point = span.point(fraction);
            let [a, b] = [0, 1].map(|side| {
                let (height, normal) = self.surface(side).signed_distance(point).unwrap_or_else(|| {
                    let uv = span.uv([from, to], side, fraction);
                    let anchor =
                        Anchor::under(self.surface(side), point, uv, FOOT_SHARE * self.precision / sideways.max(1.0));
                    (anchor.height(point), anchor.normal)
                });
                height * normal
            });
            let here = BETWEEN_SAMPLES * a.length().max(b.length()).max(sideways * a.distance(b));
            error = if (a + b).is_nan() { f64::INFINITY } else { error.max(here) };
            if error > too_far {
                break;
            }
        }
        error
    }

    fn is_outside(&self, traced: &TracePoint) -> bool {
        (0..2).any(|side| {
            let (uv_box, tree) = (self.trees[side].uv_box(), self.trees[side]);
            let uv = tree.surface().nearest_turn(traced.uv[side], uv_box.middle());
            let beyond = (uv_box.clamp(uv) - uv).abs().cmpgt(OVERRUN * uv_box.size()).any();
            beyond
                && tree.surface().point(uv_box.clamp(uv)).distance(traced.point) > OVERRUN_TOLERANCES * self.tolerance
        })
    }
}
