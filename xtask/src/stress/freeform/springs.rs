//! Coil springs, cut by upright rods and boxes, or ground flat.

use std::f64::consts::TAU;

use fastrand::Rng;
use mortice::geometry::{Curve, Frame, Interval};
use mortice::{DVec2, DVec3};

use super::bodies::{Operand, spline_tube};
use super::pair::{Overlap, Pair};
use super::quadrature::{Estimate, disc_strip, integrate};
use super::random::Random;
use super::screw::Screw;

/// The coil has a radius of 1, and the wire's section through the axis is a disc of radius `wire`.
pub fn pair(rng: &mut Rng) -> Pair {
    let (wire, turns) = (rng.between(0.08, 0.25), rng.between(1.5, 4.0));
    // Turns are at least a fifth of the wire's radius apart.
    let pitch = wire * rng.between(2.2, 5.0);
    let screw = Screw::new(turns, pitch, rng.usize(3..=5), rng.u32(8..=12));
    let section = Curve::Circle { frame: Frame::WORLD.at(DVec3::X), radius: wire }.to_nurbs(Interval::TURN);
    let heights = Interval::new(0.0, turns * pitch).widened(2.0 * wire);
    let (variant, tool, overlap) = match rng.u32(..4) {
        0 => {
            let radius = 1.0 + wire * rng.between(-0.8, 0.8);
            let overlap = overlap_with_prism(&screw, wire, |spoke| ray_in_disc(spoke, DVec2::ZERO, radius));
            ("spring-coaxial-rod", Operand::cylinder(radius, heights), overlap)
        }
        1 => {
            let centre = rng.between(0.7, 1.3) * DVec2::from_angle(rng.between(0.0, TAU));
            let radius = rng.between(0.15, 0.6);
            let overlap = overlap_with_prism(&screw, wire, |spoke| ray_in_disc(spoke, centre, radius));
            ("spring-rod", Operand::cylinder(radius, heights).translated(centre.extend(0.0)), overlap)
        }
        2 => {
            let (min, max) = (DVec2::new(rng.between(-1.0, 1.0), rng.between(-2.0, -0.2)), DVec2::splat(1.5));
            let overlap = overlap_with_prism(&screw, wire, |spoke| {
                let slab = |axis: usize| Interval::between(min[axis] / spoke[axis], max[axis] / spoke[axis]);
                slab(0).intersection(slab(1))
            });
            ("spring-box", Operand::cuboid(min.extend(heights.start), max.extend(heights.end)), overlap)
        }
        _ => {
            let [low, high] = [rng.between(0.0, 0.4), rng.between(0.6, 1.0)].map(|share| share * turns * pitch);
            // A horizontal band of the disc has its centroid at radius 1, so its moment is its area.
            let overlap = integrate(screw.angles(), |t| {
                let (centre, jacobian) = screw.at(t);
                jacobian * (disc_strip(wire, high - centre.z) - disc_strip(wire, low - centre.z))
            });
            ("spring-ground", Operand::cuboid(DVec3::new(-1.5, -1.5, low), DVec3::new(1.5, 1.5, high)), overlap)
        }
    };
    Pair::new(variant, [spline_tube(screw.sweep(&section)), tool], Overlap::Quadrature(overlap))
}

/// The volume shared with an upright prism, which holds the multiples `radii(spoke)` of each spoke.
fn overlap_with_prism(screw: &Screw, wire: f64, radii: impl Fn(DVec2) -> Interval) -> Estimate {
    // A primitive of the moment of the wire's section about the axis.
    let moment = |r: f64| disc_strip(wire, r - 1.0) - 2.0 / 3.0 * (wire * wire - (r - 1.0).powi(2)).max(0.0).powf(1.5);
    integrate(screw.angles(), |t| {
        let (centre, jacobian) = screw.at(t);
        let radii = radii(centre.truncate());
        if radii.start < radii.end { jacobian * (moment(radii.end) - moment(radii.start)) } else { 0.0 }
    })
}

/// The multiples of `direction` that are within a disc.
fn ray_in_disc(direction: DVec2, centre: DVec2, radius: f64) -> Interval {
    let nearest = centre.dot(direction) / direction.length_squared();
    let square = (radius * radius - centre.distance_squared(nearest * direction)) / direction.length_squared();
    Interval::new(nearest, nearest).widened(square.max(0.0).sqrt())
}
