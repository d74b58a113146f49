//! Where a curve meets a surface or another curve.

mod curve_curve;
mod curve_surface;
mod scan;

pub use curve_curve::curve_meetings;
pub use curve_surface::{Contact, surface_contacts};
