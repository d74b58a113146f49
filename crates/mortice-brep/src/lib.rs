//! Boundary representations: topology, primitives, measures, validity and tessellation.
//!
//! The topology has no seams and no degenerate edges. A loop may wind around a periodic surface or pass through a
//! pole, and a face that covers a closed surface has no loop at all. A face's [`Domain`] in the parameters of its
//! surface is worked out from its edges when it is first needed.
//!
//! ```
//! let ball = mortice_brep::Body::sphere(1.0)?;
//! assert!((ball.measures().area - 4.0 * std::f64::consts::PI).abs() < 1e-9);
//! # Ok::<(), mortice_brep::PrimitiveError>(())
//! ```

mod body;
mod check;
mod domain;
mod drawing;
mod label;
mod measure;
mod primitives;
mod seamless;
mod tessellate;
mod topology;
mod transform;
mod unfold;

pub use body::Body;
pub use check::{Fault, FaultKind};
pub use domain::{Domain, Outline, Trim, TrimNode};
pub use label::{Colour, Label};
pub use measure::Measures;
pub use primitives::PrimitiveError;
pub use seamless::without_seams;
pub use tessellate::TessellationError;
pub use topology::{Coedge, Edge, EdgeId, Face, FaceId, Loop, Shell, Solid, Vertex, VertexId};
pub use unfold::{Rim, Sheet, Side, Unfolded};
