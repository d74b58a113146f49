//! Round pipes along spline paths, and bends that are tangent to straight pipes.

use std::f64::consts::{FRAC_PI_2, TAU};

use fastrand::Rng;
use mortice::geometry::{Curve, Frame, Interval, NurbsCurve, NurbsSurface, Surface, UvBox};
use mortice::{DAffine3, DVec3};

use super::bodies::{Operand, spline_tube, tube};
use super::pair::{Overlap, Pair};
use super::primitives;
use super::quadrature::{integrate, nodes};
use super::random::Random;

/// The deflection as a share of the radius, which puts about sixteen triangles' widths around a pipe.
const DEFLECTION_PER_RADIUS: f64 = 0.02;

pub fn pair(rng: &mut Rng) -> Pair {
    if rng.u32(..3) == 0 {
        return tangent_bend(rng);
    }
    let radius = rng.between(0.12, 0.25);
    let (wall, centre, deflection) = (pipe(rng, radius), radius * rng.vector(), DEFLECTION_PER_RADIUS * radius);
    if rng.u32(..4) > 0 {
        let size = rng.between(0.2, 0.6);
        return primitives::pair(rng, wall, centre, size, deflection);
    }
    let other = if rng.bool() { radius } else { rng.between(0.12, 0.25) };
    let tool = spline_tube(pipe(rng, other)).transformed(rng.rotation()).translated(centre);
    Pair::new("pipe", [spline_tube(wall), tool], Overlap::Meshes { deflection })
}

/// The wall of a pipe along x through the origin, fitted to circles that are square to its path.
fn pipe(rng: &mut Rng, radius: f64) -> NurbsSurface {
    // The path's curvature stays under 2, so a radius of up to 0.25 folds nowhere.
    let waves = [(); 2].map(|()| (rng.between(1.0, 2.5), rng.between(0.0, TAU), rng.between(0.05, 0.22)));
    let section = |x: f64| {
        let [y, z] = waves.map(|(rate, phase, height)| height * ((rate * x + phase).sin() - phase.sin()));
        let [dy, dz] = waves.map(|(rate, phase, height)| height * rate * (rate * x + phase).cos());
        let frame = Frame::new(DVec3::new(x, y, z), DVec3::new(1.0, dy, dz), DVec3::Y);
        Curve::Circle { frame, radius }.to_nurbs(Interval::TURN)
    };
    let (degree, xs) = (rng.usize(3..=5), nodes(Interval::new(-1.2, 1.2), rng.usize(5..=8)));
    let sections: Vec<NurbsCurve> = xs.iter().map(|&x| section(x)).collect();
    let weights: Vec<f64> = sections[0].homogeneous_points().iter().map(|point| point.w).collect();
    let rail = |(index, weight): (usize, &f64)| {
        let points: Vec<_> = sections.iter().map(|it| it.homogeneous_points()[index].truncate() / weight).collect();
        NurbsCurve::interpolate(degree, &xs, &points).expect("the parameters rise")
    };
    let rails: Vec<NurbsCurve> = weights.iter().enumerate().map(rail).collect();
    let row = |row: usize| rails.iter().zip(&weights).map(move |(rail, &w)| rail.homogeneous_points()[row].with_w(w));
    let knots = [rails[0].knots().clone(), sections[0].knots().clone()];
    NurbsSurface::new(knots, (0..xs.len()).flat_map(row).collect()).expect("the counts agree")
}

/// A bend around z, and a pipe of its radius along y whose axis touches the bend's on the x axis.
fn tangent_bend(rng: &mut Rng) -> Pair {
    let (major, minor) = (1.0, rng.between(0.15, 0.6));
    let angle = if rng.bool() { FRAC_PI_2 } else { rng.between(0.3, FRAC_PI_2) };
    let is_two_sided = rng.u32(..3) == 0;
    let uv_box = UvBox([Interval::new(if is_two_sided { -angle } else { 0.0 }, angle), Interval::TURN]);
    let torus = Surface::Torus { frame: Frame::WORLD, major, minor };
    let (kind, surface) =
        if rng.u32(..3) == 0 { ("spline", Surface::Nurbs(torus.to_nurbs(uv_box))) } else { ("torus", torus) };
    // The pipe runs past the bend both ways, or ends where it touches it.
    let [back, ahead] = [[true, true], [true, true], [true, false], [false, true]][rng.usize(..4)];
    let length = |is_present: bool| if is_present { 2.0 * major } else { 0.0 };
    let pipe = Operand::cylinder(minor, Interval::new(-length(back), length(ahead)));
    let pipe = pipe.transformed(DAffine3::from_rotation_x(-FRAC_PI_2)).translated(major * DVec3::X);
    // A slice at z = minor sin t is a sector of a ring and a strip of the same width. The sine smooths the ends.
    let one_side = integrate(Interval::new(-FRAC_PI_2, FRAC_PI_2), |t| {
        let half_width = minor * t.cos();
        let (inner, outer) = (major - half_width, major + half_width);
        let shared = angle.min((inner / outer).min(1.0).acos());
        0.5 * (outer * outer * shared - inner * inner * shared.tan()) * half_width
    });
    let overlap = one_side.scaled(f64::from(u8::from(ahead) + u8::from(back && is_two_sided)));
    Pair::new(format!("tangent-{kind}-bend"), [tube(surface, uv_box, 1), pipe], Overlap::Quadrature(overlap))
}
