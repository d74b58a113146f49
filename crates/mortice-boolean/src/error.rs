//! Why a Boolean could not be done.

use std::fmt;

use glam::DVec3;
use mortice_brep::{Body, Face, FaultKind};

use crate::outcome::Origin;

/// A stage of the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the curves in which faces meet.
    Curves,
    /// Mending the graph of those curves.
    Repair,
    /// Cutting faces along them.
    Split,
    /// Deciding which pieces bound the result.
    Classify,
    /// Joining those into solids.
    Assemble,
    /// Checking the result.
    Check,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Curves => "intersecting faces",
            Self::Repair => "repairing the intersection graph",
            Self::Split => "splitting faces",
            Self::Classify => "classifying faces",
            Self::Assemble => "assembling solids",
            Self::Check => "checking the result",
        })
    }
}

/// What went wrong in a Boolean.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BooleanErrorKind {
    /// Faces coincide in part, and cutting them did not isolate that part.
    #[error("the region where faces coincide cannot be bounded")]
    UnboundedOverlap,
    /// The algebraic method could not settle how two surfaces meet.
    #[error("{reason}")]
    #[non_exhaustive]
    Unsettled {
        /// What stopped it, for people to read.
        reason: &'static str,
    },
    /// Tracing lost a curve, even from the seeds of the algebraic method.
    #[error("a curve cannot be followed")]
    UntraceableCurve,
    /// No spline could be fitted to a curve that was traced.
    #[error("a curve cannot be fitted")]
    UnfittableCurve,
    /// A curve ends where closed solids allow no end, and no repair applies.
    #[error("a curve ends in mid-air")]
    LooseEnd,
    /// The edges at a vertex do not arrive and leave by turns, so they form no loops.
    #[error("edges do not part a face cleanly")]
    TangledEdges,
    /// Every ray from a piece of a face grazes another operand, or starts on it.
    #[error("no point of a piece is clearly inside or outside")]
    UnclearSide,
    /// The edges around connected pieces disagree about their side, as when a curve was missed.
    #[error("a patch is on both sides of a solid")]
    ContradictorySides,
    /// The faces that were kept around an edge cannot be paired.
    #[error("the faces around an edge do not close up")]
    OpenEdge,
    /// A shell faces inwards, with no solid around it.
    #[error("a shell is inside out")]
    StrayVoid,
    /// A face of the result is not valid.
    #[error("a face {0}")]
    InvalidFace(FaultKind),
    /// The result leaves the box that the tree implies.
    #[error("a face lies outside the box that the operands allow")]
    OutOfBounds,
    /// The outer shell of a solid faces inwards.
    #[error("an outer shell faces inwards")]
    InvertedShell,
    /// The shell of a void faces outwards.
    #[error("the shell of a void faces outwards")]
    InvertedVoid,
    /// The result winds around a point more than once.
    #[error("material is enclosed twice beside a face")]
    DoubledMaterial,
    /// The result holds a point that the tree does not.
    #[error("there is surplus material beside a face")]
    SurplusMaterial,
    /// The tree holds a point that the result does not.
    #[error("material is missing beside a face")]
    MissingMaterial,
    /// The result has a negative winding number at a point.
    #[error("the boundary is open or inside out beside a face")]
    OpenBoundary,
    /// A face of a fragment or a sheet is not between the solids that it was found to be.
    #[error("the wrong solids are named beside a face")]
    WrongCells,
}

impl BooleanErrorKind {
    /// The stage that finds it.
    fn stage(self) -> Stage {
        match self {
            Self::UnboundedOverlap | Self::UntraceableCurve | Self::UnfittableCurve | Self::Unsettled { .. } => {
                Stage::Curves
            }
            Self::LooseEnd => Stage::Repair,
            Self::TangledEdges => Stage::Split,
            Self::UnclearSide | Self::ContradictorySides => Stage::Classify,
            Self::OpenEdge | Self::StrayVoid => Stage::Assemble,
            Self::OutOfBounds
            | Self::InvertedShell
            | Self::InvertedVoid
            | Self::DoubledMaterial
            | Self::SurplusMaterial
            | Self::MissingMaterial
            | Self::OpenBoundary
            | Self::WrongCells
            | Self::InvalidFace(_) => Stage::Check,
        }
    }
}

/// Where and why a Boolean gave up.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{stage}: {cause} near ({:.6}, {:.6}, {:.6})", position.x, position.y, position.z)]
#[non_exhaustive]
pub struct BooleanError {
    /// The stage.
    pub stage: Stage,
    /// What went wrong, for programs to match on.
    pub kind: BooleanErrorKind,
    /// The same in words, naming the faces.
    pub cause: String,
    /// The input faces involved.
    pub faces: Vec<Origin>,
    /// Where.
    pub position: DVec3,
}

impl BooleanError {
    /// An error that names the `faces`, each of which `face` looks up by its place among them.
    pub(crate) fn new<'a>(
        kind: BooleanErrorKind,
        faces: Vec<Origin>,
        position: DVec3,
        face: impl Fn(usize) -> &'a Face,
    ) -> Self {
        let name = |(place, origin): (usize, &Origin)| {
            format!("{} of operand {}", face(place).describe(origin.face), origin.operand + 1)
        };
        let names: Vec<String> = faces.iter().enumerate().map(name).collect();
        Self { stage: kind.stage(), kind, cause: format!("{kind}: {}", names.join(" and ")), faces, position }
    }

    /// The error of a step on earlier results, naming the faces of `operands` that `inputs` finds for its own.
    pub(crate) fn traced_back(self, inputs: impl Fn(&[Origin]) -> Vec<Origin>, operands: &[&Body]) -> Self {
        let faces = inputs(&self.faces);
        Self::new(self.kind, faces.clone(), self.position, |place| {
            &operands[faces[place].operand].faces()[faces[place].face]
        })
    }
}

#[cfg(test)]
mod tests {
    use mortice_brep::FaceId;

    use super::*;

    #[test]
    fn an_error_of_a_step_keeps_its_kind_and_names_the_input_faces() {
        let (cube, ball) = (Body::cuboid(DVec3::ONE).unwrap(), Body::sphere(1.0).unwrap());
        let [of_step, given] = [0, 1].map(|operand| Origin { operand, face: FaceId::new(0) });
        let error = BooleanError::new(BooleanErrorKind::LooseEnd, vec![of_step], DVec3::X, |_| &cube.faces()[0]);
        let error = error.traced_back(|_| vec![given], &[&cube, &ball]);
        assert_eq!(
            (error.stage, error.kind, &error.faces[..]),
            (Stage::Repair, BooleanErrorKind::LooseEnd, &[given][..])
        );
        let face = ball.faces()[0].describe(given.face);
        assert_eq!(error.cause, format!("a curve ends in mid-air: {face} of operand 2"));
    }
}
