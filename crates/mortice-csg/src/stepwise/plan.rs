//! The distinct subtrees of an expression, and the order in which to evaluate them.

use mortice_tree::Operation;
use rustc_hash::FxHashMap;

use super::Input;
use crate::expression::Folded;
use crate::rounding::Placement;
use crate::{Expression, Rounding};

pub(super) struct Plan<'a> {
    /// Each comes after those that it uses.
    pub steps: Vec<Step<'a>>,
    pub root: Child,
    pub leaves: Vec<Leaf>,
}

pub(super) struct Step<'a> {
    pub work: Work<'a>,
    /// The number of its first operand, where it first occurs. Its result names its operands from there on.
    pub first_operand: u32,
    uses: u32,
}

pub(super) enum Work<'a> {
    Mesh(Input<'a>),
    Boolean(Operation, Vec<Child>),
    /// Its children became those of its only user.
    Absorbed,
}

/// One occurrence of a step.
#[derive(Clone, Copy)]
pub(super) struct Child {
    pub step: usize,
    pub placement: Placement,
    first_operand: u32,
}

pub(super) struct Leaf {
    pub step: usize,
    /// Whether its coordinates are exactly as they were given.
    pub is_given: bool,
}

/// Steps that need only earlier rounds, and the results that no later round needs.
#[derive(Clone, Default)]
pub(super) struct Round {
    pub steps: Vec<usize>,
    pub spent: Vec<usize>,
}

/// What makes two subtrees the same.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Mesh { address: usize, rounding: u64 },
    Boolean { operation: u8, is_moved: bool, children: Vec<(usize, [u64; 12])> },
}

#[derive(Default)]
struct Builder<'a> {
    steps: Vec<Step<'a>>,
    known: FxHashMap<Key, usize>,
    leaves: Vec<Leaf>,
}

impl<'a> Plan<'a> {
    pub fn new(expression: &Expression<Input<'a>>) -> Self {
        let mut builder = Builder::default();
        let root = expression.fold(|node, is_moved| builder.visit(node, is_moved));
        let mut plan = Self { steps: builder.steps, root, leaves: builder.leaves };
        (0..plan.steps.len()).for_each(|step| plan.flatten(step));
        plan
    }

    /// How much greater the numbers of this occurrence's operands are than those in the step's result.
    pub fn renumbering(&self, child: &Child) -> u32 {
        child.first_operand.wrapping_sub(self.steps[child.step].first_operand)
    }

    /// Takes in the children of children that only continue the operation, so that a chain can be balanced.
    fn flatten(&mut self, step: usize) {
        let Work::Boolean(operation, children) = &mut self.steps[step].work else { return };
        let (operation, children, mut flat) = (*operation, std::mem::take(children), Vec::new());
        for child in children {
            let continuing =
                if operation == Operation::Difference && !flat.is_empty() { Operation::Union } else { operation };
            let (renumbering, inner) = (self.renumbering(&child), &mut self.steps[child.step]);
            match &mut inner.work {
                Work::Boolean(own, below)
                    if *own == continuing && inner.uses == 1 && !below.is_empty() && child.placement.is_square() =>
                {
                    if flat.is_empty() && child.placement.is_identity() && renumbering == 0 {
                        flat = std::mem::take(below);
                    }
                    flat.extend(below.iter().map(|below| Child {
                        step: below.step,
                        placement: child.placement.around(&below.placement),
                        first_operand: below.first_operand.wrapping_add(renumbering),
                    }));
                    inner.work = Work::Absorbed;
                }
                _ => flat.push(child),
            }
        }
        self.steps[step].work = Work::Boolean(operation, flat);
    }

    pub fn rounds(&self) -> Vec<Round> {
        let (mut heights, mut last_needed) = (vec![0; self.steps.len()], vec![None; self.steps.len()]);
        let mut rounds: Vec<Round> = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            let Work::Boolean(_, children) = &step.work else { continue };
            let round = children.iter().map(|child| heights[child.step]).max().unwrap_or(0);
            children.iter().for_each(|child| last_needed[child.step] = last_needed[child.step].max(Some(round)));
            heights[index] = round + 1;
            rounds.resize_with(rounds.len().max(round + 1), Round::default);
            rounds[round].steps.push(index);
        }
        for (step, round) in last_needed.into_iter().enumerate() {
            round.into_iter().for_each(|round| rounds[round].spent.push(step));
        }
        rounds
    }
}

impl<'a> Builder<'a> {
    fn visit(&mut self, node: Folded<Input<'a>, Child>, is_moved: bool) -> Child {
        let next_operand = self.leaves.len() as u32;
        let (key, work, first_operand) = match node {
            Folded::Transform(map, inner) => {
                return Child { placement: Placement::of(map).around(&inner.placement), ..inner };
            }
            Folded::Node(_, only) if only.len() == 1 => return only[0],
            Folded::Leaf(&input) => {
                let (address, rounding) = (std::ptr::from_ref(input.operand).addr(), input.rounding.length().to_bits());
                (Key::Mesh { address, rounding }, Work::Mesh(input), next_operand)
            }
            Folded::Node(operation, children) => {
                let bits = |child: &Child| child.placement.map.to_cols_array().map(|entry| (entry + 0.0).to_bits());
                let keys = children.iter().map(|child| (child.step, bits(child))).collect();
                let first_operand = children.first().map_or(next_operand, |first| first.first_operand);
                let key = Key::Boolean { operation: operation as u8, is_moved, children: keys };
                (key, Work::Boolean(operation, children), first_operand)
            }
        };
        let step = self.step(key, work, first_operand);
        if let Work::Mesh(input) = self.steps[step].work {
            self.leaves.push(Leaf { step, is_given: !is_moved && input.rounding == Rounding::NONE });
        }
        Child { step, placement: Placement::default(), first_operand }
    }

    fn step(&mut self, key: Key, work: Work<'a>, first_operand: u32) -> usize {
        *self.known.entry(key).or_insert_with(|| {
            if let Work::Boolean(_, children) = &work {
                children.iter().for_each(|child| self.steps[child.step].uses += 1);
            }
            self.steps.push(Step { work, first_operand, uses: 0 });
            self.steps.len() - 1
        })
    }
}
