//! Follows a curve from a point of it to the next stop, in steps as long as a quintic can bridge.

use glam::{DVec2, DVec3};
use mortice_geom::Interval;

use super::branch::Span;
use super::spot::{Anchor, TANGENT_SINE};
use super::{Endpoint, Seeded, Spot};

/// A step turns by at most this many radians.
const MAX_TURN: f64 = 0.5;
/// Where surfaces cross at a shallow angle, a curve is fitted up to this much more closely.
const MAX_SIDEWAYS_WEIGHT: f64 = 50.0;
const MAX_ATTEMPTS: usize = 6000;
/// A march gives up this fraction of a uv box beyond it.
const OVERRUN: f64 = 0.1;

/// A march ends where the surfaces close to this sine, some way before rounding would take its direction.
pub(super) const LEAST_TRACED_SINE: f64 = 3.0 * TANGENT_SINE;

/// A place where a march ends.
#[derive(Clone, Copy, Debug)]
pub(super) enum Station {
    /// The surfaces cross here, so one curve passes through.
    Regular(Spot),
    /// The surfaces are tangent here, or one has no normal, so any number of curves may end here.
    Singular { point: DVec3, uv: [DVec2; 2] },
}

impl Station {
    pub fn point(&self) -> DVec3 {
        match self {
            Self::Regular(Spot { point, .. }) | Self::Singular { point, .. } => *point,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    Station(usize),
    Closed,
    Outside,
    Stalled,
}

impl Seeded<'_> {
    /// The spots from `start` on, along its tangent or against it as `sense` is 1 or -1, and why they end.
    pub(super) fn march(&self, start: Spot, sense: f64, stations: &[Station]) -> (Vec<Spot>, Ending) {
        let (mut spots, origin) = (vec![start], Station::Regular(start));
        let mut length = 0.5 * self.size();
        for _ in 0..MAX_ATTEMPTS {
            let from = spots[spots.len() - 1];
            length = length.min(MAX_TURN / from.curvature.length()).min(self.size());
            let home = (spots.len() > 2).then_some((Ending::Closed, &origin));
            let goals = stations.iter().enumerate().map(|(index, station)| (Ending::Station(index), station));
            let (next, ending) = match self.goal_ahead(&from, sense, length, goals.chain(home)) {
                Some((ending, spot)) => {
                    length = from.point.distance(spot.point);
                    (Some(spot), Some(ending))
                }
                None => (self.step(&spots, sense * length), None),
            };
            let error = next.map_or(f64::INFINITY, |next| {
                let [from, to] = if sense > 0.0 { [&from, &next] } else { [&next, &from] };
                let sideways = (0.3 / from.sine.max(to.sine)).min(MAX_SIDEWAYS_WEIGHT);
                self.error_between(from, to, sideways, 2.0 * self.precision)
            });
            // The error of a quintic goes with the sixth power of its length.
            let scale = 0.85 * (self.precision / error).powf(1.0 / 6.0);
            match next.filter(|_| error <= self.precision) {
                Some(next) => {
                    spots.push(next);
                    if let Some(ending) = ending.or(self.is_outside(&next).then_some(Ending::Outside)) {
                        return (spots, ending);
                    }
                    if next.sine < LEAST_TRACED_SINE.min(from.sine) {
                        break;
                    }
                    length *= scale.min(2.5);
                }
                None if length < 0.1 * self.precision => break,
                None => length *= scale.clamp(0.3, 0.55 + 0.3 * f64::from(ending.is_none())),
            }
        }
        (spots, Ending::Stalled)
    }

    /// The first station that the next step would pass or nearly reach.
    fn goal_ahead<'s>(
        &self,
        from: &Spot,
        sense: f64,
        length: f64,
        goals: impl Iterator<Item = (Ending, &'s Station)>,
    ) -> Option<(Ending, Spot)> {
        let ahead = goals.filter_map(|(ending, station)| {
            let offset = station.point() - from.point;
            let along = sense * offset.dot(from.tangent);
            if along <= 0.0 || along > 1.4 * length {
                return None;
            }
            let aside = offset - sense * along * from.tangent - 0.5 * along * along * from.curvature;
            let heads_there = aside.length() <= 0.3 * along + self.precision;
            let agrees = !matches!(station, Station::Regular(spot) if spot.tangent.dot(from.tangent) < 0.0);
            (heads_there && agrees).then_some((along, ending, station))
        });
        let (_, ending, station) = ahead.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((ending, self.arrival(from, sense, *station)))
    }

    /// The spot at `station` for a step that leaves `from`.
    fn arrival(&self, from: &Spot, sense: f64, station: Station) -> Spot {
        let mut spot = match station {
            Station::Regular(spot) => spot,
            Station::Singular { point, uv } => {
                // Nothing is known there, so carry on the cubic that arrives.
                let along = sense * (point - from.point).dot(from.tangent);
                let s = sense * along * (1.0 + (along * from.curvature.length()).powi(2) / 6.0);
                let third = point - from.point - s * from.tangent - 0.5 * s * s * from.curvature;
                let tangent = (from.tangent + s * from.curvature + 3.0 * third / s).normalize();
                let curvature = (from.curvature + 6.0 * third / (s * s)).reject_from_normalized(tangent);
                Spot { point, uv, sine: 0.0, tangent, curvature, slopes: from.slopes }
            }
        };
        for side in [0, 1] {
            spot.uv[side] = self.surface(side).nearest_turn(spot.uv[side], from.uv[side]);
        }
        spot
    }

    /// Turns off `spots`, as late as can be, to end at `stop` without leaving its reach of either surface.
    ///
    /// Where surfaces cross at a shallow angle, a vertex that is within its gap of both may be well off their curve.
    /// Returns the spots to keep, the one at the stop, and how far the last step strays.
    pub(super) fn veer(&self, spots: &[Spot], sense: f64, stop: &Endpoint) -> Option<(usize, Spot, f64)> {
        let heads_there = |&index: &usize| {
            let offset = stop.point - spots[index].point;
            sense * offset.dot(spots[index].tangent) > 0.93 * offset.length()
        };
        (0..spots.len()).rev().filter(heads_there).take(3).find_map(|index| {
            let from = &spots[index];
            let end = self.arrival(from, sense, Station::Singular { point: stop.point, uv: stop.uv });
            let [from, to] = if sense > 0.0 { [from, &end] } else { [&end, from] };
            let error = self.error_between(from, to, 0.0, f64::INFINITY);
            (error <= 2.0 * stop.tolerance.max(self.tolerance)).then_some((index + 1, end, error))
        })
    }

    /// The spot at about `distance` along the tangent of the last of `spots`.
    fn step(&self, spots: &[Spot], distance: f64) -> Option<Spot> {
        let (from, before) = (&spots[spots.len() - 1], &spots[spots.len().saturating_sub(2)]);
        let guess = from.point + distance * from.tangent + 0.5 * distance * distance * from.curvature;
        let heading = (from.tangent + distance * from.curvature).normalize();
        let uv = [0, 1].map(|side| {
            // Bending as the last step did saves a round of Newton's method, except around a pole.
            let (straight, turn) = (distance * from.slopes[side], from.slopes[side] - before.slopes[side]);
            let bend = 0.5 * distance * distance.abs() / from.point.distance(before.point) * turn;
            let is_gentle = bend.length_squared() < (0.5 * MAX_TURN).powi(2) * straight.length_squared();
            from.uv[side] + if is_gentle { straight + bend } else { straight }
        });
        // Where the angle changes fast, another curve is near, and a long step could land on it.
        let steady = |next: &Spot| next.sine > 0.4 * from.sine && from.sine > 0.3 * next.sine;
        self.settle(guess, uv, Some(heading), 0.25 * distance.abs() + self.precision).filter(steady)
    }

    /// How far the quintic between two spots strays from the surfaces, or they from each other times `sideways`.
    ///
    /// It looks no further once that exceeds `too_far`.
    pub(super) fn error_between(&self, from: &Spot, to: &Spot, sideways: f64, too_far: f64) -> f64 {
        if from.tangent.dot(to.tangent) < (2.0 * MAX_TURN).cos() {
            return f64::INFINITY;
        }
        let span = Span::new(from, to);
        let knots = |(side, axis): (usize, usize)| {
            self.surface(side).count_breaks(axis, Interval::between(from.uv[side][axis], to.uv[side][axis]))
        };
        let count = (2 + [(0, 0), (0, 1), (1, 0), (1, 1)].map(knots).iter().sum::<usize>() / 2).min(8);
        let mut error: f64 = 0.0;
        for fraction in (1..=count).map(|index| (index as f64 + 0.15) / (count as f64 + 1.3)) {
            let point = span.point(fraction);
            let [a, b] = [0, 1].map(|side| {
                let (height, normal) = self.surface(side).signed_distance(point).unwrap_or_else(|| {
                    let uv = span.uv([from, to], side, fraction);
                    let anchor = Anchor::under(self.surface(side), point, uv, 0.2 * self.precision / sideways.max(1.0));
                    (anchor.height(point), anchor.normal)
                });
                height * normal
            });
            let here = 1.2 * a.length().max(b.length()).max(sideways * a.distance(b));
            error = if (a + b).is_nan() { f64::INFINITY } else { error.max(here) };
            if error > too_far {
                break;
            }
        }
        error
    }

    fn is_outside(&self, spot: &Spot) -> bool {
        (0..2).any(|side| {
            let (uv_box, patches) = (self.patches[side].uv_box(), self.patches[side]);
            let uv = patches.surface().nearest_turn(spot.uv[side], uv_box.middle());
            let beyond = (uv_box.clamp(uv) - uv).abs().cmpgt(OVERRUN * uv_box.size()).any();
            beyond && patches.surface().point(uv_box.clamp(uv)).distance(spot.point) > 20.0 * self.tolerance
        })
    }
}
