//! Bézier patches: cutting a surface into them, evaluating them beyond their sides, and bounding their parts.

use std::sync::OnceLock;

use glam::{DVec2, DVec3, DVec4};
use mortice_geom::{Enclosure, Interval, Knots, NurbsSurface, Surface, UvBox};

use crate::polynomial::bernstein::{BINOMIAL, UNIT, keep_above, keep_below, transposed};

/// A knot is idle if removing it moves no control point by more than this many rounding errors.
const IDLE_KNOT: f64 = 256.0 * f64::EPSILON;

/// The range of a patch's own parameters.
pub(crate) const SQUARE: UvBox = UvBox([UNIT; 2]);

/// A part under this share of the range is a knot that rounding has put just within it.
const EMPTY_PART: f64 = 1e-12;

/// A part of a surface on which it is one rational function.
#[derive(Debug)]
pub(crate) struct Patch {
    /// The surface's parameters that it covers.
    pub uv_box: UvBox,
    pub(crate) bezier: NurbsSurface,
    pub(crate) degrees: [usize; 2],
    /// Homogeneous coefficients of the powers of the distances from the middle, by u and then v.
    powers: Vec<DVec4>,
    pub(crate) whole: Tile,
}

/// A point with the derivatives by a patch's own parameters.
#[derive(Clone, Copy)]
pub(crate) struct Tangents {
    pub point: DVec3,
    pub du: DVec3,
    pub dv: DVec3,
}

impl Patch {
    /// The patches that cover `uv_box`. Spans that are one polynomial make one patch.
    pub fn all(surface: &Surface, uv_box: UvBox) -> Vec<Self> {
        let spline = match surface {
            Surface::Nurbs(spline) => spline.clone(),
            _ => surface.to_nurbs(uv_box),
        };
        let mut patches = Vec::new();
        for (u, strip) in strips(&spline, 0, uv_box[0], spline.closed()[0]) {
            let parts = strips(&strip, 1, uv_box[1], spline.closed()[1]);
            patches.extend(parts.into_iter().map(|(v, bezier)| Self::new(bezier, UvBox([u, v]))));
        }
        patches
    }

    pub(crate) fn new(bezier: NurbsSurface, uv_box: UvBox) -> Self {
        let degrees = bezier.knots().each_ref().map(Knots::degree);
        let mut powers = bezier.homogeneous_points().to_vec();
        for (axis, (stride, across)) in [(degrees[1] + 1, 1), (1, degrees[1] + 1)].into_iter().enumerate() {
            for line in 0..=degrees[1 - axis] {
                to_powers(&mut powers[line * across..], stride, degrees[axis]);
            }
        }
        Self { uv_box, degrees, powers, whole: Tile::new(&bezier, SQUARE), bezier }
    }

    /// Fills `row` with the coefficients in v of the parameter line at `u`.
    pub(crate) fn line(&self, u: f64, row: &mut Vec<DVec4>) {
        row.clear();
        row.resize(self.degrees[1] + 1, DVec4::ZERO);
        for powers in self.powers.chunks_exact(row.len()).rev() {
            row.iter_mut().zip(powers).for_each(|(sum, &power)| *sum = *sum * (u - 0.5) + power);
        }
    }

    /// The homogeneous point at `v` of a [`Self::line`].
    pub(crate) fn on_line(row: &[DVec4], v: f64) -> DVec4 {
        row.iter().rev().fold(DVec4::ZERO, |sum, &power| sum * (v - 0.5) + power)
    }

    pub(crate) fn homogeneous(&self, at: DVec2) -> DVec4 {
        let rows = self.powers.chunks_exact(self.degrees[1] + 1).rev();
        rows.fold(DVec4::ZERO, |sum, row| sum * (at.x - 0.5) + Self::on_line(row, at.y))
    }

    pub(crate) fn point(&self, at: DVec2) -> DVec3 {
        position(self.homogeneous(at))
    }

    pub(crate) fn tangents(&self, at: DVec2) -> Tangents {
        let DVec2 { x: u, y: v } = at - 0.5;
        let (mut value, mut by_u, mut by_v) = (DVec4::ZERO, DVec4::ZERO, DVec4::ZERO);
        for row in self.powers.chunks_exact(self.degrees[1] + 1).rev() {
            let (mut sum, mut slope) = (row[row.len() - 1], DVec4::ZERO);
            for &power in row[..row.len() - 1].iter().rev() {
                (sum, slope) = (sum * v + power, slope * v + sum);
            }
            (value, by_u, by_v) = (value * u + sum, by_u * u + value, by_v * u + slope);
        }
        let scale = 1.0 / value.w;
        let point = value.truncate() * scale;
        let [du, dv] = [by_u, by_v].map(|sum| (sum.truncate() - sum.w * point) * scale);
        Tangents { point, du, dv }
    }

    pub(crate) fn enclosure(&self) -> &Enclosure {
        &self.whole.enclosure
    }
}

pub(crate) fn position(point: DVec4) -> DVec3 {
    point.truncate() / point.w
}

/// A part of a patch with its oriented box, in a tree that grows as it is used.
#[derive(Debug)]
pub(crate) struct Tile {
    pub uv_box: UvBox,
    pub enclosure: Enclosure,
    halves: OnceLock<Box<[Tile; 2]>>,
}

impl Tile {
    pub fn new(bezier: &NurbsSurface, uv_box: UvBox) -> Self {
        let domain = bezier.domain();
        let range = |axis: usize| Interval::new(domain[axis].at(uv_box[axis].start), domain[axis].at(uv_box[axis].end));
        let enclosure = Surface::Nurbs(bezier.clone()).enclose(UvBox([range(0), range(1)]));
        Self { uv_box, enclosure, halves: OnceLock::new() }
    }

    pub fn length(&self) -> f64 {
        self.enclosure.lengths[0].max(self.enclosure.lengths[1])
    }

    pub fn halves(&self, patch: &Patch) -> &[Self; 2] {
        self.halves.get_or_init(|| {
            let Enclosure { lengths, turns, .. } = self.enclosure;
            let demand = |axis: usize| lengths[axis] / self.length() + turns[axis];
            let axis = usize::from(demand(1) > demand(0));
            let ranges = self.uv_box[axis].split(self.uv_box[axis].middle());
            Box::new(ranges.map(|range| Self::new(&patch.bezier, self.uv_box.with(axis, range))))
        })
    }
}

/// Turns Bernstein coefficients, `stride` apart, into those of the Taylor series at the middle.
fn to_powers(line: &mut [DVec4], stride: usize, degree: usize) {
    let mut differences: Vec<DVec4> = line.iter().step_by(stride).take(degree + 1).copied().collect();
    for power in 0..=degree {
        let rest = degree - power;
        let middle: DVec4 = differences.iter().zip(&BINOMIAL[rest]).map(|(&point, &weight)| weight * point).sum();
        line[power * stride] = middle * (BINOMIAL[degree][power] / f64::from(1 << rest));
        for index in 0..rest {
            differences[index] = differences[index + 1] - differences[index];
        }
        differences.pop();
    }
}

/// The parts of `spline` within `range` that have one span along `axis`, each with the part of `range` that it covers.
fn strips(spline: &NurbsSurface, axis: usize, range: Interval, closed: bool) -> Vec<(Interval, NurbsSurface)> {
    let domain = spline.domain();
    let turn = |t: f64| if closed { ((t - domain[axis].start) / domain[axis].length()).floor() as i32 } else { 0 };
    let mut strips: Vec<(Interval, NurbsSurface)> = Vec::new();
    for shift in (turn(range.start)..=turn(range.end)).map(|turn| f64::from(turn) * domain[axis].length()) {
        for ends in spline.knots()[axis].breaks().windows(2) {
            let span = Interval::new(ends[0], ends[1]);
            let part = span.intersection(Interval::new(range.start - shift, range.end - shift));
            if part.length() <= EMPTY_PART * range.length() {
                continue;
            }
            let strip = if part == domain[axis] { spline.clone() } else { spline.trimmed(domain.with(axis, part)) };
            let covered = Interval::new(part.start + shift, part.end + shift);
            match strips.last_mut().and_then(|last| Some((merged(&last.1, &strip, axis)?, last))) {
                Some((both, last)) => *last = (last.0.including(covered.end), both),
                None => strips.push((covered, strip)),
            }
        }
    }
    strips
}

/// One strip for two that follow each other along `axis`, if they are the same polynomial.
fn merged(low: &NurbsSurface, high: &NurbsSurface, axis: usize) -> Option<NurbsSurface> {
    let (below, above) = (low.domain()[axis], high.domain()[axis]);
    if below.end != above.start {
        return None;
    }
    let (degree, count) = (low.knots()[axis].degree(), low.knots()[1 - axis].point_count());
    let (share, width) = (below.length() / (below.length() + above.length()), 4 * count);
    // One row of numbers for each control point along `axis`.
    let [left, right] = [low, high].map(|strip| {
        let numbers: Vec<f64> = strip.homogeneous_points().iter().flat_map(DVec4::to_array).collect();
        if axis == 0 { numbers } else { transposed_points(&numbers, degree + 1) }
    });
    let (mut rows, mut from_right) = (left.clone(), right.clone());
    keep_below(&mut rows, width, 1.0 / share);
    keep_above(&mut from_right, width, -share / (1.0 - share));
    // Take each row from the side whose extrapolation magnifies rounding less.
    let growth = [share, 1.0 - share].map(|share| (2.0 / share - 1.0).ln());
    let first_right = (degree as f64 * growth[1] / (growth[0] + growth[1])) as usize + 1;
    let first_right = first_right.min(degree) * width;
    rows[first_right..].copy_from_slice(&from_right[first_right..]);

    let (mut lower, mut upper) = (rows.clone(), rows.clone());
    keep_below(&mut lower, width, share);
    keep_above(&mut upper, width, share);
    let largest = |part: fn(&[f64]) -> f64| left.chunks_exact(4).map(part).fold(0.0, f64::max);
    let sizes = [largest(|point| DVec3::from_slice(point).abs().max_element()), largest(|point| point[3])];
    let mut pairs = lower.iter().zip(&left).chain(upper.iter().zip(&right)).enumerate();
    if !pairs.all(|(index, (a, b))| (a - b).abs() <= IDLE_KNOT * sizes[usize::from(index % 4 == 3)]) {
        return None;
    }
    let numbers = if axis == 0 { rows } else { transposed_points(&rows, count) };
    let points = numbers.chunks_exact(4).map(DVec4::from_slice).map(|point| position(point).extend(point.w));
    let mut knots = low.knots().clone();
    let ends = [below.start, above.end].into_iter().flat_map(|end| std::iter::repeat_n(end, degree + 1));
    knots[axis] = Knots::new(degree, ends.collect()).ok()?;
    NurbsSurface::new(knots, points.collect()).ok()
}

/// Transposes a grid of points, given as four numbers each.
fn transposed_points(numbers: &[f64], columns: usize) -> Vec<f64> {
    transposed(numbers.as_chunks::<4>().0, columns).into_flattened()
}
