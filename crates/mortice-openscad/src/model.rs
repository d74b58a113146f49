//! What a `.csg` file describes. Lengths are millimetres, and angles degrees.

use glam::{DAffine3, DVec2, DVec3};

use crate::Resolution;

/// The part of a file that OpenSCAD would render.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The node marked `!`, or else a union of those at the top of the file.
    pub root: Node,
    /// What was left out, other than by a modifier.
    pub warnings: Vec<String>,
}

/// A node with all below it. Every number in it is finite, and every index is in range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Its name in the file.
    pub name: &'static str,
    /// The line of that name, counted from 1.
    pub line: usize,
    /// What it is.
    pub kind: Kind,
    /// Its children, without those marked `%` or `*`. All but an intersection and a difference act on their union.
    pub children: Vec<Self>,
}

/// A shape, or an operation on children. Sizes are positive: a shape without any is an empty [`Kind::Union`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// `union`, `group` or `render`.
    Union,
    /// What is in every child.
    Intersection,
    /// The first child without the others.
    Difference,
    /// The convex hull.
    Hull,
    /// `multmatrix`. If it is a rotation or a mirror to six digits, it is one to full precision. It may be singular.
    Transform(DAffine3),
    /// `color`: red, green, blue and opacity.
    Colour([f64; 4]),
    /// `linear_extrude`.
    LinearExtrusion(LinearExtrusion),
    /// `rotate_extrude`.
    RotaryExtrusion(RotaryExtrusion),
    /// A box.
    #[non_exhaustive]
    Cube {
        /// The least corner.
        corner: DVec3,
        /// The lengths of its sides.
        size: DVec3,
    },
    /// A ball around the origin.
    #[non_exhaustive]
    Sphere {
        /// The radius.
        radius: f64,
        /// How it is faceted.
        resolution: Resolution,
    },
    /// A cylinder or a cone on the z axis.
    #[non_exhaustive]
    Cylinder {
        /// The least z.
        bottom: f64,
        /// The height.
        height: f64,
        /// The lower and the upper radius. One may be zero.
        radii: [f64; 2],
        /// How it is faceted.
        resolution: Resolution,
    },
    /// A solid given by its faces, which need not close up.
    #[non_exhaustive]
    Polyhedron {
        /// The vertices.
        points: Vec<DVec3>,
        /// Indices of points, clockwise seen from outside.
        faces: Vec<Vec<u32>>,
    },
    /// A `polygon` or a `square`: the points inside an odd number of its outlines.
    #[non_exhaustive]
    Polygon {
        /// The corners of each.
        outlines: Vec<Vec<DVec2>>,
    },
    /// A disc around the origin.
    #[non_exhaustive]
    Circle {
        /// The radius.
        radius: f64,
        /// How it is faceted.
        resolution: Resolution,
    },
    /// Another file.
    #[non_exhaustive]
    Import {
        /// Its path, as written.
        file: String,
        /// Whether the middle of its box goes to the origin.
        is_centred: bool,
    },
}

/// Raises a 2D shape along z. It turns as it rises, and is then scaled.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinearExtrusion {
    /// From the origin of the bottom to that of the top. Its z is positive.
    pub rise: DVec3,
    /// Whether the origin is halfway up, and not at the bottom.
    pub is_centred: bool,
    /// How far the top is turned, clockwise seen from above.
    pub twist: f64,
    /// The scale of the top, which is not negative.
    pub scale: DVec2,
    /// The number of layers, if the file gives it. See [`Self::slice_count`].
    pub slices: Option<usize>,
    /// What decides the number of layers otherwise.
    pub resolution: Resolution,
}

/// Stands a 2D shape in the xz plane, and turns it around the z axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RotaryExtrusion {
    /// The angle from the x axis at which it starts.
    pub start: f64,
    /// How far it turns, counter-clockwise seen from above. It is not zero, and at most 360 either way.
    pub angle: f64,
    /// How it is faceted. See [`Self::fragments`].
    pub resolution: Resolution,
}
