//! Hands operands to the B-rep or the mesh engine, and carries over what the result keeps of them.

pub(crate) mod attributes;
pub(crate) mod brep_pipeline;
mod dispatch;
pub(crate) mod mesh_pipeline;
pub(crate) mod prepared;
pub(crate) mod provenance;
pub(crate) mod validate;
