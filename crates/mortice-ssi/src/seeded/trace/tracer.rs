//! Marches from every endpoint and seed once, and keeps the branches that lie in the region.
//!
//! At most one branch starts, and one ends, at each regular terminal. A seed that lies on a known branch starts no
//! other.

use glam::DVec3;
use mortice_parallel::prelude::*;

use super::branch::{Branch, Span};
use super::endpoint::{Endpoint, Region, Role};
use super::glide::Glide;
use super::march::{Ending, LEAST_TRACED_SINE, Terminal};
use crate::seeded::Seeded;
use crate::seeded::newton::TracePoint;

/// Surfaces that dip into each other by a depth meet at about the root of this many times that, over their size.
const SHALLOW: f64 = 100.0;

/// A curve lands on a shared border, and not at an endpoint, if that is more than this many times as far.
const ENDPOINT_PREFERENCE: f64 = 3.0;

/// The step that leaves the region is halved this often, which finds the exit well within the length of a turn-off.
const EXIT_HALVINGS: usize = 5;

/// After so many lost curves the rest are not followed, since the result is refused or traced again anyway.
const MAX_LOST: usize = 4;

/// The ring around a singular point has this share of the size as its radius. Empirical: on a wider one the curves have
/// parted more, and on a narrower one fewer others intrude.
const RING_SHARE: f64 = 0.02;

/// Tangent surfaces stay within the tolerance out to about the root of that times their size. The ring is at least this
/// many times as wide, so that heights on it have a sign.
const RING_CLEARANCE: f64 = 3.0;

/// It goes at most this share of the way to another terminal: under half, so that two rings never meet.
const RING_SPACING: f64 = 0.4;

/// Not quite halfway, where a symmetric curve may just touch the boundary.
const OFF_MIDDLE: f64 = 0.47;

pub(crate) struct Tracer<'a> {
    pair: &'a Seeded<'a>,
    endpoints: &'a [Endpoint],
    /// One for each endpoint, then one for each junction.
    terminals: &'a [Terminal],
    region: &'a dyn Region,
    /// A surface that dips through the other by less only touches it.
    depth: f64,
    pub branches: Vec<Branch>,
    /// The points at which curves ran into a shared border. They are numbered after the terminals.
    pub landings: Vec<Endpoint>,
    /// The true curves that branches left, to end elsewhere.
    trails: Vec<Branch>,
    /// The last point of each march that did not arrive.
    pub lost: Vec<TracePoint>,
}

/// A march that arrived.
struct Run {
    points: Vec<TracePoint>,
    /// Nothing if it came back to its start.
    terminal: Option<usize>,
    gap: f64,
}

impl<'a> Tracer<'a> {
    pub fn new(
        pair: &'a Seeded<'a>,
        endpoints: &'a [Endpoint],
        terminals: &'a [Terminal],
        region: &'a dyn Region,
        depth: f64,
    ) -> Self {
        let (branches, landings, trails, lost) = Default::default();
        Self { pair, endpoints, terminals, region, depth, branches, landings, trails, lost }
    }

    fn role(&self, terminal: usize) -> Role {
        self.endpoints.get(terminal).map_or(Role::Unknown, |endpoint| endpoint.role)
    }

    pub fn march_from_endpoints(&mut self) {
        for (sense, wrong_role, end) in [(1.0, Role::End, 0), (-1.0, Role::Start, 1)] {
            let is_done = |index: usize| self.branches.iter().filter_map(Branch::ends).any(|ends| ends[end] == index);
            let start = |(index, terminal): (usize, &'a Terminal)| match terminal {
                Terminal::Regular(start) if self.role(index) != wrong_role && !is_done(index) => Some((index, start)),
                _ => None,
            };
            let starts: Vec<_> = self.terminals.iter().enumerate().filter_map(start).collect();
            let (pair, terminals) = (self.pair, self.terminals);
            let marches: Vec<_> = starts.par_iter().map(|&(_, start)| pair.march(*start, sense, terminals)).collect();
            for ((index, start), march) in starts.into_iter().zip(marches) {
                let Some(Run { mut points, terminal, gap }) = self.finish(start, sense, march) else { continue };
                let mut ends = [index, terminal.unwrap_or(index)];
                if sense < 0.0 {
                    ends.reverse();
                    points.reverse();
                }
                self.keep(points, ends, gap);
            }
        }
    }

    pub fn follow_seeds(&mut self, seeds: &[TracePoint]) {
        let (size, tolerance) = (self.pair.size(), self.pair.tolerance);
        for terminal in self.terminals {
            if let Terminal::Singular { point, uv } = *terminal {
                let others =
                    self.terminals.iter().map(|other| other.point().distance(point)).filter(|&apart| apart > 0.0);
                let radius = others
                    .fold((RING_SHARE * size).max(RING_CLEARANCE * (tolerance * size).sqrt()), |radius, apart| {
                        radius.min(RING_SPACING * apart)
                    });
                self.pair.ring_seeds(point, uv, radius).iter().for_each(|seed| self.follow(seed));
            }
        }
        seeds.iter().for_each(|seed| self.follow(seed));
    }

    fn follow(&mut self, seed: &TracePoint) {
        // The sine at which tangent surfaces have parted by the tolerance.
        let tangent_sine = (self.pair.tolerance / self.pair.size()).sqrt();
        let near_terminal = |terminal: &Terminal| match terminal {
            Terminal::Regular(traced) => traced.point.distance(seed.point) <= self.pair.tolerance,
            Terminal::Singular { point, .. } => {
                // Between the two, the surfaces never part by more than a tolerance for each.
                point.distance(seed.point) * seed.sine.max(tangent_sine) <= 2.0 * self.pair.tolerance
            }
        };
        let is_known = || self.branches.iter().chain(&self.trails).any(|branch| branch.holds(seed));
        let is_shallow = seed.sine.powi(2) * self.pair.size() < SHALLOW * self.depth;
        // A seed needs twice the sine at which a march ends, or its march would stall at once.
        if self.lost.len() >= MAX_LOST
            || seed.sine < 2.0 * LEAST_TRACED_SINE
            || self.terminals.iter().any(near_terminal)
            || is_known()
            || !self.region.contains(seed.point, seed.uv)
            || (is_shallow && !self.pair.crosses_deeply(seed, self.depth))
        {
            return;
        }
        let Some(ahead) = self.run(*seed, 1.0) else { return };
        let Some(end) = ahead.terminal else {
            return self.branches.push(Branch {
                points: ahead.points,
                ends: None,
                precision: self.pair.precision,
                gap: ahead.gap,
            });
        };
        if let Some(Run { mut points, terminal: Some(start), gap }) = self.run(*seed, -1.0) {
            points.reverse();
            points.extend(&ahead.points[1..]);
            self.keep(points, [start, end], gap.max(ahead.gap));
        }
    }

    /// Marches to a terminal.
    fn run(&mut self, start: TracePoint, sense: f64) -> Option<Run> {
        self.finish(&start, sense, self.pair.march(start, sense, self.terminals))
    }

    /// A march that left the region, or stalled in it, is led to an end nearby or is lost.
    fn finish(&mut self, start: &TracePoint, sense: f64, (points, ending): (Vec<TracePoint>, Ending)) -> Option<Run> {
        let (gap, last) = (self.pair.precision, points[points.len() - 1]);
        match ending {
            Ending::Terminal(terminal) => return Some(Run { points, terminal: Some(terminal), gap }),
            Ending::Closed => return Some(Run { points, terminal: None, gap }),
            Ending::Outside | Ending::Stalled => {}
        }
        let is_inside = |traced: &TracePoint| self.region.contains(traced.point, traced.uv);
        let inside = points[1..].iter().take_while(|traced| is_inside(traced)).count();
        let is_seed = self.terminals.iter().all(|terminal| terminal.point() != start.point);
        if inside == 0 && !is_seed {
            return None;
        }
        let is_marginal = |traced: &TracePoint| self.region.is_marginal(traced.point, traced.sine);
        let run = self.ended(&points[..=inside], points.get(inside + 1), sense);
        if run.is_none() && !points[usize::from(!is_seed)..=inside].iter().all(is_marginal) {
            tracing::debug!(?ending, from = %start.point, exit = %points[inside].point, sine = last.sine, "a curve is lost");
            self.lost.push(last);
        }
        self.trails.extend(run.is_some().then_some(Branch { points, ends: None, precision: gap, gap }));
        run
    }

    /// Leads `points` to the nearest endpoint or shared border. `beyond` is the next point, which was not in the
    /// region.
    fn ended(&mut self, points: &[TracePoint], beyond: Option<&TracePoint>, sense: f64) -> Option<Run> {
        let mut points = points.to_vec();
        points.extend(beyond.and_then(|beyond| self.exit(&points[points.len() - 1], beyond, sense)));
        let exit = points[points.len() - 1];
        let is_open = |&(index, endpoint): &(usize, &Endpoint)| {
            endpoint.role != if sense > 0.0 { Role::Start } else { Role::End }
                && self.terminals[index].point() != points[0].point
        };
        let distance = |point: DVec3| point.distance(exit.point);
        let endpoints = self.endpoints.iter().enumerate().filter(is_open);
        let endpoint = endpoints.min_by(|a, b| distance(a.1.point).total_cmp(&distance(b.1.point)));
        // A curve that runs beside the border is led to it some way ahead.
        let ahead = |foot: DVec3| self.region.shared_border(exit.point + sense * distance(foot) * exit.tangent);
        let border = self.region.shared_border(exit.point).map(|foot| ahead(foot).unwrap_or(foot));

        let run = |Glide { kept, points: end, gap }: Glide, terminal: usize| Run {
            points: [&points[..kept], &end].concat(),
            terminal: Some(terminal),
            gap: gap.max(self.pair.precision),
        };
        let to_endpoint = || {
            let (terminal, endpoint) = endpoint?;
            let veer =
                self.pair.veer(&points, sense, endpoint).map(|(kept, end, gap)| Glide { kept, points: vec![end], gap });
            Some(run(
                veer.or_else(|| self.pair.glide(&points, sense, endpoint.point, endpoint.tolerance.max(self.depth)))?,
                terminal,
            ))
        };
        let Some(border) = border else { return to_endpoint() };
        let prefers_endpoint =
            endpoint.is_some_and(|(_, endpoint)| distance(endpoint.point) <= ENDPOINT_PREFERENCE * distance(border));
        if let Some(run) = prefers_endpoint.then(to_endpoint).flatten() {
            return Some(run);
        }
        let Some(glide) = self.pair.glide(&points, sense, border, self.depth) else { return to_endpoint() };
        let landing = Endpoint::new(border, glide.points[glide.points.len() - 1].uv, Role::Unknown);
        let run = run(glide, self.terminals.len() + self.landings.len());
        self.landings.push(landing);
        Some(run)
    }

    /// A point close before the place where the curve leaves the region, between one `inside` and one `outside`.
    fn exit(&self, inside: &TracePoint, outside: &TracePoint, sense: f64) -> Option<TracePoint> {
        let ends = if sense > 0.0 { [inside, outside] } else { [outside, inside] };
        let span = Span::new(ends[0], ends[1]);
        let (mut found, mut shares) = (None, if sense > 0.0 { [0.0, 1.0] } else { [1.0, 0.0] });
        for _ in 0..EXIT_HALVINGS {
            let share = 0.5 * (shares[0] + shares[1]);
            let traced =
                self.pair.settle(span.point(share), [0, 1].map(|side| span.uv(ends, side, share)), None, span.length);
            let traced = traced.filter(|traced| self.region.contains(traced.point, traced.uv));
            (shares[usize::from(traced.is_none())], found) = (share, traced.or(found));
        }
        found
    }

    fn keep(&mut self, points: Vec<TracePoint>, ends: [usize; 2], gap: f64) {
        // Only one curve passes through a regular terminal.
        let is_taken = |side: usize| {
            matches!(self.terminals.get(ends[side]), Some(Terminal::Regular(_)))
                && self.branches.iter().filter_map(Branch::ends).any(|known| known[side] == ends[side])
        };
        let is_sure = ends.map(|end| self.role(end)) == [Role::Start, Role::End];
        if !is_taken(0) && !is_taken(1) && (is_sure || self.is_inside(&points)) {
            self.branches.push(Branch { points, ends: Some(ends), precision: self.pair.precision, gap });
        }
    }

    /// Whether a traced curve is in the region, judged halfway along.
    fn is_inside(&self, points: &[TracePoint]) -> bool {
        let mut left = OFF_MIDDLE * points.windows(2).map(|ends| ends[0].point.distance(ends[1].point)).sum::<f64>();
        for ends in points.windows(2) {
            let length = ends[0].point.distance(ends[1].point);
            if left <= length {
                let span = Span::new(&ends[0], &ends[1]);
                let point = span.point(left / length);
                let uv = [0, 1].map(|side| {
                    let (uv, jet) =
                        self.pair.surface(side).foot(point, span.uv([&ends[0], &ends[1]], side, left / length));
                    // A foot is held at a spline's border, which the curve may have passed.
                    uv + jet.parameter_step(point - jet.point)
                });
                return self.region.contains(point, uv);
            }
            left -= length;
        }
        false
    }
}
