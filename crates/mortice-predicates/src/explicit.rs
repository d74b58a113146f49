//! Predicates on points given by their coordinates.

use glam::{DVec2, DVec3};

use crate::bounded::UNDERFLOW;
use crate::exact::Exact;
use crate::number::{Number, between, cross, dot, minor};
use crate::{Plane, Sign};

/// The magnitudes whose cubes, to the last of their 159 bits, are within the range of `f64`.
const MODERATE: std::ops::Range<f64> = 1e-70..1e70;

/// The relative error of a 2 × 2 determinant of differences. Shewchuk, "Adaptive precision floating-point arithmetic
/// and fast robust geometric predicates", 1997, bounds it by just over one and a half epsilons.
pub(crate) const MINOR_ERROR: f64 = 2.0 * f64::EPSILON;

/// The sign of [`orient2d`] if `f64` arithmetic can tell it, else zero.
///
/// This is the filter alone, for quick rejection. Zero does not mean that the points are on one line.
#[inline]
pub fn sure_orient2d(a: DVec2, b: DVec2, c: DVec2) -> Sign {
    let (area, error) = doubled_area(a, b, c);
    Sign::beyond(area, error).unwrap_or(Sign::Zero)
}

/// Twice the signed area of a triangle, and a bound on its rounding.
#[inline]
fn doubled_area(a: DVec2, b: DVec2, c: DVec2) -> (f64, f64) {
    let (left, right) = ((b.x - a.x) * (c.y - a.y), (b.y - a.y) * (c.x - a.x));
    (left - right, MINOR_ERROR * (left.abs() + right.abs()) + UNDERFLOW)
}

/// Whether [`sure_orient2d`] is negative, without a branch.
#[inline]
pub fn is_surely_clockwise(a: DVec2, b: DVec2, c: DVec2) -> bool {
    let (area, error) = doubled_area(a, b, c);
    -area > error
}

/// Positive if `a`, `b`, `c` turn counter-clockwise, zero if they are on one line.
#[inline]
pub fn orient2d(a: DVec2, b: DVec2, c: DVec2) -> Sign {
    sure_orient2d(a, b, c).or_else(|| exact_orient2d(a, b, c))
}

fn exact_orient2d(a: DVec2, b: DVec2, c: DVec2) -> Sign {
    if b == c || (a.x == b.x || a.y == c.y) && (a.y == b.y || a.x == c.x) {
        return Sign::Zero;
    }
    if [a, b, c].iter().flat_map(DVec2::to_array).all(is_moderate) {
        let [a, b, c] = [a, b, c].map(|point| robust::Coord { x: point.x, y: point.y });
        return Sign::of(robust::orient2d(a, b, c));
    }
    let [b, c] = [b, c].map(|point| between::<Exact>(a.extend(0.0), point.extend(0.0)));
    minor(&b[0], &b[1], &c[0], &c[1]).sign().unwrap_or(Sign::Zero)
}

/// Positive if `d` is on the side from which `a`, `b`, `c` are seen counter-clockwise, zero if all are in one plane.
#[inline]
pub fn orient3d(a: DVec3, b: DVec3, c: DVec3, d: DVec3) -> Sign {
    Plane::through([&a, &b, &c]).prepared().side_of(d)
}

pub(crate) fn exact_orient3d(a: DVec3, b: DVec3, c: DVec3, d: DVec3) -> Sign {
    if d == a || d == b || d == c || (a.cmpeq(d) & b.cmpeq(d) & c.cmpeq(d)).any() {
        return Sign::Zero;
    }
    if [a, b, c, d].iter().flat_map(DVec3::to_array).all(is_moderate) {
        let [a, b, c, d] = [a, b, c, d].map(|point| robust::Coord3D { x: point.x, y: point.y, z: point.z });
        return -Sign::of(robust::orient3d(a, b, c, d));
    }
    dot::<Exact>(&cross(&between(a, b), &between(a, c)), &between(a, d)).sign().unwrap_or(Sign::Zero)
}

/// Whether products of three such numbers, to their last bit, neither overflow nor underflow.
fn is_moderate(value: f64) -> bool {
    value == 0.0 || MODERATE.contains(&value.abs())
}

/// A view along a coordinate axis, in which one triangle is seen counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Projection {
    axes: [u8; 2],
}

impl Projection {
    /// The view from the positive or the negative end of an axis.
    #[inline]
    pub fn along(axis: usize, from_positive: bool) -> Self {
        let (u, v) = [(1, 2), (2, 0), (0, 1)][axis];
        Self { axes: if from_positive { [u, v] } else { [v, u] } }
    }

    /// A view in which the triangle is large and counter-clockwise, or `None` if it has no area at all.
    #[inline]
    pub fn facing([a, b, c]: [DVec3; 3]) -> Option<Self> {
        let view = |axis| {
            let trial = Self::along(axis, true);
            let turn = orient2d(trial.apply(a), trial.apply(b), trial.apply(c));
            (turn != Sign::Zero).then(|| Self::along(axis, turn == Sign::Positive))
        };
        view((b - a).cross(c - a).abs().max_position()).or_else(|| (0..3).find_map(view))
    }

    /// The views in which a triangle is surely counter-clockwise, as a set of bits.
    ///
    /// Bit `k` is set if `f64` arithmetic shows the triangle counter-clockwise from the positive end of axis `k`, and
    /// bit `k + 3` if from the negative end. That still holds if each coordinate moves by up to `slack`.
    #[inline]
    pub fn sure_facings([a, b, c]: [DVec3; 3], slack: f64) -> u8 {
        let (u, v) = (b - a, c - a);
        let (left, right) = (DVec3::new(u.y * v.z, u.z * v.x, u.x * v.y), DVec3::new(u.z * v.y, u.x * v.z, u.y * v.x));
        // Each difference changes by up to two slacks. Three leave room for the rounding of this bound.
        let drift = 3.0 * slack * ((u.abs() + v.abs()).element_sum() + 3.0 * slack);
        let error = MINOR_ERROR * (left.abs() + right.abs()) + (drift + UNDERFLOW);
        ((left - right).cmpgt(error).bitmask() | (right - left).cmpgt(error).bitmask() << 3) as u8
    }

    /// The axis that is looked along.
    #[inline]
    pub fn axis(self) -> usize {
        usize::from(3 - self.axes[0] - self.axes[1])
    }

    /// The axes that point right and up in the view.
    #[inline]
    pub fn axes(self) -> [usize; 2] {
        [usize::from(self.axes[0]), usize::from(self.axes[1])]
    }

    /// Whether the axis points at the viewer.
    #[inline]
    pub fn is_from_positive(self) -> bool {
        (self.axes[0] + 1) % 3 == self.axes[1]
    }

    /// Where a point is seen.
    #[inline]
    pub fn apply(self, point: DVec3) -> DVec2 {
        let (coordinates, [u, v]) = ([point.x, point.y, point.z, 0.0], self.axes());
        DVec2::new(coordinates[u & 3], coordinates[v & 3])
    }
}
