//! Knot vectors, and the change from one to a finer one.

use std::sync::{Arc, OnceLock};

use glam::DVec4;
use smallvec::SmallVec;

use super::polynomials::Polynomials;
use super::{MAX_DEGREE, SplineError};
use crate::Interval;

/// A break within this share of a range from its end would only cut off a piece of no length.
const END_MARGIN: f64 = 1e-9;

/// A degree and its knots, written out with their multiplicities.
#[derive(Clone, Debug)]
pub struct Knots(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    degree: usize,
    values: Vec<f64>,
    breaks: Vec<f64>,
    domain: Interval,
    polynomials: OnceLock<Polynomials>,
}

impl PartialEq for Knots {
    fn eq(&self, other: &Self) -> bool {
        self.degree() == other.degree() && self.values() == other.values()
    }
}

/// A new control point, as a blend of the old ones from `first` on.
pub(super) struct Blend {
    pub first: usize,
    pub weights: SmallVec<[f64; 6]>,
}

impl Blend {
    pub fn of(&self, point: impl Fn(usize) -> DVec4) -> DVec4 {
        self.weights.iter().zip(self.first..).map(|(&weight, index)| weight * point(index)).sum()
    }
}

impl Knots {
    /// Checks a knot vector, which need not be clamped.
    pub fn new(degree: usize, values: Vec<f64>) -> Result<Self, SplineError> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            Err(SplineError::Degree(degree))
        } else if values.len() < 2 * degree + 2 {
            Err(SplineError::Knots("are too few for the degree"))
        } else if !values.iter().all(|value| value.is_finite()) {
            Err(SplineError::Knots("are not all finite"))
        } else if !values.is_sorted() {
            Err(SplineError::Knots("decrease"))
        } else if values[degree] == values[values.len() - 1 - degree] {
            Err(SplineError::Knots("span no range"))
        } else {
            Ok(Self::trusted(degree, values))
        }
    }

    pub(crate) fn trusted(degree: usize, values: Vec<f64>) -> Self {
        let mut breaks = values[degree..values.len() - degree].to_vec();
        breaks.dedup();
        let domain = Interval::new(values[degree], values[values.len() - degree - 1]);
        Self(Arc::new(Shared { degree, values, breaks, domain, polynomials: OnceLock::new() }))
    }

    /// Clamped knots with each inner one of `breaks` repeated `multiplicity` times.
    pub(crate) fn repeated(degree: usize, breaks: &[f64], multiplicity: usize) -> Self {
        let count = |index: usize| if index == 0 || index == breaks.len() - 1 { degree + 1 } else { multiplicity };
        let values = breaks.iter().enumerate().flat_map(|(index, &t)| std::iter::repeat_n(t, count(index)));
        Self::trusted(degree, values.collect())
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.0.degree
    }

    /// The knots, with their multiplicities written out.
    pub fn values(&self) -> &[f64] {
        &self.0.values
    }

    /// The distinct knots of the domain, its ends included.
    pub fn breaks(&self) -> &[f64] {
        &self.0.breaks
    }

    /// How many control points they call for.
    pub fn point_count(&self) -> usize {
        self.values().len() - self.degree() - 1
    }

    /// The range of the parameter.
    pub fn domain(&self) -> Interval {
        self.0.domain
    }

    #[inline]
    pub(super) fn polynomials(&self) -> &Polynomials {
        self.0.polynomials.get_or_init(|| Polynomials::new(self.degree(), self.values(), self.breaks()))
    }

    pub(super) fn is_clamped(&self) -> bool {
        let count = |end: f64| self.values().iter().filter(|&&t| t == end).count();
        let ends = [self.values()[0], self.values()[self.values().len() - 1]];
        ends.into_iter().all(|end| count(end) == self.degree() + 1)
    }

    /// The index of the knot that starts the span of `t`.
    pub(super) fn span(&self, t: f64) -> usize {
        let end = self.domain().end;
        self.values().partition_point(|&knot| knot <= t && knot < end).max(self.degree() + 1) - 1
    }

    fn values_within(&self, range: Interval) -> SmallVec<[f64; 16]> {
        let (values, order) = (self.values(), self.degree() + 1);
        let first = values.partition_point(|&t| t <= range.start);
        let inner = &values[first..values.partition_point(|&t| t < range.end).max(first)];
        let end = |t| std::iter::repeat_n(t, order);
        end(range.start).chain(inner.iter().copied()).chain(end(range.end)).collect()
    }

    /// The clamped knots of the part within `range`.
    pub(super) fn trimmed(&self, range: Interval) -> Self {
        Self::trusted(self.degree(), self.values_within(range).into_vec())
    }

    /// With `t` once more, unless it is outside or the spline already has a corner there.
    pub(super) fn inserted(&self, t: f64) -> Self {
        let (mut values, domain) = (self.values().to_vec(), self.domain());
        if domain.start < t && t < domain.end && values.iter().filter(|&&knot| knot == t).count() < self.degree() {
            values.insert(self.span(t) + 1, t);
        }
        Self::trusted(self.degree(), values)
    }

    /// The control points for the `finer` knots, by the Oslo algorithm (Cohen, Lyche and Riesenfeld, 1980).
    pub(super) fn blends(&self, finer: &[f64]) -> impl Iterator<Item = Blend> {
        let (degree, old) = (self.degree(), self.values());
        (0..finer.len() - degree - 1).map(move |point| {
            let span = self.span(finer[point]);
            if finer[point + 1..=point + degree] == old[span + 1..=span + degree] {
                return Blend { first: span, weights: smallvec::smallvec![1.0] };
            }
            let mut weights: SmallVec<[f64; 6]> = smallvec::smallvec![0.0; degree + 1];
            let row = weights.as_mut_slice();
            row[0] = 1.0;
            for level in 1..=degree {
                let (t, mut carried) = (finer[point + level], 0.0);
                for ((weight, low), high) in row[..level].iter_mut().zip(&old[span + 1 - level..]).zip(&old[span + 1..])
                {
                    let share = *weight * (t - low) / (high - low);
                    (*weight, carried) = (carried + *weight - share, share);
                }
                row[level] = carried;
            }
            Blend { first: span - degree, weights }
        })
    }

    /// The breaks strictly inside `range`, repeated with the period if `closed`.
    pub(crate) fn breaks_within(&self, range: Interval, closed: bool) -> Vec<f64> {
        let mut breaks = Vec::new();
        self.visit_breaks(range, closed, |run, shift| breaks.extend(run.iter().map(|t| t + shift)));
        breaks
    }

    /// Visits [those breaks](Self::breaks_within) in runs, each with the whole periods to add to it.
    #[inline]
    pub(crate) fn visit_breaks(&self, range: Interval, closed: bool, mut visit: impl FnMut(&[f64], f64)) {
        let (domain, breaks) = (self.domain(), self.breaks());
        let range = range.widened(-END_MARGIN * range.length());
        let mut visit_shifted = |breaks: &[f64], shift: f64| {
            let rest = &breaks[breaks.partition_point(|&t| t + shift <= range.start)..];
            visit(&rest[..rest.iter().take_while(|&t| t + shift < range.end).count()], shift);
        };
        if !closed {
            return visit_shifted(breaks, 0.0);
        }
        let turn = |t: f64| ((t - domain.start) / domain.length()).floor() as i32;
        for turn in turn(range.start)..=turn(range.end) {
            visit_shifted(&breaks[1..], f64::from(turn) * domain.length());
        }
    }
}
