//! Polynomials whose coefficients bound their values, and how to find one that matches a function.

pub(crate) mod bernstein;
pub(crate) mod interpolate;
