//! A curve in another form: reversed, transformed, or as a spline.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DVec2, DVec3};

use super::{COUNT_SLACK, Curve};
use crate::frame::EVEN_SCALE;
use crate::spline::{position, weighted};
use crate::{Frame, Interval, Knots, NurbsCurve, similarity_scale};

/// It bounds the size of the spline for a parabola or a hyperbola, whose range may be very long.
const MAX_ARCS: f64 = 64.0;

/// The control points and weights of the unit circle over `range`, in arcs of at most `step`.
pub(crate) fn unit_arc(range: Interval, step: f64) -> Vec<(DVec2, f64)> {
    let count = (range.length() / step - COUNT_SLACK).ceil().max(1.0) as usize;
    let half = 0.5 * range.length() / count as f64;
    let cosine = half.cos();
    let point = |index: usize| {
        let weight = if index % 2 == 1 { cosine } else { 1.0 };
        (DVec2::from_angle(range.start + half * index as f64) / weight, weight)
    };
    (0..=2 * count).map(point).collect()
}

impl Curve {
    /// The ellipse `centre + u cos t + v sin t`, a circle if it is round, and what to add to `t` for its parameter.
    pub fn from_conjugate_axes(centre: DVec3, u: DVec3, v: DVec3) -> (Self, f64) {
        let (stretch, shear) = (u.length_squared() - v.length_squared(), 2.0 * u.dot(v));
        if stretch.hypot(shear) <= EVEN_SCALE * u.length_squared() {
            return (Self::Circle { frame: Frame::new(centre, u.cross(v), u), radius: u.length() }, 0.0);
        }
        let phase = 0.5 * shear.atan2(stretch);
        let (sin, cos) = phase.sin_cos();
        let (major, minor) = (cos * u + sin * v, cos * v - sin * u);
        (Self::Ellipse { frame: Frame::new(centre, u.cross(v), major), a: major.length(), b: minor.length() }, -phase)
    }

    /// The curve run backwards: its point at `-t` is this one's at `t`.
    pub fn reversed(&self) -> Self {
        let mut curve = self.clone();
        match &mut curve {
            Self::Line { direction, .. } => *direction = -*direction,
            Self::Circle { frame, .. }
            | Self::Ellipse { frame, .. }
            | Self::Hyperbola { frame, .. }
            | Self::Parabola { frame, .. } => (frame.y, frame.z) = (-frame.y, -frame.z),
            Self::Nurbs(spline) => *spline = spline.reversed(),
        }
        curve
    }

    /// The image under `map` of the part within `range`, running the same way, and its new range.
    pub fn transformed(&self, map: &DAffine3, range: Interval) -> (Self, Interval) {
        match *self {
            Self::Line { origin, direction } => {
                let (direction, scale) = map.transform_vector3(direction).normalize_and_length();
                let line = Self::Line { origin: map.transform_point3(origin), direction };
                (line, Interval::new(scale * range.start, scale * range.end))
            }
            Self::Circle { frame, radius: a @ b } | Self::Ellipse { frame, a, b } => {
                let (u, v) = (map.transform_vector3(a * frame.x), map.transform_vector3(b * frame.y));
                let (curve, shift) = Self::from_conjugate_axes(map.transform_point3(frame.origin), u, v);
                (curve, Interval::new(range.start + shift, range.end + shift))
            }
            Self::Nurbs(ref spline) => (Self::Nurbs(spline.transformed(map)), range),
            _ => match (self, similarity_scale(map)) {
                (Self::Hyperbola { frame, a, b }, Some(scale)) => {
                    (Self::Hyperbola { frame: frame.mapped_by_plane(map), a: scale * a, b: scale * b }, range)
                }
                (Self::Parabola { frame, focal }, Some(scale)) => {
                    (Self::Parabola { frame: frame.mapped_by_plane(map), focal: scale * focal }, range)
                }
                _ => (Self::Nurbs(self.to_nurbs(range).transformed(map)), range),
            },
        }
    }

    /// The part within the finite `range`, exactly, as a spline on that range.
    ///
    /// On ellipses and hyperbolas the two parameters agree only at the knots.
    pub fn to_nurbs(&self, range: Interval) -> NurbsCurve {
        let (degree, points) = match self {
            Self::Nurbs(spline) => return spline.trimmed(range),
            Self::Line { .. } => (1, vec![self.point(range.start).extend(1.0), self.point(range.end).extend(1.0)]),
            _ => (2, self.conic_points(range, FRAC_PI_2)),
        };
        let spans = (points.len() - 1) / degree;
        let breaks: Vec<f64> = (0..=spans).map(|index| range.at(index as f64 / spans as f64)).collect();
        NurbsCurve::from_homogeneous(Knots::repeated(degree, &breaks, degree), points)
    }

    /// The homogeneous control points of a conic, in quadratic arcs that each span at most `step`.
    fn conic_points(&self, range: Interval, step: f64) -> Vec<glam::DVec4> {
        let count = (range.length() / step - COUNT_SLACK).ceil().clamp(1.0, MAX_ARCS) as usize;
        let half = 0.5 * range.length() / count as f64;
        let (leg, weight) = match self {
            Self::Hyperbola { .. } => (half.tanh(), half.cosh()),
            Self::Parabola { .. } => (half, 1.0),
            _ => (half.tan(), half.cos()),
        };
        let arcs = range.parts(count).flat_map(|part| {
            let jet = self.jet(part.start);
            [jet.point.extend(1.0), weighted(jet.point + leg * jet.first, weight)]
        });
        arcs.chain([self.point(range.end).extend(1.0)]).collect()
    }

    /// A control polygon whose convex hull holds the part within the finite `range`.
    pub fn hull(&self, range: Interval) -> Vec<DVec3> {
        match self {
            Self::Line { .. } => vec![self.point(range.start), self.point(range.end)],
            Self::Nurbs(spline) => spline.hull(range),
            _ => self.conic_points(range, 0.5 * FRAC_PI_2).into_iter().map(position).collect(),
        }
    }
}
