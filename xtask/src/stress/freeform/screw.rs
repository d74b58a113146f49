//! A screw motion about z, fitted by a spline as CAD systems do.
//!
//! It takes the point (r, z) of a profile to `r spoke(t)` at the height `z + lead t`, where the spoke is nearly the
//! unit circle. The Jacobian is `r spoke × spoke'`, so volumes are exact integrals over t of the profile's moment.

use std::f64::consts::TAU;

use mortice::geometry::{Interval, NurbsCurve, NurbsSurface};
use mortice::{DVec2, DVec3, DVec4};
use mortice_geom::numeric::gauss;

use super::quadrature::nodes;

pub struct Screw {
    /// The helix of unit radius, whose parameter is the angle.
    helix: NurbsCurve,
}

impl Screw {
    pub fn new(turns: f64, pitch: f64, degree: usize, points_per_turn: u32) -> Self {
        let angles = nodes(Interval::new(0.0, TAU * turns), (turns * f64::from(points_per_turn)).ceil() as usize);
        let points: Vec<DVec3> = angles.iter().map(|&t| DVec2::from_angle(t).extend(pitch * t / TAU)).collect();
        Self { helix: NurbsCurve::interpolate(degree, &angles, &points).expect("the angles rise") }
    }

    pub fn angles(&self) -> Interval {
        self.helix.knots().domain()
    }

    /// Where the point (1, 0) of the profile is at `angle`, and the Jacobian there.
    pub fn at(&self, angle: f64) -> (DVec3, f64) {
        let jet = self.helix.jet(angle);
        (jet.point, jet.point.truncate().perp_dot(jet.first.truncate()))
    }

    fn gauss_nodes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.helix.knots().breaks().windows(2).flat_map(|span| gauss(span[0], span[1]))
    }

    /// The volume that a profile of unit moment sweeps: nearly the whole angle.
    pub fn swept_angle(&self) -> f64 {
        self.gauss_nodes().map(|(t, weight)| weight * self.at(t).1).sum()
    }

    /// How far the helix of unit radius is from the true one.
    pub fn fit_error(&self) -> f64 {
        // The error peaks in the end spans, which hold several of the points, so each span is sampled finely.
        let spans = self.helix.knots().breaks().windows(2);
        let angles = spans.flat_map(|span| nodes(Interval::new(span[0], span[1]), 16));
        angles.map(|t| self.helix.point(t).truncate().distance(DVec2::from_angle(t))).fold(0.0, f64::max)
    }

    fn control_point(helix: DVec4, profile: DVec2, weight: f64) -> DVec4 {
        DVec4::new(profile.x * helix.x, profile.x * helix.y, profile.y + helix.z, weight)
    }

    /// The path of a point of the profile.
    pub fn rail(&self, point: DVec2) -> NurbsCurve {
        let points = self.helix.homogeneous_points().iter().map(|&helix| Self::control_point(helix, point, 1.0));
        NurbsCurve::new(self.helix.knots().clone(), points.collect()).expect("the counts agree")
    }

    /// The surface that a `profile` in (r, z) sweeps, with the angle as u.
    pub fn sweep(&self, profile: &NurbsCurve) -> NurbsSurface {
        let points = self.helix.homogeneous_points().iter().flat_map(|&helix| {
            let points = profile.homogeneous_points().iter();
            points.map(move |point| Self::control_point(helix, DVec2::new(point.x, point.y) / point.w, point.w))
        });
        let knots = [self.helix.knots().clone(), profile.knots().clone()];
        NurbsSurface::new(knots, points.collect()).expect("the counts agree")
    }
}
