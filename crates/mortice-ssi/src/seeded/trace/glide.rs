//! Ends a curve that fades where the surfaces are within the tolerance of each other.
//!
//! Beside an edge along which they are tangent, every path is on both surfaces as far as anyone can tell. So the curve
//! is led along one of them to the edge, and checked against the other.

use glam::{DVec2, DVec3};

use super::branch::Branch;
use super::endpoint::Endpoint;
use crate::seeded::Seeded;
use crate::seeded::newton::TracePoint;

/// The numbers of steps in which the way is tried. More are needed only by a way that leaves the tolerance.
const STEP_COUNTS: [usize; 4] = [1, 3, 8, 20];

/// The goal may be this little ahead, as a cosine. A sharper turn would make the path cross itself.
const LEAST_HEADING: f64 = 0.1;

/// The path may stray this many times as far as the goal is allowed to be from the surfaces.
const STRAY: f64 = 2.0;

/// How many of a march's last points are tried as the one to turn off from. It bounds the cost of a hopeless case.
const MAX_STARTS: usize = 6;

/// The end of a march, in place of its points from `kept` on.
pub(crate) struct Glide {
    pub kept: usize,
    pub points: Vec<TracePoint>,
    /// How far it strays from the surfaces.
    pub gap: f64,
}

impl Seeded<'_> {
    /// Leads a march's `points` on to `goal`, which is within `tolerance` of both surfaces.
    pub(crate) fn glide(&self, points: &[TracePoint], sense: f64, goal: DVec3, tolerance: f64) -> Option<Glide> {
        // The last points crowd together, and add nothing once the surfaces cannot part before the goal.
        let is_faded = |traced: &&TracePoint| traced.sine * traced.point.distance(goal) <= tolerance;
        let first_faded = points.len() - points.iter().rev().take_while(is_faded).count().max(1);
        let starts = (first_faded..points.len()).take(MAX_STARTS).chain((0..first_faded).rev().take(MAX_STARTS));
        starts.into_iter().find_map(|start| {
            let (points, gap) = self.path(&points[start], sense, goal, tolerance)?;
            Some(Glide { kept: start + 1, points, gap })
        })
    }

    /// A branch between two endpoints that is straight in the parameters of one surface, if it keeps within about
    /// `tolerance` of the other. It closes a gap where the surfaces are too near to give their curve a direction.
    pub fn shortcut(&self, [from, to]: [&Endpoint; 2], tolerance: f64) -> Option<Branch> {
        let side = self.guiding_side();
        let step = self.surface(side).nearest_turn(to.uv[side], from.uv[side]) - from.uv[side];
        let start = self.point_along(side, [from.uv[side], step, DVec2::ZERO], from.uv[1 - side]);
        let (points, gap) = self.path(&start, 1.0, to.point, tolerance)?;
        Some(Branch { points: [&[start], &points[..]].concat(), ends: None, precision: self.precision, gap })
    }

    /// The surface on which paths are drawn: an analytic one if there is one, since that is exact.
    fn guiding_side(&self) -> usize {
        usize::from(self.surface(1).is_analytic())
    }

    /// The points after `from` on a parabola, in the parameters of one surface, that leaves along its tangent.
    fn path(&self, from: &TracePoint, sense: f64, goal: DVec3, tolerance: f64) -> Option<(Vec<TracePoint>, f64)> {
        let (distance, side) = (from.point.distance(goal), self.guiding_side());
        if sense * from.tangent.dot(goal - from.point) <= LEAST_HEADING * distance || from.tangent.is_nan() {
            return None;
        }
        let start = sense * distance * from.slopes[side];
        let bend = self.surface(side).project_near(goal, from.uv[side]) - from.uv[side] - start;
        STEP_COUNTS.into_iter().find_map(|count| {
            let (mut points, mut gap) = (Vec::<TracePoint>::new(), 0.0_f64);
            for s in (1..=count).map(|step| step as f64 / count as f64) {
                let last = points.last().unwrap_or(from);
                let jet = [from.uv[side] + s * start + s * s * bend, sense * (start + 2.0 * s * bend), 2.0 * bend];
                let next = self.point_along(side, jet, last.uv[1 - side]);
                let [a, b] = if sense > 0.0 { [last, &next] } else { [&next, last] };
                gap = gap.max(self.error_between(a, b, 0.0, STRAY * tolerance));
                points.push(Some(next).filter(|_| gap <= STRAY * tolerance)?);
            }
            Some((points, gap))
        })
    }

    /// The point of a path on surface `side` that has these parameters and their two derivatives. Its others are
    /// `near`.
    fn point_along(&self, side: usize, [at, first, second]: [DVec2; 3], near: DVec2) -> TracePoint {
        let jet = self.surface(side).jet(at);
        let (tangent, speed) = (first.x * jet.du + first.y * jet.dv).normalize_and_length();
        let bend = jet.second(first, first) + second.x * jet.du + second.y * jet.dv;
        let (foot, other) = self.surface(1 - side).foot(jet.point, near);
        let (mut uv, mut slopes) = ([foot; 2], [other.parameter_step(tangent); 2]);
        (uv[side], slopes[side]) = (at, first / speed);
        let curvature = bend.reject_from_normalized(tangent) / (speed * speed);
        TracePoint { point: jet.point, uv, sine: 0.0, tangent, curvature, slopes }
    }
}
