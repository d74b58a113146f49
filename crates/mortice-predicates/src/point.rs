use glam::DVec3;

use crate::bounded::{DoubleDouble, SLACK, UNDERFLOW};
use crate::estimate::Estimate;
use crate::exact::Exact;
use crate::explicit::MINOR_ERROR;
use crate::homogeneous::Homogeneous;
use crate::number::{Number, between, cross, dot, minor};
use crate::stages::decide;
use crate::{Plane, Projection, Sign, orient2d, rounding};

/// A first estimate that has lost more than this share of its size would fail most filters, and is redone.
const WORST_ESTIMATE: f64 = 1e-9;

/// An exact point: an input position, or the meeting of planes.
#[derive(Clone, Copy, Debug)]
pub struct Point<'a> {
    position: DVec3,
    error: DVec3,
    definition: Definition<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Definition<'a> {
    Explicit,
    Line([&'a DVec3; 2], Plane<'a>),
    Planes([Plane<'a>; 3]),
}

impl<'a> Point<'a> {
    /// The point with exactly these coordinates.
    #[inline]
    pub fn at(position: DVec3) -> Self {
        Self { position, error: DVec3::ZERO, definition: Definition::Explicit }
    }

    /// Where the line through two points meets a plane, to which it must not be parallel.
    #[inline]
    pub fn on_line(line: [&'a DVec3; 2], plane: Plane<'a>) -> Self {
        match line.into_iter().find(|end| plane.is_anchored_at(end)) {
            Some(end) => Self::at(*end),
            None => Self::defined(Definition::Line(line, plane)),
        }
    }

    /// Where three planes meet. They must have exactly one point in common.
    pub fn meeting(planes: [Plane<'a>; 3]) -> Self {
        for [first, second, third] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            let mut shared = planes[first].anchors().iter().filter(|anchor| planes[second].is_anchored_at(anchor));
            if let (Some(a), Some(b)) = (shared.next(), shared.next()) {
                return Self::on_line([a, b], planes[third]);
            }
        }
        Self::defined(Definition::Planes(planes))
    }

    #[inline]
    fn defined(definition: Definition<'a>) -> Self {
        let mut point = Self { position: DVec3::ZERO, error: DVec3::INFINITY, definition };
        point.locate();
        point
    }

    /// Finds the position and its error from the definition.
    fn locate(&mut self) {
        let mut fix = |(axis, value): (usize, f64)| (self.position[axis], self.error[axis]) = (value, 0.0);
        let estimate = match &self.definition {
            Definition::Explicit => return,
            Definition::Line([a, b], plane) => {
                (0..3).filter(|&axis| a[axis] == b[axis]).for_each(|axis| fix((axis, a[axis])));
                plane.constant().into_iter().for_each(fix);
                Estimate::on_line(**a, **b, &plane.prepared())
            }
            Definition::Planes([a, b, c]) => {
                [a, b, c].into_iter().filter_map(Plane::constant).for_each(fix);
                Estimate::meeting(&a.prepared(), &b.prepared(), &c.prepared())
            }
        };
        let (position, error) = estimate.position_and_error();
        let open = self.error.cmpne(DVec3::ZERO);
        (self.position, self.error) = if error.element_sum() < WORST_ESTIMATE * position.abs().element_sum() {
            (DVec3::select(open, position, self.position), DVec3::select(open, error, DVec3::ZERO))
        } else {
            self.nearest()
        };
    }

    /// Its coordinates, within [`Self::error`].
    #[inline]
    pub fn position(&self) -> DVec3 {
        self.position
    }

    /// A bound on the error of each coordinate of [`Self::position`].
    #[inline]
    pub fn error(&self) -> DVec3 {
        self.error
    }

    /// Whether [`Self::position`] is known to be exact.
    #[inline]
    pub fn is_explicit(&self) -> bool {
        self.error == DVec3::ZERO
    }

    /// The same exact point, whose position is the nearest in `f64`. Equal points get equal positions.
    #[must_use]
    pub fn rounded(&self) -> Self {
        let (position, error) = self.nearest();
        Self { position, error, ..*self }
    }

    fn nearest(&self) -> (DVec3, DVec3) {
        let (mut position, mut error) = (self.position, self.error);
        if self.is_explicit() {
            return (position, error);
        }
        let (quick, mut exact) = (self.homogeneous::<DoubleDouble>(), None);
        for axis in 0..3 {
            if self.error[axis] != 0.0 {
                let (value, is_exact) = rounding::quickly(&quick, axis)
                    .unwrap_or_else(|| rounding::exactly(exact.get_or_insert_with(|| self.homogeneous()), axis));
                position[axis] = value;
                error[axis] = if is_exact { 0.0 } else { 0.5 * f64::EPSILON * value.abs() + UNDERFLOW };
            }
        }
        (position, error)
    }

    /// The sign of this point's coordinate minus the other's.
    #[inline]
    pub fn compare(&self, other: &Self, axis: usize) -> Sign {
        let (gap, error) = (self.position[axis] - other.position[axis], self.error[axis] + other.error[axis]);
        match Sign::beyond(gap, SLACK * error) {
            Some(sign) => sign,
            None if error == 0.0 || self.is_evidently(other) => Sign::Zero,
            None => decide(self.gap::<DoubleDouble>(other, axis), || self.gap::<Exact>(other, axis)),
        }
    }

    /// Whether the two are exactly the same point.
    pub fn coincides(&self, other: &Self) -> bool {
        (self.position - other.position).abs().cmple(SLACK * (self.error + other.error)).all()
            && (self.is_evidently(other) || (0..3).all(|axis| self.compare(other, axis) == Sign::Zero))
    }

    /// Positive if three points are seen to turn counter-clockwise, zero if they are seen on one line.
    #[inline]
    pub fn turn(points: [&Self; 3], view: Projection) -> Sign {
        let [a, b, c] = points;
        let (origin, origin_error) = (view.apply(a.position), view.apply(a.error));
        let (u, u_error) = (view.apply(b.position) - origin, view.apply(b.error) + origin_error);
        let (v, v_error) = (view.apply(c.position) - origin, view.apply(c.error) + origin_error);
        let (left, right) = (u.x * v.y, u.y * v.x);
        let (u, v) = (u.abs() + u_error, v.abs());
        let inherited = u.x * v_error.y + u.y * v_error.x + v.x * u_error.y + v.y * u_error.x;
        let error = SLACK * inherited + MINOR_ERROR * (left.abs() + right.abs()) + UNDERFLOW;
        Sign::beyond(left - right, error).unwrap_or_else(|| Self::exact_turn(points, view))
    }

    fn exact_turn(points: [&Self; 3], view: Projection) -> Sign {
        let is_known = |axis: usize| points.iter().all(|point| point.error[axis] == 0.0);
        let is_constant = |axis: usize| points.iter().all(|point| point.position[axis] == points[0].position[axis]);
        if view.axes().into_iter().all(is_known) {
            let [a, b, c] = points.map(|point| view.apply(point.position));
            return orient2d(a, b, c);
        }
        let holds_all = |plane: &Plane| points.iter().all(|point| point.is_evidently_on(plane));
        let is_on_one_line = |point: &&Self| match &point.definition {
            Definition::Explicit => false,
            Definition::Line(line, _) => points.iter().all(|point| point.is_evidently_on_line(line)),
            Definition::Planes(planes) => planes.iter().filter(|plane| holds_all(plane)).count() >= 2,
        };
        if view.axes().into_iter().any(|axis| is_known(axis) && is_constant(axis)) || points.iter().any(is_on_one_line)
        {
            return Sign::Zero;
        }
        decide(Self::area::<DoubleDouble>(points, view), || Self::area::<Exact>(points, view))
    }

    /// Whether the definitions alone show that the point is on the plane.
    pub(crate) fn is_evidently_on(&self, plane: &Plane) -> bool {
        let by_definition = match &self.definition {
            Definition::Explicit => plane.is_anchored_at(&self.position),
            Definition::Line(line, own) => line.iter().all(|end| plane.is_anchored_at(end)) || own.is_evidently(plane),
            Definition::Planes(planes) => planes.iter().any(|own| own.is_evidently(plane)),
        };
        by_definition
            || plane.constant().is_some_and(|(axis, value)| self.error[axis] == 0.0 && self.position[axis] == value)
    }

    fn is_evidently_on_line(&self, line: &[&DVec3; 2]) -> bool {
        match &self.definition {
            Definition::Explicit => line.contains(&&self.position),
            Definition::Line(own, _) => own.iter().all(|end| line.contains(end)),
            Definition::Planes(_) => false,
        }
    }

    fn is_evidently(&self, other: &Self) -> bool {
        match &self.definition {
            Definition::Explicit => other.is_explicit() && self.position == other.position,
            Definition::Line(line, plane) => other.is_evidently_on_line(line) && other.is_evidently_on(plane),
            Definition::Planes(planes) => planes.iter().all(|plane| other.is_evidently_on(plane)),
        }
    }

    #[inline]
    pub(crate) fn homogeneous<N: Number>(&self) -> Homogeneous<N> {
        match &self.definition {
            Definition::Line([a, b], plane) if !self.is_explicit() => {
                let direction = between::<N>(**a, **b);
                let (depth, weight) = match plane.constant() {
                    Some((axis, level)) => (N::difference(level, a[axis]), N::difference(b[axis], a[axis])),
                    None => {
                        let normal = plane.normal::<N>();
                        (dot(&normal, &between(**a, plane.origin())), dot(&normal, &direction))
                    }
                };
                let offset = [direction[0].mul(&depth), direction[1].mul(&depth), direction[2].mul(&depth)];
                Homogeneous { base: **a, offset, weight }
            }
            Definition::Planes([first, second, third]) if !self.is_explicit() => {
                // Cramer's rule. The base is on the first plane, whose term therefore vanishes.
                let (base, normals) = (first.origin(), [first.normal::<N>(), second.normal(), third.normal()]);
                let (u, v) = (cross(&normals[2], &normals[0]), cross(&normals[0], &normals[1]));
                let s = dot(&normals[1], &between(base, second.origin()));
                let t = dot(&normals[2], &between(base, third.origin()));
                let part = |axis: usize| u[axis].mul(&s).add(&v[axis].mul(&t));
                Homogeneous { base, offset: [part(0), part(1), part(2)], weight: dot(&normals[2], &v) }
            }
            _ => Homogeneous { base: self.position, offset: [N::of(0.0), N::of(0.0), N::of(0.0)], weight: N::of(1.0) },
        }
    }

    fn gap<N: Number>(&self, other: &Self, axis: usize) -> Option<Sign> {
        let (a, b) = (self.homogeneous::<N>(), other.homogeneous::<N>());
        let gap = minor(&a.numerator(axis, b.base[axis]), &a.weight, &b.offset[axis], &b.weight);
        Some(gap.sign()? * a.weight.sign()? * b.weight.sign()?)
    }

    fn area<N: Number>(points: [&Self; 3], view: Projection) -> Option<Sign> {
        let ([u, v], origin) = (view.axes(), points[0].position);
        let [a, b, c] = points.map(|point| {
            let point = point.homogeneous::<N>();
            [point.numerator(u, origin[u]), point.numerator(v, origin[v]), point.weight]
        });
        Some(dot(&a, &cross(&b, &c)).sign()? * a[2].sign()? * b[2].sign()? * c[2].sign()?)
    }
}
