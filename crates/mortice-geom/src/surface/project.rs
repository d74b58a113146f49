//! The nearest point of a surface.

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3};

use super::{Surface, SurfaceJet, revolved, ruling, tube};
use crate::{Frame, Interval, UvBox};

/// A projection onto a swept profile starts from up to this many of the nearest samples.
const STARTS: usize = 6;

/// A foot within this share of the starts' distance is the point itself, which no other start can beat.
const ON_SURFACE: f64 = 1e-4;

/// Another foot must be within this share of the first one's distance, or it is the same but for rounding.
const NEARER: f64 = 1.0 - 1e-9;

/// The shares of Newton's step that are tried until one comes closer.
const STEP_SCALES: [f64; 5] = [1.0, 0.4, 0.1, 0.01, 1e-4];

/// Derivatives nearer to parallel than this leave Newton's system under four digits.
const PARALLEL_SINE_SQUARED: f64 = 1e-12;

/// Enough for the linear convergence near a centre of curvature or a pole. Elsewhere a few steps do.
const MAX_STEPS: usize = 40;

/// The rounding of a point of the surface, as a share of the largest coordinate.
const NOISE: f64 = 8.0 * f64::EPSILON;

/// The last step is at most this many times the noise: about half the digits, so that the next would be rounding.
const LAST_STEP: f64 = 1e8;

/// And its second-order term at most this many times, so that the third, which is left out, is under the noise.
const LAST_BEND: f64 = 100.0;

/// Near a centre of curvature the distance is hardly convex, and Newton's step is too long. Under this share along
/// either parameter, the step to the foot on the tangent plane is taken.
const LEAST_CONVEXITY: f64 = 0.2;

/// The same for the determinant, which catches a direction between the two: about the square of that share.
const LEAST_DETERMINANT: f64 = 0.05;

impl Surface {
    /// Whether projection and distance have closed forms: a plane, a quadric or a torus.
    pub fn is_analytic(&self) -> bool {
        !matches!(self, Self::Extrusion { .. } | Self::Revolution { .. } | Self::Nurbs(_))
    }

    /// For an analytic surface, the distance to `point`, positive on the normal's side, and its gradient.
    #[inline]
    pub fn signed_distance(&self, point: DVec3) -> Option<(f64, DVec3)> {
        match self {
            Self::Plane { frame } => Some(((point - frame.origin).dot(frame.z), frame.z)),
            _ => self.distance_around(self.axis()?, point),
        }
    }

    fn distance_around(&self, frame: &Frame, point: DVec3) -> Option<(f64, DVec3)> {
        let height = (point - frame.origin).dot(frame.z);
        let outward = point - frame.origin - height * frame.z;
        let place = DVec2::new(outward.length(), height);
        let tube = |major: f64, minor: f64| {
            let offset = place - DVec2::new(major, 0.0);
            (offset.length() - minor, offset.normalize_or(DVec2::X))
        };
        let (distance, gradient) = match *self {
            Self::Cylinder { radius, .. } => (place.x - radius, DVec2::X),
            Self::Sphere { radius, .. } => tube(0.0, radius),
            Self::Torus { major, minor, .. } => tube(major, minor),
            Self::Cone { half_angle, .. } => {
                let (sin, cos) = half_angle.sin_cos();
                if place.dot(DVec2::new(sin, cos)) < 0.0 {
                    (place.length(), place.normalize())
                } else {
                    (place.x * cos - place.y * sin, DVec2::new(cos, -sin))
                }
            }
            _ => return None,
        };
        let outward = if place.x > 0.0 { outward / place.x } else { frame.x };
        Some((distance, gradient.x * outward + gradient.y * frame.z))
    }

    #[inline]
    fn project_analytic(&self, point: DVec3) -> Option<DVec2> {
        let frame = match self {
            Self::Plane { frame } => return Some(frame.local(point).truncate()),
            _ => self.axis()?,
        };
        let local = frame.local(point);
        let radius = local.truncate().length();
        let v = match *self {
            Self::Cylinder { .. } => local.z,
            Self::Cone { half_angle, .. } => DVec2::new(radius, local.z).dot(half_angle.sin_cos().into()).max(0.0),
            Self::Sphere { .. } => local.z.atan2(radius),
            Self::Torus { major, minor, .. } if major > minor => local.z.atan2(radius - major),
            Self::Torus { major, .. } => self.domain()[1].clamp(local.z.atan2(radius - major)),
            _ => return None,
        };
        Some(DVec2::new(local.y.atan2(local.x), v))
    }

    /// The parameters of the point nearest to `point`. Periodic ones may be in any period.
    #[inline]
    pub fn project(&self, point: DVec3) -> DVec2 {
        self.project_analytic(point).unwrap_or_else(|| self.project_from_samples(point))
    }

    fn project_from_samples(&self, point: DVec3) -> DVec2 {
        let mut starts = ArrayVec::<(f64, DVec2), STARTS>::new();
        let mut offer = |square: f64, uv: DVec2| {
            if !starts.is_full() || square < starts[STARTS - 1].0 {
                starts.truncate(STARTS - 1);
                starts.insert(starts.partition_point(|start| start.0 <= square), (square, uv));
            }
        };
        match self {
            Self::Nurbs(spline) => spline.samples().iter().for_each(|(uv, at)| offer(at.distance_squared(point), *uv)),
            Self::Extrusion { profile, direction } => {
                for (u, at) in profile_samples(profile) {
                    let v = (point - at).dot(*direction);
                    offer((at + v * *direction).distance_squared(point), DVec2::new(u, v));
                }
            }
            Self::Revolution { frame, profile } => {
                let (place, to) = (frame.meridian(point), frame.local(point).truncate());
                profile_samples(profile)
                    .for_each(|(v, at)| offer(frame.meridian(at).distance_squared(place), DVec2::new(0.0, v)));
                for (_, start) in &mut starts {
                    let from = frame.local(profile.point(start.y)).truncate();
                    start.x = from.perp_dot(to).atan2(from.dot(to));
                }
            }
            _ => return DVec2::ZERO,
        }
        let on_surface = ON_SURFACE * starts[starts.len() - 1].0.sqrt();
        let mut best = (f64::INFINITY, starts[0].1);
        for (_, start) in starts {
            let (uv, jet) = self.foot(point, start);
            let distance = jet.point.distance(point);
            if distance < best.0 {
                best = (distance, uv);
            }
            if distance <= on_surface {
                return uv;
            }
            if let Self::Nurbs(spline) = self {
                // On a coil, the nearest samples may all be on another turn. Only bounds can tell.
                return spline.cells().nearest(self, point, NEARER * distance, on_surface).unwrap_or(uv);
            }
        }
        best.1
    }

    /// The parameters of a point that is locally nearest to `point`, found from `guess` and in its period.
    pub fn project_near(&self, point: DVec3, guess: DVec2) -> DVec2 {
        match self.project_analytic(point) {
            Some(uv) => self.nearest_turn(uv, guess),
            None => self.foot(point, guess).0,
        }
    }

    /// Like [`Self::project_near`], with the point and its derivatives there, which the search has found anyway.
    pub fn foot(&self, point: DVec3, guess: DVec2) -> (DVec2, SurfaceJet) {
        if !self.is_analytic() {
            return self.foot_by_newton(point, guess);
        }
        let (uv, jet) = self.regular_foot(point).unwrap_or_else(|| {
            let uv = self.project(point);
            (uv, self.jet(uv))
        });
        (self.nearest_turn(uv, guess), jet)
    }

    /// The foot on a quadric or a ring, unless `point` is as near to others. It shows the sines and cosines itself.
    #[inline]
    fn regular_foot(&self, point: DVec3) -> Option<(DVec2, SurfaceJet)> {
        let frame = self.axis()?;
        let local = frame.local(point);
        let place = DVec2::new(local.truncate().length(), local.z);
        let round = |major: f64, minor: f64| {
            let radial = place.with_x(place.x - major);
            Some((radial.to_angle(), tube(major, minor * radial.try_normalize()?)))
        };
        let (v, profile) = match *self {
            Self::Cylinder { radius, .. } => (local.z, ruling(place.with_x(radius), DVec2::Y)),
            Self::Cone { half_angle, .. } => {
                let slant = DVec2::from(half_angle.sin_cos());
                let v = place.dot(slant).max(0.0);
                (v, ruling(v * slant, slant))
            }
            Self::Sphere { radius, .. } => round(0.0, radius)?,
            Self::Torus { major, minor, .. } if major > minor => round(major, minor)?,
            _ => return None,
        };
        (place.x > 0.0)
            .then(|| (DVec2::new(local.y.atan2(local.x), v), revolved(frame, local.truncate() / place.x, profile)))
    }

    fn foot_by_newton(&self, point: DVec3, guess: DVec2) -> (DVec2, SurfaceJet) {
        let (periods, domain) = (self.periods(), self.domain());
        let limit = |axis: usize| if periods[axis].is_some() { Interval::ALL } else { domain[axis] };
        let (limits, longest) = (UvBox([limit(0), limit(1)]), 0.25 * domain.size());
        let clamped = |uv: DVec2| {
            uv.max(DVec2::new(limits[0].start, limits[1].start)).min(DVec2::new(limits[0].end, limits[1].end))
        };
        let noise = NOISE * point.abs().max_element();
        let mut uv = limits.clamp(guess);
        let mut jet = self.jet(uv);
        'search: for _ in 0..MAX_STEPS {
            let offset = point - jet.point;
            // Near a pole the idle parameter would leap, so hold each to a quarter of its range.
            let step = clamped(uv + descent(&jet, offset, uv, limits).clamp(-longest, longest)) - uv;
            if !step.is_finite() {
                break;
            }
            let moved = step.x * jet.du + step.y * jet.dv;
            if moved.length_squared() <= (LAST_STEP * noise).powi(2)
                && jet.second(step, step).length_squared() <= (LAST_BEND * noise).powi(2)
            {
                // The step is so short that the Taylor series is as good as another evaluation.
                return (uv + step, jet.advanced(step));
            }
            let limit = (offset.length() + noise).powi(2);
            for scale in STEP_SCALES {
                jet = self.jet(uv + scale * step);
                if jet.point.distance_squared(point) <= limit {
                    uv += scale * step;
                    continue 'search;
                }
            }
            jet = self.jet(uv);
            break;
        }
        (self.nearest_turn(uv, guess), jet)
    }
}

fn profile_samples(profile: &crate::Curve) -> impl Iterator<Item = (f64, DVec3)> {
    let domain = profile.domain();
    let mut ends = vec![domain.start];
    ends.extend(profile.breaks(domain).into_iter().chain([domain.end]));
    // About two dozen starts on a simple profile, and three on each span of a long one, which can bend both ways.
    let per_span = (24 / ends.len()).max(3);
    let parts = (1..ends.len()).flat_map(move |end| Interval::new(ends[end - 1], ends[end]).parts(per_span));
    parts.map(|part| (part.middle(), profile.point(part.middle())))
}

/// Newton's step towards the foot of `offset`, sliding along a side of `limits` that it would leave.
#[inline(always)]
fn descent(jet: &SurfaceJet, offset: DVec3, uv: DVec2, limits: UvBox) -> DVec2 {
    let slope = DVec2::new(offset.dot(jet.du), offset.dot(jet.dv));
    let (e, f, g) = (jet.du.length_squared(), jet.du.dot(jet.dv), jet.dv.length_squared());
    let (a, b, c) = (e - offset.dot(jet.duu), f - offset.dot(jet.duv), g - offset.dot(jet.dvv));
    let convex = a > LEAST_CONVEXITY * e
        && c > LEAST_CONVEXITY * g
        && a * c - b * b > LEAST_DETERMINANT * (e * g - f * f)
        && e * g - f * f > PARALLEL_SINE_SQUARED * e * g;
    let step = match convex {
        true => DVec2::new(c * slope.x - b * slope.y, a * slope.y - b * slope.x) / (a * c - b * b),
        false => jet.parameter_step(offset),
    };
    let is_blocked = |axis: usize| {
        (uv[axis] <= limits[axis].start && step[axis] < 0.0) || (uv[axis] >= limits[axis].end && step[axis] > 0.0)
    };
    let alone = || {
        slope
            / DVec2::new(
                a.max(LEAST_CONVEXITY * e).max(f64::MIN_POSITIVE),
                c.max(LEAST_CONVEXITY * g).max(f64::MIN_POSITIVE),
            )
    };
    match [is_blocked(0), is_blocked(1)] {
        [false, false] => step,
        [true, false] => alone().with_x(0.0),
        [false, true] => alone().with_y(0.0),
        [true, true] => alone(),
    }
}
