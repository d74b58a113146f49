//! What can go wrong.

use std::collections::HashSet;
use std::fmt;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;
use mortice_io::ParseError;
use mortice_io::text::printable;

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be opened or read.
    #[error("{}: cannot read it: {source}", shown(path))]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// A file's contents, or a scene, could not be understood.
    #[error("{}: {source}", shown(path))]
    #[non_exhaustive]
    Parse {
        /// The file.
        path: PathBuf,
        /// The place in it, and the cause.
        source: ParseError,
    },
    /// A mesh has a hole, or a solid's shell is open. For a mesh, see [`Options::fill_holes`](crate::Options::fill_holes).
    #[error("{}: {fault}", shown(path))]
    #[non_exhaustive]
    Open {
        /// The file.
        path: PathBuf,
        /// What is wrong, and where.
        fault: Fault,
    },
    /// A file holds a B-rep that is closed, but invalid in a way that cannot be mended.
    #[error("{}: not a valid solid: {fault}", shown(path))]
    #[non_exhaustive]
    InvalidFile {
        /// The file.
        path: PathBuf,
        /// The first thing that is wrong, and where.
        fault: Fault,
    },
    /// A file's name gives no format, or one that cannot be used here.
    #[error("{}: {cause}", shown(path))]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
        /// Why not.
        cause: String,
    },
    /// An option, a size or a matrix is out of range.
    #[error("{0}")]
    Argument(String),
    /// The triangles or faces that the caller gave bound no solid.
    #[error("{fault}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong, and where.
        fault: Fault,
    },
    /// The operation could not be done.
    #[error("{stage}: {fault}")]
    #[non_exhaustive]
    Failed {
        /// The stage of the pipeline that gave up.
        stage: String,
        /// Why, and where.
        fault: Fault,
    },
    /// The caller cancelled the operation.
    #[error("the operation was cancelled")]
    Cancelled,
    /// The caller's deadline passed.
    #[error("the operation ran past its deadline")]
    TimedOut,
    /// A file could not be written. An existing file is as it was.
    #[error("{}: cannot write it: {source}", shown(path))]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

impl Error {
    /// Whether the input or the request could not be understood. An open or invalid file is understood, but cannot be used.
    pub fn is_bad_input(&self) -> bool {
        !matches!(
            self,
            Self::Open { .. }
                | Self::InvalidFile { .. }
                | Self::Failed { .. }
                | Self::Write { .. }
                | Self::Cancelled
                | Self::TimedOut
        )
    }

    pub(crate) fn failed(stage: impl ToString, cause: impl ToString, position: Option<DVec3>) -> Self {
        Self::Failed { stage: stage.to_string(), fault: Fault::new(cause, position) }
    }
}

/// Something wrong with a solid, or with a stage's result.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub cause: String,
    /// Where, if there is one place.
    pub position: Option<DVec3>,
}

impl Fault {
    pub(crate) fn new(cause: impl ToString, position: Option<DVec3>) -> Self {
        Self { cause: cause.to_string(), position }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        // Seven digits find the place, and leave out the noise of rounding.
        self.position.map_or(Ok(()), |position| write!(f, " near {:?}", <(f32, f32, f32)>::from(position.as_vec3())))
    }
}

/// A path as messages show it.
pub(crate) fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Warnings in their order, without repeats.
pub(crate) fn distinct(warnings: impl IntoIterator<Item = String>) -> Arc<[String]> {
    let mut seen = HashSet::new();
    warnings.into_iter().filter(|warning| seen.insert(warning.clone())).collect()
}
