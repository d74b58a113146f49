//! The stages in order, and the rounds of repair that follow them.
//!
//! What leaves here is closed and manifold by index. No two of its triangles intersect at the precision asked for,
//! unless a trusted operand intersected itself.

mod copies;
mod pass;
mod repair;
mod rounding;

use mortice_mesh::Mesh;

pub(crate) use self::rounding::TOLERANCE;
pub use self::rounding::boundary;
use crate::operand::trusted;
use crate::{Boundary, Error, Options, Rule};

/// Like [`boundary`], for meshes that the caller knows not to cross themselves, which saves searching them.
///
/// `None` if a mesh is not a closed manifold, or has a degenerate triangle near another mesh. [`boundary`] takes those.
pub fn trusting_boundary(meshes: &[&Mesh], rule: &impl Rule, options: &Options) -> Option<Result<Boundary, Error>> {
    let operands = tracing::debug_span!("near trees").in_scope(|| trusted::operands(meshes))?;
    Some(boundary(&operands.iter().collect::<Vec<_>>(), rule, options))
}
