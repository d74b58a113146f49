//! Where a curve meets a surface or another curve.

pub(crate) mod curve_curve;
pub(crate) mod curve_surface;
mod scan;
