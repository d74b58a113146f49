use glam::DVec3;

use crate::bounded::{DoubleDouble, SLACK, UNDERFLOW};
use crate::exact::Exact;
use crate::explicit::exact_orient3d;
use crate::number::{Number, Vector, between, cross, dot};
use crate::stages::decide;
use crate::{Point, Projection, Sign, orient2d};

/// An oriented plane, defined by input points so that nothing about it is rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane<'a>(Shape<'a>);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape<'a> {
    Through([&'a DVec3; 3]),
    Wall([&'a DVec3; 2], Projection),
    Level(usize, f64),
}

impl<'a> Plane<'a> {
    /// The plane through three points that are not on one line. They turn counter-clockwise seen from its positive
    /// side.
    #[inline]
    pub fn through(points: [&'a DVec3; 3]) -> Self {
        Self(Shape::Through(points))
    }

    /// The plane that is seen as the line through two distinct points. Its positive side is to the left.
    #[inline]
    pub fn wall(points: [&'a DVec3; 2], view: Projection) -> Self {
        Self(Shape::Wall(points, view))
    }

    /// The plane on which one coordinate has this value, and is greater on the positive side.
    #[inline]
    pub fn level(axis: usize, value: f64) -> Self {
        Self(Shape::Level(axis, value))
    }

    /// Prepares the plane for telling which side points are on.
    #[inline(always)]
    pub fn prepared(self) -> PreparedPlane<'a> {
        let (normal, normal_size) = match self.0 {
            Shape::Through([a, b, c]) => {
                let (u, v) = (b - a, c - a);
                let left = DVec3::new(u.y * v.z, u.z * v.x, u.x * v.y);
                let right = DVec3::new(u.z * v.y, u.x * v.z, u.y * v.x);
                (left - right, left.abs() + right.abs() + UNDERFLOW)
            }
            Shape::Wall([a, b], view) => {
                let [u, v] = view.axes();
                let normal = DVec3::AXES[u] * (a[v] - b[v]) + DVec3::AXES[v] * (b[u] - a[u]);
                (normal, normal.abs())
            }
            Shape::Level(axis, _) => (DVec3::AXES[axis], DVec3::AXES[axis]),
        };
        PreparedPlane { plane: self, origin: self.origin(), normal, normal_size }
    }

    /// The earlier name of [`Self::prepared`].
    #[inline(always)]
    pub fn gauge(self) -> PreparedPlane<'a> {
        self.prepared()
    }

    /// The input points that define it.
    #[inline]
    pub(crate) fn anchors(&self) -> &[&'a DVec3] {
        match &self.0 {
            Shape::Through(points) => points,
            Shape::Wall(points, _) => points,
            Shape::Level(..) => &[],
        }
    }

    #[inline]
    pub(crate) fn is_anchored_at(&self, point: &DVec3) -> bool {
        self.anchors().contains(&point)
    }

    /// Some point on it.
    #[inline]
    pub(crate) fn origin(&self) -> DVec3 {
        match self.0 {
            Shape::Through([a, ..]) | Shape::Wall([a, _], _) => *a,
            Shape::Level(axis, value) => DVec3::AXES[axis] * value,
        }
    }

    /// The coordinate that is constant on it, if one is, and its value.
    #[inline]
    pub(crate) fn constant(&self) -> Option<(usize, f64)> {
        let equal = match self.0 {
            Shape::Through([a, b, c]) => (a.cmpeq(*b) & a.cmpeq(*c)).bitmask(),
            Shape::Wall([a, b], view) => a.cmpeq(*b).bitmask() & !(1 << view.axis()),
            Shape::Level(axis, _) => 1 << axis,
        };
        let axis = equal.trailing_zeros() as usize;
        (equal != 0).then(|| (axis, self.origin()[axis]))
    }

    /// Whether the definitions alone show that the two are one plane, however oriented.
    pub(crate) fn is_evidently(&self, other: &Self) -> bool {
        match self.0 {
            Shape::Through(points) if points.iter().all(|point| other.is_anchored_at(point)) => true,
            _ => self == other || self.constant().is_some_and(|constant| other.constant() == Some(constant)),
        }
    }

    #[inline]
    pub(crate) fn normal<N: Number>(&self) -> Vector<N> {
        match self.0 {
            Shape::Through([a, b, c]) => cross(&between(*a, *b), &between(*a, *c)),
            Shape::Wall([a, b], view) => {
                let ([u, v], mut normal) = (view.axes(), [N::of(0.0), N::of(0.0), N::of(0.0)]);
                normal[u] = N::difference(a[v], b[v]);
                normal[v] = N::difference(b[u], a[u]);
                normal
            }
            Shape::Level(axis, _) => DVec3::AXES[axis].to_array().map(N::of),
        }
    }

    fn side<N: Number>(&self, point: &Point) -> Option<Sign> {
        let (normal, point) = (self.normal::<N>(), point.homogeneous::<N>());
        let height = dot(&normal, &between(self.origin(), point.base));
        Some(height.mul(&point.weight).add(&dot(&normal, &point.offset)).sign()? * point.weight.sign()?)
    }
}

/// A plane with the figures that its `f64` filter needs.
#[derive(Clone, Copy, Debug)]
pub struct PreparedPlane<'a> {
    plane: Plane<'a>,
    pub(crate) origin: DVec3,
    pub(crate) normal: DVec3,
    /// The normal, had nothing cancelled in computing it.
    pub(crate) normal_size: DVec3,
}

/// The height above a plane takes eight roundings, each of half an epsilon.
const HEIGHT_ERROR: f64 = 4.5 * f64::EPSILON;

impl<'a> PreparedPlane<'a> {
    /// The plane.
    #[inline]
    pub fn plane(&self) -> Plane<'a> {
        self.plane
    }

    /// The side of a position if `f64` arithmetic can tell it, else zero.
    #[inline]
    pub fn sure_side_of(&self, position: DVec3) -> Sign {
        let offset = position - self.origin;
        let error = HEIGHT_ERROR * self.normal_size.dot(offset.abs()) + UNDERFLOW;
        Sign::beyond(self.normal.dot(offset), error).unwrap_or(Sign::Zero)
    }

    /// The side of all that is within `radius` of `center` along each axis, if `f64` arithmetic can tell it, else zero.
    #[inline]
    pub fn sure_side_of_box(&self, center: DVec3, radius: DVec3) -> Sign {
        let offset = center - self.origin;
        let rounding = HEIGHT_ERROR * self.normal_size.dot(offset.abs() + radius) + UNDERFLOW;
        Sign::beyond(self.normal.dot(offset), rounding + SLACK * self.normal.abs().dot(radius)).unwrap_or(Sign::Zero)
    }

    /// The side that a position is on.
    #[inline]
    pub fn side_of(&self, position: DVec3) -> Sign {
        self.sure_side_of(position).or_else(|| self.exact_side_of(position))
    }

    /// The side that a point is on.
    #[inline]
    pub fn side(&self, point: &Point) -> Sign {
        self.sure_side_of_box(point.position(), point.error()).or_else(|| self.exact_side(point))
    }

    fn exact_side_of(&self, position: DVec3) -> Sign {
        match self.plane.0 {
            Shape::Through([a, b, c]) => exact_orient3d(*a, *b, *c, position),
            Shape::Wall([a, b], view) => orient2d(view.apply(*a), view.apply(*b), view.apply(position)),
            Shape::Level(axis, value) => Sign::of(position[axis] - value),
        }
    }

    fn exact_side(&self, point: &Point) -> Sign {
        if point.is_explicit() {
            self.exact_side_of(point.position())
        } else if point.is_evidently_on(&self.plane) {
            Sign::Zero
        } else {
            decide(self.plane.side::<DoubleDouble>(point), || self.plane.side::<Exact>(point))
        }
    }
}
