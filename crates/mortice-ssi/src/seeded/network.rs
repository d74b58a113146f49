//! Traces all the curves within a region, between the stops on its border.

use glam::{DVec2, DVec3};

use super::branch::Span;
use super::march::{Ending, Station};
use super::spot::Anchor;
use super::{Branch, Seeded, Spot};

/// A march that stalls makes a singular stop there and starts afresh, at most this often.
const MAX_RESTARTS: usize = 4;

/// What a curve does at a stop, when it runs along the first normal crossed with the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It enters the region.
    Start,
    /// It leaves the region.
    End,
    /// Either, both or neither.
    Unknown,
}

/// A point at or near both surfaces where curves must end, such as where an edge of one face passes through the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// The position.
    pub point: DVec3,
    /// The parameters of its foot on each surface.
    pub uv: [DVec2; 2],
    /// What the curve does there.
    pub role: Role,
}

impl Stop {
    /// A stop at `point`.
    pub fn new(point: DVec3, uv: [DVec2; 2], role: Role) -> Self {
        Self { point, uv, role }
    }
}

/// The curves of two surfaces within a region.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Network {
    /// The curves. Their ends count the stops that were given, then the `junctions`.
    pub branches: Vec<Branch>,
    /// Further stops: the points inside the region where the surfaces are tangent. At some no branch ends.
    pub junctions: Vec<Stop>,
    /// The stops with a known role at which no branch ends.
    pub dangling: Vec<usize>,
    /// Where a curve was lost inside the region.
    pub unsettled: Vec<DVec3>,
}

impl Seeded<'_> {
    /// Traces the curves in the region where `inside` holds for a point and its parameters.
    ///
    /// The `stops` must include every point where a curve crosses the region's border.
    pub fn trace(&self, stops: &[Stop], inside: &dyn Fn(DVec3, [DVec2; 2]) -> bool) -> Network {
        let findings = self.search();
        let mut stations: Vec<Station> = stops.iter().map(|stop| self.station(stop)).collect();
        let mut junctions = Vec::new();
        for tangency in findings.tangencies.iter().filter(|tangency| inside(tangency.point, tangency.uv)) {
            let blur = (2.0 * self.tolerance / tangency.bends[1].1.abs()).sqrt();
            if stops.iter().all(|stop| stop.point.distance(tangency.point) > blur) {
                junctions.push(Stop::new(tangency.point, tangency.uv, Role::Unknown));
            }
        }
        for restart in 0.. {
            stations.truncate(stops.len());
            stations.extend(junctions.iter().map(|stop| Station::Singular { point: stop.point, uv: stop.uv }));
            let mut tracer = Tracer { pair: self, stations: &stations, inside, branches: Vec::new(), lost: Vec::new() };
            tracer.leave_stops(stops);
            tracer.follow_seeds(&findings.seeds);
            let Tracer { branches, lost, .. } = tracer;
            match lost.iter().find_map(|spot| self.junction_at(spot, &stations)) {
                Some(junction) if restart < MAX_RESTARTS => junctions.push(junction),
                _ => {
                    let is_used =
                        |index: usize| branches.iter().filter_map(Branch::ends).any(|ends| ends.contains(&index));
                    let dangling = (0..stops.len())
                        .filter(|&index| stops[index].role != Role::Unknown && !is_used(index))
                        .collect();
                    return Network {
                        branches,
                        junctions,
                        dangling,
                        unsettled: lost.iter().map(|spot| spot.point).collect(),
                    };
                }
            }
        }
        Network::default()
    }

    fn station(&self, stop: &Stop) -> Station {
        let anchors = [0, 1].map(|side| Anchor::under(self.surface(side), stop.point, stop.uv[side], self.precision));
        let gap = anchors.iter().map(|anchor| anchor.height(stop.point).abs()).sum::<f64>() + self.precision;
        let sine = anchors[0].normal.cross(anchors[1].normal).length();
        let at_apex = (0..2).any(|side| match self.surface(side) {
            mortice_geom::Surface::Sphere { .. } => false,
            surface => surface.poles().iter().any(|pole| pole.point.distance(stop.point) <= self.tolerance),
        });
        // Tangent surfaces stay within the tolerance for some way, and there meet at about this sine.
        let blur = if stop.role == Role::Unknown { (8.0 * self.tolerance / self.size()).sqrt().min(0.02) } else { 0.0 };
        let spot = (sine > blur && !at_apex)
            .then(|| self.settle(stop.point, stop.uv, None, 4.0 * gap / sine + self.tolerance));
        spot.flatten().map_or(Station::Singular { point: stop.point, uv: stop.uv }, Station::Regular)
    }

    /// The singular point at which a march stalled, if that is why.
    fn junction_at(&self, spot: &Spot, stations: &[Station]) -> Option<Stop> {
        let apex = (0..2)
            .flat_map(|side| self.surface(side).poles())
            .any(|pole| pole.point.distance(spot.point) <= 10.0 * self.tolerance);
        let is_new = stations.iter().all(|station| station.point().distance(spot.point) > 10.0 * self.tolerance);
        ((apex || spot.sine < 1e-3) && is_new).then(|| Stop::new(spot.point, spot.uv, Role::Unknown))
    }
}

struct Tracer<'a> {
    pair: &'a Seeded<'a>,
    stations: &'a [Station],
    inside: &'a dyn Fn(DVec3, [DVec2; 2]) -> bool,
    branches: Vec<Branch>,
    lost: Vec<Spot>,
}

impl Tracer<'_> {
    fn leave_stops(&mut self, stops: &[Stop]) {
        let role = |index: usize| stops.get(index).map_or(Role::Unknown, |stop| stop.role);
        for (sense, wrong_role, end) in [(1.0, Role::End, 0), (-1.0, Role::Start, 1)] {
            for (index, station) in self.stations.iter().enumerate() {
                let is_done = self.branches.iter().filter_map(Branch::ends).any(|ends| ends[end] == index);
                let (Station::Regular(start), false) = (station, is_done || role(index) == wrong_role) else {
                    continue;
                };
                let (mut spots, ending) = self.pair.march(*start, sense, self.stations);
                let other = match ending {
                    Ending::Station(other) => other,
                    Ending::Closed => index,
                    Ending::Outside | Ending::Stalled => {
                        self.note_if_lost(&spots, ending);
                        continue;
                    }
                };
                let mut ends = [index, other];
                if sense < 0.0 {
                    ends.reverse();
                    spots.reverse();
                }
                let wanted = match ends.map(role) {
                    [Role::Start, Role::End] => true,
                    _ => self.is_inside(&spots),
                };
                if wanted {
                    self.branches.push(Branch { spots, ends: Some(ends), precision: self.pair.precision });
                }
            }
        }
    }

    fn follow_seeds(&mut self, seeds: &[Spot]) {
        for station in self.stations {
            if let Station::Singular { point, uv } = *station {
                let others =
                    self.stations.iter().map(|other| other.point().distance(point)).filter(|&apart| apart > 0.0);
                let size = self.pair.size();
                let radius = others
                    .fold((0.02 * size).max(3.0 * (self.pair.tolerance * size).sqrt()), |r, apart| r.min(0.4 * apart));
                self.pair.ring_seeds(point, uv, radius).iter().for_each(|seed| self.follow(seed));
            }
        }
        // Where the surfaces only touch, rounding makes them cross at a tiny angle.
        let blur = (8.0 * self.pair.tolerance / self.pair.size()).sqrt().min(0.02);
        seeds.iter().filter(|seed| seed.sine > 0.1 * blur).for_each(|seed| self.follow(seed));
    }

    fn follow(&mut self, seed: &Spot) {
        let near_station = |station: &Station| match station {
            Station::Regular(spot) => spot.point.distance(seed.point) <= self.pair.tolerance,
            Station::Singular { point, .. } => point.distance(seed.point) * seed.sine <= 2.0 * self.pair.tolerance,
        };
        let is_known = self.branches.iter().any(|branch| branch.holds(seed)) || self.stations.iter().any(near_station);
        if is_known || !(self.inside)(seed.point, seed.uv) || self.lost.len() > 3 {
            return;
        }
        let precision = self.pair.precision;
        let (ahead, ending) = self.pair.march(*seed, 1.0, self.stations);
        let Ending::Station(end) = ending else {
            match ending {
                Ending::Closed => self.branches.push(Branch { spots: ahead, ends: None, precision }),
                _ => self.note_if_lost(&ahead, ending),
            }
            return;
        };
        let (mut spots, ending) = self.pair.march(*seed, -1.0, self.stations);
        let Ending::Station(start) = ending else { return self.note_if_lost(&spots, ending) };
        spots.reverse();
        spots.extend(&ahead[1..]);
        let branch = Branch { spots, ends: Some([start, end]), precision };
        let has_twin = |known: &Branch| {
            let regular = |index: usize| matches!(self.stations[index], Station::Regular(_));
            known.ends.is_some_and(|ends| (ends[0] == start && regular(start)) || (ends[1] == end && regular(end)))
        };
        if !self.branches.iter().any(has_twin) && self.is_inside(&branch.spots) {
            self.branches.push(branch);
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
                    self.pair.surface(side).project_near(point, span.uv([&ends[0], &ends[1]], side, left / length))
                });
                return (self.inside)(point, uv);
            }
            left -= length;
        }
        false
    }

    fn note_if_lost(&mut self, spots: &[Spot], ending: Ending) {
        let last = spots[spots.len() - 1];
        let was_inside = |spot: &Spot| (self.inside)(spot.point, spot.uv);
        if match ending {
            Ending::Stalled => spots.len() > 1 && was_inside(&last),
            _ => spots.len() > 3 && was_inside(&spots[1]) && was_inside(&spots[2]),
        } {
            let windows = self.pair.patches.map(|patches| patches.window().0.map(|range| [range.start, range.end]));
            tracing::debug!(
                "{ending:?} after {} spots from {:.5?} at {:.5?}, sine {:.1e}, in {windows:.5?}",
                spots.len(),
                spots[0].uv,
                last.uv,
                last.sine
            );
            self.stations.iter().for_each(|station| tracing::trace!("{station:.5?}"));
            self.lost.push(last);
        }
    }
}
