//! Marches from every stop and seed once, and keeps the branches that lie in the region.

use super::branch::Span;
use super::march::{Ending, Station};
use super::{Branch, Region, Role, Seeded, Spot, Stop};

pub(super) struct Tracer<'a> {
    pub pair: &'a Seeded<'a>,
    pub stops: &'a [Stop],
    /// One for each stop, then one for each junction.
    pub stations: &'a [Station],
    pub region: &'a dyn Region,
    pub branches: Vec<Branch>,
    /// The last spot of each march that did not arrive.
    pub lost: Vec<Spot>,
}

/// A march that arrived.
struct Run {
    spots: Vec<Spot>,
    /// Nothing if it came back to its start.
    station: Option<usize>,
    gap: f64,
}

impl Tracer<'_> {
    fn role(&self, station: usize) -> Role {
        self.stops.get(station).map_or(Role::Unknown, |stop| stop.role)
    }

    pub fn leave_stops(&mut self) {
        for (sense, wrong_role, end) in [(1.0, Role::End, 0), (-1.0, Role::Start, 1)] {
            for (index, station) in self.stations.iter().enumerate() {
                let is_done = self.branches.iter().filter_map(Branch::ends).any(|ends| ends[end] == index);
                let (Station::Regular(start), false) = (station, is_done || self.role(index) == wrong_role) else {
                    continue;
                };
                let Some(Run { mut spots, station, gap }) = self.run(*start, sense) else { continue };
                let mut ends = [index, station.unwrap_or(index)];
                if sense < 0.0 {
                    ends.reverse();
                    spots.reverse();
                }
                self.keep(spots, ends, gap);
            }
        }
    }

    pub fn follow_seeds(&mut self, seeds: &[Spot]) {
        let (size, tolerance) = (self.pair.size(), self.pair.tolerance);
        for station in self.stations {
            if let Station::Singular { point, uv } = *station {
                let others =
                    self.stations.iter().map(|other| other.point().distance(point)).filter(|&apart| apart > 0.0);
                let radius = others
                    .fold((0.02 * size).max(3.0 * (tolerance * size).sqrt()), |radius, apart| radius.min(0.4 * apart));
                self.pair.ring_seeds(point, uv, radius).iter().for_each(|seed| self.follow(seed));
            }
        }
        // Where the surfaces only touch, rounding makes them cross at a tiny angle.
        let blur = (8.0 * tolerance / size).sqrt().min(0.02);
        seeds.iter().filter(|seed| seed.sine > 0.1 * blur).for_each(|seed| self.follow(seed));
    }

    fn follow(&mut self, seed: &Spot) {
        let near_station = |station: &Station| match station {
            Station::Regular(spot) => spot.point.distance(seed.point) <= self.pair.tolerance,
            Station::Singular { point, .. } => point.distance(seed.point) * seed.sine <= 2.0 * self.pair.tolerance,
        };
        let is_known = self.branches.iter().any(|branch| branch.holds(seed)) || self.stations.iter().any(near_station);
        if is_known || !self.region.contains(seed.point, seed.uv) || self.lost.len() > 3 {
            return;
        }
        let Some(ahead) = self.run(*seed, 1.0) else { return };
        let Some(end) = ahead.station else {
            return self.branches.push(Branch {
                spots: ahead.spots,
                ends: None,
                precision: self.pair.precision,
                gap: ahead.gap,
            });
        };
        if let Some(Run { mut spots, station: Some(start), gap }) = self.run(*seed, -1.0) {
            spots.reverse();
            spots.extend(&ahead.spots[1..]);
            self.keep(spots, [start, end], gap.max(ahead.gap));
        }
    }

    /// Marches to a station. A march that leaves the region, or stalls in it, veers to the nearest stop or is lost.
    fn run(&mut self, start: Spot, sense: f64) -> Option<Run> {
        let (mut spots, ending) = self.pair.march(start, sense, self.stations);
        let (gap, last) = (self.pair.precision, spots[spots.len() - 1]);
        let was_inside = |spot: &Spot| self.region.contains(spot.point, spot.uv);
        let is_lost = match ending {
            Ending::Station(station) => return Some(Run { spots, station: Some(station), gap }),
            Ending::Closed => return Some(Run { spots, station: None, gap }),
            Ending::Stalled if spots.len() > 1 && was_inside(&last) => true,
            _ => spots.len() > 3 && was_inside(&spots[1]) && was_inside(&spots[2]),
        };
        if !is_lost {
            return None;
        }
        spots.truncate(1 + spots[1..].iter().take_while(|spot| was_inside(spot)).count());
        let exit = spots[spots.len() - 1].point;
        let is_open = |&(index, stop): &(usize, &Stop)| {
            stop.role != if sense > 0.0 { Role::Start } else { Role::End }
                && self.stations[index].point() != start.point
        };
        let stops = self.stops.iter().enumerate().filter(is_open);
        let nearest = stops.min_by(|a, b| a.1.point.distance(exit).total_cmp(&b.1.point.distance(exit)));
        if let Some((station, stop)) = nearest
            && let Some((kept, end, error)) = self.pair.veer(&spots, sense, stop)
        {
            spots.truncate(kept);
            spots.push(end);
            return Some(Run { spots, station: Some(station), gap: gap.max(error) });
        }
        tracing::debug!(?ending, from = %start.point, %exit, sine = last.sine, "a curve is lost");
        self.lost.push(last);
        None
    }

    fn keep(&mut self, spots: Vec<Spot>, ends: [usize; 2], gap: f64) {
        // Only one curve passes through a regular station.
        let is_taken = |side: usize| {
            matches!(self.stations[ends[side]], Station::Regular(_))
                && self.branches.iter().filter_map(Branch::ends).any(|known| known[side] == ends[side])
        };
        let is_sure = ends.map(|end| self.role(end)) == [Role::Start, Role::End];
        if !is_taken(0) && !is_taken(1) && (is_sure || self.is_inside(&spots)) {
            self.branches.push(Branch { spots, ends: Some(ends), precision: self.pair.precision, gap });
        }
    }

    /// Whether a traced curve is in the region, judged halfway along.
    fn is_inside(&self, spots: &[Spot]) -> bool {
        let mut left = 0.47 * spots.windows(2).map(|ends| ends[0].point.distance(ends[1].point)).sum::<f64>();
        for ends in spots.windows(2) {
            let length = ends[0].point.distance(ends[1].point);
            if left <= length {
                let span = Span::new(&ends[0], &ends[1]);
                let point = span.point(left / length);
                let uv = [0, 1].map(|side| {
                    let (uv, jet) =
                        self.pair.surface(side).foot(point, span.uv([&ends[0], &ends[1]], side, left / length));
                    // A foot stops at a spline's border, which the curve may have passed.
                    uv + jet.parameter_step(point - jet.point)
                });
                return self.region.contains(point, uv);
            }
            left -= length;
        }
        false
    }
}
