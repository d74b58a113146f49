//! The exact boundary of any function of closed meshes, rounded so that it stays valid.
//!
//! An [`Operand`] is a closed mesh, which may cross itself. A [`Rule`] says which combinations of operands are solid.
//! [`boundary`] cuts the triangles where they meet, keeps the pieces that part solid from empty, and rounds them.
//!
//! ```
//! use glam::DVec3;
//! use mortice_arrangement::{Operand, Options, Union, boundary};
//! use mortice_mesh::Mesh;
//!
//! let mut two_cubes = Mesh::cuboid(DVec3::ZERO, DVec3::splat(2.0));
//! two_cubes.append(&Mesh::cuboid(DVec3::ONE, DVec3::splat(3.0)));
//! let resolved = boundary(&[&Operand::new(&two_cubes)?], &Union, &Options::default())?;
//! assert!((resolved.mesh.volume() - 15.0).abs() < 1e-12);
//! # Ok::<(), mortice_arrangement::Error>(())
//! ```

mod arrangement;
mod check;
mod copies;
mod ears;
mod error;
mod face;
mod grid;
mod operand;
mod options;
mod pass;
mod patch;
mod queue;
mod rays;
mod regions;
mod rounding;
mod rule;
mod settle;
mod stitch;
mod trace;
mod triangulation;
mod trusted;
mod vertices;
mod winding;

pub use check::{Fault, FaultKind, check};
pub use error::Error;
pub use operand::Operand;
pub use options::{Merging, Options, Precision};
pub use pass::{Boundary, Source};
pub use rounding::boundary;
pub use rule::{Operator, Rule, Sides, Union};
pub use trusted::trusting_boundary;

/// No index.
const NONE: u32 = u32::MAX;
