//! Bézier and B-spline curves and surfaces.

use std::iter::repeat_n;

use glam::DVec4;
use mortice_geom::{Knots, NurbsCurve, NurbsSurface};

use super::Result;
use super::scanner::Scanner;

/// The highest degree that the format allows.
const MAX_DEGREE: usize = 25;

/// What a spline's first line says of one parameter.
#[derive(Clone, Copy)]
struct Counts {
    is_periodic: bool,
    degree: usize,
    points: usize,
    /// How many distinct knots are listed. A Bézier record lists none.
    knots: Option<usize>,
}

impl Scanner<'_> {
    pub fn spline_curve(&mut self, is_bezier: bool, dimensions: usize) -> Result<NurbsCurve> {
        let ([knots], points) = self.spline(is_bezier, dimensions)?;
        NurbsCurve::new(knots, points).map_err(|error| self.error(error.to_string()))
    }

    pub fn spline_surface(&mut self, is_bezier: bool) -> Result<NurbsSurface> {
        let (knots, points) = self.spline(is_bezier, 3)?;
        NurbsSurface::new(knots, points).map_err(|error| self.error(error.to_string()))
    }

    /// The knots along `N` parameters, and the control points. Those of a periodic spline go on into a second lap.
    fn spline<const N: usize>(&mut self, is_bezier: bool, dimensions: usize) -> Result<([Knots; N], Vec<DVec4>)> {
        let is_rational = self.repeat(N, Self::flag)?.contains(&true);
        let counts = self.counts::<N>(is_bezier)?;
        let total = counts.iter().map(|counts| counts.points).fold(1, usize::saturating_mul);
        let mut points = self.repeat(total, |scanner| {
            Ok(scanner.point(dimensions)?.extend(if is_rational { scanner.real()? } else { 1.0 }))
        })?;
        let knots = counts.iter().map(|counts| self.knots(counts)).collect::<Result<Vec<_>>>()?;
        if counts.iter().any(|counts| counts.is_periodic) {
            let (rows, columns) = (if N == 2 { knots[0].point_count() } else { 1 }, counts[N - 1].points);
            let rows = points.chunks(columns).cycle().take(rows);
            points = rows.flat_map(|row| row.iter().cycle().take(knots[N - 1].point_count())).copied().collect();
        }
        Ok((std::array::from_fn(|axis| knots[axis].clone()), points))
    }

    fn counts<const N: usize>(&mut self, is_bezier: bool) -> Result<[Counts; N]> {
        let periodic = if is_bezier { vec![false; N] } else { self.repeat(N, Self::flag)? };
        let degrees = self.repeat(N, Self::count)?;
        if let Some(degree) = degrees.iter().find(|degree| !(1..=MAX_DEGREE).contains(degree)) {
            return Err(self.error(format!("the degree is {degree}, and must be from 1 to {MAX_DEGREE}")));
        }
        let listed = self.repeat(if is_bezier { 0 } else { 2 * N }, Self::count)?;
        if listed.iter().any(|&count| count < 2) {
            return Err(self.error("a spline needs two control points and two knots at least"));
        }
        Ok(std::array::from_fn(|axis| Counts {
            is_periodic: periodic[axis],
            degree: degrees[axis],
            points: listed.get(axis).copied().unwrap_or(degrees[axis] + 1),
            knots: listed.get(N + axis).copied(),
        }))
    }

    fn knots(&mut self, &Counts { is_periodic, degree, points, knots }: &Counts) -> Result<Knots> {
        let listed = match knots {
            Some(count) => self.repeat(count, |scanner| Ok((scanner.real()?, scanner.count()?)))?,
            None => vec![(0.0, degree + 1), (1.0, degree + 1)],
        };
        if let Some((_, times)) = listed.iter().find(|(_, times)| !(1..=degree + 1).contains(times)) {
            return Err(self.error(format!("a knot of a spline of degree {degree} cannot have multiplicity {times}")));
        }
        let (first, last) = (listed[0], listed[listed.len() - 1]);
        let mut values: Vec<f64> = listed.into_iter().flat_map(|(value, times)| repeat_n(value, times)).collect();
        let expected = points + if is_periodic { first.1 } else { degree + 1 };
        if values.len() != expected || (is_periodic && first.1 != last.1) {
            return Err(
                self.error(format!("the spline has {} knots, where its points call for {expected}", values.len()))
            );
        }
        if is_periodic {
            values = continued(&values[..points], last.0, degree + 1 - first.1, degree);
        }
        Knots::new(degree, values).map_err(|error| self.error(error.to_string()))
    }
}

/// The knots of one `lap` that ends at `end`, with so many `extra` before it, and enough after it for that `degree`.
fn continued(lap: &[f64], end: f64, extra: usize, degree: usize) -> Vec<f64> {
    let (count, start) = (lap.len() as isize, lap[0]);
    let knot = |index: isize| {
        let own = lap[index.rem_euclid(count) as usize];
        // Each is measured from the nearer end of the lap, so that rounding keeps them in order.
        match index.div_euclid(count) {
            0 => own,
            laps @ 1.. => end + ((laps - 1) as f64 * (end - start) + (own - start)),
            laps => start + ((laps + 1) as f64 * (end - start) + (own - end)),
        }
    };
    (-(extra as isize)..=count + degree as isize).map(knot).collect()
}
