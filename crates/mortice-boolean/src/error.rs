//! Why a Boolean could not be done.

use std::fmt;

use glam::DVec3;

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
