#![doc = include_str!("../README.md")]

mod arrangement;
mod check;
mod copies;
mod ears;
mod error;
mod face;
mod flush;
mod fragments;
mod grid;
mod operand;
mod options;
mod pass;
mod patch;
mod queue;
mod rays;
mod regions;
mod repair;
mod rounding;
mod rule;
mod shells;
mod stitch;
mod trace;
mod triangulation;
mod trusted;
mod vertices;
mod winding;

pub use check::{Fault, FaultKind, check};
pub use error::Error;
#[doc(hidden)]
pub use fragments::{Fragment, fragments};
pub use glam::DVec3;
pub use mortice_mesh::Mesh;
pub use operand::Operand;
pub use options::{Merging, Options, Precision};
pub use pass::{Boundary, Source};
pub use rounding::boundary;
#[doc(hidden)]
pub use rule::Operator;
pub use rule::{Rule, Sides, Union};
pub use trusted::trusting_boundary;

/// No index.
const NONE: u32 = u32::MAX;
