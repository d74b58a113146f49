//! A patch against a surface that has an equation: the patch is put into the equation.

use glam::DVec2;
use mortice_geom::{Interval, UvBox};

use super::cell::{Cell, Embedding, is_astray, with_margin};
use super::lift::{Chart, Far};
use super::topology::zeros;
use super::{START, Task, halves};
use crate::findings::Findings;
use crate::findings::overlap::overlap;
use crate::implicit::equation::Equation;
use crate::implicit::patch::{Patch, position};
use crate::polynomial::bernstein::MAX_DEGREE;
use crate::polynomial::interpolate::{Series, nodes};
use crate::result::{Unsettled, UnsettledKind};

/// A polynomial of too high a degree is fitted on parts of the patch. Parts under this width are noise.
const NARROWEST: f64 = 1e-3;

/// Terms that add up to this share of the accuracy are dropped. The polynomial is often exact, so little is given away.
const DROPPED_SHARE: f64 = 0.1;

/// The tolerance in the values of the equation, cleared of the patch's denominator.
struct ScaledTolerance<'a> {
    patch: &'a Patch,
    equation: &'a Equation,
    tolerance: f64,
    noise: f64,
}

impl Embedding for ScaledTolerance<'_> {
    fn point(&self, at: DVec2) -> glam::DVec3 {
        self.patch.point(at)
    }

    fn tolerance(&self, at: DVec2) -> f64 {
        let point = self.patch.homogeneous(at);
        let weight = point.w.abs().powi(self.equation.degree as i32);
        (self.tolerance * self.equation.slope(position(point)) * weight).max(self.noise)
    }
}

/// Where `patch` meets the other sheet of the task, whose surface has this `equation`.
pub(super) fn meet<'a>(task: Task<'a>, patch: &'a Patch, equation: &Equation) -> Result<Findings<'a>, Unsettled> {
    let limits = task.pair.limits;
    let exact_degrees = patch.degrees.map(|degree| degree * equation.degree);
    let degrees = exact_degrees.map(|degree| degree.min(MAX_DEGREE));
    let mut findings = Findings::default();
    let mut uv_boxes = vec![START];
    while let Some(uv_box) = uv_boxes.pop() {
        let extent = with_margin(uv_box);
        let Samples { values, slopes, widest_gap } = sample(patch, equation, extent, degrees);
        if uv_box == START && widest_gap <= limits.tolerance {
            return Ok(overlap(task.pair, task.ordered(patch.uv_box, task.far().uv_box())));
        }
        let series = Series::through(degrees, &values);
        let (noise, tails) = (limits.noise * slopes.end, series.tails());
        let slack = (limits.accuracy() * slopes.start).max(noise);
        let coarse = [0, 1].map(|axis| exact_degrees[axis] > MAX_DEGREE && tails[axis] > slack);
        if coarse != [false; 2] {
            if uv_box.size().min_element() < NARROWEST {
                return Err(Unsettled::new(UnsettledKind::RoughEquation, patch.point(uv_box.middle())));
            }
            uv_boxes.extend(halves(uv_box, coarse).filter(|part| !is_astray(*part)));
            continue;
        }
        // Twice the noise: that of the values, and as much again from the terms that are dropped.
        let embedding = ScaledTolerance { patch, equation, tolerance: limits.tolerance, noise: 2.0 * noise };
        let cell = Cell { polynomial: series.polynomial((DROPPED_SHARE * slack).max(noise)), extent };
        // The slope is known only at the samples, so its greatest value is doubled to make a ceiling.
        let found = zeros(cell, &embedding, 2.0 * limits.tolerance * slopes.end, limits);
        Chart { task, patch, far: Far::Whole }.lift(found, &mut findings)?;
    }
    Ok(findings)
}

struct Samples {
    values: Vec<f64>,
    /// The range of the value that stands for a unit of distance.
    slopes: Interval,
    widest_gap: f64,
}

fn sample(patch: &Patch, equation: &Equation, extent: UvBox, degrees: [usize; 2]) -> Samples {
    let mut samples = Samples { values: Vec::new(), slopes: Interval::EMPTY, widest_gap: 0.0 };
    let mut row = Vec::new();
    for &u in nodes(degrees[0]) {
        patch.line(extent[0].at(u), &mut row);
        for &v in nodes(degrees[1]) {
            let homogeneous = Patch::on_line(&row, extent[1].at(v));
            let (point, weight) = (position(homogeneous), homogeneous.w.powi(equation.degree as i32));
            let (value, slope) = (equation.value(point), equation.slope(point));
            samples.values.push(value * weight);
            samples.slopes = samples.slopes.including(slope * weight.abs());
            samples.widest_gap = samples.widest_gap.max(value.abs() / slope);
        }
    }
    samples
}
