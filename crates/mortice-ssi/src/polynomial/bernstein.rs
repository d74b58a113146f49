//! Polynomials in the Bernstein basis, whose coefficients bound their values.

use arrayvec::ArrayVec;
use glam::DVec2;
use mortice_geom::numeric::bracketed_root;
use mortice_geom::{Interval, UvBox};
use smallvec::SmallVec;

/// Beyond this degree, halving a cell is cheaper than another two digits from interpolation.
pub(crate) const MAX_DEGREE: usize = 12;

/// The range of the variable.
pub(crate) const UNIT: Interval = Interval::new(0.0, 1.0);

/// Roots that this many halvings do not part are noise around a multiple one.
const ROOT_DEPTH: u32 = 30;

pub(crate) type Coefficients = ArrayVec<f64, { MAX_DEGREE + 1 }>;
pub(crate) type Roots = SmallVec<[f64; 8]>;

/// Pascal's triangle.
pub(crate) const BINOMIAL: [[f64; 2 * MAX_DEGREE + 2]; 2 * MAX_DEGREE + 2] = {
    let mut table = [[0.0; 2 * MAX_DEGREE + 2]; 2 * MAX_DEGREE + 2];
    let mut n = 0;
    while n < table.len() {
        table[n][0] = 1.0;
        let mut k = 1;
        while k <= n {
            table[n][k] = table[n - 1][k - 1] + table[n - 1][k];
            k += 1;
        }
        n += 1;
    }
    table
};

/// A polynomial in one variable.
#[derive(Clone, Debug)]
pub(crate) struct Univariate(pub Coefficients);

impl Univariate {
    pub fn value(&self, t: f64) -> f64 {
        let (mut sum, mut power) = (0.0, 1.0);
        for (coefficient, binomial) in self.0.iter().zip(&BINOMIAL[self.0.len() - 1]) {
            sum = sum * (1.0 - t) + binomial * coefficient * power;
            power *= t;
        }
        sum
    }

    pub fn derivative(&self) -> Self {
        let degree = self.0.len() - 1;
        match degree {
            0 => Self([0.0].into_iter().collect()),
            _ => Self(self.0.windows(2).map(|pair| degree as f64 * (pair[1] - pair[0])).collect()),
        }
    }

    /// A range that holds its values.
    pub fn hull(&self) -> Interval {
        hull(self.0.iter().copied())
    }

    /// The root within `range` if the signs at its ends differ, or else the end with the smaller value.
    pub fn root_within(&self, range: Interval) -> f64 {
        let values = [self.value(range.start), self.value(range.end)];
        if (values[0] < 0.0) == (values[1] < 0.0) {
            return if values[0].abs() <= values[1].abs() { range.start } else { range.end };
        }
        let noise = f64::EPSILON * values[0].abs().max(values[1].abs());
        bracketed_root(range, values, noise, |t| self.value(t))
    }

    /// Where it changes sign, in rising order.
    pub fn roots(&self) -> Roots {
        let mut roots = Roots::new();
        self.isolate(UNIT, ROOT_DEPTH, &mut roots);
        roots
    }

    /// By Descartes' rule, there are no more roots than changes of sign among the coefficients.
    fn isolate(&self, range: Interval, depth: u32, roots: &mut Roots) {
        let changes = self.0.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count();
        if changes > 1 && depth > 0 {
            let (mut low, mut high) = (self.clone(), self.clone());
            keep_below(&mut low.0, 1, 0.5);
            keep_above(&mut high.0, 1, 0.5);
            let [below, above] = range.split(range.middle());
            low.isolate(below, depth - 1, roots);
            high.isolate(above, depth - 1, roots);
        } else if changes % 2 == 1 {
            roots.push(range.at(self.root_within(UNIT)));
        }
    }
}

/// A polynomial on the unit square.
#[derive(Clone, Debug)]
pub(crate) struct Bivariate {
    /// One more than the degree in each variable.
    counts: [usize; 2],
    /// The second variable's index varies fastest.
    coefficients: Vec<f64>,
}

impl Bivariate {
    pub fn new(counts: [usize; 2], coefficients: Vec<f64>) -> Self {
        debug_assert_eq!(coefficients.len(), counts[0] * counts[1]);
        Self { counts, coefficients }
    }

    /// A range that holds its values.
    pub fn hull(&self) -> Interval {
        hull(self.coefficients.iter().copied())
    }

    /// The polynomial in the second variable where the first is `s`.
    pub fn fibre(&self, s: f64) -> Univariate {
        let mut sums: Coefficients = std::iter::repeat_n(0.0, self.counts[1]).collect();
        let mut power = 1.0;
        for (row, binomial) in self.rows().zip(&BINOMIAL[self.counts[0] - 1]) {
            for (sum, coefficient) in sums.iter_mut().zip(row) {
                *sum = *sum * (1.0 - s) + binomial * power * coefficient;
            }
            power *= s;
        }
        Univariate(sums)
    }

    /// The polynomial in the first variable where the second is `t`.
    pub fn level(&self, t: f64) -> Univariate {
        Univariate(self.rows().map(|row| Univariate(row.iter().copied().collect()).value(t)).collect())
    }

    pub fn value(&self, at: DVec2) -> f64 {
        self.fibre(at.x).value(at.y)
    }

    pub fn derivative(&self, axis: usize) -> Self {
        let (mut counts, degree) = (self.counts, (self.counts[axis] - 1) as f64);
        if counts[axis] == 1 {
            return Self::new([1, 1], vec![0.0]);
        }
        counts[axis] -= 1;
        let mut coefficients = Vec::with_capacity(counts[0] * counts[1]);
        let mut differences = |line: &[f64], stride: usize| {
            coefficients.extend(line.iter().zip(&line[stride..]).map(|(low, high)| degree * (high - low)));
        };
        match axis {
            0 => differences(&self.coefficients, counts[1]),
            _ => self.rows().for_each(|row| differences(row, 1)),
        }
        Self::new(counts, coefficients)
    }

    /// With the variables exchanged.
    pub fn transposed(&self) -> Self {
        Self::new([self.counts[1], self.counts[0]], transposed(&self.coefficients, self.counts[1]))
    }

    pub fn negated(mut self) -> Self {
        self.coefficients.iter_mut().for_each(|coefficient| *coefficient = -*coefficient);
        self
    }

    /// The part within `uv_box`, stretched over the unit square.
    pub fn restricted(&self, uv_box: UvBox) -> Self {
        self.clone().narrowed(uv_box[0]).transposed().narrowed(uv_box[1]).transposed()
    }

    fn narrowed(mut self, range: Interval) -> Self {
        keep_below(&mut self.coefficients, self.counts[1], range.end);
        keep_above(&mut self.coefficients, self.counts[1], range.start / range.end);
        self
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.coefficients.chunks_exact(self.counts[1])
    }
}

pub(crate) fn hull(values: impl Iterator<Item = f64>) -> Interval {
    // Comparisons, unlike `min` and `max`, compile to one instruction.
    values.fold(Interval::EMPTY, |Interval { start, end }, value| {
        Interval::new(if value < start { value } else { start }, if value > end { value } else { end })
    })
}

/// How far `range` is from zero: negative if it holds zero.
pub(crate) fn clearance(range: Interval) -> f64 {
    range.start.max(-range.end)
}

/// The largest magnitude in `range`.
pub(crate) fn magnitude(range: Interval) -> f64 {
    range.end.max(-range.start)
}

pub(crate) fn transposed<T: Copy>(matrix: &[T], columns: usize) -> Vec<T> {
    let mut result = Vec::with_capacity(matrix.len());
    for column in 0..columns {
        result.extend(matrix.chunks_exact(columns).map(|row| row[column]));
    }
    result
}

/// De Casteljau's algorithm on rows of `width` numbers, which become those of the part from 0 to `t`.
pub(crate) fn keep_below(rows: &mut [f64], width: usize, t: f64) {
    for first in (width..rows.len()).step_by(width) {
        for index in (first..rows.len()).rev() {
            rows[index] = (1.0 - t) * rows[index - width] + t * rows[index];
        }
    }
}

/// Like [`keep_below`], for the part from `t` to 1.
pub(crate) fn keep_above(rows: &mut [f64], width: usize, t: f64) {
    for end in (width..rows.len()).step_by(width).rev() {
        for index in 0..end {
            rows[index] = (1.0 - t) * rows[index] + t * rows[index + width];
        }
    }
}
