//! The oracle for height fields: where, and by how much, one is above another.

use mortice::DVec2;
use mortice::geometry::Interval;

use super::pair::CLEARANCE;
use super::quadrature::{Estimate, nodes, positive_part, simpson};

/// Over ten steps to the shortest knot span, in a few tenths of a millisecond. It must be even.
const STEPS: usize = 160;
const SIDE: usize = STEPS + 1;

/// In cells: the nearest node is within half of one, and the rest is for the quadratic's error.
const LONGEST_NEWTON_STEP: f64 = 0.75;
/// An island that hides between two lines of the grid is no higher than the deviation, and covers this many cells.
const HIDDEN_CELLS: f64 = 4.0;

/// Gives a function's values on a grid, with y varying fastest.
pub type Sampler<'a> = &'a dyn Fn(&[f64], &[f64]) -> Vec<f64>;

/// The signed height of one smooth surface over another, on a rectangle.
pub struct Gap<'a> {
    sampler: Sampler<'a>,
    ranges: [Interval; 2],
    values: Vec<f64>,
    /// How far the gap may be from the bilinear interpolation of `values`.
    deviation: f64,
}

/// A point where the two surfaces are parallel.
pub struct CriticalPoint {
    pub height: f64,
    pub is_peak: bool,
    /// The nearest node of the grid.
    node: usize,
}

impl<'a> Gap<'a> {
    pub fn new(ranges: [Interval; 2], sampler: Sampler<'a>) -> Self {
        let values = sampler(&nodes(ranges[0], STEPS), &nodes(ranges[1], STEPS));
        let bend = |[a, b, c]: [&f64; 3]| (a - 2.0 * b + c).abs();
        let across = values.iter().zip(&values[SIDE..]).zip(&values[2 * SIDE..]).map(|((a, b), c)| bend([a, b, c]));
        let along = values.chunks(SIDE).flat_map(|row| row.windows(3)).map(|v| bend([&v[0], &v[1], &v[2]]));
        // A chord misses a parabola by an eighth of the second difference. Twice that allows for higher terms.
        let deviation = (across.fold(0.0, f64::max) + along.fold(0.0, f64::max)) / 4.0;
        Self { sampler, ranges, values, deviation }
    }

    fn step(&self) -> DVec2 {
        DVec2::from_array(self.ranges.map(Interval::length)) / STEPS as f64
    }

    /// The height at the node that is `fraction` of the way through the grid.
    pub fn height_at(&self, fraction: f64) -> f64 {
        self.values[(fraction * (self.values.len() - 1) as f64) as usize]
    }

    /// The volume between `level` and the gap, where the gap is higher.
    pub fn volume_above(&self, level: f64) -> Estimate {
        let line = |row: &[f64]| positive_part(&row.iter().map(|value| value - level).collect::<Vec<_>>());
        let (areas, errors): (Vec<f64>, Vec<f64>) =
            self.values.chunks(SIDE).map(line).map(|area| (area.value, area.error)).unzip();
        let volume = simpson(&areas);
        let error = volume.error + simpson(&errors).value + HIDDEN_CELLS * self.deviation;
        Estimate { error, ..volume }.scaled(self.step().element_product())
    }

    /// The critical points whose heights may be within `heights`. One may come up more than once.
    pub fn critical_points(&self, heights: Interval) -> Vec<CriticalPoint> {
        let heights = heights.widened(2.0 * self.deviation);
        let inner = (1..STEPS).flat_map(|row| (1..STEPS).map(move |column| row * SIDE + column));
        inner.filter(|&node| heights.contains(self.values[node])).filter_map(|node| self.critical_point(node)).collect()
    }

    /// Newton's method, if its first step from `node` stays within a cell.
    fn critical_point(&self, node: usize) -> Option<CriticalPoint> {
        let (offset, is_peak) = newton_step(|i, j| self.values[node + i * SIDE + j - SIDE - 1])?;
        let corner = DVec2::from_array(self.ranges.map(|range| range.start));
        let mut step = self.step();
        let mut place = corner + (DVec2::new((node / SIDE) as f64, (node % SIDE) as f64) + offset) * step;
        // Each stencil is a quarter of the last, so its error in height is 256 times less.
        for _ in 0..3 {
            step /= 4.0;
            let [xs, ys] = [0, 1].map(|axis| [-1.0, 0.0, 1.0].map(|side| place[axis] + side * step[axis]));
            let stencil = (self.sampler)(&xs, &ys);
            place += newton_step(|i, j| stencil[3 * i + j])?.0 * step;
        }
        Some(CriticalPoint { height: (self.sampler)(&[place.x], &[place.y])[0], is_peak, node })
    }

    /// A lower bound on the number of separate regions above `level`, or `None` if it nearly touches the gap.
    pub fn islands_above(&self, level: f64) -> Option<usize> {
        let near = self.critical_points(Interval::new(level, level).widened(CLEARANCE + self.deviation));
        if near.iter().any(|point| (point.height - level).abs() < CLEARANCE) {
            return None;
        }
        // A path above the level has a possible node at each cell that it crosses, so no island is counted twice.
        let mut possible: Vec<bool> = self.values.iter().map(|value| value + self.deviation > level).collect();
        let peaks = near.iter().filter(|point| point.is_peak && point.height > level).map(|point| point.node);
        let certain = (0..self.values.len()).filter(|&node| self.values[node] > level + CLEARANCE);
        Some(certain.chain(peaks).filter(|&node| flood(&mut possible, node)).count())
    }
}

/// The step from the middle of a 3 × 3 stencil to where its quadratic is level, and whether that is a maximum.
fn newton_step(value: impl Fn(usize, usize) -> f64) -> Option<(DVec2, bool)> {
    let slope = 0.5 * DVec2::new(value(2, 1) - value(0, 1), value(1, 2) - value(1, 0));
    let xx = value(0, 1) - 2.0 * value(1, 1) + value(2, 1);
    let yy = value(1, 0) - 2.0 * value(1, 1) + value(1, 2);
    let xy = 0.25 * (value(2, 2) - value(2, 0) - value(0, 2) + value(0, 0));
    let determinant = xx * yy - xy * xy;
    let step = DVec2::new(xy * slope.y - yy * slope.x, xy * slope.x - xx * slope.y) / determinant;
    step.abs().cmple(DVec2::splat(LONGEST_NEWTON_STEP)).all().then_some((step, determinant > 0.0 && xx < 0.0))
}

/// Clears the set nodes that are connected to `start`, diagonals included, and says whether there were any.
fn flood(is_set: &mut [bool], start: usize) -> bool {
    if !std::mem::take(&mut is_set[start]) {
        return false;
    }
    let around = |index: usize| index.saturating_sub(1)..SIDE.min(index + 2);
    let mut stack = vec![start];
    while let Some(node) = stack.pop() {
        for row in around(node / SIDE) {
            for neighbour in around(node % SIDE).map(|column| row * SIDE + column) {
                if std::mem::take(&mut is_set[neighbour]) {
                    stack.push(neighbour);
                }
            }
        }
    }
    true
}
