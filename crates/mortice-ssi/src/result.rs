//! What a section returns, and why it may fail.

use glam::{DVec2, DVec3};

/// How two surfaces meet along a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContactKind {
    /// At an angle.
    Transversal,
    /// With the same tangent plane. The outline of a shared region is so too.
    Tangential,
}

/// A point on both operands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SectionPoint {
    /// The position.
    pub point: DVec3,
    /// Its parameters on a sheet of each operand. Along a curve they run on across seams, without a jump.
    pub uv: [DVec2; 2],
    /// The places of those sheets in their operands.
    pub sheets: [usize; 2],
}

/// A smooth curve on both operands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SectionCurve {
    /// A polyline within the deflection of the curve. Curves that meet have the very same position at their ends.
    pub points: Vec<SectionPoint>,
    /// Whether it runs on from its last point to its first, which is not repeated.
    pub closed: bool,
    /// How the surfaces meet along it.
    pub contact: ContactKind,
}

/// All that two operands have in common.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The curves. They meet only at their ends, and are split at singular points, cusps and sharp corners.
    pub curves: Vec<SectionCurve>,
    /// The isolated contacts.
    pub points: Vec<SectionPoint>,
    /// Whether the operands share a region. The curves then include its outline, and nothing inside it.
    pub overlap: bool,
}

/// What a method could not settle. No part of a section is ever returned as the whole.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Unsettled {
    /// Why not.
    pub kind: UnsettledKind,
    /// The same in words.
    pub cause: &'static str,
    /// Where.
    pub position: DVec3,
}

impl Unsettled {
    pub(crate) fn new(kind: UnsettledKind, position: DVec3) -> Self {
        Self { kind, cause: kind.message(), position }
    }
}

/// Why a section was not settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnsettledKind {
    /// A sheet's uv box is empty or endless, or its coordinates are too large.
    InvalidSheet,
    /// The seeded method could not rule out a tangency.
    MaybeTangent,
    /// The seeded method met a side of a uv box that touches the other sheet, or crosses it near a corner or a side.
    BorderTouches,
    /// The seeded method could not follow a curve to its end.
    LostCurve,
    /// A traced curve is too short to fit.
    ShortCurve,
    /// The algebraic method ran out of cells where the surfaces are close.
    TooClose,
    /// Too many parts of one surface are near one place of the other.
    TooFolded,
    /// No polynomial matches one surface's equation on the other closely enough.
    RoughEquation,
    /// A curve could not be clipped to a sheet.
    UnevenBorder,
    /// A transversal curve ends inside both sheets, so a piece of it is missing.
    DanglingCurve,
    /// The surfaces wander in and out of the tolerance over a region.
    NearlyCoincident,
}

impl UnsettledKind {
    fn message(self) -> &'static str {
        match self {
            Self::InvalidSheet => "a sheet is empty or not finite",
            Self::MaybeTangent => "the surfaces may be tangent, which tracing cannot settle",
            Self::BorderTouches => "a border touches the other surface, which tracing cannot settle",
            Self::LostCurve => "tracing lost a curve",
            Self::ShortCurve => "a curve is too short",
            Self::TooClose => "the surfaces are too close to part",
            Self::TooFolded => "a surface is too uneven or too folded",
            Self::RoughEquation => "an equation is too rough to solve",
            Self::UnevenBorder => "a surface is too uneven to find its border",
            Self::DanglingCurve => "a curve ends inside both surfaces",
            Self::NearlyCoincident => "the surfaces neither part nor coincide",
        }
    }
}
