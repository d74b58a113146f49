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

/// A node whose subtrees have been replaced by values.
pub(crate) enum Folded<'a, T, V> {
    Leaf(&'a T),
    Transform(&'a DAffine3, V),
    Node(Operation, Vec<V>),
}

impl<T> Expression<T> {
    /// Its image under an invertible map.
    #[must_use]
    pub fn transformed(self, map: DAffine3) -> Self {
        if map == DAffine3::IDENTITY { self } else { Self::Transform(Box::new((map, self))) }
    }

    /// The same tree, with each leaf in turn replaced by a subtree.
    pub fn substituted<'a, U>(&'a self, mut subtree: impl FnMut(&'a T) -> Expression<U>) -> Expression<U> {
        self.fold(|node, _| match node {
            Folded::Leaf(leaf) => subtree(leaf),
            Folded::Transform(map, inner) => Expression::transformed(inner, *map),
            Folded::Node(operation, children) => Expression::Node(operation, children),
        })
    }

    /// The same tree without its transforms, over what `placed` gives for each operand's number.
    pub fn over_placed<U>(&self, mut placed: impl FnMut(usize) -> U) -> Expression<U> {
        self.operations(|number| Expression::Leaf(placed(number as usize)), Expression::Node)
    }

    /// The operations alone.
    pub fn tree(&self) -> Tree {
        self.operations(Tree::Operand, Tree::Node)
    }

    /// The leaves, from left to right.
    pub fn leaves(&self) -> Vec<&T> {
        let mut leaves = Vec::new();
        self.fold(|node: Folded<T, ()>, _| {
            if let Folded::Leaf(leaf) = node {
                leaves.push(leaf);
            }
        });
        leaves
    }

    fn operations<V>(&self, mut operand: impl FnMut(u32) -> V, node: fn(Operation, Vec<V>) -> V) -> V {
        let mut count = 0;
        self.fold(|folded, _| match folded {
            Folded::Leaf(_) => {
                count += 1;
                operand(count - 1)
            }
            Folded::Transform(_, inner) => inner,
            Folded::Node(operation, children) => node(operation, children),
        })
    }

    /// Gives each node a value after its subtrees, telling `value` whether a transform stands above it.
    ///
    /// It keeps its own stack, since a chain of operations is as deep as it is long.
    pub(crate) fn fold<'a, V>(&'a self, mut value: impl FnMut(Folded<'a, T, V>, bool) -> V) -> V {
        let (mut stack, mut values) = (vec![(self, false, false)], Vec::new());
        while let Some((node, is_moved, is_open)) = stack.pop() {
            let folded = match (node, is_open) {
                (Self::Leaf(leaf), _) => Folded::Leaf(leaf),
                (Self::Transform(parts), true) => Folded::Transform(&parts.0, values.remove(values.len() - 1)),
                (Self::Node(operation, children), true) => {
                    Folded::Node(*operation, values.split_off(values.len() - children.len()))
                }
                (Self::Transform(parts), false) => {
                    stack.extend([(node, is_moved, true), (&parts.1, true, false)]);
                    continue;
                }
                (Self::Node(_, children), false) => {
                    stack.push((node, is_moved, true));
                    stack.extend(children.iter().rev().map(|child| (child, is_moved, false)));
                    continue;
                }
            };
            values.push(value(folded, is_moved));
        }
        values.remove(0)
    }
}
