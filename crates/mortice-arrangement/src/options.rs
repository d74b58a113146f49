use glam::DVec3;
use mortice_mesh::Bounds;

use crate::geometry::magnitude;

/// The floating-point format in which the result must be valid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// `f64`.
    #[default]
    Double,
    /// `f32`, as in STL.
    Single,
}

impl Precision {
    /// The nearest position in this format. Zero loses its sign.
    pub(crate) fn round(self, position: DVec3) -> DVec3 {
        match self {
            Self::Double => position + DVec3::ZERO,
            Self::Single => position.as_vec3().as_dvec3() + DVec3::ZERO,
        }
    }

    /// The spacing of the largest numbers in this box.
    pub(crate) fn step(self, bounds: &Bounds) -> f64 {
        let size = magnitude(bounds);
        match self {
            Self::Double => size.next_up() - size,
            Self::Single => f64::from((size as f32).next_up() - size as f32),
        }
    }
}

/// Which coplanar fragments around a cut are merged into fewer triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Merging {
    /// All. A merged triangle names one of the faces that it covers.
    #[default]
    All,
    /// Those of one operand, so that a colour or material for each operand carries over exactly.
    WithinOperands,
    /// Those of one input triangle, so that texture coordinates carry over exactly.
    WithinTriangles,
}

/// How the result is finished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub(crate) precision: Precision,
    pub(crate) merging: Merging,
    /// The bits of the tolerance, since floats are not `Eq`.
    tolerance: u64,
}

impl Options {
    /// Sets the format to round to.
    #[must_use]
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Sets which fragments are merged.
    #[must_use]
    pub fn merging(self, merging: Merging) -> Self {
        Self { merging, ..self }
    }

    /// Sets the thickness up to which [`Boundary::of`](crate::Boundary::of) dissolves films and gaps: membranes,
    /// paper-thin shells, and cracks between flush faces. The surface moves by at most eight times this length, besides
    /// rounding.
    ///
    /// The default is zero, which dissolves nothing, as does any length that is not positive and finite.
    #[must_use]
    pub fn tolerance(self, length: f64) -> Self {
        Self { tolerance: if length > 0.0 && length.is_finite() { length.to_bits() } else { 0 }, ..self }
    }

    pub(crate) fn film_thickness(self) -> f64 {
        f64::from_bits(self.tolerance)
    }
}
