//! Trees that keep their transforms.

use glam::DAffine3;
use mortice_tree::{Operation, Tree};

/// A CSG tree with its transforms where they were written, so that a subtree can be evaluated in its own frame.
///
/// Its leaves are the operands, numbered from left to right.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expression<T> {
    /// An operand.
    Leaf(T),
    /// The image of a subtree under an invertible map.
    Transform(Box<(DAffine3, Self)>),
    /// An operation on subtrees. With no subtree it is empty.
    Node(Operation, Vec<Self>),
}

impl<T> Expression<T> {
    /// Its image under an invertible map.
    #[must_use]
    pub fn transformed(self, map: DAffine3) -> Self {
        if map == DAffine3::IDENTITY { self } else { Self::Transform(Box::new((map, self))) }
    }

    /// The same tree, with each leaf replaced by a subtree.
    pub fn substituted<'a, U>(&'a self, subtree: &mut impl FnMut(&'a T) -> Expression<U>) -> Expression<U> {
        match self {
            Self::Leaf(leaf) => subtree(leaf),
            Self::Transform(parts) => parts.1.substituted(subtree).transformed(parts.0),
            Self::Node(operation, children) => {
                Expression::Node(*operation, children.iter().map(|child| child.substituted(subtree)).collect())
            }
        }
    }

    /// The same tree without its transforms, over operands that are already in their places.
    pub fn over_placed<U>(&self, operands: &mut impl Iterator<Item = U>) -> Expression<U> {
        match self {
            Self::Leaf(_) => operands.next().map_or(Expression::Node(Operation::Union, Vec::new()), Expression::Leaf),
            Self::Transform(parts) => parts.1.over_placed(operands),
            Self::Node(operation, children) => {
                Expression::Node(*operation, children.iter().map(|child| child.over_placed(operands)).collect())
            }
        }
    }

    /// The leaves, from left to right.
    pub fn leaves(&self) -> impl Iterator<Item = &T> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            loop {
                match stack.pop()? {
                    Self::Leaf(leaf) => return Some(leaf),
                    Self::Transform(parts) => stack.push(&parts.1),
                    Self::Node(_, children) => stack.extend(children.iter().rev()),
                }
            }
        })
    }

    /// The operations alone.
    pub fn tree(&self) -> Tree {
        self.numbered(&mut (0..))
    }

    fn numbered(&self, numbers: &mut std::ops::RangeFrom<u32>) -> Tree {
        match self {
            Self::Leaf(_) => Tree::Operand(numbers.next().unwrap_or_default()),
            Self::Transform(parts) => parts.1.numbered(numbers),
            Self::Node(operation, children) => {
                Tree::Node(*operation, children.iter().map(|child| child.numbered(numbers)).collect())
            }
        }
    }
}
