//! The intersection graph of a B-rep Boolean, and the repair of its defects by inference.
//!
//! The method is that of Huang, Chen, Shen and Wang, B-rep Boolean Resulting Model Repair by Correcting Intersection
//! Edges Based on Inference Procedure. Errors in intersecting faces show as ends that should meet, as short edges
//! that should be points, and as vertices beside the corner that they should be. Each repair needs topological
//! evidence as well as nearness, so a small feature that is real is left alone.
//!
//! Faces, boundary edges and corners are the caller's own numbers.

mod graph;
mod infer;
mod tolerance;

pub use graph::{Graph, Link, Node};
pub use infer::{Boundaries, Repair, RepairKind};
pub use tolerance::feature_tolerance;
