//! The records of shapes.

use glam::DVec3;
use mortice_geom::Interval;

use super::location::Location;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Orientation {
    Forward,
    Reversed,
    /// Within its user or outside it, and so no part of its boundary.
    Apart,
}

/// One use of a shape.
#[derive(Clone, Copy)]
pub(super) struct Use {
    /// Its place in the file, from the first.
    pub shape: usize,
    pub orientation: Orientation,
    pub location: Location,
}

/// A record of geometry, by its place in its section.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Located {
    pub record: usize,
    pub location: Location,
}

/// An edge's curve in the parameters of a surface.
pub(super) struct Image {
    /// For the edge run forwards and backwards. They differ on a seam.
    pub curves: [usize; 2],
    pub surface: Located,
    pub range: Interval,
}

pub(super) struct EdgeData {
    /// Whether its curves all have the same parameter and the same range.
    pub is_synchronous: bool,
    pub is_degenerate: bool,
    pub curve: Option<(Located, Interval)>,
    pub images: Vec<Image>,
}

pub(super) enum Data {
    Vertex(DVec3),
    Edge(EdgeData),
    Wire,
    /// With no surface it is only a triangulation.
    Face(Option<Located>),
    Shell,
    Solid,
    /// Or a compsolid.
    Compound,
}

/// What a shape holds, with each use counted.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    /// The uses of shapes by compounds.
    pub placements: u64,
    pub faces: u64,
    pub edges: u64,
    /// About the memory that it takes, beyond that of its faces.
    pub bytes: u64,
}

impl Size {
    pub fn plus(self, other: Self) -> Self {
        Self {
            placements: self.placements.saturating_add(other.placements),
            faces: self.faces.saturating_add(other.faces),
            edges: self.edges.saturating_add(other.edges),
            bytes: self.bytes.saturating_add(other.bytes),
        }
    }
}

pub(super) struct Shape {
    /// Where its record starts in the text.
    pub offset: usize,
    pub data: Data,
    pub uses: Vec<Use>,
    pub size: Size,
}

impl Data {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Vertex(_) => "vertex",
            Self::Edge(_) => "edge",
            Self::Wire => "wire",
            Self::Face(_) => "face",
            Self::Shell => "shell",
            Self::Solid => "solid",
            Self::Compound => "compound",
        }
    }

    pub fn may_hold(&self, member: &Self) -> bool {
        matches!(
            (self, member),
            (Self::Compound, _)
                | (Self::Solid, Self::Shell | Self::Edge(_) | Self::Vertex(_))
                | (Self::Shell, Self::Face(_))
                | (Self::Face(_), Self::Wire | Self::Vertex(_))
                | (Self::Wire, Self::Edge(_))
                | (Self::Edge(_), Self::Vertex(_))
        )
    }
}
