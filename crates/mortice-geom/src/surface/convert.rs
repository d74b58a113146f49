//! A surface in another form: transformed, or as a spline.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DVec2, DVec3};

use super::Surface;
use crate::curve::unit_arc;
use crate::frame::EVEN_SCALE;
use crate::spline::{position, weighted};
use crate::{Curve, Frame, Interval, Knots, NurbsSurface, UvBox, similarity_scale};

impl Surface {
    /// The part of `profile` within `range`, swept along `direction`, as the simplest surface with that normal.
    ///
    /// Also says whether the normal had to be turned round, as for a circle that runs clockwise.
    pub fn extrusion(profile: Curve, range: Interval, direction: DVec3) -> (Self, bool) {
        let direction = direction.normalize();
        match profile {
            Curve::Line { origin, direction: along } => {
                (Self::Plane { frame: Frame::new(origin, along.cross(direction), along) }, false)
            }
            Curve::Circle { frame, radius: a @ b } | Curve::Ellipse { frame, a, b } => {
                let [u, v] = [a * frame.x, b * frame.y].map(|axis| axis.reject_from_normalized(direction));
                match Curve::from_conjugate_axes(frame.origin, u, v).0 {
                    Curve::Circle { frame, radius } => (Self::Cylinder { frame, radius }, frame.z.dot(direction) < 0.0),
                    section => (Self::Extrusion { profile: section, direction }, false),
                }
            }
            Curve::Nurbs(_) => (Self::Extrusion { profile, direction }, false),
            _ => (Self::Extrusion { profile: Curve::Nurbs(profile.to_nurbs(range)), direction }, false),
        }
    }

    /// The image under `map`, and whether its normal points to the other side.
    ///
    /// The parameters may change. A cone that `map` squashes becomes a spline, and keeps only the `uv_box`.
    pub fn transformed(&self, map: &DAffine3, uv_box: impl FnOnce() -> UvBox) -> (Self, bool) {
        let mirrored = map.matrix3.determinant() < 0.0;
        let swept = |profile: &Curve, direction: DVec3| {
            let (profile, range) = profile.transformed(map, profile.domain());
            let (surface, flipped) = Self::extrusion(profile, range, map.transform_vector3(direction));
            (surface, flipped != mirrored)
        };
        match (self, similarity_scale(map)) {
            (Self::Plane { frame }, _) => {
                let mut frame = frame.mapped_by_plane(map);
                if mirrored {
                    (frame.y, frame.z) = (-frame.y, -frame.z);
                }
                (Self::Plane { frame }, false)
            }
            (Self::Nurbs(spline), _) => (Self::Nurbs(spline.transformed(map)), mirrored),
            (Self::Extrusion { profile, direction }, _) => swept(profile, *direction),
            (Self::Cylinder { frame, radius }, Some(scale)) => {
                (Self::Cylinder { frame: frame.mapped_by_axis(map), radius: scale * radius }, false)
            }
            (Self::Cylinder { frame, radius }, None) => {
                swept(&Curve::Circle { frame: *frame, radius: *radius }, frame.z)
            }
            (Self::Sphere { frame, radius }, Some(scale)) => {
                (Self::Sphere { frame: frame.mapped_by_axis(map), radius: scale * radius }, false)
            }
            (Self::Torus { frame, major, minor }, Some(scale)) => {
                (Self::Torus { frame: frame.mapped_by_axis(map), major: scale * major, minor: scale * minor }, false)
            }
            (Self::Revolution { frame, profile }, Some(_)) => {
                let profile = profile.transformed(map, profile.domain()).0;
                (Self::Revolution { frame: frame.mapped_by_axis(map), profile }, false)
            }
            (Self::Cone { frame, half_angle }, _) => match axial_stretch(frame, map) {
                Some(stretch) => {
                    let half_angle = (half_angle.tan() / stretch).atan();
                    (Self::Cone { frame: frame.mapped_by_axis(map), half_angle }, false)
                }
                None => {
                    let slant = uv_box()[1];
                    // A tenth more at each end keeps the face's edges clear of the spline's sides.
                    let slant = slant.widened(0.1 * slant.length()).intersection(self.domain()[1]);
                    (Self::Nurbs(self.to_nurbs(UvBox([Interval::TURN, slant])).transformed(map)), mirrored)
                }
            },
            _ => (Self::Nurbs(self.to_nurbs(self.domain()).transformed(map)), mirrored),
        }
    }

    /// The part within the finite `uv_box`, exactly, as a spline on that uv box with the same normal.
    ///
    /// Where a parameter is an angle, the two agree only at the knots.
    pub fn to_nurbs(&self, uv_box: UvBox) -> NurbsSurface {
        if let Self::Nurbs(spline) = self {
            return spline.trimmed(uv_box);
        }
        let Some(frame) = self.axis() else {
            let [low, high] = [uv_box[1].start, uv_box[1].end].map(|v| self.iso_curve(1, v).to_nurbs(uv_box[0]));
            let points = low.homogeneous_points().iter().zip(high.homogeneous_points()).flat_map(|(&a, &b)| [a, b]);
            let knots = [low.knots().clone(), Knots::repeated(1, &[uv_box[1].start, uv_box[1].end], 1)];
            return NurbsSurface::from_homogeneous(knots, points.collect());
        };
        let profile = self.iso_curve(0, 0.0).to_nurbs(uv_box[1]);
        let arc = unit_arc(uv_box[0], FRAC_PI_2);
        let points = arc.iter().flat_map(|&(turn, weight)| {
            let points = profile.homogeneous_points().iter();
            points.map(move |&point| weighted(turned(frame, position(point), turn), weight * point.w))
        });
        let spans = arc.len() / 2;
        let breaks: Vec<f64> = (0..=spans).map(|index| uv_box[0].at(index as f64 / spans as f64)).collect();
        NurbsSurface::from_homogeneous([Knots::repeated(2, &breaks, 2), profile.knots().clone()], points.collect())
    }
}

/// `point`, turned and scaled around the frame's axis by the complex number `turn`.
fn turned(frame: &Frame, point: DVec3, turn: DVec2) -> DVec3 {
    let local = frame.local(point);
    frame.point(turn.rotate(local.truncate()).extend(local.z))
}

/// How much more `map` stretches the frame's axis than its plane, if circles around the axis stay so.
fn axial_stretch(frame: &Frame, map: &DAffine3) -> Option<f64> {
    let [x, y, z] = [frame.x, frame.y, frame.z].map(|axis| map.transform_vector3(axis));
    let stretch = z.length() / x.length();
    let skews = [x.dot(y), x.dot(z) / stretch, y.dot(z) / stretch, x.length_squared() - y.length_squared()];
    // Somewhat looser than the test for a similarity, so that each of those passes.
    skews.iter().all(|skew| skew.abs() <= 4.0 * EVEN_SCALE * x.length_squared()).then_some(stretch)
}
