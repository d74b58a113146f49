//! From the geometry and topology of a file to our own, mending what exporters leave loose.

mod curve;
mod fit;
mod loops;
mod mends;
mod orient;
mod patchwork;
mod senses;
mod sew;
mod shells;
mod surface;

pub use curve::{edge_on, offset_curve, recognized};
pub use fit::fitted_curve;
pub use mends::{Mends, counted};
pub use patchwork::{Evidence, Patchwork, Role, seamless_face};
pub use surface::{Outline, PARALLEL, Sheet, cone, extrusion, facing, offset, revolution, torus, uv_box_around};
