//! Whether a piece of a triangle is in the result.

use super::segment::Segment;
use super::winding::{COVER, Count, Winding};
use crate::{NONE, Rule, Sides};

/// Listing the operands that are still unknown decides more cells, but costs time in each.
const MOST_LISTED: usize = 12;

/// What becomes of a piece of surface. As a number, it is how often the result has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub(crate) enum Fate {
    Flipped = -1,
    Dropped = 0,
    Kept = 1,
}

/// Asks the rule about cells, in the same buffers.
pub(crate) struct Classifier<'r> {
    rule: &'r dyn Rule,
    operands: Vec<(u32, Sides)>,
    /// What holds of these operands wherever a cell says nothing of them. Empty once all have been examined.
    assumed: Vec<(u32, Sides)>,
    /// The same for all the rest.
    others: Sides,
    /// For each other operand, the last `own` that [`Self::hiding_side`] was asked about, and the answer.
    hiding_sides: Vec<(u32, Sides)>,
}

impl<'r> Classifier<'r> {
    pub fn new(rule: &'r dyn Rule) -> Self {
        Self { rule, operands: Vec::new(), assumed: Vec::new(), others: Sides::OUTSIDE, hiding_sides: Vec::new() }
    }

    /// Says which of the operands near a triangle are accounted for in its cells, and which are not yet.
    pub fn expect(&mut self, examined: &[u32], pending: &[u32]) {
        let (listed, sides, others) = match pending.len() {
            0..=MOST_LISTED => (pending, Sides::UNKNOWN, Sides::OUTSIDE),
            _ => (examined, Sides::OUTSIDE, Sides::UNKNOWN),
        };
        self.assumed.clear();
        self.assumed.extend(listed.iter().map(|&operand| (operand, sides)));
        self.others = others;
    }

    /// The side of another operand on which triangles of `own` are surely dropped: inside, outside or neither.
    pub fn hiding_side(&mut self, own: u32, other: u32) -> Sides {
        let hides = |&sides: &Sides| {
            let mut pair = [(own, Sides::DIFFERENT), (other, sides)];
            pair.sort_unstable_by_key(|&(operand, _)| operand);
            self.rule.sides(&pair, Sides::UNKNOWN).and(Sides::DIFFERENT) == Sides::IMPOSSIBLE
        };
        if self.hiding_sides.len() <= other as usize {
            self.hiding_sides.resize(other as usize + 1, (NONE, Sides::IMPOSSIBLE));
        }
        let known = &mut self.hiding_sides[other as usize];
        if known.0 != own {
            *known = (own, [Sides::INSIDE, Sides::OUTSIDE].into_iter().find(hides).unwrap_or(Sides::IMPOSSIBLE));
        }
        known.1
    }

    /// The fate of a whole cell of the operand `own`, if its `segments` cannot make it vary.
    ///
    /// Where surfaces coincide, the piece belongs to the first operand that has a boundary there, and to the first of
    /// that operand's triangles.
    pub fn fate(&mut self, own: u32, winding: &Winding, segments: &[Segment]) -> Option<Fate> {
        self.survey(winding, segments);
        let (mut is_surely_owned, mut has_own) = (true, false);
        for (operand, sides) in &mut self.operands {
            let if_owned = match *operand {
                COVER => sides.and(Sides::OUTSIDE),
                operand if operand < own => sides.and(Sides::EQUAL),
                operand if operand == own => sides.and(Sides::DIFFERENT),
                _ => *sides,
            };
            if if_owned == Sides::IMPOSSIBLE {
                return Some(Fate::Dropped);
            }
            is_surely_owned &= if_owned == *sides;
            has_own |= *operand == own;
            *sides = if_owned;
        }
        self.operands.pop_if(|(operand, _)| *operand == COVER);
        if !self.assumed.is_empty() {
            self.operands.extend(&self.assumed);
            self.operands.sort_by_key(|&(operand, _)| operand);
            self.operands.dedup_by_key(|&mut (operand, _)| operand);
            is_surely_owned = false;
        }
        match self.rule.sides(&self.operands, self.others) {
            result if !has_own || result.and(Sides::DIFFERENT) == Sides::IMPOSSIBLE => Some(Fate::Dropped),
            result if is_surely_owned && result == Sides::known(false, true) => Some(Fate::Kept),
            result if is_surely_owned && result == Sides::known(true, false) => Some(Fate::Flipped),
            _ => None,
        }
    }

    /// Lists what may hold of each operand somewhere in the cell.
    fn survey(&mut self, winding: &Winding, segments: &[Segment]) {
        self.operands.clear();
        let mut counts = winding.counts().iter().copied().peekable();
        for run in segments.chunk_by(|a, b| a.operand == b.operand) {
            let operand = run[0].operand;
            while let Some(count) = counts.next_if(|count| count.operand < operand) {
                self.operands.push((count.operand, count.sides()));
            }
            let count =
                counts.next_if(|count| count.operand == operand).unwrap_or(Count { operand, front: 0, back: 0 });
            self.operands.push((operand, possible_sides(count, run)));
        }
        self.operands.extend(counts.map(|count| (count.operand, count.sides())));
    }
}

fn possible_sides(count: Count, segments: &[Segment]) -> Sides {
    let (mut front_varies, mut back_varies, mut vary_together) = (false, false, true);
    for segment in segments {
        front_varies |= segment.is_in_front;
        back_varies |= segment.is_behind;
        vary_together &= segment.is_in_front == segment.is_behind;
    }
    if vary_together {
        return match count.front - count.back {
            0 => Sides::EQUAL,
            excess => Sides::EQUAL.or(Sides::known(excess > 0, excess < 0)),
        };
    }
    let (front, back) = (count.front > 0, count.back > 0);
    let with_front = |front| Sides::known(front, back).or(Sides::known(front, back ^ back_varies));
    with_front(front).or(with_front(front ^ front_varies))
}
