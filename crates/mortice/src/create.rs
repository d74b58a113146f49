//! Solids from numbers, profiles, points, and the caller's own geometry.

pub(crate) mod builder;
pub(crate) mod hull;
pub(crate) mod planar;
pub(crate) mod primitives;
pub(crate) mod profile;
