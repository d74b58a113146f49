//! Curves of every kind, and their evaluation.

mod chords;
mod convert;
mod project;

pub use chords::Chord;
pub(crate) use convert::unit_arc;
use glam::DVec3;

use crate::{Frame, Interval, NurbsCurve};

/// A range that is a whole number of steps but for this much rounding takes no further one.
const COUNT_SLACK: f64 = 1e-9;

/// Lengths are integrated on pieces that turn by this many radians, over which the speed is close to a polynomial.
const QUADRATURE_ANGLE: f64 = 0.3;

/// A curve in space.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Curve {
    /// `origin + t direction`.
    Line {
        /// The point at 0.
        origin: DVec3,
        /// A unit vector.
        direction: DVec3,
    },
    /// `radius (cos t, sin t)`.
    Circle {
        /// The centre and plane.
        frame: Frame,
        /// The radius.
        radius: f64,
    },
    /// `(a cos t, b sin t)`.
    Ellipse {
        /// The centre and plane.
        frame: Frame,
        /// The semi-axis along x.
        a: f64,
        /// The semi-axis along y.
        b: f64,
    },
    /// `(a cosh t, b sinh t)`.
    Hyperbola {
        /// The centre and plane.
        frame: Frame,
        /// The semi-axis along x.
        a: f64,
        /// The semi-axis along y.
        b: f64,
    },
    /// `focal (t², 2t)`.
    Parabola {
        /// The apex and plane.
        frame: Frame,
        /// The distance from apex to focus.
        focal: f64,
    },
    /// A Bézier or NURBS curve.
    Nurbs(NurbsCurve),
}

/// A point of a curve with its derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurveJet {
    /// The point.
    pub point: DVec3,
    /// The first derivative.
    pub first: DVec3,
    /// The second derivative.
    pub second: DVec3,
}

impl CurveJet {
    /// The vector towards the centre of curvature, as long as the curvature.
    pub fn curvature(&self) -> DVec3 {
        let square = self.first.length_squared();
        if square > 0.0 { self.second.reject_from(self.first) / square } else { DVec3::ZERO }
    }
}

impl Curve {
    /// The line from `start` to `end`, and the range between them.
    pub fn segment(start: DVec3, end: DVec3) -> (Self, Interval) {
        let direction = (end - start).normalize_or(DVec3::X);
        (Self::Line { origin: start, direction }, Interval::new(0.0, start.distance(end)))
    }

    /// The point at `t`.
    #[inline]
    pub fn point(&self, t: f64) -> DVec3 {
        match self {
            Self::Line { origin, direction } => *origin + t * *direction,
            Self::Nurbs(spline) => spline.point(t),
            Self::Circle { frame, radius: a @ b } | Self::Ellipse { frame, a, b } => {
                let (sin, cos) = t.sin_cos();
                frame.origin + (a * cos * frame.x + b * sin * frame.y)
            }
            _ => self.jet(t).point,
        }
    }

    /// The point at `t` and its derivatives.
    pub fn jet(&self, t: f64) -> CurveJet {
        let planar = |frame: &Frame, [point, first, second]: [(f64, f64); 3]| {
            let vector = |(x, y): (f64, f64)| x * frame.x + y * frame.y;
            CurveJet { point: frame.origin + vector(point), first: vector(first), second: vector(second) }
        };
        match *self {
            Self::Line { origin, direction } => {
                CurveJet { point: origin + t * direction, first: direction, second: DVec3::ZERO }
            }
            Self::Circle { ref frame, radius: a @ b } | Self::Ellipse { ref frame, a, b } => {
                let (sin, cos) = t.sin_cos();
                planar(frame, [(a * cos, b * sin), (-a * sin, b * cos), (-a * cos, -b * sin)])
            }
            Self::Hyperbola { ref frame, a, b } => {
                let (sinh, cosh) = (t.sinh(), t.cosh());
                planar(frame, [(a * cosh, b * sinh), (a * sinh, b * cosh), (a * cosh, b * sinh)])
            }
            Self::Parabola { ref frame, focal } => {
                planar(frame, [(focal * t * t, 2.0 * focal * t), (2.0 * focal * t, 2.0 * focal), (2.0 * focal, 0.0)])
            }
            Self::Nurbs(ref spline) => spline.jet(t),
        }
    }

    /// The natural range of the parameter: one period if the curve is closed.
    pub fn domain(&self) -> Interval {
        match self {
            Self::Circle { .. } | Self::Ellipse { .. } => Interval::TURN,
            Self::Nurbs(spline) => spline.knots().domain(),
            _ => Interval::ALL,
        }
    }

    /// The period, if the curve is closed.
    pub fn period(&self) -> Option<f64> {
        match self {
            Self::Circle { .. } | Self::Ellipse { .. } => Some(std::f64::consts::TAU),
            Self::Nurbs(spline) if spline.is_closed() => Some(spline.knots().domain().length()),
            _ => None,
        }
    }

    /// The parameters strictly inside `range` at which the curve changes from one polynomial to the next.
    pub fn breaks(&self, range: Interval) -> Vec<f64> {
        match self {
            Self::Nurbs(spline) => spline.knots().breaks_within(range, spline.is_closed()),
            _ => Vec::new(),
        }
    }

    /// The length of the part within `range`.
    pub fn length(&self, range: Interval) -> f64 {
        match self {
            Self::Line { .. } => range.length(),
            Self::Circle { radius, .. } => radius * range.length(),
            _ => (self.chords(range, QUADRATURE_ANGLE).iter())
                .flat_map(|chord| crate::numeric::gauss(chord.range.start, chord.range.end))
                .map(|(t, weight)| weight * self.jet(t).first.length())
                .sum(),
        }
    }

    /// The kind of curve, for messages.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Line { .. } => "line",
            Self::Circle { .. } => "circle",
            Self::Ellipse { .. } => "ellipse",
            Self::Hyperbola { .. } => "hyperbola",
            Self::Parabola { .. } => "parabola",
            Self::Nurbs(_) => "spline",
        }
    }
}
