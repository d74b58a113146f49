//! Why a Boolean could not be done.

use std::fmt;

use glam::DVec3;
use mortice_brep::{Body, Face};

use crate::Origin;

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

/// Where and why a Boolean gave up.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{stage}: {cause} near ({:.6}, {:.6}, {:.6})", position.x, position.y, position.z)]
#[non_exhaustive]
pub struct BooleanError {
    /// The stage.
    pub stage: Stage,
    /// What went wrong, naming the faces.
    pub cause: String,
    /// The input faces involved.
    pub faces: Vec<Origin>,
    /// Where.
    pub position: DVec3,
}

impl BooleanError {
    /// An error whose cause is `what`, followed by the names of the `faces`, which `face` looks up.
    pub(crate) fn new<'a>(
        stage: Stage,
        what: &str,
        faces: Vec<Origin>,
        position: DVec3,
        face: impl Fn(usize) -> &'a Face,
    ) -> Self {
        let name = |(place, origin): (usize, &Origin)| {
            format!("{} of operand {}", face(place).describe(origin.face), origin.operand + 1)
        };
        let names: Vec<String> = faces.iter().enumerate().map(name).collect();
        Self { stage, cause: format!("{what}: {}", names.join(" and ")), faces, position }
    }

    /// The error of a step on earlier results, naming the faces of `operands` that `inputs` finds for its own.
    pub(crate) fn traced_back(self, inputs: impl Fn(&[Origin]) -> Vec<Origin>, operands: &[&Body]) -> Self {
        let (what, faces) = (self.cause.rsplit_once(": ").map_or("", |parts| parts.0), inputs(&self.faces));
        Self::new(self.stage, what, faces.clone(), self.position, |place| {
            &operands[faces[place].operand].faces()[faces[place].face]
        })
    }
}
