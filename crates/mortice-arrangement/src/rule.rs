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

    /// What may hold of a Boolean function of two solids.
    #[inline]
    #[must_use]
    pub fn combine(self, other: Self, function: impl Fn(bool, bool) -> bool) -> Self {
        let (mut pairs, mut left) = (0, self.0);
        while left != 0 {
            let (a, mut right) = (left.trailing_zeros(), other.0);
            while right != 0 {
                let b = right.trailing_zeros();
                pairs |= Self::known(function(a >= 2, b >= 2), function(a % 2 == 1, b % 2 == 1)).0;
                right &= right - 1;
            }
            left &= left - 1;
        }
        Self(pairs)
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
        operands.iter().fold(others, |all, &(_, sides)| all.combine(sides, |a, b| a | b))
    }
}
