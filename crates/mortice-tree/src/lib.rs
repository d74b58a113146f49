#![doc = include_str!("../README.md")]

/// A regularized Boolean operation on any number of operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// Inside at least one.
    Union,
    /// Inside all.
    Intersection,
    /// Inside the first and none of the others.
    Difference,
    /// Inside an odd number.
    Xor,
}

impl Operation {
    /// Whether a point is inside after one more operand, given whether it was before and is inside that operand.
    #[inline]
    pub const fn apply(self, before: bool, operand: bool) -> bool {
        match self {
            Self::Union => before | operand,
            Self::Intersection => before & operand,
            Self::Difference => before & !operand,
            Self::Xor => before ^ operand,
        }
    }
}

/// A CSG expression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tree {
    /// The operand with this index.
    Operand(u32),
    /// An operation on subtrees. With no subtree it is empty.
    Node(Operation, Vec<Tree>),
}

impl Tree {
    /// One operation on the operands `0..count`.
    pub fn flat(operation: Operation, count: usize) -> Self {
        Self::Node(operation, (0..count as u32).map(Self::Operand).collect())
    }

    /// Whether a point is in the result, given which operands it is inside.
    pub fn contains(&self, inside: &impl Fn(u32) -> bool) -> bool {
        match self {
            Self::Operand(index) => inside(*index),
            Self::Node(operation, children) => {
                let mut values = children.iter().map(|child| child.contains(inside));
                match operation {
                    Operation::Union => values.any(|value| value),
                    Operation::Intersection => !children.is_empty() && values.all(|value| value),
                    Operation::Difference => values.next() == Some(true) && !values.any(|value| value),
                    Operation::Xor => values.fold(false, |odd, value| odd ^ value),
                }
            }
        }
    }
}
