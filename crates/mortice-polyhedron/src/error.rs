use glam::DVec3;

/// A feature is about as large as the tolerance, so that the decisions around it contradict each other.
///
/// Another tolerance usually settles it, and exact arithmetic always does.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{cause} near {position}")]
pub struct Ambiguous {
    pub(crate) cause: Contradiction,
    pub(crate) position: DVec3,
}

impl Ambiguous {
    /// What the contradiction is.
    pub fn cause(&self) -> Contradiction {
        self.cause
    }

    /// Where the contradiction showed.
    pub fn position(&self) -> DVec3 {
        self.position
    }
}

/// How a Boolean found out that it was [`Ambiguous`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Contradiction {
    /// A vertex is within the tolerance of two vertices of the other operand.
    #[error("a vertex is on two others")]
    VertexOnTwoOthers,
    /// Two faces overlap within the tolerance, and the [`Rules`](crate::Rules) forbid them to coincide.
    #[error("two faces must be kept apart")]
    FacesKeptApart,
    /// No ray could tell whether a point is inside the other operand.
    #[error("a point is neither inside nor outside")]
    UnlocatedPoint,
    /// The edges that are kept of a face do not form loops.
    #[error("a face is left open")]
    OpenFace,
    /// An edge of the result is used more often in one direction.
    #[error("the faces do not close")]
    OpenShell,
    /// Neighbours were coplanar pair by pair, but are not all together.
    #[error("merged faces are not flat")]
    MergedFacesNotFlat,
    /// The edges of a face cross, so it cannot be triangulated.
    #[error("a face crosses itself")]
    SelfIntersectingFace,
}
