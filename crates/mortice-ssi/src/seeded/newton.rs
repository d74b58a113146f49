//! Pulls a point on to both surfaces, or to where they are parallel.
//!
//! Every trace point that it returns is on both surfaces to well within the precision, and has a tangent.

use glam::{DVec2, DVec3};
use mortice_geom::{Surface, SurfaceJet};

use super::Seeded;

/// Below this sine of the angle between the normals, the direction of the curve is lost in rounding.
pub(crate) const TANGENT_SINE: f64 = 1e-7;

/// The error allowed shrinks with the sine down to this. Below it, rounding could not meet the demand.
const LEAST_SINE: f64 = 1e-3;

/// A squared cross product under this share of the derivatives to the fourth is too near a pole to use.
const WEAK_NORMAL_SQUARED: f64 = 1e-20;

/// Parameters are near a pole within this share of their range.
const POLE_ZONE: f64 = 0.01;

/// A bend under this share of the stronger is the rounding of that one.
const NO_BEND: f64 = 1e-6;

/// A step is held to this share of the domain, since near a pole the idle parameter would leap.
const LONGEST_STEP: f64 = 0.25;

/// The most steps to a foot on a spline. Its start is close, so one that needs more is not converging.
const FOOT_STEPS: usize = 6;

/// The rounding errors that evaluating a spline may gather, as a share of the largest coordinate.
const FOOT_NOISE: f64 = 16.0 * f64::EPSILON;

/// The same for a point on two surfaces. No convergence is asked for beyond it.
const SETTLE_NOISE: f64 = 32.0 * f64::EPSILON;

/// A point is settled to this share of the precision, which leaves nearly all of that to the fit between points.
const SETTLE_SHARE: f64 = 0.02;

/// Newton's method doubles the digits at each step. The rest of these are for a poor start or a shallow crossing.
const SETTLE_STEPS: usize = 16;

/// The jets give the point its tangent and curvature, so they must have been taken within this many precisions of it.
/// Empirical: less costs another evaluation, and more gives a worse tangent.
const MAX_LAG: f64 = 100.0;

/// More than [`SETTLE_STEPS`], since at a flat tangency the convergence is only linear.
const PARALLEL_STEPS: usize = 20;

/// A point on both surfaces, where they cross.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TracePoint {
    /// The position.
    pub point: DVec3,
    /// The parameters on each surface.
    pub uv: [DVec2; 2],
    /// The sine of the angle between the normals.
    pub sine: f64,
    /// The unit tangent of the curve: the first normal crossed with the second.
    pub(crate) tangent: DVec3,
    pub(crate) curvature: DVec3,
    /// The derivatives of `uv` by length along `tangent`.
    pub(crate) slopes: [DVec2; 2],
}

/// A point of one surface, with its tangent plane.
#[derive(Clone, Copy)]
pub(crate) struct Anchor {
    pub uv: DVec2,
    pub jet: SurfaceJet,
    pub normal: DVec3,
}

impl Anchor {
    #[inline]
    fn new(surface: &Surface, uv: DVec2, jet: SurfaceJet) -> Self {
        let normal = jet.du.cross(jet.dv);
        let regular =
            normal.length_squared() > WEAK_NORMAL_SQUARED * (jet.du.length_squared() + jet.dv.length_squared()).powi(2);
        Self { uv, jet, normal: if regular { normal.normalize() } else { surface.normal(uv) } }
    }

    /// The point at about `uv` that stands for `point`. A spline is followed a little beyond its border.
    pub fn near(surface: &Surface, point: DVec3, uv: DVec2) -> Self {
        if surface.is_analytic() {
            let (uv, jet) = surface.foot(point, uv);
            return Self::new(surface, uv, jet);
        }
        let mut uv = uv;
        let domain = surface.domain();
        // Around a pole, straight steps in the parameters go astray.
        let zone = |axis: usize| POLE_ZONE * domain[axis].length();
        if (0..2).any(|axis| uv[axis] - domain[axis].start < zone(axis) || domain[axis].end - uv[axis] < zone(axis)) {
            for pole in surface.poles() {
                let inward = if pole.upper { -1.0 } else { 1.0 };
                if inward * (uv[pole.axis] - pole.value) < zone(pole.axis) {
                    uv = surface.nearest_turn(surface.project(point), uv);
                }
            }
        }
        Self::new(surface, uv, surface.jet(uv))
    }

    pub fn moved(&self, surface: &Surface, point: DVec3) -> Self {
        let max_move = LONGEST_STEP * surface.domain().size();
        Self::near(surface, point, self.uv + self.jet.parameter_step(point - self.jet.point).clamp(-max_move, max_move))
    }

    /// The foot of `point`, found from `uv`.
    pub fn under(surface: &Surface, point: DVec3, uv: DVec2, precision: f64) -> Self {
        let mut anchor = Self::near(surface, point, uv);
        for _ in 0..if surface.is_analytic() { 0 } else { FOOT_STEPS } {
            let step = anchor.jet.parameter_step(point - anchor.jet.point);
            if anchor.jet.second(step, step).length() <= precision {
                break;
            }
            anchor = anchor.moved(surface, point);
        }
        anchor
    }

    /// The foot of `point`, found from `uv` as closely as rounding allows.
    fn exactly_under(surface: &Surface, point: DVec3, uv: DVec2) -> Self {
        let (mut anchor, noise) = (Self::near(surface, point, uv), FOOT_NOISE * point.abs().max_element());
        for _ in 0..if surface.is_analytic() { 0 } else { FOOT_STEPS } {
            if (point - anchor.jet.point).cross(anchor.normal).length_squared() <= noise * noise {
                break;
            }
            anchor = anchor.moved(surface, point);
        }
        anchor
    }

    pub fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point - self.jet.point)
    }

    /// The second fundamental form on two tangents.
    fn bend(&self, a: DVec3, b: DVec3) -> f64 {
        self.normal.dot(self.jet.second(self.jet.parameter_step(a), self.jet.parameter_step(b)))
    }
}

/// A point of the first surface where the second is parallel to it.
pub(crate) struct Parallel {
    pub point: DVec3,
    pub uv: [DVec2; 2],
    /// The height of the second surface over the first.
    pub height: f64,
    /// The principal directions of that height, each with its second derivative, the larger first.
    pub bends: [(DVec3, f64); 2],
}

impl Seeded<'_> {
    pub(crate) fn surface(&self, side: usize) -> &Surface {
        self.trees[side].surface()
    }

    /// The point of the intersection near `point`, whose parameters are about `uv`. It moves by `max_move` at most.
    ///
    /// Each step goes to the line where the tangent planes meet: to its nearest point, which is the paper's geometric
    /// method, or to where it passes the plane through `point` that is normal to `across`, which is Newton's.
    pub(crate) fn settle(
        &self,
        point: DVec3,
        uv: [DVec2; 2],
        across: Option<DVec3>,
        max_move: f64,
    ) -> Option<TracePoint> {
        let mut anchors = [Anchor::near(self.surface(0), point, uv[0]), Anchor::near(self.surface(1), point, uv[1])];
        let mut at = point;
        let enough = (SETTLE_SHARE * self.precision).max(SETTLE_NOISE * point.abs().max_element());
        for _ in 0..SETTLE_STEPS {
            let [a, b] = &anchors;
            let along = a.normal.cross(b.normal);
            let sine = along.length();
            if sine < TANGENT_SINE {
                return None;
            }
            let mut step =
                (b.height(at) * a.normal.cross(along) - a.height(at) * b.normal.cross(along)) / (sine * sine);
            if let Some(across) = across {
                step -= along * (across.dot(at + step - point) / across.dot(along));
            }
            at += step;
            let drift = at.distance(point);
            if drift > max_move || drift.is_nan() {
                return None;
            }
            // The tangent planes are good for as long as the surfaces have not bent away from them.
            let moves = anchors.each_ref().map(|anchor| anchor.jet.parameter_step(at - anchor.jet.point));
            let error = |side: usize| anchors[side].jet.second(moves[side], moves[side]).length();
            let lag = at.distance(a.jet.point).max(at.distance(b.jet.point));
            if error(0).max(error(1)) <= enough * sine.max(LEAST_SINE) && lag <= MAX_LAG * self.precision.max(enough) {
                return Some(trace_point(at, &anchors, moves, along));
            }
            for (side, anchor) in anchors.iter_mut().enumerate() {
                *anchor = anchor.moved(self.surface(side), at);
            }
        }
        None
    }

    /// Newton's method for a point near `point` where the surfaces are parallel. It moves by `max_move` at most.
    pub(crate) fn parallel_point(&self, point: DVec3, uv: [DVec2; 2], max_move: f64) -> Option<Parallel> {
        let (mut at, mut uv) = (point, uv);
        for _ in 0..PARALLEL_STEPS {
            let a = Anchor::exactly_under(self.surface(0), at, uv[0]);
            let b = Anchor::exactly_under(self.surface(1), a.jet.point, uv[1]);
            uv = [a.uv, b.uv];
            let (cosine, (x, y)) = (a.normal.dot(b.normal), a.normal.any_orthonormal_pair());
            let bend = |p: DVec3, q: DVec3| cosine.signum() * b.bend(p, q) - a.bend(p, q);
            let (xx, xy, yy) = (bend(x, x), bend(x, y), bend(y, y));
            let turn = DVec2::from_angle(0.5 * (2.0 * xy).atan2(xx - yy));
            let mut bends = [turn.x * x + turn.y * y, turn.x * y - turn.y * x].map(|axis| (axis, bend(axis, axis)));
            bends.sort_by(|p, q| q.1.abs().total_cmp(&p.1.abs()));
            // A direction in which they never part by the tolerance has no say.
            let flat = (self.tolerance / (self.size() * self.size())).max(NO_BEND * bends[0].1.abs());
            let firm = bends.iter().filter(|(_, bend)| bend.abs() > flat);
            let step: DVec3 = firm.map(|&(axis, bend)| axis * (axis.dot(b.normal) / cosine / bend)).sum();
            at = a.jet.point + step;
            if at.distance(point) > max_move || !at.is_finite() {
                return None;
            }
            if step.length() <= self.precision {
                return Some(Parallel { point: at, uv, height: a.height(b.jet.point), bends });
            }
        }
        None
    }
}

fn trace_point(point: DVec3, [a, b]: &[Anchor; 2], moves: [DVec2; 2], along: DVec3) -> TracePoint {
    let (tangent, sine) = along.normalize_and_length();
    let slopes = [a, b].map(|anchor| anchor.jet.parameter_step(tangent));
    // The curve bends along each normal just as that surface does.
    let bend = |anchor: &Anchor, slope: DVec2| anchor.normal.dot(anchor.jet.second(slope, slope));
    let curvature =
        (bend(a, slopes[0]) * b.normal.cross(tangent) - bend(b, slopes[1]) * a.normal.cross(tangent)) / sine;
    TracePoint { point, uv: [a.uv + moves[0], b.uv + moves[1]], sine, tangent, curvature, slopes }
}
