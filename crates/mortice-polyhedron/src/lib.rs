#![doc = include_str!("../README.md")]

mod boolean;
mod error;
mod import;
mod plane;
mod polyhedron;
mod triangulate;

pub use boolean::Rules;
pub use error::{Ambiguous, Contradiction};
pub use import::Facets;
pub use mortice_mesh::Mesh;
pub use mortice_tree::Operation;
pub use polyhedron::{Facet, Polyhedron};
pub use triangulate::Triangulated;

/// No index.
const NONE: u32 = u32::MAX;
