//! Splines through given points.

use glam::{DVec3, DVec4};

use super::knots::Blend;
use super::{Knots, NurbsCurve, NurbsSurface, SplineError};
use crate::CurveJet;

impl NurbsCurve {
    /// The curve of at most `degree` that is at `points[i]` for the rising `parameters[i]`.
    pub fn interpolate(degree: usize, parameters: &[f64], points: &[DVec3]) -> Result<Self, SplineError> {
        let knots = averaged_knots(degree, parameters)?;
        let mut points = unit_weights(points, parameters.len())?;
        solve(&knots, parameters, &mut points, 1);
        Ok(Self::from_homogeneous(knots, points))
    }

    /// The twice differentiable quintic with these points and derivatives at these rising parameters.
    pub fn hermite(nodes: &[(f64, CurveJet)]) -> Result<Self, SplineError> {
        let parameters: Vec<f64> = nodes.iter().map(|node| node.0).collect();
        check_rising(&parameters)?;
        let points = nodes.iter().enumerate().flat_map(|(index, (t, jet))| {
            let before = parameters[index.saturating_sub(1)] - t;
            let after = parameters[(index + 1).min(nodes.len() - 1)] - t;
            // The blossom of the Taylor polynomial, at this knot thrice and two of its neighbours.
            [(before, before), (before, after), (after, after)]
                .map(|(a, b)| (jet.point + (a + b) / 5.0 * jet.first + a * b / 20.0 * jet.second).extend(1.0))
        });
        Self::new(Knots::repeated(5, &parameters, 3), points.collect())
    }
}

impl NurbsSurface {
    /// The surface of at most `degree` through a grid of points, with v varying fastest.
    pub fn interpolate(degree: usize, parameters: [&[f64]; 2], points: &[DVec3]) -> Result<Self, SplineError> {
        let [us, vs] = parameters;
        let knots = [averaged_knots(degree, us)?, averaged_knots(degree, vs)?];
        let mut points = unit_weights(points, us.len() * vs.len())?;
        solve(&knots[0], us, &mut points, vs.len());
        points.chunks_exact_mut(vs.len()).for_each(|row| solve(&knots[1], vs, row, 1));
        Ok(Self::from_homogeneous(knots, points))
    }
}

fn check_rising(parameters: &[f64]) -> Result<(), SplineError> {
    let rising = parameters.len() >= 2 && parameters.is_sorted_by(|a, b| a < b);
    if rising { Ok(()) } else { Err(SplineError::Knots("of a fit must be two or more rising numbers")) }
}

fn unit_weights(points: &[DVec3], expected: usize) -> Result<Vec<DVec4>, SplineError> {
    super::homogeneous(points.iter().map(|point| point.extend(1.0)).collect(), expected)
}

/// Knots at running means of the parameters, which keep the system regular (de Boor, 1978).
fn averaged_knots(degree: usize, parameters: &[f64]) -> Result<Knots, SplineError> {
    check_rising(parameters)?;
    let last = parameters.len() - 1;
    let degree = degree.clamp(1, last);
    let means = parameters[1..last].windows(degree).map(|run| run.iter().sum::<f64>() / degree as f64);
    let end = |t| std::iter::repeat_n(t, degree + 1);
    Knots::new(degree, end(parameters[0]).chain(means).chain(end(parameters[last])).collect())
}

/// Turns rows of `width` points into control points. The banded matrix is totally positive, so needs no pivots.
fn solve(knots: &Knots, parameters: &[f64], points: &mut [DVec4], width: usize) {
    let mut rows: Vec<Blend> = Vec::with_capacity(parameters.len());
    let mut subtract = |row: usize, other: usize, factor: f64| {
        for column in 0..width {
            points[row * width + column] -= factor * points[other * width + column];
        }
    };
    for (row, &t) in parameters.iter().enumerate() {
        let Blend { first, weights: mut entries } = knots.blend_at(t, false);
        for (pivot, Blend { first: pivot_first, weights: pivot_entries }) in rows.iter().enumerate().skip(first) {
            let factor = entries[pivot - first];
            for (entry, above) in entries[pivot - first..].iter_mut().zip(&pivot_entries[pivot - pivot_first..]) {
                *entry -= factor * above;
            }
            subtract(row, pivot, factor);
        }
        let scale = 1.0 / entries[row - first];
        entries.iter_mut().for_each(|entry| *entry *= scale);
        subtract(row, row, 1.0 - scale);
        rows.push(Blend { first, weights: entries });
    }
    for (row, Blend { first, weights: entries }) in rows.iter().enumerate().rev() {
        for (other, entry) in (*first..).zip(entries).filter(|(other, _)| *other > row) {
            subtract(row, other, *entry);
        }
    }
    points.iter_mut().for_each(|point| point.w = 1.0);
}
