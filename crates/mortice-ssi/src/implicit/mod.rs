//! Bézier patches, and the implicit equations of surfaces: what the algebraic method works on.

pub(crate) mod dixon;
pub(crate) mod equation;
pub(crate) mod patch;
