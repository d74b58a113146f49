//! Primitives that cut into lofts and pipes.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use mortice::brep::Body;
use mortice::geometry::{Interval, NurbsSurface};
use mortice::{DAffine3, DVec3};

use super::bodies::{Operand, spline_tube};
use super::pair::{Overlap, Pair};
use super::random::Random;
use super::spokes::{self, Convex};

/// The tube within `wall`, and a primitive that reaches about `size` from `centre`, turned at random.
///
/// A torus is not convex, so it takes the mesh engine at this `deflection`.
pub fn pair(rng: &mut Rng, wall: NurbsSurface, centre: DVec3, size: f64, deflection: f64) -> Pair {
    let (variant, tool, convex) = primitive(rng, size);
    let placement = DAffine3::from_translation(centre) * rng.rotation();
    let overlap = match convex {
        Some(convex) => Overlap::Quadrature(spokes::overlap(&wall, convex, placement)),
        None => Overlap::Meshes { deflection },
    };
    Pair::new(variant, [spline_tube(wall), tool.transformed(placement)], overlap)
}

fn primitive(rng: &mut Rng, size: f64) -> (&'static str, Operand, Option<Convex>) {
    let (radius, length) = (size * rng.between(0.4, 1.0), size * rng.between(1.0, 3.0));
    let revolved =
        |half_height, square_radius| Some(Convex { half_size: DVec3::INFINITY.with_z(half_height), square_radius });
    match rng.u32(..5) {
        0 => {
            let half_size = DVec3::new(radius, size, length);
            let convex = Convex { half_size, square_radius: [half_size.length_squared(), 0.0, 0.0] };
            ("box", Operand::cuboid(-half_size, half_size), Some(convex))
        }
        1 => {
            let cylinder = Operand::cylinder(radius, Interval::new(-length, length));
            ("cylinder", cylinder, revolved(length, [radius * radius, 0.0, 0.0]))
        }
        2 => ("sphere", Operand::sphere(size), revolved(size, [size * size, 0.0, -1.0])),
        3 => {
            let top = 0.5 * radius;
            let body = Body::cone(size, top, length).expect("the sizes are positive");
            let cone = Operand { body, volume: PI / 3.0 * length * (size * size + size * top + top * top) };
            let (waist, slope) = (size.midpoint(top), (top - size) / length);
            let convex = revolved(0.5 * length, [waist * waist, 2.0 * waist * slope, slope * slope]);
            ("cone", cone.translated(-0.5 * length * DVec3::Z), convex)
        }
        _ => {
            let minor = 0.5 * radius;
            let body = Body::torus(size, minor).expect("the tube is thinner than the ring");
            ("torus", Operand { body, volume: TAU * size * PI * minor * minor }, None)
        }
    }
}
