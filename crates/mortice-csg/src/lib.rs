#![doc = include_str!("../README.md")]

mod choice;
mod expression;
mod rounding;
mod rule;
mod stepwise;

pub use choice::{is_quicker_in_one_pass, may_leave_film};
pub use expression::Expression;
pub use glam::DAffine3;
pub use mortice_arrangement::{Boundary, Merging, Operand, Options, Precision, Source};
pub use mortice_mesh::{DVec3, Mesh};
use mortice_parallel::prelude::*;
pub use mortice_tree::{Operation, Tree};
pub use rounding::Rounding;
pub use stepwise::{Input, Stepwise, evaluate_stepwise};

use crate::rule::TreeRule;

/// Why a tree has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An operand is not a closed mesh.
    #[error("operand {operand}: {cause}")]
    Operand {
        /// Its index.
        operand: u32,
        /// What is wrong with it.
        cause: mortice_arrangement::Error,
    },
    /// The tree names an operand that was not given.
    #[error("the tree names operand {operand}, but there are only {operands}")]
    MissingOperand {
        /// The index in the tree.
        operand: u32,
        /// How many were given.
        operands: usize,
    },
    /// The operands are sound, but no valid result could be made.
    #[error(transparent)]
    Arrangement(#[from] mortice_arrangement::Error),
}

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
