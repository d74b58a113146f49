//! Questions about a solid, which change nothing.

pub(crate) mod classify;
pub(crate) mod distance;
pub(crate) mod inertia;
pub(crate) mod measure;
