//! A slab with a wavy top, under a solid that dips into the waves.

use std::f64::consts::FRAC_PI_2;

use fastrand::Rng;
use mortice::geometry::Interval;
use mortice::{DAffine3, DVec2, DVec3};

use super::bodies::Operand;
use super::gap::Gap;
use super::height_field::HeightField;
use super::pair::{CLEARANCE, Overlap, Pair, Topology};
use super::random::Random;

/// The thickness of slabs, which no wave or dish comes near.
pub const THICKNESS: f64 = 0.6;

pub fn pair(rng: &mut Rng) -> Option<Pair> {
    let size = DVec2::new(rng.between(1.0, 2.0), rng.between(1.0, 2.0));
    // From crossings at about a tenth of a degree to some at forty-five.
    let amplitude = rng.log_between(1e-3, 0.15);
    let waves = HeightField::random(rng, size, amplitude);
    let tool = Tool::random(rng, size, amplitude);
    let sampler = |xs: &[f64], ys: &[f64]| {
        waves.sample(xs, ys).iter().zip(tool.underside(xs, ys)).map(|(top, bottom)| top - bottom).collect()
    };
    let gap = Gap::new(size.to_array().map(|length| Interval::new(0.0, length)), &sampler);
    let (depth, level) = if rng.u32(..3) == 0 {
        let mut peaks = gap.critical_points(Interval::new(-amplitude, 2.0 * amplitude));
        peaks.retain(|point| point.is_peak);
        ("peak", rng.choice(peaks)?.height - rng.log_between(2.0 * CLEARANCE, 0.1 * amplitude))
    } else {
        // The higher of two heights leaves more islands. The nudge keeps the level off the corners of the slab.
        let height = gap.height_at(rng.f64()).max(gap.height_at(rng.f64())).max(-amplitude);
        ("level", height - amplitude * rng.between(0.02, 0.05))
    };
    let topology = Topology::Islands(gap.islands_above(level)?);
    let (kind, tool) = tool.operand(size);
    let operands = [waves.slab(-THICKNESS), tool.translated(level * DVec3::Z)];
    Some(Pair {
        topology,
        ..Pair::new(format!("{kind}-{depth}"), operands, Overlap::Quadrature(gap.volume_above(level)))
    })
}

/// A solid whose underside is a height field over the whole slab, and whose top is above the waves.
enum Tool {
    Cuboid,
    Slab(HeightField),
    Sphere { lowest: DVec2, radius: f64 },
    Cylinder { lowest: DVec2, radius: f64, heading: f64 },
}

impl Tool {
    fn random(rng: &mut Rng, size: DVec2, amplitude: f64) -> Self {
        let lowest = size * DVec2::new(rng.between(0.3, 0.7), rng.between(0.3, 0.7));
        // Wider than the slab's diagonal, yet small enough that the tolerance stays well under the clearance.
        let radius = size.length() * rng.between(1.0, 4.0);
        match rng.u32(..6) {
            0..3 => Self::Cuboid,
            3 => Self::Slab(HeightField::random(rng, size, amplitude)),
            4 => Self::Sphere { lowest, radius },
            _ => Self::Cylinder { lowest, radius, heading: if rng.bool() { 0.0 } else { rng.between(0.0, FRAC_PI_2) } },
        }
    }

    fn underside(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        let places = xs.iter().flat_map(|&x| ys.iter().map(move |&y| DVec2::new(x, y)));
        let sag = |radius: f64, square: f64| radius - (radius * radius - square).sqrt();
        match *self {
            Self::Cuboid => vec![0.0; xs.len() * ys.len()],
            Self::Slab(ref field) => field.sample(xs, ys),
            Self::Sphere { lowest, radius } => places.map(|at| sag(radius, at.distance_squared(lowest))).collect(),
            Self::Cylinder { lowest, radius, heading } => {
                let across = DVec2::from_angle(heading);
                places.map(|at| sag(radius, (at - lowest).dot(across).powi(2))).collect()
            }
        }
    }

    fn operand(&self, size: DVec2) -> (&'static str, Operand) {
        match *self {
            Self::Cuboid => ("box", cover(size)),
            Self::Slab(ref field) => ("waves", field.slab(THICKNESS)),
            Self::Sphere { lowest, radius } => ("sphere", Operand::sphere(radius).translated(lowest.extend(radius))),
            Self::Cylinder { lowest, radius, heading } => {
                let laid = DAffine3::from_rotation_z(heading) * DAffine3::from_rotation_x(FRAC_PI_2);
                let cylinder = Operand::cylinder(radius, Interval::new(-size.length(), size.length()));
                ("cylinder", cylinder.transformed(laid).translated(lowest.extend(radius)))
            }
        }
    }
}

/// A box on the level zero that overhangs a slab of `size`.
pub fn cover(size: DVec2) -> Operand {
    Operand::cuboid((-0.1 * size).extend(0.0), (1.1 * size).extend(THICKNESS))
}
