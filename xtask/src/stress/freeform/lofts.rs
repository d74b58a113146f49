//! Closed spline sections, lofted along z and capped.

use std::f64::consts::TAU;

use fastrand::Rng;
use mortice::geometry::{Knots, NurbsSurface};
use mortice::{DVec2, DVec3};

use super::bodies::spline_tube;
use super::height_field::greville_abscissae;
use super::pair::{Overlap, Pair};
use super::primitives;
use super::random::Random;

/// About a hundredth of a section's radius, which takes some hundreds of triangles.
pub const DEFLECTION: f64 = 6e-3;

#[derive(Clone)]
pub struct Loft {
    along: Knots,
    degree_around: usize,
    /// The control polygon of each section in turn.
    pub points: Vec<DVec3>,
}

impl Loft {
    /// A loft around the origin. It cannot cross itself: z rises with u, and each section is a star-shaped curve.
    pub fn random(rng: &mut Rng) -> Self {
        let (degree, spans, height) = (rng.usize(1..=3), rng.usize(1..=3), rng.between(1.0, 2.5));
        // A degree of one would put creases within the face.
        let along = rng.knots(degree, if degree == 1 { 1 } else { spans }, height);
        let (corners, mut points) = (rng.u32(5..=8), Vec::new());
        for z in greville_abscissae(&along) {
            let (centre, radius, twist) = (0.2 * rng.vector(), rng.between(0.5, 0.9), rng.between(-0.2, 0.2));
            points.extend((0..corners).map(|corner| {
                let spoke = DVec2::from_angle(twist + TAU * f64::from(corner) / f64::from(corners));
                (centre.truncate() + radius * rng.between(0.75, 1.25) * spoke).extend(z - 0.5 * height)
            }));
        }
        Self { along, degree_around: rng.usize(2..=4), points }
    }

    pub fn surface(&self) -> NurbsSurface {
        let (degree, corners) = (self.degree_around, self.points.len() / self.along.point_count());
        let periodic = Knots::new(degree, (0..=corners + 2 * degree).map(|knot| knot as f64).collect());
        let wrapped = self.points.chunks(corners).flat_map(|section| section.iter().chain(&section[..degree]));
        let knots = [self.along.clone(), periodic.expect("the knots rise")];
        NurbsSurface::new(knots, wrapped.map(|point| point.extend(1.0)).collect()).expect("the counts agree")
    }
}

pub fn pair(rng: &mut Rng) -> Pair {
    let (wall, centre) = (Loft::random(rng).surface(), 0.5 * rng.vector());
    if rng.u32(..4) > 0 {
        let size = rng.between(0.3, 0.9);
        return primitives::pair(rng, wall, centre, size, DEFLECTION);
    }
    let tool = spline_tube(Loft::random(rng).surface()).transformed(rng.rotation()).translated(centre);
    Pair::new("loft", [spline_tube(wall), tool], Overlap::Meshes { deflection: DEFLECTION })
}
