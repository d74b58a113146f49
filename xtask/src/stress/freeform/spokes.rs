//! The oracle for a spline tube and a convex primitive: quadrature over spokes from the tube's spine to its wall.
//!
//! The tube is the image of `spine(u) + s (wall(u, v) - spine(u))` for s from 0 to 1. Where spokes cross, the signs of
//! the Jacobian cancel, so the sections need not be star-shaped. The integral over s has a closed form.

use mortice::geometry::{Interval, NurbsSurface};
use mortice::{DAffine3, DVec2, DVec3};

use super::quadrature::{Estimate, nodes, simpson};

/// In each parameter, for an error bound of about half a percent in a few milliseconds. It must be even.
const STEPS: usize = 80;

/// A corner or an edge may reach in between the spokes, and fill this many of their cells unseen.
const HIDDEN_CELLS: f64 = 4.0;

/// A box around the origin, less what is outside a quadric of revolution about z.
#[derive(Clone, Copy)]
pub struct Convex {
    pub half_size: DVec3,
    /// The coefficients of the squared radius, in rising powers of z.
    pub square_radius: [f64; 3],
}

impl Convex {
    /// The parts of `start + s direction` that are inside, for s from 0 to 1.
    fn clip(&self, start: DVec3, direction: DVec3) -> impl Iterator<Item = Interval> {
        let (low, high) = ((-self.half_size - start) / direction, (self.half_size - start) / direction);
        // A spoke within a side of the box gives NaN, which the scalar `min` and `max` skip.
        let first = (0..3).map(|axis| low[axis].min(high[axis])).fold(0.0, f64::max).min(1.0);
        let last = (0..3).map(|axis| low[axis].max(high[axis])).fold(1.0, f64::min).max(first);
        // The point is within the quadric where a s² + b s + c is negative.
        let [constant, linear, square] = self.square_radius;
        let form = |p: DVec3, q: DVec3| p.x * q.x + p.y * q.y - square * p.z * q.z;
        let (a, b) = (form(direction, direction), 2.0 * form(start, direction) - linear * direction.z);
        let c = form(start, start) - linear * start.z - constant;
        // This form of the roots does not cancel. One that does not exist is NaN or infinite, and lands on an end.
        let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
        let [r, s] = [q / a, c / q].map(|root| if first < root && root < last { root } else { last });
        let parts = [(first, r.min(s)), (r.min(s), r.max(s)), (r.max(s), last)];
        let parts = parts.into_iter().map(|(from, to)| Interval::new(from, to));
        parts.filter(move |part| c + part.at(0.5) * (b + part.at(0.5) * a) < 0.0)
    }
}

/// The volume that `tool`, moved rigidly by `placement`, shares with the tube within a `wall` that is closed in v.
pub fn overlap(wall: &NurbsSurface, tool: Convex, placement: DAffine3) -> Estimate {
    let (domain, to_tool) = (wall.domain(), placement.inverse());
    let around = nodes(domain[1], STEPS);
    let (mut slices, mut errors, mut whole) = (Vec::new(), Vec::new(), 0.0);
    for u in nodes(domain[0], STEPS) {
        let jets: Vec<_> = around.iter().map(|&v| wall.jet(DVec2::new(u, v))).collect();
        // The mean of a section is in its plane, so the outermost spokes fill the caps.
        let spine = jets.iter().map(|jet| jet.point).sum::<DVec3>() / jets.len() as f64;
        let tangent = jets.iter().map(|jet| jet.du).sum::<DVec3>() / jets.len() as f64;
        let start = to_tool.transform_point3(spine);
        let wedges = jets.iter().map(|jet| {
            let spoke = jet.point - spine;
            let [inner, outer] = [tangent, jet.du].map(|along| along.dot(jet.dv.cross(spoke)));
            // The Jacobian is s (inner + s (outer - inner)).
            let volume_to = |s: f64| s * s * (inner / 2.0 + s * (outer - inner) / 3.0);
            whole += volume_to(1.0);
            let parts = tool.clip(start, to_tool.transform_vector3(spoke));
            parts.map(|part| volume_to(part.end) - volume_to(part.start)).sum()
        });
        let slice = simpson(&wedges.collect::<Vec<f64>>());
        slices.push(slice.value);
        errors.push(slice.error);
    }
    let (volume, cells) = (simpson(&slices), (STEPS * STEPS) as f64);
    let error = volume.error + simpson(&errors).value + HIDDEN_CELLS * whole.abs() / cells;
    Estimate { value: volume.value * whole.signum(), error }.scaled(domain[0].length() * domain[1].length() / cells)
}
