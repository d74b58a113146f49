//! The nearest point of a surface.

use glam::{DVec2, DVec3};

use super::{Surface, SurfaceJet};
use crate::{Interval, Window};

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

impl Surface {
    /// Whether projection and distance have closed forms: a plane, a quadric or a torus.
    pub fn is_analytic(&self) -> bool {
        !matches!(self, Self::Extrusion { .. } | Self::Revolution { .. } | Self::Nurbs(_))
    }

    /// For an analytic surface, the distance to `point`, positive on the normal's side, and its gradient.
    pub fn signed_distance(&self, point: DVec3) -> Option<(f64, DVec3)> {
        let frame = match self {
            Self::Plane { frame } => return Some(((point - frame.origin).dot(frame.z), frame.z)),
            _ => self.axis()?,
        };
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

    fn project_analytic(&self, point: DVec3) -> Option<DVec2> {
        let frame = match self {
            Self::Plane { frame } => return Some(frame.local(point).truncate()),
            _ => self.axis()?,
        };
        let local = frame.local(point);
        let radius = local.truncate().length();
        let v = match *self {
            Self::Cylinder { .. } => local.z,
            Self::Cone { half_angle, .. } => (radius * half_angle.sin() + local.z * half_angle.cos()).max(0.0),
            Self::Sphere { .. } => local.z.atan2(radius),
            Self::Torus { major, minor, .. } if major > minor => local.z.atan2(radius - major),
            Self::Torus { major, .. } => self.domain()[1].clamp(local.z.atan2(radius - major)),
            _ => return None,
        };
        Some(DVec2::new(local.y.atan2(local.x), v))
    }

    /// The parameters of the point nearest to `point`. Periodic ones may be in any period.
    pub fn project(&self, point: DVec3) -> DVec2 {
        let mut starts: Vec<(f64, DVec2)> = match self {
            Self::Nurbs(spline) => spline.samples().iter().map(|(uv, at)| (at.distance_squared(point), *uv)).collect(),
            Self::Extrusion { profile, direction } => profile_samples(profile)
                .map(|(u, at)| {
                    let v = (point - at).dot(*direction);
                    ((at + v * *direction).distance_squared(point), DVec2::new(u, v))
                })
                .collect(),
            Self::Revolution { frame, profile } => profile_samples(profile)
                .map(|(v, at)| {
                    let (from, to) = (frame.local(at).truncate(), frame.local(point).truncate());
                    let u = from.perp_dot(to).atan2(from.dot(to));
                    (frame.meridian(at).distance_squared(frame.meridian(point)), DVec2::new(u, v))
                })
                .collect(),
            _ => return self.project_analytic(point).unwrap_or_default(),
        };
        if starts.len() > STARTS {
            starts.select_nth_unstable_by(STARTS, |a, b| a.0.total_cmp(&b.0));
            starts.truncate(STARTS);
        }
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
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

    /// Like [`Self::project_near`], with the derivatives there.
    #[doc(hidden)]
    pub fn foot(&self, point: DVec3, guess: DVec2) -> (DVec2, SurfaceJet) {
        if let Some(uv) = self.project_analytic(point) {
            return (self.nearest_turn(uv, guess), self.jet(uv));
        }
        let (periods, domain) = (self.periods(), self.domain());
        let limits = Window([0, 1].map(|axis| if periods[axis].is_some() { Interval::ALL } else { domain[axis] }));
        let noise = 8.0 * f64::EPSILON * point.abs().max_element();
        let mut uv = limits.clamp(guess);
        let mut jet = self.jet(uv);
        for _ in 0..40 {
            let offset = point - jet.point;
            let mut step = descent(&jet, offset, uv, limits);
            // Near a pole the idle parameter would leap, so hold each to a quarter of its range.
            step = step.clamp(-0.25 * domain.size(), 0.25 * domain.size());
            step = limits.clamp(uv + step) - uv;
            let moved = step.x * jet.du + step.y * jet.dv;
            if !step.is_finite() {
                break;
            }
            if jet.second(step, step).length() <= 100.0 * noise && moved.length() <= 1e8 * noise {
                // The step is so short that the Taylor series is as good as another evaluation.
                jet.point += moved;
                jet.du += step.x * jet.duu + step.y * jet.duv;
                jet.dv += step.x * jet.duv + step.y * jet.dvv;
                return (uv + step, jet);
            }
            let closer = |step: DVec2| {
                let next = self.jet(uv + step);
                (next.point.distance(point) <= offset.length() + noise).then_some((uv + step, next))
            };
            match STEP_SCALES.into_iter().find_map(|scale| closer(scale * step)) {
                Some(next) => (uv, jet) = next,
                None => break,
            }
        }
        (self.nearest_turn(uv, guess), jet)
    }
}

fn profile_samples(profile: &crate::Curve) -> impl Iterator<Item = (f64, DVec3)> {
    let domain = profile.domain();
    let mut ends = vec![domain.start];
    ends.extend(profile.breaks(domain).into_iter().chain([domain.end]));
    let per_span = (24 / ends.len()).max(3);
    let parts = (1..ends.len()).flat_map(move |end| Interval::new(ends[end - 1], ends[end]).parts(per_span));
    parts.map(|part| (part.middle(), profile.point(part.middle())))
}

/// Newton's step towards the foot of `offset`, sliding along a side of `limits` that it would leave.
fn descent(jet: &SurfaceJet, offset: DVec3, uv: DVec2, limits: Window) -> DVec2 {
    let slope = DVec2::new(offset.dot(jet.du), offset.dot(jet.dv));
    let (e, f, g) = (jet.du.length_squared(), jet.du.dot(jet.dv), jet.dv.length_squared());
    let (a, b, c) = (e - offset.dot(jet.duu), f - offset.dot(jet.duv), g - offset.dot(jet.dvv));
    let convex = a > 0.2 * e
        && c > 0.2 * g
        && a * c - b * b > 0.05 * (e * g - f * f)
        && e * g - f * f > PARALLEL_SINE_SQUARED * e * g;
    let step = match convex {
        true => DVec2::new(c * slope.x - b * slope.y, a * slope.y - b * slope.x) / (a * c - b * b),
        false => jet.parameter_step(offset),
    };
    let blocked = [0, 1].map(|axis| {
        (uv[axis] <= limits[axis].start && step[axis] < 0.0) || (uv[axis] >= limits[axis].end && step[axis] > 0.0)
    });
    let alone =
        DVec2::new(slope.x / a.max(0.2 * e).max(f64::MIN_POSITIVE), slope.y / c.max(0.2 * g).max(f64::MIN_POSITIVE));
    match blocked {
        [false, false] => step,
        [true, false] => DVec2::new(0.0, alone.y),
        [false, true] => DVec2::new(alone.x, 0.0),
        [true, true] => alone,
    }
}
