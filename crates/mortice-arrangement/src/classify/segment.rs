//! The segments across which winding numbers change on a triangle.

/// A piece of an operand's slice within a cell. The operand's inside is to its left.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub ends: [SegmentEnd; 2],
    /// The plane that cuts it out of the triangle's plane.
    pub plane: u32,
    pub operand: u32,
    /// Whether it is in the slice just in front of the triangle, and in the one just behind.
    pub is_in_front: bool,
    pub is_behind: bool,
}

/// An end of a [`Segment`].
#[derive(Clone, Copy)]
pub(crate) struct SegmentEnd {
    pub point: u32,
    /// The edge of the cell that it lies on, or `NONE`. A corner belongs to the edge that arrives there.
    pub edge: u32,
}
