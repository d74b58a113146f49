//! Stage 3: which side of each operand a piece of surface is on, and whether the result keeps it.
//!
//! It assumes that every contact has been tagged, so that winding numbers are constant over a connected region of
//! untouched triangles. It leaves each such region with its exact winding numbers and its fate. The next stage starts
//! from those, and asks for the fates of the parts that it cuts.

pub(crate) mod fate;
pub(crate) mod regions;
pub(crate) mod segment;
pub(crate) mod winding;
