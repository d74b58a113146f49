#![doc = include_str!("../README.md")]

mod body;
mod complex;
mod domain;
mod edge;
mod face;
mod id;
mod measure;
mod tessellate;
mod unfold;
mod validity;

pub use body::{Body, PrimitiveError, Shell, Solid};
pub use complex::{Cell, Coface, Complex};
pub use domain::{Contour, Domain, Trim, TrimLoop, TrimNode};
pub use edge::{Coedge, Edge, EdgeId, Loop, Vertex, VertexId};
pub use face::{Border, Face, FaceId};
pub use glam::{DVec2, DVec3};
pub use measure::{Measures, Moments};
pub use mortice_appearance::{Colour, Label};
pub use tessellate::{CellMesh, Fineness, Tessellation, TessellationError};
pub use unfold::{Unfolded, UvFace, UvLoop, UvSide, without_seams};
pub use validity::{Fault, FaultKind, faces_outwards};
