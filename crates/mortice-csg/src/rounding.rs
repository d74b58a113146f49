//! Bounds on the rounding that computed coordinates carry.

use glam::{DAffine3, DVec3};
use mortice_mesh::Bounds;

/// The most rounding, as a share of the smallest operand. Contacts are then within about a millionth of that.
pub(crate) const MOST_ROUNDING: f64 = 1e-7;

/// How many spacings of its coordinates a corner may be off the plane of its face. The corners of a flat quad that were
/// each rounded once are within two, and computing the plane and the height takes as much again.
pub(crate) const FLATNESS: f64 = 4.0;

/// How far the surface of a mesh may be from where exact arithmetic would have put it.
///
/// Coordinates that were given have none, and keep their exact meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Rounding(f64);

impl Rounding {
    /// That of given coordinates.
    pub const NONE: Self = Self(0.0);

    /// The bound of this length, unless that is negative or NaN.
    pub fn of_length(length: f64) -> Option<Self> {
        (length >= 0.0).then_some(Self(length))
    }

    /// The bound, as a length.
    pub fn length(self) -> f64 {
        self.0
    }

    /// After new vertices were computed within these bounds.
    #[must_use]
    pub fn after_cut(self, bounds: &Bounds) -> Self {
        // A point between two others takes a difference, a product and a sum, of half a spacing each.
        Self(self.0 + 2.0 * spacing(bounds))
    }

    /// After a mesh within these bounds was moved.
    #[must_use]
    pub fn after_transform(self, map: &DAffine3, bounds: &Bounds) -> Self {
        Placement::of(map).rounding(self, bounds)
    }

    /// The greater.
    #[must_use]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// The distance within which meshes with these boxes, and at most this rounding, are in contact.
    ///
    /// It suits [`Options::tolerance`](crate::Options::tolerance), and is zero for given coordinates.
    /// `None` if that would swallow features of the smallest.
    pub fn contact_distance(self, boxes: &[Bounds]) -> Option<f64> {
        if self == Self::NONE {
            return Some(0.0);
        }
        let spacing = boxes.iter().map(spacing).fold(0.0, f64::max);
        let rounding = self.0.max(FLATNESS * spacing);
        let is_moderate = boxes.iter().all(|bounds| rounding <= MOST_ROUNDING * bounds.size().length());
        // As between two steps of a tree: twice the rounding of each mesh, and that of the tests.
        is_moderate.then_some(4.0 * (rounding + spacing))
    }

    pub(crate) fn at_least(self, length: f64) -> Self {
        self.max(Self(length))
    }
}

fn magnitudes(bounds: &Bounds) -> DVec3 {
    if bounds.is_empty() { DVec3::ZERO } else { bounds.min.abs().max(bounds.max.abs()) }
}

/// No less than the distance between neighbouring floats within these bounds.
pub(crate) fn spacing(bounds: &Bounds) -> f64 {
    f64::EPSILON * magnitudes(bounds).max_element()
}

/// A product of maps, and what it would be if nothing cancelled, which is what its rounding follows.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Placement {
    pub map: DAffine3,
    /// A bound on the length of the sums that made the translation.
    travel: f64,
    factors: u32,
}

impl Placement {
    pub fn of(map: &DAffine3) -> Self {
        Self { map: *map, travel: map.translation.length(), factors: 1 }
    }

    /// With another placement, which is applied first.
    pub fn around(&self, inner: &Self) -> Self {
        let travel = self.travel + self.stretch() * inner.travel;
        Self { map: self.map * inner.map, travel, factors: self.factors + inner.factors }
    }

    pub fn is_identity(&self) -> bool {
        self.map == DAffine3::IDENTITY
    }

    /// Whether it takes each axis to an axis, and so keeps boxes tight.
    pub fn is_square(&self) -> bool {
        self.map.matrix3.to_cols_array().iter().filter(|&&entry| entry != 0.0).count() == 3
    }

    /// No less than the factor by which it lengthens anything, and exactly that for a similarity.
    fn stretch(&self) -> f64 {
        let squares = (self.map.matrix3.transpose() * self.map.matrix3).abs();
        (squares * DVec3::ONE).max_element().sqrt()
    }

    /// That of the image of a mesh, which had this much within these bounds.
    pub fn rounding(&self, before: Rounding, bounds: &Bounds) -> Rounding {
        if self.factors == 0 {
            return before;
        }
        // Each factor adds a sum of products, whose roundings seldom reach one spacing together.
        let magnitude = self.stretch() * magnitudes(bounds).length() + self.travel;
        Rounding(self.stretch() * before.0 + f64::from(self.factors + 1) * f64::EPSILON * magnitude)
    }
}
