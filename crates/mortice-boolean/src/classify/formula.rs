//! A CSG tree in a form whose value costs time for the operands that hold a point, not for all of them.

use mortice_tree::{Operation, Tree};
use smallvec::SmallVec;

/// The place of a node in its parent.
#[derive(Clone, Copy)]
struct Slot {
    parent: usize,
    is_first: bool,
}

struct Node {
    operation: Operation,
    children: usize,
    slot: Option<Slot>,
}

pub(crate) struct Formula {
    /// Each after its parent. The first is a union that holds the whole tree.
    nodes: Vec<Node>,
    /// Where each operand is used.
    uses: Vec<SmallVec<[Slot; 1]>>,
}

impl Formula {
    pub fn new(tree: &Tree, operands: usize) -> Self {
        let root = Node { operation: Operation::Union, children: 1, slot: None };
        let mut formula = Self { nodes: vec![root], uses: vec![SmallVec::new(); operands] };
        let mut pending = vec![(tree, Slot { parent: 0, is_first: true })];
        while let Some((tree, slot)) = pending.pop() {
            match tree {
                Tree::Operand(operand) => {
                    formula.uses.get_mut(*operand as usize).into_iter().for_each(|uses| uses.push(slot))
                }
                Tree::Node(operation, children) => {
                    let parent = formula.nodes.len();
                    formula.nodes.push(Node { operation: *operation, children: children.len(), slot: Some(slot) });
                    pending.extend(
                        children
                            .iter()
                            .enumerate()
                            .map(|(place, child)| (child, Slot { parent, is_first: place == 0 })),
                    );
                }
                _ => {}
            }
        }
        formula
    }

    /// Whether a point is in the result, if it is inside just these distinct operands.
    ///
    /// No operation holds a point that none of its children does, so only the paths up from them are walked.
    pub fn holds(&self, inside: impl Iterator<Item = usize>) -> bool {
        let mut slots: SmallVec<[Slot; 8]> = inside.flat_map(|operand| self.uses[operand].iter().copied()).collect();
        slots.sort_unstable_by_key(|slot| slot.parent);
        while let Some(&Slot { parent, .. }) = slots.last() {
            let first = slots.partition_point(|slot| slot.parent < parent);
            let (node, count) = (&self.nodes[parent], slots.len() - first);
            let holds = match node.operation {
                Operation::Intersection => count == node.children,
                Operation::Difference => count == 1 && slots[first].is_first,
                Operation::Xor => count % 2 == 1,
                _ => true,
            };
            slots.truncate(first);
            match node.slot {
                None => return holds,
                Some(slot) if holds => slots.insert(slots.partition_point(|other| other.parent <= slot.parent), slot),
                Some(_) => {}
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_tree_on_every_set() {
        let [a, b, c, d] = [0, 1, 2, 3].map(Tree::Operand);
        let odd = Tree::Node(
            Operation::Xor,
            vec![a.clone(), b, Tree::Node(Operation::Intersection, vec![c.clone(), d.clone()])],
        );
        let tree = Tree::Node(
            Operation::Difference,
            vec![Tree::Node(Operation::Union, vec![odd, d]), Tree::Node(Operation::Difference, vec![c, a])],
        );
        for set in 0..16 {
            let inside = |operand: u32| set >> operand & 1 == 1;
            assert_eq!(
                Formula::new(&tree, 4).holds((0..4).filter(|&operand| inside(operand as u32))),
                tree.contains(&inside)
            );
        }
    }
}
