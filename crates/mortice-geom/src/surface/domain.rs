//! The shape of a surface's parameter space: its range, periods, poles and parameter lines.

use std::f64::consts::{FRAC_PI_2, TAU};

use arrayvec::ArrayVec;
use glam::{DAffine3, DVec2, DVec3};

use super::Surface;
use crate::numeric::nearest_turn;
use crate::{Curve, Frame, Interval, Knots, UvBox};

/// A profile's end within this share of its size from the axis is on it: files often have no more digits.
const ON_AXIS: f64 = 1e-6;

/// A side of the domain that is a single point in space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pole {
    /// The parameter that is constant along the side: 0 for u, 1 for v.
    pub axis: usize,
    /// Its value there.
    pub value: f64,
    /// Whether that is its highest value, not its lowest.
    pub upper: bool,
    /// The point.
    pub point: DVec3,
}

impl Surface {
    /// The natural range of the parameters: one period where the surface is closed.
    #[inline]
    pub fn domain(&self) -> UvBox {
        let around = |v: Interval| UvBox([Interval::TURN, v]);
        match self {
            Self::Plane { .. } => UvBox([Interval::ALL; 2]),
            Self::Cylinder { .. } => around(Interval::ALL),
            Self::Cone { .. } => around(Interval::new(0.0, f64::INFINITY)),
            Self::Sphere { .. } => around(Interval::new(-FRAC_PI_2, FRAC_PI_2)),
            Self::Torus { major, minor, .. } if major > minor => around(Interval::TURN),
            Self::Torus { major, minor, .. } => around(Interval::new(0.0, 0.0).widened((-major / minor).acos())),
            Self::Extrusion { profile, .. } => UvBox([profile.domain(), Interval::ALL]),
            Self::Revolution { profile, .. } => around(profile.domain()),
            Self::Nurbs(spline) => spline.domain(),
        }
    }

    /// The periods of u and v, where the surface is closed.
    #[inline]
    pub fn periods(&self) -> [Option<f64>; 2] {
        match self {
            Self::Plane { .. } => [None, None],
            Self::Cylinder { .. } | Self::Cone { .. } | Self::Sphere { .. } => [Some(TAU), None],
            Self::Torus { major, minor, .. } => [Some(TAU), (major > minor).then_some(TAU)],
            Self::Extrusion { profile, .. } => [profile.period(), None],
            Self::Revolution { profile, .. } => [Some(TAU), profile.period()],
            Self::Nurbs(spline) => [0, 1].map(|axis| spline.closed()[axis].then(|| spline.domain()[axis].length())),
        }
    }

    /// `uv`, moved by whole periods to be nearest to `target`.
    #[inline]
    pub fn nearest_turn(&self, uv: DVec2, target: DVec2) -> DVec2 {
        let [u, v] = self.periods();
        DVec2::new(nearest_turn(uv.x, target.x, u), nearest_turn(uv.y, target.y, v))
    }

    /// The sides of the domain that collapse to points.
    #[inline]
    pub fn poles(&self) -> ArrayVec<Pole, 4> {
        match self {
            Self::Plane { .. } | Self::Cylinder { .. } | Self::Extrusion { .. } => ArrayVec::new(),
            Self::Nurbs(spline) => spline.poles().iter().copied().collect(),
            _ => self.poles_on_axis(),
        }
    }

    fn poles_on_axis(&self) -> ArrayVec<Pole, 4> {
        let range = self.domain()[1];
        let ends = [(range.start, false), (range.end, true)].into_iter().map(|(value, upper)| Pole {
            axis: 1,
            value,
            upper,
            point: self.point(DVec2::new(0.0, value)),
        });
        match self {
            Self::Cone { frame, .. } => {
                [Pole { axis: 1, value: 0.0, upper: false, point: frame.origin }].into_iter().collect()
            }
            Self::Sphere { .. } => ends.collect(),
            Self::Torus { major, minor, .. } if major <= minor => ends.collect(),
            Self::Revolution { frame, profile } if profile.period().is_none() => {
                let gap = ON_AXIS * profile.bounds(range).diagonal();
                ends.filter(|pole| frame.meridian(pole.point).x <= gap).collect()
            }
            _ => ArrayVec::new(),
        }
    }

    /// The values of parameter `axis` (0 for u, 1 for v) strictly inside `range` at which one polynomial gives way to
    /// the next, in rising order. On a closed spline they repeat with its period.
    pub fn breaks(&self, axis: usize, range: Interval) -> Vec<f64> {
        self.knots(axis).map_or_else(Vec::new, |(knots, closed)| knots.breaks_within(range, closed))
    }

    /// How many [breaks](Self::breaks) there are.
    pub fn count_breaks(&self, axis: usize, range: Interval) -> usize {
        let mut count = 0;
        if let Some((knots, closed)) = self.knots(axis) {
            knots.visit_breaks(range, closed, |run, _| count += run.len());
        }
        count
    }

    /// The knots of parameter `axis`, if it is a spline's, and whether that is closed.
    #[inline]
    fn knots(&self, axis: usize) -> Option<(&Knots, bool)> {
        match (self, axis) {
            (Self::Extrusion { profile: Curve::Nurbs(spline), .. }, 0)
            | (Self::Revolution { profile: Curve::Nurbs(spline), .. }, 1) => Some((spline.knots(), spline.is_closed())),
            (Self::Nurbs(spline), _) => Some((&spline.knots()[axis], spline.closed()[axis])),
            _ => None,
        }
    }

    /// The curve on which parameter `axis` is `value`. Its own parameter is the surface's other one.
    pub fn iso_curve(&self, axis: usize, value: f64) -> Curve {
        let jet = self.jet(if axis == 0 { DVec2::new(value, 0.0) } else { DVec2::new(0.0, value) });
        match (self, axis) {
            (Self::Nurbs(spline), _) => Curve::Nurbs(spline.iso_curve(axis, value)),
            (Self::Plane { .. }, 1) => Curve::Line { origin: jet.point, direction: jet.du },
            (Self::Plane { .. } | Self::Cylinder { .. } | Self::Cone { .. } | Self::Extrusion { .. }, 0) => {
                Curve::Line { origin: jet.point, direction: jet.dv }
            }
            (Self::Extrusion { profile, direction }, _) => {
                profile.moved(&DAffine3::from_translation(value * *direction))
            }
            (Self::Revolution { frame, profile }, 0) => {
                let to_axis = DAffine3::from_translation(frame.origin);
                profile.moved(&(to_axis * DAffine3::from_axis_angle(frame.z, value) * to_axis.inverse()))
            }
            (_, 0) => Curve::Circle {
                frame: Frame::new(jet.point + jet.dvv, jet.dv.cross(jet.dvv), -jet.dvv),
                radius: jet.dv.length(),
            },
            _ => {
                let axis = self.axis().map_or(DVec3::Z, |frame| frame.z);
                Curve::Circle { frame: Frame::new(jet.point + jet.duu, axis, -jet.duu), radius: jet.du.length() }
            }
        }
    }

    /// The frame around whose z axis u turns, for a surface of revolution other than a plane.
    #[inline]
    pub fn axis(&self) -> Option<&Frame> {
        match self {
            Self::Cylinder { frame, .. }
            | Self::Cone { frame, .. }
            | Self::Sphere { frame, .. }
            | Self::Torus { frame, .. }
            | Self::Revolution { frame, .. } => Some(frame),
            _ => None,
        }
    }
}

impl Curve {
    /// The image under a rigid `motion`, with the same parameter.
    fn moved(&self, motion: &DAffine3) -> Self {
        match *self {
            Self::Ellipse { frame, a, b } => Self::Ellipse { frame: frame.mapped_by_plane(motion), a, b },
            _ => self.transformed(motion, self.domain()).0,
        }
    }
}
