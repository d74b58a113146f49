//! What OpenCASCADE has to build.

use glam::DVec3;

use super::{Handle, Oriented};

/// The new shapes of a result. They get the next handles: first the vertices, then faces, edges and solids.
#[derive(Default)]
pub struct Plan {
    /// The sections of a `.brep` file with the new curves, curves in uv and surfaces. Each numbers its records from 1.
    pub records: [Vec<u8>; 3],
    /// The new vertices.
    pub vertices: Vec<DVec3>,
    /// The new faces.
    pub faces: Vec<FacePlan>,
    /// The new edges.
    pub edges: Vec<EdgePlan>,
    /// The least tolerances of vertices, old and new.
    pub vertex_tolerances: Vec<(Handle, f64)>,
    /// The least tolerances of old edges.
    pub edge_tolerances: Vec<(Handle, f64)>,
    /// The faces that OpenCASCADE should check, since their edges come near each other.
    pub doubtful: Vec<Handle>,
    /// All solids of the result.
    pub solids: Vec<SolidPlan>,
}

/// Where a new shape gets its curve or its surface.
#[derive(Clone, Copy)]
pub enum Geometry {
    /// From this shape. An edge gets its curves in uv too.
    Like(Handle),
    /// From this record.
    Record(usize),
}

/// A face, in its forward orientation.
pub struct FacePlan {
    /// Its surface.
    pub surface: Geometry,
    /// The edges of each wire.
    pub wires: Vec<Vec<Oriented>>,
}

/// An edge, in its forward orientation.
pub struct EdgePlan {
    /// A degenerate edge has none.
    pub curve: Option<Geometry>,
    /// The parameters of its ends.
    pub range: [f64; 2],
    /// The vertices there.
    pub vertices: [Handle; 2],
    /// Its least tolerance.
    pub tolerance: f64,
    /// A face with the record of a curve in uv on it. A seam has two: for its forward and its reversed use.
    pub uv_curves: Vec<(Handle, Vec<usize>)>,
}

/// A solid of a result.
pub enum SolidPlan {
    /// An operand that is untouched.
    Kept(Handle),
    /// The faces of each shell.
    New(Vec<Vec<Oriented>>),
}
