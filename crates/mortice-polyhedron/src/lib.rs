#![doc = include_str!("../README.md")]

mod boolean;
mod import;
mod plane;
mod polyhedron;
mod triangulate;

pub use boolean::Rules;
use glam::DVec3;
pub use import::Facets;
pub use mortice_mesh::Mesh;
pub use mortice_tree::Operation;
pub use polyhedron::{Facet, Polyhedron};
pub use triangulate::Triangulated;

/// No index.
const NONE: u32 = u32::MAX;

/// A feature is about as large as the tolerance, so that the decisions around it contradict each other.
///
/// Another tolerance usually settles it, and exact arithmetic always does.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{cause} near {position}")]
pub struct Ambiguous {
    cause: &'static str,
    position: DVec3,
}

impl Ambiguous {
    /// Where the contradiction showed.
    pub fn position(&self) -> DVec3 {
        self.position
    }
}
