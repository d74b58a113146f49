//! Splines that give a height over a rectangle, evaluated apart from the kernel.

use fastrand::Rng;
use mortice::geometry::{Interval, Knots, NurbsSurface};
use mortice::{DVec2, DVec4};
use mortice_geom::numeric::gauss;

use super::bodies::{self, Operand};
use super::random::Random;

#[derive(Clone)]
pub struct HeightField {
    /// Their parameters are x and y.
    pub knots: [Knots; 2],
    /// Those of the control points, with y varying fastest.
    pub heights: Vec<f64>,
}

impl HeightField {
    /// Waves over the rectangle from the origin to `size`, which stay within `amplitude` of zero.
    pub fn random(rng: &mut Rng, size: DVec2, amplitude: f64) -> Self {
        let knots = size.to_array().map(|length| {
            let (degree, spans) = ([2, 3, 3, 3, 4, 5][rng.usize(..6)], rng.usize(2..=6));
            rng.knots(degree, spans, length)
        });
        let count = knots[0].point_count() * knots[1].point_count();
        Self { heights: (0..count).map(|_| rng.between(-amplitude, amplitude)).collect(), knots }
    }

    pub fn size(&self) -> DVec2 {
        DVec2::from_array(self.knots.each_ref().map(|knots| knots.domain().length()))
    }

    /// The heights on a grid, with y varying fastest.
    pub fn sample(&self, xs: &[f64], ys: &[f64]) -> Vec<f64> {
        let columns = self.knots[1].point_count();
        let along_y: Vec<_> = ys.iter().map(|&y| basis(&self.knots[1], y)).collect();
        let mut grid = Vec::with_capacity(xs.len() * ys.len());
        for &x in xs {
            let along_x = basis(&self.knots[0], x);
            let row: Vec<f64> = (0..columns).map(|j| along_x.blend(|i| self.heights[i * columns + j])).collect();
            grid.extend(along_y.iter().map(|basis| basis.blend(|j| row[j])));
        }
        grid
    }

    pub fn surface(&self) -> NurbsSurface {
        let [xs, ys] = self.knots.each_ref().map(greville_abscissae);
        let places = xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y)));
        let points = places.zip(&self.heights).map(|((x, y), &z)| DVec4::new(x, y, z, 1.0));
        NurbsSurface::new(self.knots.clone(), points.collect()).expect("there is a height for each control point")
    }

    /// The solid between the field and the level `base`, which it must not reach.
    pub fn slab(&self, base: f64) -> Operand {
        self.slab_on(self.surface(), base)
    }

    /// Like [`Self::slab`], on another parametrization of its surface.
    pub fn slab_on(&self, surface: NurbsSurface, base: f64) -> Operand {
        let volume = self.volume_over(self.knots.each_ref().map(Knots::domain), base);
        Operand { body: bodies::slab(surface, base), volume: volume.abs() }
    }

    /// The signed volume down to `base`, over a rectangle. Gauss's rule is exact on each span.
    pub fn volume_over(&self, ranges: [Interval; 2], base: f64) -> f64 {
        let [(xs, x_weights), (ys, y_weights)]: [(Vec<f64>, Vec<f64>); 2] = [0, 1].map(|axis| {
            let spans = self.knots[axis].breaks().windows(2);
            spans.flat_map(|span| gauss(ranges[axis].clamp(span[0]), ranges[axis].clamp(span[1]))).unzip()
        });
        let areas = x_weights.iter().flat_map(|x| y_weights.iter().map(move |y| x * y));
        areas.zip(self.sample(&xs, &ys)).map(|(area, height)| area * (height - base)).sum()
    }
}

/// The control values with which a spline equals its own parameter.
pub fn greville_abscissae(knots: &Knots) -> Vec<f64> {
    let runs = knots.values()[1..].windows(knots.degree()).take(knots.point_count());
    runs.map(|run| run.iter().sum::<f64>() / knots.degree() as f64).collect()
}

/// The B-splines that are not zero at one parameter.
pub struct Basis {
    first: usize,
    order: usize,
    /// No family goes beyond degree 5.
    values: [f64; 6],
}

impl Basis {
    pub fn blend(&self, control: impl Fn(usize) -> f64) -> f64 {
        self.values[..self.order].iter().zip(self.first..).map(|(weight, index)| weight * control(index)).sum()
    }
}

/// The recurrence of Cox and de Boor.
pub fn basis(knots: &Knots, t: f64) -> Basis {
    let (degree, all) = (knots.degree(), knots.values());
    let span = all.partition_point(|&knot| knot <= t).clamp(degree + 1, knots.point_count()) - 1;
    let mut values = [1.0; 6];
    for level in 1..=degree {
        let mut carried = 0.0;
        for (index, value) in values[..level].iter_mut().enumerate() {
            let (low, high) = (all[span + 1 + index - level], all[span + 1 + index]);
            let share = *value * (t - low) / (high - low);
            (*value, carried) = (carried + *value - share, share);
        }
        values[level] = carried;
    }
    Basis { first: span - degree, order: degree + 1, values }
}
