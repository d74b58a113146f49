//! A curve together with the file's parameter along it.

use std::sync::Arc;

use glam::DVec3;
use mortice_geom::{Curve, Interval};

use super::composite::Composite;

/// A curve that runs in the file's direction.
pub(super) struct Path {
    pub curve: Curve,
    /// The part that the file keeps, which may be infinite.
    pub range: Interval,
    /// What turns the file's parameter into ours.
    pub parameter_scale: f64,
    /// What does so before that, for a composite curve.
    pub composite: Option<Arc<Composite>>,
}

impl Path {
    pub fn whole(curve: Curve, parameter_scale: f64) -> Self {
        Self { range: curve.domain(), curve, parameter_scale, composite: None }
    }

    pub fn part(range: Interval, curve: Curve) -> Self {
        Self { curve, range, parameter_scale: 1.0, composite: None }
    }

    /// The point at the file's parameter `t`.
    pub fn point_at(&self, t: f64) -> DVec3 {
        self.curve.point(self.ours(t))
    }

    pub fn ours(&self, t: f64) -> f64 {
        self.composite.as_ref().map_or(t, |composite| composite.ours(t)) * self.parameter_scale
    }

    pub fn theirs(&self, range: Interval) -> Interval {
        let theirs = |t: f64| self.composite.as_ref().map_or(t, |composite| composite.theirs(t));
        Interval::between(theirs(range.start / self.parameter_scale), theirs(range.end / self.parameter_scale))
    }

    /// The file's parameters beyond which there is no point.
    pub fn ends(&self) -> Interval {
        let Curve::Nurbs(spline) = &self.curve else { return Interval::ALL };
        self.theirs(spline.knots().domain())
    }

    pub fn reversed_unless(self, forward: bool) -> Self {
        if forward {
            return self;
        }
        let range = Interval::new(-self.range.end, -self.range.start);
        Self { curve: self.curve.reversed(), range, parameter_scale: -self.parameter_scale, ..self }
    }

    pub fn is_bounded(&self) -> bool {
        self.range.length().is_finite() && self.range.length() > 0.0
    }
}
