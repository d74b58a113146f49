#![doc = include_str!("../README.md")]

mod extend;
mod graph;
mod infer;
mod tolerance;

pub use glam::DVec3;
pub use graph::{Graph, Link, Node};
pub use infer::{Boundaries, Repair, RepairKind};
pub use tolerance::feature_tolerance;
