//! Traces all the curves within a region, between the endpoints on its border.
//!
//! It assumes that the caller gives every point where a curve crosses the region's boundary. Each branch that it leaves
//! is closed, or runs between two endpoints or junctions. If a curve is lost well inside the region, the network says
//! so.

pub(crate) mod branch;
pub(crate) mod endpoint;
mod glide;
mod march;
mod tracer;

use branch::Branch;
use endpoint::{Endpoint, Region, Role};
use glam::{DVec2, DVec3};
use march::Terminal;
use tracer::Tracer;

use super::Seeded;
use super::newton::{Anchor, TracePoint};
use super::survey::outcome::Survey;
use crate::result::{ContactKind, Section};

/// A march that stalls makes a junction there, and all tracing starts afresh. This bounds that repeated work.
const MAX_RESTARTS: usize = 6;

/// A march that stalls where the surfaces meet at a smaller sine has reached a singular point.
const SINGULAR_SINE: f64 = 1e-3;

/// One seed on a curve would do. Several are taken, since some lie outside the region or fail to settle.
const SEEDS_PER_CURVE: usize = 16;

/// Tangent surfaces that are a gap apart meet at about the root of that over their size. An endpoint counts as tangent
/// up to a gap of this many tolerances. Empirical: it errs towards singular, which costs only a ring of seeds.
const TANGENT_GAPS: f64 = 8.0;

/// But never beyond this sine, about one degree, however small the surfaces are beside the tolerance.
const MAX_TANGENT_SINE: f64 = 0.02;

/// The true curve is about the gap over the sine from an endpoint. Newton's method may go this many times as far.
const SETTLE_RANGE: f64 = 4.0;

/// A march stalls a little short of an apex or a terminal. Within this many tolerances, it is taken to be there.
const STALL_RANGE: f64 = 10.0;

impl<F: Fn(DVec3, [DVec2; 2]) -> bool> Region for F {
    fn contains(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        self(point, uv)
    }
}

/// The curves of two surfaces within a region.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Network {
    /// The curves. Their [ends](Branch::ends) are places in the list of the given endpoints followed by the
    /// `junctions`.
    pub branches: Vec<Branch>,
    /// Further endpoints: the points, inside the region or on its border, where the surfaces are tangent. At some no
    /// branch ends.
    pub junctions: Vec<Endpoint>,
    /// The endpoints with a known role at which no branch ends.
    pub dangling: Vec<usize>,
    /// Where a curve was lost inside the region. Unless this is empty, the branches are not all the curves.
    pub unsettled: Vec<DVec3>,
}

impl Seeded<'_> {
    /// Traces the curves in `region`, from the `endpoints` and the seeds of a `survey`.
    ///
    /// The `endpoints` must include every point where a curve crosses the region's border.
    pub fn trace(&self, survey: Survey, endpoints: &[Endpoint], region: &dyn Region) -> Network {
        self.trace_from(survey, Vec::new(), endpoints, region)
    }

    /// Like [`Self::trace`], taking the seeds and singular points from a `section` of the two pieces.
    ///
    /// It is for the pairs on which a survey fails, or a curve is lost.
    pub fn trace_section(&self, section: &Section, endpoints: &[Endpoint], region: &dyn Region) -> Network {
        let crossing = || section.curves.iter().filter(|curve| curve.contact == ContactKind::Transversal);
        let points = crossing()
            .flat_map(|curve| curve.points.iter().skip(1).step_by(curve.points.len().div_ceil(SEEDS_PER_CURVE)));
        let seeds = points.filter_map(|at| self.settle(at.point, at.uv, None, self.size())).collect();
        let mut junctions: Vec<Endpoint> = Vec::new();
        for end in crossing()
            .filter(|curve| !curve.closed)
            .flat_map(|curve| [curve.points.first(), curve.points.last()])
            .flatten()
        {
            let is_new = endpoints
                .iter()
                .chain(&junctions)
                .all(|endpoint| endpoint.point.distance(end.point) > (self.tolerance * self.size()).sqrt());
            junctions.extend(
                (is_new && region.contains(end.point, end.uv)).then(|| Endpoint::new(end.point, end.uv, Role::Unknown)),
            );
        }
        self.trace_from(
            Survey { seeds, tangencies: Vec::new(), depth: self.tolerance, asked: Vec::new() },
            junctions,
            endpoints,
            region,
        )
    }

    fn trace_from(
        &self,
        survey: Survey,
        mut junctions: Vec<Endpoint>,
        endpoints: &[Endpoint],
        region: &dyn Region,
    ) -> Network {
        let mut terminals: Vec<Terminal> = endpoints.iter().map(|endpoint| self.terminal(endpoint)).collect();
        for tangency in survey.tangencies.iter().filter(|tangency| region.contains(tangency.point, tangency.uv)) {
            // How far the surfaces stay within the tolerance, in the direction in which they part most slowly.
            let radius = (2.0 * self.tolerance / tangency.bends[1].1.abs()).sqrt();
            if endpoints.iter().all(|endpoint| endpoint.point.distance(tangency.point) > radius) {
                junctions.push(Endpoint::new(tangency.point, tangency.uv, Role::Unknown));
            }
        }
        for restart in 0.. {
            terminals.truncate(endpoints.len());
            terminals
                .extend(junctions.iter().map(|endpoint| Terminal::Singular { point: endpoint.point, uv: endpoint.uv }));
            let mut tracer = Tracer::new(self, endpoints, &terminals, region, survey.depth);
            tracer.march_from_endpoints();
            tracer.follow_seeds(&survey.seeds);
            let Tracer { branches, lost, landings, .. } = tracer;
            match lost.iter().find_map(|traced| self.junction_at(traced, &terminals)) {
                Some(junction) if restart < MAX_RESTARTS => junctions.push(junction),
                _ => {
                    let is_used =
                        |index: usize| branches.iter().filter_map(Branch::ends).any(|ends| ends.contains(&index));
                    let dangling = (0..endpoints.len())
                        .filter(|&index| endpoints[index].role != Role::Unknown && !is_used(index))
                        .collect();
                    junctions.extend(landings);
                    return Network {
                        branches,
                        junctions,
                        dangling,
                        unsettled: lost.iter().map(|traced| traced.point).collect(),
                    };
                }
            }
        }
        Network::default()
    }

    fn terminal(&self, endpoint: &Endpoint) -> Terminal {
        let anchors =
            [0, 1].map(|side| Anchor::under(self.surface(side), endpoint.point, endpoint.uv[side], self.precision));
        let gap = anchors.iter().map(|anchor| anchor.height(endpoint.point).abs()).sum::<f64>() + self.precision;
        let sine = anchors[0].normal.cross(anchors[1].normal).length();
        let at_apex = (0..2).any(|side| match self.surface(side) {
            mortice_geom::Surface::Sphere { .. } => false,
            surface => surface.poles().iter().any(|pole| pole.point.distance(endpoint.point) <= self.tolerance),
        });
        // Tangent surfaces stay within the tolerance for some way, and there meet at about this sine.
        let tangent_sine = if endpoint.role == Role::Unknown {
            (TANGENT_GAPS * self.tolerance / self.size()).sqrt().min(MAX_TANGENT_SINE)
        } else {
            0.0
        };
        let traced = (sine > tangent_sine && !at_apex)
            .then(|| self.settle(endpoint.point, endpoint.uv, None, SETTLE_RANGE * gap / sine + self.tolerance));
        traced.flatten().map_or(Terminal::Singular { point: endpoint.point, uv: endpoint.uv }, Terminal::Regular)
    }

    /// The singular point at which a march stalled, if that is why.
    fn junction_at(&self, traced: &TracePoint, terminals: &[Terminal]) -> Option<Endpoint> {
        let apex = (0..2)
            .flat_map(|side| self.surface(side).poles())
            .any(|pole| pole.point.distance(traced.point) <= STALL_RANGE * self.tolerance);
        let is_new =
            terminals.iter().all(|terminal| terminal.point().distance(traced.point) > STALL_RANGE * self.tolerance);
        ((apex || traced.sine < SINGULAR_SINE) && is_new).then(|| Endpoint::new(traced.point, traced.uv, Role::Unknown))
    }
}
