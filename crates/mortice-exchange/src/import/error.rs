//! Why a file's geometry cannot be read.

use glam::DVec3;
use mortice_geom::SplineError;

/// Why a curve, a surface or a solid of a file has no counterpart of ours.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The curve of an edge ends this far from its vertex, which is too far to be a tolerance.
    #[error("the curve passes {0:.2e} mm from a vertex of its edge")]
    CurveMissesVertex(f64),
    /// An offset curve has to be fitted, and has no finite range to be fitted over.
    #[error("the offset of an unbounded conic cannot be read")]
    UnboundedOffset,
    /// An offset leaves nothing of an analytic surface.
    #[error("the offset turns the surface inside out")]
    InvertedOffset,
    /// No spline could be fitted.
    #[error(transparent)]
    Fit(#[from] SplineError),
    /// An edge is so far off its faces that the shape of its solid is unknown.
    #[error("an edge lies up to {gap:.2e} mm off its faces near {position:.4}")]
    #[non_exhaustive]
    EdgeOffFaces {
        /// How far.
        gap: f64,
        /// The middle of the edge.
        position: DVec3,
    },
}

/// The message, as a reader puts it after the place in its file.
impl From<ImportError> for String {
    fn from(error: ImportError) -> Self {
        error.to_string()
    }
}
