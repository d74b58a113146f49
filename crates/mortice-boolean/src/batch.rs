//! The fewest items that one parallel job takes, by the cost of an item.
//!
//! Smaller jobs share work out better, and larger ones spend less on handing it over. The values are empirical, and no
//! result depends on them.

/// For a search along a spline, the splitting of a face, or the classifying of a patch.
pub(crate) const COSTLY: usize = 4;
/// For a ray, or the crossings of two edges.
pub(crate) const MODERATE: usize = 16;
/// For a walk along the edges of a face, or the polyline of an edge.
pub(crate) const CHEAP: usize = 32;
/// For a search among boxes, or a formula.
pub(crate) const TRIVIAL: usize = 64;
