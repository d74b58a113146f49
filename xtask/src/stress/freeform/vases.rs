//! Revolved splines. Each horizontal slice is a disc, whose overlap with a disc or a rectangle has a closed form.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use fastrand::Rng;
use mortice::geometry::{Curve, Frame, Interval, Knots, NurbsCurve, Surface};
use mortice::{DAffine3, DVec2, DVec3, DVec4};

use super::bodies::{Operand, tube};
use super::height_field::{basis, greville_abscissae};
use super::pair::{CLEARANCE, Overlap, Pair};
use super::quadrature::{Estimate, disc_strip, integrate, nodes};
use super::random::Random;

/// A radius that is a spline of the height.
#[derive(Clone)]
pub struct Vase {
    pub knots: Knots,
    /// Those of the control points.
    pub radii: Vec<f64>,
}

impl Vase {
    pub fn random(rng: &mut Rng) -> Self {
        let (degree, spans, height) = (rng.usize(2..=5), rng.usize(1..=6), rng.between(1.0, 3.0));
        let (knots, amplitude) = (rng.knots(degree, spans, height), rng.log_between(3e-3, 0.4));
        Self { radii: (0..knots.point_count()).map(|_| 0.7 + rng.between(-amplitude, amplitude)).collect(), knots }
    }

    pub fn heights(&self) -> Interval {
        self.knots.domain()
    }

    pub fn radius(&self, z: f64) -> f64 {
        basis(&self.knots, z).blend(|index| self.radii[index])
    }

    /// As a surface of revolution or as NURBS.
    pub fn operand(&self, rng: &mut Rng) -> Operand {
        let heights = greville_abscissae(&self.knots);
        let points = self.radii.iter().zip(heights).map(|(&radius, z)| DVec4::new(radius, 0.0, z, 1.0));
        let profile = NurbsCurve::new(self.knots.clone(), points.collect()).expect("the counts agree");
        let surface = Surface::Revolution { frame: Frame::WORLD, profile: Curve::Nurbs(profile) };
        let domain = surface.domain();
        let vase = tube(if rng.bool() { surface } else { Surface::Nurbs(surface.to_nurbs(domain)) }, domain, 0);
        if rng.bool() { vase } else { vase.transformed(DAffine3::from_rotation_z(rng.between(0.0, TAU))) }
    }

    /// The volume shared with a solid of revolution over `heights`, whose axis is `offset` away.
    pub fn overlap_with_discs(&self, heights: Interval, offset: f64, radius: impl Fn(f64) -> f64) -> Estimate {
        integrate(self.heights().intersection(heights), |z| lens_area(self.radius(z), radius(z), offset))
    }

    /// The volume shared with a solid over `heights`, whose slices are the rectangles between two corners.
    fn overlap_with_rectangles(&self, heights: Interval, corners: impl Fn(f64) -> [DVec2; 2]) -> Estimate {
        integrate(self.heights().intersection(heights), |z| disc_in_rectangle(self.radius(z), corners(z)))
    }

    /// Whether it is clear of touching a coaxial solid along a circle.
    fn is_clear_of(&self, heights: Interval, radius: impl Fn(f64) -> f64) -> bool {
        // Between this many samples, an extreme gap hides by less than the clearance, unless the vase is steep.
        let zs = nodes(self.heights().intersection(heights), 512);
        let gaps: Vec<f64> = zs.into_iter().map(|z| self.radius(z) - radius(z)).collect();
        gaps.windows(3).all(|v| (v[1] - v[0]) * (v[2] - v[1]) > 0.0 || v[1].abs() > 2.0 * CLEARANCE)
    }
}

pub fn pair(rng: &mut Rng) -> Option<Pair> {
    let vase = Vase::random(rng);
    let top = vase.heights().end;
    let wall = vase.radius(top * rng.between(0.1, 0.9));
    // Each end is flush with a cap, beyond it, or short of it.
    let [below, above] = [(); 2].map(|()| [0.0, 0.2, 0.2, -top * rng.between(0.1, 0.4)][rng.usize(..4)]);
    let heights = Interval::new(-below, top + above);
    let offset = rng.log_between(3e-3, 1.0);
    let aside = offset * DVec2::from_angle(rng.between(0.0, TAU)).extend(0.0);
    let (variant, tool, overlap) = match rng.u32(..8) {
        0..2 => {
            vase.is_clear_of(heights, |_| wall).then_some(())?;
            ("coaxial-cylinder", Operand::cylinder(wall, heights), vase.overlap_with_discs(heights, 0.0, |_| wall))
        }
        2 => {
            // It touches the wall from within or without at one height, and so crosses it in loops.
            let radius = (wall + rng.sign() * offset).abs().max(0.1);
            let tool = Operand::cylinder(radius, heights).translated(aside);
            ("offset-cylinder", tool, vase.overlap_with_discs(heights, offset, |_| radius))
        }
        3 => {
            let (radius, x, z) = (rng.between(0.1, 0.5), rng.between(-0.7, 0.7), top * rng.f64());
            let drill = Operand::cylinder(radius, Interval::new(-1.5, 1.5));
            let drill = drill.transformed(DAffine3::from_rotation_x(FRAC_PI_2)).translated(DVec3::new(x, 0.0, z));
            let slice = |height: f64| {
                let half = DVec2::new((radius * radius - (height - z).powi(2)).max(0.0).sqrt(), 1.5);
                [x * DVec2::X - half, x * DVec2::X + half]
            };
            ("cross-hole", drill, vase.overlap_with_rectangles(Interval::new(z - radius, z + radius), slice))
        }
        4..6 => {
            let min = DVec2::new(if rng.bool() { wall } else { rng.between(-0.7, 0.7) }, rng.between(-1.5, 0.0));
            let max = DVec2::new(1.5, rng.between(0.2, 1.5));
            let tool = Operand::cuboid(min.extend(heights.start), max.extend(heights.end));
            ("box", tool, vase.overlap_with_rectangles(heights, |_| [min, max]))
        }
        kind => {
            let (other, lift) = (Vase::random(rng), if rng.bool() { 0.0 } else { rng.between(-0.5, 0.5) });
            let (heights, radius) = (Interval::new(lift, lift + other.heights().end), |z| other.radius(z - lift));
            let (variant, aside) = if kind == 6 { ("coaxial-vase", DVec3::ZERO) } else { ("offset-vase", aside) };
            vase.is_clear_of(heights, radius).then_some(())?;
            let tool = other.operand(rng).translated(aside.with_z(lift));
            (variant, tool, vase.overlap_with_discs(heights, aside.length(), radius))
        }
    };
    Some(Pair::new(variant, [vase.operand(rng), tool], Overlap::Quadrature(overlap)))
}

/// The area that two discs share, whose centres are `distance` apart.
fn lens_area(a: f64, b: f64, distance: f64) -> f64 {
    if distance <= (a - b).abs() {
        return PI * a.min(b).powi(2);
    }
    let chord = (distance * distance + a * a - b * b) / (2.0 * distance);
    FRAC_PI_2 * (a * a + b * b) - disc_strip(a, chord) - disc_strip(b, distance - chord)
}

/// The area of the disc around the origin that is within a rectangle.
fn disc_in_rectangle(radius: f64, [min, max]: [DVec2; 2]) -> f64 {
    // The signed area within the rectangle from the origin to (x, y).
    let corner = |x: f64, y: f64| {
        let under_side = (radius * radius - y * y).max(0.0).sqrt().min(x.abs());
        let under_arc = 0.5 * (disc_strip(radius, x.abs()) - disc_strip(radius, under_side));
        (under_side * y.abs() + under_arc).copysign(x * y)
    };
    corner(max.x, max.y) - corner(min.x, max.y) - corner(max.x, min.y) + corner(min.x, min.y)
}
