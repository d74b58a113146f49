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
