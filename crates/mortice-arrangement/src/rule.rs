use mortice_tree::Operation;

/// What may hold just in front of a piece of surface and just behind it: a set of `(front, back)` pairs, each of which
/// is `true` for inside. One pair is certainty. More pairs let a rule decide a region before it has been cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sides(u8);

impl Sides {
    /// No pair at all.
    pub const IMPOSSIBLE: Self = Self(0);
    /// Outside on both sides.
    pub const OUTSIDE: Self = Self::known(false, false);
    /// Inside on both sides.
    pub const INSIDE: Self = Self::known(true, true);
    /// The same on both sides.
    pub const EQUAL: Self = Self::OUTSIDE.or(Self::INSIDE);
    /// Inside on exactly one side: a boundary.
    pub const DIFFERENT: Self = Self::known(false, true).or(Self::known(true, false));
    /// Nothing is known.
    pub const UNKNOWN: Self = Self::EQUAL.or(Self::DIFFERENT);

    /// Just this pair.
    #[inline]
    pub const fn known(front: bool, back: bool) -> Self {
        Self(1 << (2 * front as u8 + back as u8))
    }

    /// The pairs of either.
    #[must_use]
    #[inline]
    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The pairs of both.
    #[must_use]
    #[inline]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// A Boolean function of two solids, as a table over [`Sides`]. A [`Rule`] is built by applying these in turn.
///
/// ```
/// use mortice_arrangement::{Operator, Sides};
///
/// const BOTH: Operator = Operator::new([[false, false], [false, true]]);
/// // Outside one operand, the intersection is empty whatever holds of the other.
/// assert_eq!(BOTH.apply(Sides::OUTSIDE, Sides::UNKNOWN), Sides::OUTSIDE);
/// assert_eq!(BOTH.apply(Sides::INSIDE, Sides::DIFFERENT), Sides::DIFFERENT);
/// ```
#[derive(Clone, Debug)]
pub struct Operator([[Sides; 16]; 16]);

impl Operator {
    /// The function with these values, by whether a point is inside the first solid and then the second.
    pub const fn new(values: [[bool; 2]; 2]) -> Self {
        let (mut table, mut case) = ([[Sides::IMPOSSIBLE; 16]; 16], 0);
        // Each case is two sets, and a pair for each.
        while case < 16 * 16 * 4 * 4 {
            let (left, right, a, b) = (case >> 8, case >> 4 & 15, case >> 2 & 3, case & 3);
            if left >> a & right >> b & 1 == 1 {
                table[left][right] = table[left][right].or(Sides::known(values[a / 2][b / 2], values[a % 2][b % 2]));
            }
            case += 1;
        }
        Self(table)
    }

    /// The function that an operation applies to what came before and to its next operand.
    pub const fn of(operation: Operation) -> Self {
        let outside = [operation.apply(false, false), operation.apply(false, true)];
        Self::new([outside, [operation.apply(true, false), operation.apply(true, true)]])
    }

    /// What may hold of the function, given what may hold of its arguments.
    #[inline]
    pub fn apply(&self, first: Sides, second: Sides) -> Sides {
        self.0[usize::from(first.0 & 15)][usize::from(second.0 & 15)]
    }
}

/// Says which points are solid, from the operands that they are inside. A point outside all of them must be empty.
pub trait Rule: Sync {
    /// What may hold of the result, given what may hold of these operands, in rising order, and of all the
    /// `others`, which is [`Sides::OUTSIDE`] or [`Sides::UNKNOWN`].
    ///
    /// The answer may have pairs that cannot occur, but must be one pair if each operand has one.
    fn sides(&self, operands: &[(u32, Sides)], others: Sides) -> Sides;
}

/// The rule that a point inside any operand is solid.
#[derive(Clone, Copy, Debug)]
pub struct Union;

impl Rule for Union {
    fn sides(&self, operands: &[(u32, Sides)], others: Sides) -> Sides {
        static EITHER: Operator = Operator::of(Operation::Union);
        operands.iter().fold(others, |all, &(_, sides)| EITHER.apply(all, sides))
    }
}
