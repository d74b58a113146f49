//! Traces all the curves within a region, between the stops on its border.

use glam::{DVec2, DVec3};

use super::march::Station;
use super::spot::Anchor;
use super::tracer::Tracer;
use super::{Branch, Seeded, Spot, Survey};
use crate::{ContactKind, Section};

/// A march that stalls makes a singular stop there and starts afresh, at most this often.
const MAX_RESTARTS: usize = 6;

/// A march that stalls where the surfaces meet at a smaller sine has reached a singular point.
const SINGULAR_SINE: f64 = 1e-3;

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
pub struct Endpoint {
    /// The position.
    pub point: DVec3,
    /// The parameters of its foot on each surface.
    pub uv: [DVec2; 2],
    /// What the curve does there.
    pub role: Role,
    /// How far from the surfaces a curve may stray to end there.
    pub tolerance: f64,
}

impl Endpoint {
    /// A stop at `point`.
    pub fn new(point: DVec3, uv: [DVec2; 2], role: Role) -> Self {
        Self { point, uv, role, tolerance: 0.0 }
    }

    /// Lets a curve stray this far to end there.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }
}

/// The part of two surfaces within which their curves are wanted.
pub trait Region {
    /// Whether it holds a point of both surfaces, which has these parameters on them.
    fn contains(&self, point: DVec3, uv: [DVec2; 2]) -> bool;

    /// Whether a point of a curve, where the surfaces meet at this `sine`, may be outside for all that the border tells.
    fn is_marginal(&self, _point: DVec3, _sine: f64) -> bool {
        false
    }

    /// The nearest point, if it is close, of a part of its border that lies on both surfaces.
    ///
    /// No stop can be known beforehand for a curve that runs into such a border.
    fn shared_border(&self, _point: DVec3) -> Option<DVec3> {
        None
    }
}

impl<F: Fn(DVec3, [DVec2; 2]) -> bool> Region for F {
    fn contains(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        self(point, uv)
    }
}

/// The curves of two surfaces within a region.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Network {
    /// The curves. Their ends count the stops that were given, then the `junctions`.
    pub branches: Vec<Branch>,
    /// Further stops: the points, inside the region or on its border, where the surfaces are tangent. At some no branch ends.
    pub junctions: Vec<Endpoint>,
    /// The stops with a known role at which no branch ends.
    pub dangling: Vec<usize>,
    /// Where a curve was lost inside the region.
    pub unsettled: Vec<DVec3>,
}

impl Seeded<'_> {
    /// Traces the curves in `region`, from the `stops` and the seeds of a `survey`.
    ///
    /// The `stops` must include every point where a curve crosses the region's border.
    pub fn trace(&self, survey: Survey, stops: &[Endpoint], region: &dyn Region) -> Network {
        self.trace_from(survey, Vec::new(), stops, region)
    }

    /// Like [`Self::trace`], taking the seeds and singular points from a `section` of the two pieces.
    pub fn trace_section(&self, section: &Section, stops: &[Endpoint], region: &dyn Region) -> Network {
        let crossing = || section.curves.iter().filter(|curve| curve.contact == ContactKind::Transversal);
        let points = crossing().flat_map(|curve| curve.points.iter().skip(1).step_by(curve.points.len().div_ceil(16)));
        let seeds = points.filter_map(|at| self.settle(at.point, at.uv, None, self.size())).collect();
        let mut junctions: Vec<Endpoint> = Vec::new();
        for end in crossing()
            .filter(|curve| !curve.closed)
            .flat_map(|curve| [curve.points.first(), curve.points.last()])
            .flatten()
        {
            let is_new = stops
                .iter()
                .chain(&junctions)
                .all(|stop| stop.point.distance(end.point) > (self.tolerance * self.size()).sqrt());
            junctions.extend(
                (is_new && region.contains(end.point, end.uv)).then(|| Endpoint::new(end.point, end.uv, Role::Unknown)),
            );
        }
        self.trace_from(
            Survey { seeds, tangencies: Vec::new(), depth: self.tolerance, asked: Vec::new() },
            junctions,
            stops,
            region,
        )
    }

    fn trace_from(
        &self,
        survey: Survey,
        mut junctions: Vec<Endpoint>,
        stops: &[Endpoint],
        region: &dyn Region,
    ) -> Network {
        let mut stations: Vec<Station> = stops.iter().map(|stop| self.station(stop)).collect();
        for tangency in survey.tangencies.iter().filter(|tangency| region.contains(tangency.point, tangency.uv)) {
            let blur = (2.0 * self.tolerance / tangency.bends[1].1.abs()).sqrt();
            if stops.iter().all(|stop| stop.point.distance(tangency.point) > blur) {
                junctions.push(Endpoint::new(tangency.point, tangency.uv, Role::Unknown));
            }
        }
        for restart in 0.. {
            stations.truncate(stops.len());
            stations.extend(junctions.iter().map(|stop| Station::Singular { point: stop.point, uv: stop.uv }));
            let mut tracer = Tracer::new(self, stops, &stations, region, survey.depth);
            tracer.leave_stops();
            tracer.follow_seeds(&survey.seeds);
            let Tracer { branches, lost, landings, .. } = tracer;
            match lost.iter().find_map(|spot| self.junction_at(spot, &stations)) {
                Some(junction) if restart < MAX_RESTARTS => junctions.push(junction),
                _ => {
                    let is_used =
                        |index: usize| branches.iter().filter_map(Branch::ends).any(|ends| ends.contains(&index));
                    let dangling = (0..stops.len())
                        .filter(|&index| stops[index].role != Role::Unknown && !is_used(index))
                        .collect();
                    junctions.extend(landings);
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

    fn station(&self, stop: &Endpoint) -> Station {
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
    fn junction_at(&self, spot: &Spot, stations: &[Station]) -> Option<Endpoint> {
        let apex = (0..2)
            .flat_map(|side| self.surface(side).poles())
            .any(|pole| pole.point.distance(spot.point) <= 10.0 * self.tolerance);
        let is_new = stations.iter().all(|station| station.point().distance(spot.point) > 10.0 * self.tolerance);
        ((apex || spot.sine < SINGULAR_SINE) && is_new).then(|| Endpoint::new(spot.point, spot.uv, Role::Unknown))
    }
}
