//! Booleans as methods and as operators.

use std::ops::{BitAnd, BitOr, BitXor, Sub};

use crate::{Error, Operation, Options, Scene, Solid};

impl Solid {
    /// One operation on any number of solids at once. That is much quicker than a chain of pairs.
    ///
    /// ```
    /// use mortice::{Operation, Options, Solid};
    ///
    /// let mut operands = vec![Solid::cuboid([50.0, 10.0, 2.0])?];
    /// for x in [10.0, 20.0, 30.0, 40.0] {
    ///     operands.push(Solid::cylinder(2.0, 2.0)?.translated([x, 5.0, 0.0])?);
    /// }
    /// let strip = Solid::combine(Operation::Difference, &operands, &Options::new())?;
    /// assert_eq!(strip.measure().faces, 10);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn combine<'a>(
        operation: Operation,
        operands: impl IntoIterator<Item = &'a Self>,
        options: &Options,
    ) -> Result<Self, Error> {
        Scene::combine(operation, operands).evaluate(options)
    }

    /// What is in either. `|` does the same with the default options.
    pub fn union(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Union, [self, other], options)
    }

    /// What is in both. `&` does the same with the default options.
    pub fn intersection(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Intersection, [self, other], options)
    }

    /// What is in this and not in `other`. `-` does the same with the default options.
    pub fn difference(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Difference, [self, other], options)
    }

    /// What is in just one. `^` does the same with the default options.
    pub fn xor(&self, other: &Self, options: &Options) -> Result<Self, Error> {
        Self::combine(Operation::Xor, [self, other], options)
    }
}

impl From<&Solid> for Scene {
    fn from(solid: &Solid) -> Self {
        solid.clone().into()
    }
}

/// What can stand beside an operator: a solid, or the outcome of another operator.
trait Term {
    fn solid(self) -> Result<Solid, Error>;
}

impl Term for Solid {
    fn solid(self) -> Result<Solid, Error> {
        Ok(self)
    }
}

impl Term for &Solid {
    fn solid(self) -> Result<Solid, Error> {
        Ok(self.clone())
    }
}

impl Term for Result<Solid, Error> {
    fn solid(self) -> Self {
        self
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $operation:ident) => {
        operator!($trait, $method, $operation:
            (Solid, Solid), (Solid, &Solid), (&Solid, Solid), (&Solid, &Solid),
            (Result<Solid, Error>, Solid), (Result<Solid, Error>, &Solid),
            (Solid, Result<Solid, Error>), (&Solid, Result<Solid, Error>));

        impl<T: Into<Scene>> $trait<T> for Scene {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.followed_by(Operation::$operation, other.into())
            }
        }
    };
    ($trait:ident, $method:ident, $operation:ident: $(($left:ty, $right:ty)),*) => {$(
        impl $trait<$right> for $left {
            type Output = Result<Solid, Error>;

            fn $method(self, other: $right) -> Self::Output {
                Solid::combine(Operation::$operation, &[self.solid()?, other.solid()?], &Options::new())
            }
        }
    )*};
}

operator!(BitOr, bitor, Union);
operator!(BitAnd, bitand, Intersection);
operator!(Sub, sub, Difference);
operator!(BitXor, bitxor, Xor);
