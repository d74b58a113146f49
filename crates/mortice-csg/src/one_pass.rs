//! A whole tree in one exact pass, as a rule on one arrangement of all its operands.

use mortice_arrangement::{Boundary, Operand, Options};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use mortice_tree::Tree;

use crate::Error;
use crate::rule::TreeRule;

/// Evaluates `tree` over closed meshes, which may touch, coincide and cross themselves. The result is checked.
pub fn evaluate(meshes: &[&Mesh], tree: &Tree, options: &Options) -> Result<Boundary, Error> {
    let prepared: Vec<_> = meshes.par_iter().map(|mesh| Operand::new(mesh)).collect();
    let operands = (0..)
        .zip(&prepared)
        .map(|(operand, prepared)| prepared.as_ref().map_err(|cause| Error::Operand { operand, cause: cause.clone() }));
    evaluate_prepared(&operands.collect::<Result<Vec<_>, _>>()?, tree, options)
}

/// The outcome of [`evaluate_trusting`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trusted {
    /// The result.
    pub boundary: Boundary,
    /// Whether the operands proved unfit for trust, so that [`evaluate`] made it.
    pub fell_back: bool,
}

/// The same as [`evaluate`], but it trusts that no operand crosses itself, and indexes only what is near another.
///
/// If one does cross itself, the result is still closed, but it may cross itself too.
pub fn evaluate_trusting(meshes: &[&Mesh], tree: &Tree, options: &Options) -> Result<Trusted, Error> {
    match mortice_arrangement::trusting_boundary(meshes, &TreeRule::new(tree, meshes.len())?, options) {
        Some(Ok(boundary)) => Ok(Trusted { boundary, fell_back: false }),
        _ => Ok(Trusted { boundary: evaluate(meshes, tree, options)?, fell_back: true }),
    }
}

/// The same as [`evaluate`], for operands that are used more than once.
pub fn evaluate_prepared(operands: &[&Operand], tree: &Tree, options: &Options) -> Result<Boundary, Error> {
    Ok(mortice_arrangement::boundary(operands, &TreeRule::new(tree, operands.len())?, options)?)
}
