//! Boolean operations on solids: STEP parts, meshes and CSG trees.
//!
//! A [`Scene`] is a CSG tree over placed operands. Evaluating it gives a [`Solid`], or an [`Error`] that says why not.
//! If every operand is a B-rep, so is the result. If any is a mesh, the others are tessellated.

mod brep_pipeline;
mod cancel;
mod error;
mod files;
mod mesh_pipeline;
mod options;
mod primitives;
mod scene;
mod section;
mod solid;

pub use glam::{DAffine3, DVec2, DVec3};
pub use mortice_brep::Body;
pub use mortice_csg::{Merging, Source};
pub use mortice_geom::{Knots, NurbsSurface};
pub use mortice_io::{Encoding, MeshFormat, ParseError, Place};
pub use mortice_mesh::Mesh;
pub use mortice_ssi::{ContactKind, Method};
pub use mortice_tree::Operation;

pub use cancel::Cancellation;
pub use error::{Error, Fault};
pub use files::{Format, check_file};
pub use options::{Engine, Options};
pub use scene::Scene;
pub use section::{Boundary, Section, SectionCurve};
pub use solid::{Kind, Measures, Solid};
