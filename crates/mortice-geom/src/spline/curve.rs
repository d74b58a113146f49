//! NURBS curves.

use std::sync::Arc;

use fearless_simd::{dispatch, f64x4, prelude::*};
use glam::{DAffine3, DVec3, DVec4};
use smallvec::SmallVec;

use super::basis::{Basis, combine};
use super::clamp::Part;
use super::{CLOSURE, Knots, SEAM_SLACK, SplineError, homogeneous, mapped, position};
use crate::lanes::{truncate, unrolled, vector_level};
use crate::{Bounds, CurveJet, Interval};

/// A clamped NURBS curve, cheap to clone. One whose ends meet is periodic.
#[derive(Clone, Debug, PartialEq)]
pub struct NurbsCurve {
    knots: Knots,
    /// Multiplied by their weights.
    points: Arc<[DVec4]>,
    closed: bool,
}

impl NurbsCurve {
    /// A curve from points given as `[x, y, z, weight]`, not premultiplied. Unclamped knots are clamped.
    pub fn new(knots: Knots, points: Vec<DVec4>) -> Result<Self, SplineError> {
        let points = homogeneous(points, knots.point_count())?;
        let curve = Self::from_homogeneous(knots, points);
        Ok(if curve.knots.is_clamped() { curve } else { curve.trimmed(curve.knots.domain()) })
    }

    /// The curve whose [`Self::knots`], [`Self::homogeneous_points`] and [`Self::is_closed`] are these, bit for bit.
    ///
    /// It is for reading back a stored curve. The knots must be clamped, and the points multiplied by their weights.
    pub fn from_raw_parts(knots: Knots, points: Vec<DVec4>, closed: bool) -> Result<Self, SplineError> {
        super::check_stored(std::slice::from_ref(&knots), &points)?;
        Ok(Self { knots, points: points.into(), closed })
    }

    /// The Bézier curve with these control points, on the range from 0 to 1.
    pub fn bezier(points: Vec<DVec4>) -> Result<Self, SplineError> {
        let knots = [0.0, 1.0].into_iter().flat_map(|t| std::iter::repeat_n(t, points.len())).collect();
        Self::new(Knots::new(points.len().saturating_sub(1), knots)?, points)
    }

    pub(crate) fn from_homogeneous(knots: Knots, points: Vec<DVec4>) -> Self {
        let size = Bounds::of(points.iter().copied().map(position)).diagonal();
        let gap = position(points[0]).distance(position(points[points.len() - 1]));
        Self { knots, points: points.into(), closed: gap < CLOSURE * size }
    }

    /// The knots.
    pub fn knots(&self) -> &Knots {
        &self.knots
    }

    /// The control points, multiplied by their weights.
    pub fn homogeneous_points(&self) -> &[DVec4] {
        &self.points
    }

    /// Whether the ends meet, so that the parameter wraps around.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The same curve, periodic if its ends are within `gap`.
    pub fn closed_within(mut self, gap: f64) -> Self {
        self.closed = position(self.points[0]).distance(position(self.points[self.points.len() - 1])) <= gap;
        self
    }

    /// The homogeneous point and its first `D - 1` derivatives.
    #[inline(always)]
    fn sums<S: Simd, const D: usize>(&self, simd: S, t: f64) -> [f64x4<S>; D] {
        unrolled(
            self.knots.degree() + 1,
            #[inline(always)]
            |order| {
                let mut basis = Basis::<D>::new();
                let first = self.knots.basis(simd, order, t, self.closed, &mut basis);
                combine(simd, &basis, &self.points[first..][..order])
            },
        )
    }

    /// The point at `t`.
    pub fn point(&self, t: f64) -> DVec3 {
        dispatch!(vector_level(), simd => {
            let [value] = self.sums(simd, t);
            truncate(value / value[3])
        })
    }

    /// The point at `t` and its derivatives.
    pub fn jet(&self, t: f64) -> CurveJet {
        dispatch!(vector_level(), simd => {
            let [value, slope, bend] = self.sums(simd, t);
            let scale = 1.0 / value[3];
            let point = value * scale;
            let first = (slope - point * slope[3]) * scale;
            let second = (bend - first * (2.0 * slope[3]) - point * bend[3]) * scale;
            CurveJet { point: truncate(point), first: truncate(first), second: truncate(second) }
        })
    }

    fn on_knots(&self, finer: Knots) -> Self {
        let points = self.knots.blends(finer.values()).map(|blend| blend.of(|index| self.points[index])).collect();
        Self::from_homogeneous(finer, points)
    }

    /// The same curve with one more knot at `t`.
    pub fn with_knot(&self, t: f64) -> Self {
        self.on_knots(self.knots.inserted(t))
    }

    /// The part within `range`, with the same parameter. On a closed curve the range may cross the seam.
    pub fn trimmed(&self, range: Interval) -> Self {
        let domain = self.knots.domain();
        let slack = SEAM_SLACK * domain.length();
        if !self.closed || (domain.widened(slack).contains(range.start) && domain.widened(slack).contains(range.end)) {
            return self.on_knots(self.knots.trimmed(range.intersection(domain)));
        }
        let shift = domain.length() * ((range.start + slack - domain.start) / domain.length()).floor();
        let (start, end) = (domain.clamp(range.start - shift), range.end - shift);
        let head = self.on_knots(self.knots.trimmed(Interval::new(start, domain.clamp(end))));
        let (mut knots, mut points) = (head.knots.values().to_vec(), head.points.to_vec());
        let laps = (1..).map(|lap| f64::from(lap) * domain.length());
        for lap in laps.take_while(|lap| end - lap > domain.start + slack) {
            let tail = self.on_knots(self.knots.trimmed(Interval::new(domain.start, domain.clamp(end - lap))));
            let weight = points[points.len() - 1].w / tail.points[0].w;
            knots.truncate(knots.len() - self.knots.degree() - 1);
            knots.extend(std::iter::repeat_n(domain.start + lap, self.knots.degree()));
            knots.extend(tail.knots.values()[self.knots.degree() + 1..].iter().map(|t| t + lap));
            points.extend(tail.points[1..].iter().map(|&point| weight * point));
        }
        knots.iter_mut().for_each(|t| *t += shift);
        Self::from_homogeneous(Knots::trusted(self.knots.degree(), knots), points)
    }

    /// The curve run backwards: its point at `-t` is this one's at `t`.
    pub fn reversed(&self) -> Self {
        let knots = Knots::trusted(self.knots.degree(), self.knots.values().iter().rev().map(|t| -t).collect());
        Self { knots, points: self.points.iter().rev().copied().collect(), closed: self.closed }
    }

    /// The image under `map`, with the same parameter.
    pub fn transformed(&self, map: &DAffine3) -> Self {
        Self { knots: self.knots.clone(), points: mapped(&self.points, map).into(), closed: self.closed }
    }

    pub(crate) fn hull(&self, range: Interval) -> Vec<DVec3> {
        let part = Part::new(&self.knots, range, self.closed);
        let mut points = SmallVec::<[DVec4; 12]>::new();
        part.sources().for_each(|places| points.extend_from_slice(&self.points[places]));
        let points = points.as_mut_slice();
        part.clamp(|target, other, share| points[target] = points[target].lerp(points[other], share));
        points.iter().copied().map(position).collect()
    }
}
