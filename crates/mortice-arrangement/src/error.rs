use glam::DVec3;

/// Why there is no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is infinite or NaN.
    #[error("vertex {vertex} has a coordinate that is not finite")]
    NotFinite {
        /// Its index.
        vertex: usize,
    },
    /// A triangle names a vertex that does not exist.
    #[error("triangle {triangle} names a vertex that does not exist")]
    IndexOutOfRange {
        /// Its index.
        triangle: usize,
    },
    /// A mesh does not bound a solid.
    #[error("the mesh is not closed: {edges} edges border a hole or a flipped triangle, one at {}", Place(*position))]
    Open {
        /// How many edges are used more often in one direction.
        edges: usize,
        /// The middle of one of them.
        position: DVec3,
    },
    /// A vertex is too large for the precision that was asked for.
    #[error("the vertex at {} is beyond the range of single precision", Place(*position))]
    OutOfRange {
        /// The vertex.
        position: DVec3,
    },
    /// The exact result exists, but every attempt to round it left triangles that cross.
    #[error("rounding leaves crossing triangles near {}", Place(*position))]
    Rounding {
        /// Where some still cross.
        position: DVec3,
    },
    /// The exact pieces do not fit together, which is a defect in this crate.
    #[error("the pieces of the result do not close near {}", Place(*position))]
    Assembly {
        /// Where they do not.
        position: DVec3,
    },
}

impl Error {
    /// Where the trouble is, if it has a place.
    pub fn position(&self) -> Option<DVec3> {
        match *self {
            Self::NotFinite { .. } | Self::IndexOutOfRange { .. } => None,
            Self::Open { position, .. }
            | Self::OutOfRange { position }
            | Self::Rounding { position }
            | Self::Assembly { position } => Some(position),
        }
    }
}

/// A position, printed with the digits that a person needs to find it.
pub(crate) struct Place(pub DVec3);

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [x, y, z] = self.0.as_vec3().to_array();
        write!(formatter, "({x:?}, {y:?}, {z:?})")
    }
}
