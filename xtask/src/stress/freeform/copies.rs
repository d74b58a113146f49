//! Solids whose faces coincide in part, or nearly.

use fastrand::Rng;
use mortice::geometry::{Interval, Knots, NurbsSurface};
use mortice::{DVec2, DVec3};

use super::bodies::spline_tube;
use super::gap::Gap;
use super::height_field::HeightField;
use super::lofts::{DEFLECTION, Loft};
use super::pair::{Overlap, Pair};
use super::quadrature::Estimate;
use super::random::Random;
use super::vases::Vase;
use super::waves::{THICKNESS, cover};

pub fn pair(rng: &mut Rng) -> Option<Pair> {
    let size = DVec2::new(rng.between(1.0, 2.0), rng.between(1.0, 2.0));
    let amplitude = rng.log_between(0.01, 0.15);
    let field = HeightField::random(rng, size, amplitude);
    match rng.u32(..10) {
        0..4 => Some(revised_slab(rng, &field)),
        4..6 => Some(flush_bump(rng, field)),
        6..8 => slid_slab(rng, &field),
        8 => Some(revised_vase(rng)),
        _ => Some(revised_loft(rng)),
    }
}

/// How far a control point moves: thousands of tolerances, and too little to make a solid cross itself.
fn displacement(rng: &mut Rng) -> f64 {
    rng.sign() * rng.log_between(3e-3, 0.05)
}

/// Moves up to three different values.
fn revise(rng: &mut Rng, values: &mut [f64]) {
    let count = rng.usize(1..=3);
    rng.choose_multiple(values.iter_mut(), count).into_iter().for_each(|value| *value += displacement(rng));
}

fn revised_slab(rng: &mut Rng, field: &HeightField) -> Pair {
    let mut revision = field.clone();
    revise(rng, &mut revision.heights);
    let (change, surface) = reparametrized(rng, revision.surface());
    let operands = [field.slab(-THICKNESS), revision.slab_on(surface, -THICKNESS)];
    let heights = field.heights.iter().zip(&revision.heights).map(|(old, new)| old - new).collect();
    let removed = positive_volume(&HeightField { heights, ..revision });
    let overlap = Estimate { value: operands[0].volume - removed.value, ..removed };
    Pair::new(format!("revised-slab{change}"), operands, Overlap::Quadrature(overlap))
}

fn flush_bump(rng: &mut Rng, mut field: HeightField) -> Pair {
    field.heights.fill(0.0);
    revise(rng, &mut field.heights);
    let operands = [field.slab(-THICKNESS), cover(field.size())];
    Pair::new("flush-bump", operands, Overlap::Quadrature(positive_volume(&field)))
}

fn positive_volume(field: &HeightField) -> Estimate {
    Gap::new(field.knots.each_ref().map(Knots::domain), &|xs, ys| field.sample(xs, ys)).volume_above(0.0)
}

fn slid_slab(rng: &mut Rng, field: &HeightField) -> Option<Pair> {
    let heading = if rng.bool() { DVec2::X } else { DVec2::from_angle(rng.between(0.2, 1.4)) };
    let shift = rng.log_between(1e-3, 0.1) * heading;
    let shared = [0, 1].map(|axis| Interval::new(shift[axis], field.size()[axis]));
    let sampler = |xs: &[f64], ys: &[f64]| {
        let back = |values: &[f64], by: f64| values.iter().map(|value| value - by).collect::<Vec<_>>();
        let slid = field.sample(&back(xs, shift.x), &back(ys, shift.y));
        field.sample(xs, ys).iter().zip(slid).map(|(here, slid)| here - slid).collect()
    };
    let gap = Gap::new(shared, &sampler);
    // This rejects tops that nearly touch.
    gap.islands_above(0.0)?;
    let above = gap.volume_above(0.0);
    let overlap = Estimate { value: field.volume_over(shared, -THICKNESS) - above.value, ..above };
    let operands = [field.slab(-THICKNESS), field.slab(-THICKNESS).translated(shift.extend(0.0))];
    Some(Pair::new("slid-slab", operands, Overlap::Quadrature(overlap)))
}

fn revised_vase(rng: &mut Rng) -> Pair {
    let vase = Vase::random(rng);
    let mut revision = vase.clone();
    revise(rng, &mut revision.radii);
    let overlap = vase.overlap_with_discs(vase.heights(), 0.0, |z| revision.radius(z));
    Pair::new("revised-vase", [vase.operand(rng), revision.operand(rng)], Overlap::Quadrature(overlap))
}

fn revised_loft(rng: &mut Rng) -> Pair {
    let loft = Loft::random(rng);
    let mut revision = loft.clone();
    let moved = rng.usize(..loft.points.len());
    // Within its section's plane, so that the caps stay flat.
    revision.points[moved] *= DVec3::splat(1.0 + displacement(rng)).with_z(1.0);
    let operands = [loft, revision].map(|loft| spline_tube(loft.surface()));
    Pair::new("revised-loft", operands, Overlap::Meshes { deflection: DEFLECTION })
}

/// The same polynomial surface, perhaps with other knots or parameters, and a suffix that says which.
fn reparametrized(rng: &mut Rng, surface: NurbsSurface) -> (&'static str, NurbsSurface) {
    let ([u, v], points) = (surface.knots().clone(), surface.homogeneous_points());
    let columns = v.point_count();
    let rebuilt = |knots, points| NurbsSurface::new(knots, points).expect("the control net keeps its size");
    match rng.u32(..5) {
        0 => {
            let refine = |surface: NurbsSurface, axis: usize| {
                let breaks = surface.knots()[axis].breaks();
                let span = rng.usize(1..breaks.len());
                surface.with_knot(axis, Interval::new(breaks[span - 1], breaks[span]).at(rng.between(0.2, 0.8)))
            };
            ("-refined", [0, 1].into_iter().fold(surface, refine))
        }
        1 => {
            let transposed = (0..columns).flat_map(|column| points[column..].iter().step_by(columns).copied());
            ("-swapped", rebuilt([v, u], transposed.collect()))
        }
        2 => {
            let mirrored = Knots::new(u.degree(), u.values().iter().rev().map(|knot| -knot).collect());
            let points = points.chunks(columns).rev().flatten().copied().collect();
            ("-reversed", rebuilt([mirrored.expect("the knots rise"), v], points))
        }
        _ => ("", surface),
    }
}
