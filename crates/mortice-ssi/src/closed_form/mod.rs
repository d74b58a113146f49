//! Pairs of surfaces that meet in lines and conics.
//!
//! Surfaces that are parallel, coaxial or tangent to within the tolerance, over the box that is asked about, are taken
//! to be exactly so. An answer is complete within that box; a pair with no answer is left to the other methods.

mod coaxial;
mod planar;
mod ruled;

use glam::DVec3;
use mortice_geom::{Bounds, Curve, Surface};

/// The ball is at least this many tolerances in radius. In a smaller one, a plain angle would pass for none.
const LEAST_RADIUS: f64 = 100.0;

/// All that two whole surfaces have in common, near the place that was asked about.
///
/// ```
/// use mortice_ssi::geometry::{Bounds, Curve, Frame, Surface};
/// use mortice_ssi::{ClosedForm, DVec3};
///
/// let ball = Surface::Sphere { frame: Frame::WORLD, radius: 5.0 };
/// let plane = Surface::Plane { frame: Frame::WORLD.at(3.0 * DVec3::Z) };
/// let form = ClosedForm::of(&ball, &plane, Bounds::around(DVec3::ZERO, 5.0), 1e-9).unwrap();
/// assert!(matches!(form.crossing[..], [Curve::Circle { radius: 4.0, .. }]));
/// ```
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
    /// How `a` and `b` meet within the box `near`, or nothing if no closed form is known for them.
    ///
    /// Lengths under `tolerance` count as none. The curves are whole, and are not clipped to the box.
    pub fn of(a: &Surface, b: &Surface, near: Bounds, tolerance: f64) -> Option<Self> {
        let ball =
            Ball { centre: near.centre(), radius: (0.5 * near.diagonal()).max(LEAST_RADIUS * tolerance), tolerance };
        let (a, b) = if matches!(b, Surface::Plane { .. }) { (b, a) } else { (a, b) };
        if let (Surface::Plane { frame: a }, Surface::Plane { frame: b }) = (a, b) {
            return Some(planar::two_planes(a, b, &ball));
        }
        if a == b {
            return Some(Self::same());
        }
        coaxial::meet(a, b, &ball).or_else(|| match a {
            Surface::Plane { frame } => planar::cut(frame, b, &ball),
            _ => ruled::meet(a, b, &ball),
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
struct Ball {
    centre: DVec3,
    radius: f64,
    tolerance: f64,
}

impl Ball {
    /// Whether an angle with this sine opens by less than the tolerance over `length`, and over the ball.
    fn is_negligible(&self, sine: f64, length: f64) -> bool {
        // Half the tolerance, which leaves the other half to an offset.
        sine.abs() * self.radius.max(length) <= 0.5 * self.tolerance
    }

    /// The point of a line that is nearest to the centre.
    fn on_line(&self, origin: DVec3, direction: DVec3) -> DVec3 {
        origin + direction * direction.dot(self.centre - origin)
    }
}
