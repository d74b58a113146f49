//! Reads the solids of a STEP file.

mod assembly;
mod curve;
mod space;
mod spline;
mod surface;
