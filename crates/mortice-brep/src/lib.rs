#![doc = include_str!("../README.md")]

mod body;
mod check;
mod complex;
mod crossing;
mod domain;
mod drawing;
mod facing;
mod looping;
mod measure;
mod primitives;
mod seamless;
mod tessellate;
mod topology;
mod transform;
mod unfold;
mod validate;

pub use body::Body;
pub use check::{Fault, FaultKind};
pub use complex::{Cell, Coface, Complex};
#[doc(hidden)]
pub use domain::{Domain, Outline, Trim, TrimNode};
#[doc(hidden)]
pub use facing::faces_outwards;
pub use glam::{DVec2, DVec3};
pub use measure::{Measures, Moments};
pub use mortice_appearance::{Colour, Label};
pub use primitives::PrimitiveError;
#[doc(hidden)]
pub use seamless::without_seams;
pub use tessellate::{CellMesh, Fineness, TessellationError};
pub use topology::{Coedge, Edge, EdgeId, Face, FaceId, Loop, Shell, Solid, Vertex, VertexId};
#[doc(hidden)]
pub use unfold::{Rim, Sheet, Side, Unfolded};
