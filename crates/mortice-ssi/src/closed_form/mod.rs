//! Pairs of surfaces that meet in lines and conics.

mod coaxial;
mod planar;
mod ruled;

use glam::DVec3;
use mortice_geom::{Bounds, Curve, Surface};

/// All that two whole surfaces have in common, near the place that was asked about.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ClosedForm {
    /// Whether they are one surface. Then there are no curves and no points.
    pub is_same_surface: bool,
    /// The curves along which they cross. A line on a cone runs on beyond the apex.
    pub crossing: Vec<Curve>,
    /// The curves along which they are tangent.
    pub tangent: Vec<Curve>,
    /// The points where they only touch, or where curves meet each other.
    pub points: Vec<DVec3>,
}

impl ClosedForm {
    /// How `a` and `b` meet within `near`, if that is in lines and conics. Lengths under `tolerance` count as none.
    pub fn of(a: &Surface, b: &Surface, near: Bounds, tolerance: f64) -> Option<Self> {
        let place = Place { centre: near.centre(), radius: (0.5 * near.diagonal()).max(100.0 * tolerance), tolerance };
        let (a, b) = if matches!(b, Surface::Plane { .. }) { (b, a) } else { (a, b) };
        if let (Surface::Plane { frame: a }, Surface::Plane { frame: b }) = (a, b) {
            return Some(planar::two_planes(a, b, &place));
        }
        if a == b {
            return Some(Self::same());
        }
        coaxial::meet(a, b, &place).or_else(|| match a {
            Surface::Plane { frame } => planar::cut(frame, b, &place),
            _ => ruled::meet(a, b, &place),
        })
    }

    fn same() -> Self {
        Self { is_same_surface: true, ..Self::default() }
    }

    fn crossing(curves: impl IntoIterator<Item = Curve>) -> Self {
        Self { crossing: curves.into_iter().collect(), ..Self::default() }
    }

    fn tangent(curve: Curve) -> Self {
        Self { tangent: vec![curve], ..Self::default() }
    }
}

/// The ball in which the answer must hold.
struct Place {
    centre: DVec3,
    radius: f64,
    tolerance: f64,
}

impl Place {
    /// Whether an angle with this sine opens by less than the tolerance over `length`, and over the ball.
    fn is_negligible(&self, sine: f64, length: f64) -> bool {
        sine.abs() * self.radius.max(length) <= 0.5 * self.tolerance
    }

    /// The point of a line that is nearest to the centre.
    fn on_line(&self, origin: DVec3, direction: DVec3) -> DVec3 {
        origin + direction * direction.dot(self.centre - origin)
    }
}
