//! What the caller tells the tracing: where curves are wanted, and where they must end.

use glam::{DVec2, DVec3};

/// What a curve does at an endpoint, when it runs along the first normal crossed with the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It enters the region.
    Start,
    /// It leaves the region.
    End,
    /// Either, both or neither.
    Unknown,
}

/// A point at or near both surfaces where curves must end, such as where an edge of one face passes through the other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Endpoint {
    /// The position.
    pub point: DVec3,
    /// The parameters of its foot on each surface.
    pub uv: [DVec2; 2],
    /// What the curve does there.
    pub role: Role,
    /// How far from the surfaces a curve may stray to end there.
    pub tolerance: f64,
}

impl Endpoint {
    /// An endpoint at `point`, with no tolerance of its own.
    pub fn new(point: DVec3, uv: [DVec2; 2], role: Role) -> Self {
        Self { point, uv, role, tolerance: 0.0 }
    }

    /// Lets a curve stray this far to end there.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }
}

/// The part of two surfaces within which their curves are wanted, such as what two trimmed faces share.
///
/// A closure that does the work of [`Self::contains`] is a region.
pub trait Region {
    /// Whether it holds a point of both surfaces, which has these parameters on them.
    fn contains(&self, point: DVec3, uv: [DVec2; 2]) -> bool;

    /// Whether a point of a curve, where the surfaces meet at this `sine`, is too near the border to tell its side.
    ///
    /// A curve that is lost, but is marginal all along, is not reported.
    fn is_marginal(&self, _point: DVec3, _sine: f64) -> bool {
        false
    }

    /// The nearest point, if it is close, of a part of its border that lies on both surfaces.
    ///
    /// No endpoint can be known beforehand for a curve that runs into such a border.
    fn shared_border(&self, _point: DVec3) -> Option<DVec3> {
        None
    }
}
