//! From the geometry and topology of a file to our own, mending what exporters leave loose.
//!
//! A reader makes each surface, curve and face with the functions here, and gathers them in a [`FaceSoup`].
//! [`FaceSoup::into_solids`] then sews the faces, orients them, and sorts them into shells and solids. It records in
//! [`Mends`] all that it had to change.

mod curve;
mod error;
mod fit;
mod loops;
mod mends;
mod orient;
mod pipeline;
mod senses;
mod sew;
mod shells;
mod soup;
mod surface;

pub use curve::{edge_on, offset_curve, recognized};
pub use error::ImportError;
pub use fit::fitted_curve;
pub use mends::{Mends, counted};
pub use soup::{FaceSoup, Role, SenseEvidence, seamless_face};
pub use surface::{
    BoundaryPoints, OrientedSurface, PARALLEL, cone, extrusion, facing, offset, revolution, torus, uv_box_around,
};
