//! How far the ends of an intersection edge can be trusted.

use mortice_geom::{Curve, Surface};

/// The tolerance of the edge on `curve` in which two `surfaces` meet.
///
/// It is the `default` tolerance, or the `fitting_error` of the three if that is larger, times their degrees.
/// That is the empirical formula of Huang et al.: errors grow with the degree, and multiply from step to step.
pub fn feature_tolerance(surfaces: [&Surface; 2], curve: &Curve, fitting_error: f64, default: f64) -> f64 {
    let degrees = surface_degree(surfaces[0]) * surface_degree(surfaces[1]) * curve_degree(curve);
    degrees as f64 * default.max(fitting_error)
}

/// A conic has degree two.
fn curve_degree(curve: &Curve) -> usize {
    match curve {
        Curve::Line { .. } => 1,
        Curve::Nurbs(spline) => spline.knots().degree(),
        _ => 2,
    }
}

/// The degree of the implicit equation of an analytic surface, and the higher parametric degree of a spline.
///
/// Revolving a profile doubles its degree, as it does from a circle to a torus.
fn surface_degree(surface: &Surface) -> usize {
    match surface {
        Surface::Plane { .. } => 1,
        Surface::Torus { .. } => 4,
        Surface::Extrusion { profile, .. } => curve_degree(profile),
        Surface::Revolution { profile, .. } => 2 * curve_degree(profile),
        Surface::Nurbs(spline) => spline.knots()[0].degree().max(spline.knots()[1].degree()),
        _ => 2,
    }
}
