//! Marches from every stop and seed once, and keeps the branches that lie in the region.

use glam::DVec3;
use mortice_parallel::prelude::*;

use super::branch::Span;
use super::glide::Glide;
use super::march::{Ending, LEAST_TRACED_SINE, Station};
use super::{Branch, Endpoint, Region, Role, Seeded, Spot};

/// Surfaces that dip into each other by a depth meet at about the root of this many times that, over their size.
const SHALLOW: f64 = 100.0;

/// A curve lands on a shared border, and not at a stop, if that is more than this many times as far.
const STOP_PREFERENCE: f64 = 3.0;

/// The step that leaves the region is halved this often, which finds the exit well within the length of a turn-off.
const EXIT_HALVINGS: usize = 5;

/// After so many lost curves the rest are not followed, since the result is refused or traced again anyway.
const MAX_LOST: usize = 4;

pub(super) struct Tracer<'a> {
    pair: &'a Seeded<'a>,
    stops: &'a [Endpoint],
    /// One for each stop, then one for each junction.
    stations: &'a [Station],
    region: &'a dyn Region,
    /// A surface that dips through the other by less only touches it.
    depth: f64,
    pub branches: Vec<Branch>,
    /// The points at which curves ran into a shared border. They are numbered after the stations.
    pub landings: Vec<Endpoint>,
    /// The true curves that branches left, to end elsewhere.
    trails: Vec<Branch>,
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

impl<'a> Tracer<'a> {
    pub fn new(
        pair: &'a Seeded<'a>,
        stops: &'a [Endpoint],
        stations: &'a [Station],
        region: &'a dyn Region,
        depth: f64,
    ) -> Self {
        let (branches, landings, trails, lost) = Default::default();
        Self { pair, stops, stations, region, depth, branches, landings, trails, lost }
    }

    fn role(&self, station: usize) -> Role {
        self.stops.get(station).map_or(Role::Unknown, |stop| stop.role)
    }

    pub fn leave_stops(&mut self) {
        for (sense, wrong_role, end) in [(1.0, Role::End, 0), (-1.0, Role::Start, 1)] {
            let is_done = |index: usize| self.branches.iter().filter_map(Branch::ends).any(|ends| ends[end] == index);
            let start = |(index, station): (usize, &'a Station)| match station {
                Station::Regular(start) if self.role(index) != wrong_role && !is_done(index) => Some((index, start)),
                _ => None,
            };
            let starts: Vec<_> = self.stations.iter().enumerate().filter_map(start).collect();
            let (pair, stations) = (self.pair, self.stations);
            let marches: Vec<_> = starts.par_iter().map(|&(_, start)| pair.march(*start, sense, stations)).collect();
            for ((index, start), march) in starts.into_iter().zip(marches) {
                let Some(Run { mut spots, station, gap }) = self.finish(start, sense, march) else { continue };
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
        seeds.iter().for_each(|seed| self.follow(seed));
    }

    fn follow(&mut self, seed: &Spot) {
        let blur = (self.pair.tolerance / self.pair.size()).sqrt();
        let near_station = |station: &Station| match station {
            Station::Regular(spot) => spot.point.distance(seed.point) <= self.pair.tolerance,
            Station::Singular { point, .. } => {
                point.distance(seed.point) * seed.sine.max(blur) <= 2.0 * self.pair.tolerance
            }
        };
        let is_known = || self.branches.iter().chain(&self.trails).any(|branch| branch.holds(seed));
        let is_shallow = seed.sine.powi(2) * self.pair.size() < SHALLOW * self.depth;
        if self.lost.len() >= MAX_LOST
            || seed.sine < 2.0 * LEAST_TRACED_SINE
            || self.stations.iter().any(near_station)
            || is_known()
            || !self.region.contains(seed.point, seed.uv)
            || (is_shallow && !self.pair.crosses_deeply(seed, self.depth))
        {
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

    /// Marches to a station.
    fn run(&mut self, start: Spot, sense: f64) -> Option<Run> {
        self.finish(&start, sense, self.pair.march(start, sense, self.stations))
    }

    /// A march that left the region, or stalled in it, is led to an end nearby or is lost.
    fn finish(&mut self, start: &Spot, sense: f64, (spots, ending): (Vec<Spot>, Ending)) -> Option<Run> {
        let (gap, last) = (self.pair.precision, spots[spots.len() - 1]);
        match ending {
            Ending::Station(station) => return Some(Run { spots, station: Some(station), gap }),
            Ending::Closed => return Some(Run { spots, station: None, gap }),
            Ending::Outside | Ending::Stalled => {}
        }
        let is_inside = |spot: &Spot| self.region.contains(spot.point, spot.uv);
        let inside = spots[1..].iter().take_while(|spot| is_inside(spot)).count();
        let is_seed = self.stations.iter().all(|station| station.point() != start.point);
        if inside == 0 && !is_seed {
            return None;
        }
        let is_marginal = |spot: &Spot| self.region.is_marginal(spot.point, spot.sine);
        let run = self.ended(&spots[..=inside], spots.get(inside + 1), sense);
        if run.is_none() && !spots[usize::from(!is_seed)..=inside].iter().all(is_marginal) {
            tracing::debug!(?ending, from = %start.point, exit = %spots[inside].point, sine = last.sine, "a curve is lost");
            self.lost.push(last);
        }
        self.trails.extend(run.is_some().then_some(Branch { spots, ends: None, precision: gap, gap }));
        run
    }

    /// Leads `spots` to the nearest stop or shared border. `beyond` is the next spot, which was not in the region.
    fn ended(&mut self, spots: &[Spot], beyond: Option<&Spot>, sense: f64) -> Option<Run> {
        let mut spots = spots.to_vec();
        spots.extend(beyond.and_then(|beyond| self.exit(&spots[spots.len() - 1], beyond, sense)));
        let exit = spots[spots.len() - 1];
        let is_open = |&(index, stop): &(usize, &Endpoint)| {
            stop.role != if sense > 0.0 { Role::Start } else { Role::End }
                && self.stations[index].point() != spots[0].point
        };
        let distance = |point: DVec3| point.distance(exit.point);
        let stops = self.stops.iter().enumerate().filter(is_open);
        let stop = stops.min_by(|a, b| distance(a.1.point).total_cmp(&distance(b.1.point)));
        // A curve that runs beside the border is led to it some way ahead.
        let ahead = |foot: DVec3| self.region.shared_border(exit.point + sense * distance(foot) * exit.tangent);
        let border = self.region.shared_border(exit.point).map(|foot| ahead(foot).unwrap_or(foot));

        let run = |Glide { kept, spots: end, gap }: Glide, station: usize| Run {
            spots: [&spots[..kept], &end].concat(),
            station: Some(station),
            gap: gap.max(self.pair.precision),
        };
        let to_stop = || {
            let (station, stop) = stop?;
            let veer =
                self.pair.veer(&spots, sense, stop).map(|(kept, end, gap)| Glide { kept, spots: vec![end], gap });
            Some(run(
                veer.or_else(|| self.pair.glide(&spots, sense, stop.point, stop.tolerance.max(self.depth)))?,
                station,
            ))
        };
        let Some(border) = border else { return to_stop() };
        let prefers_stop = stop.is_some_and(|(_, stop)| distance(stop.point) <= STOP_PREFERENCE * distance(border));
        if let Some(run) = prefers_stop.then(to_stop).flatten() {
            return Some(run);
        }
        let Some(glide) = self.pair.glide(&spots, sense, border, self.depth) else { return to_stop() };
        let landing = Endpoint::new(border, glide.spots[glide.spots.len() - 1].uv, Role::Unknown);
        let run = run(glide, self.stations.len() + self.landings.len());
        self.landings.push(landing);
        Some(run)
    }

    /// A spot close before the place where the curve leaves the region, between one `inside` and one `outside`.
    fn exit(&self, inside: &Spot, outside: &Spot, sense: f64) -> Option<Spot> {
        let ends = if sense > 0.0 { [inside, outside] } else { [outside, inside] };
        let span = Span::new(ends[0], ends[1]);
        let (mut found, mut shares) = (None, if sense > 0.0 { [0.0, 1.0] } else { [1.0, 0.0] });
        for _ in 0..EXIT_HALVINGS {
            let share = 0.5 * (shares[0] + shares[1]);
            let spot =
                self.pair.settle(span.point(share), [0, 1].map(|side| span.uv(ends, side, share)), None, span.length);
            let spot = spot.filter(|spot| self.region.contains(spot.point, spot.uv));
            (shares[usize::from(spot.is_none())], found) = (share, spot.or(found));
        }
        found
    }

    fn keep(&mut self, spots: Vec<Spot>, ends: [usize; 2], gap: f64) {
        // Only one curve passes through a regular station.
        let is_taken = |side: usize| {
            matches!(self.stations.get(ends[side]), Some(Station::Regular(_)))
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
