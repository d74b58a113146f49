#![doc = include_str!("../README.md")]

mod correction;
mod extend;
mod graph;
mod infer;
mod numbered;
mod tolerance;

pub use correction::{Correction, Defect, Repair, RepairKind};
pub use glam::DVec3;
pub use graph::{CurveLink, IntersectionGraph, LinkId, NodeId};
pub use infer::Topology;
pub use numbered::{Boundaries, Graph, Link, Node};
pub use tolerance::feature_tolerance;
