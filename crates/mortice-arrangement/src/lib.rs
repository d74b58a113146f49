#![doc = include_str!("../README.md")]

mod check;
mod classify;
mod cut;
mod error;
mod fragments;
mod geometry;
mod intersect;
mod operand;
mod options;
mod output;
mod patch;
mod pipeline;
mod queue;
mod rule;
mod stitch;
mod triangulate;

pub use check::{Fault, FaultKind, check};
pub use error::Error;
pub use fragments::{Fragment, Fragments, arrange};
pub use glam::DVec3;
pub use mortice_mesh::Mesh;
pub use operand::Operand;
pub use options::{Merging, Options, Precision};
pub use output::{Boundary, Source};
pub use pipeline::{boundary, trusting_boundary};
pub use rule::{Operator, Rule, Sides, Union};

/// No index.
const NONE: u32 = u32::MAX;
