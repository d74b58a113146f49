//! The faces of some shells with their edges and vertices, before they are sorted into solids.

use mortice_brep::{Edge, EdgeId, Face, Loop, Vertex, without_seams};
use mortice_geom::{Bounds, Surface};

use super::loops::closed_across;

/// What the file says of the shell that a face is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The outer shell of a solid.
    Outer,
    /// The shell of a cavity.
    Void,
    /// Part of a surface model, which may or may not close.
    Loose,
}

/// Faces as a file gives them, before they are sorted into solids.
///
/// Indices must be in range. Loops may be out of order, faces may point either way, and neighbours need not share
/// edges.
#[derive(Clone, Debug)]
pub struct FaceSoup {
    /// The vertices.
    pub vertices: Vec<Vertex>,
    /// The edges. Their tolerances are measured later.
    pub edges: Vec<Edge>,
    /// The faces, [without seams](seamless_face).
    pub faces: Vec<Face>,
    /// The role of each face's shell.
    pub roles: Vec<Role>,
    /// What the file shows of each face's sense.
    pub evidence: Vec<SenseEvidence>,
}

/// What the file shows of which side of its loops a face lies on, beyond what the face keeps.
#[derive(Clone, Debug)]
pub struct SenseEvidence {
    /// The edges that its loops used in both directions.
    pub seams: Vec<EdgeId>,
    /// False if the file's surface covers the face twice, with opposite normals, and nothing says which is meant.
    pub is_sense_known: bool,
}

/// The face within `loops`, and the seams that were taken out of those.
///
/// A spline that only a seam held together is made periodic.
pub fn seamless_face(surface: Surface, reversed: bool, loops: &[Loop], edges: &[Edge]) -> (Face, Vec<EdgeId>) {
    let (loops, seams) = without_seams(loops);
    (Face::new(closed_across(surface, &seams, edges), reversed, loops), seams)
}

/// About the diagonal of a box around them.
pub(super) fn size_of_edges(edges: &[Edge]) -> f64 {
    Bounds::of(edges.iter().flat_map(|edge| [0.0, 0.5].map(|at| edge.point_at(at)))).diagonal()
}
