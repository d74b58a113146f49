//! A tree as a rule that looks only at the operands which are near.

use mortice_arrangement::{Operator, Rule, Sides};
use mortice_mesh::Groups;
use mortice_tree::{Operation, Tree};
use smallvec::SmallVec;

use crate::Error;

/// The nodes of a tree in the order of a walk from the root, so that each subtree is a range of them.
pub(crate) struct TreeRule {
    nodes: Vec<Node>,
    /// The nodes at which each operand stands.
    leaves: Groups<u32>,
}

struct Node {
    /// `None` for an operand.
    operation: Option<Operation>,
    children: Vec<u32>,
}

impl TreeRule {
    pub fn new(tree: &Tree, operands: usize) -> Result<Self, Error> {
        let (mut nodes, mut leaves) = (Vec::<Node>::new(), Vec::new());
        let mut stack = vec![(tree, None::<usize>)];
        while let Some((tree, parent)) = stack.pop() {
            let index = nodes.len();
            if let (Tree::Node(operation, children), Some(parent)) = (tree, parent)
                && nodes[parent].absorbs(*operation, children.len())
            {
                stack.extend(children.iter().rev().map(|child| (child, Some(parent))));
                continue;
            }
            if let Some(parent) = parent {
                nodes[parent].children.push(index as u32);
            }
            let operation = match tree {
                Tree::Operand(operand) if (*operand as usize) < operands => {
                    leaves.push((*operand, index as u32));
                    None
                }
                Tree::Operand(operand) => return Err(Error::MissingOperand { operand: *operand, operands }),
                Tree::Node(operation, children) => {
                    stack.extend(children.iter().rev().map(|child| (child, Some(index))));
                    Some(*operation)
                }
                _ => unreachable!("a tree has only operands and nodes"),
            };
            nodes.push(Node { operation, children: Vec::new() });
        }
        Ok(Self { nodes, leaves: Groups::new(operands, leaves.iter().copied()) })
    }

    /// Takes from `leaves`, which differ from the `others`, those before `end`: this subtree's. There is at least one.
    fn evaluate(&self, node: u32, end: u32, leaves: &mut &[(u32, Sides)], others: Sides) -> Sides {
        let Node { operation: Some(operation), children } = &self.nodes[node as usize] else {
            return leaves.split_off_first().map_or(others, |leaf| leaf.1);
        };
        let (operator, mut result, mut present) = (operator(*operation), others, 0);
        let is_flat = children.last() == Some(&(node + children.len() as u32));
        while let [(leaf, sides), ref rest @ ..] = **leaves
            && leaf < end
        {
            let child = match is_flat {
                true => ((leaf - node - 1) as usize).min(children.len() - 1),
                false => children.partition_point(|&child| child <= leaf) - 1,
            };
            let value = if children[child] == leaf {
                *leaves = rest;
                sides
            } else {
                self.evaluate(children[child], children.get(child + 1).copied().unwrap_or(end), leaves, others)
            };
            (result, present) = (if child == 0 { value } else { operator.apply(result, value) }, present + 1);
        }
        // Taking the absent children once does as much as taking them all.
        if present < children.len() { operator.apply(result, others) } else { result }
    }
}

fn operator(operation: Operation) -> &'static Operator {
    match operation {
        Operation::Union => &const { Operator::of(Operation::Union) },
        Operation::Intersection => &const { Operator::of(Operation::Intersection) },
        Operation::Difference => &const { Operator::of(Operation::Difference) },
        Operation::Xor => &const { Operator::of(Operation::Xor) },
        _ => unreachable!("the crates are released together, so every operation is known"),
    }
}

impl Node {
    /// Whether the children of the next child can stand in its place. This flattens long chains of operations.
    fn absorbs(&self, operation: Operation, grandchildren: usize) -> bool {
        grandchildren > 0
            && match self.operation {
                Some(Operation::Difference) if self.children.is_empty() => operation == Operation::Difference,
                Some(Operation::Difference) => operation == Operation::Union,
                own => own == Some(operation),
            }
    }
}

impl Rule for TreeRule {
    fn sides(&self, operands: &[(u32, Sides)], others: Sides) -> Sides {
        let mut leaves = SmallVec::<[(u32, Sides); 64]>::new();
        for &(operand, sides) in operands {
            self.leaves[operand].iter().for_each(|&leaf| leaves.push((leaf, sides)));
        }
        leaves.sort_unstable_by_key(|&(leaf, _)| leaf);
        if leaves.is_empty() { others } else { self.evaluate(0, u32::MAX, &mut leaves.as_slice(), others) }
    }
}
