//! Whether a body is valid, from the cheapest question to the dearest.
//!
//! `facing` finds which way a shell faces, and `check` tests topology and gaps. `validate` adds the faces that loop
//! through themselves, and remembers a pass. `self_intersection` tessellates the body to find any two faces that cross.

mod check;
mod facing;
mod looping;
mod self_intersection;
mod validate;

pub use check::{Fault, FaultKind};
pub use facing::faces_outwards;
