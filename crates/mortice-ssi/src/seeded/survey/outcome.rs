//! What a survey is asked, and what it answers.

use glam::DVec3;

use crate::seeded::newton::{Parallel, TracePoint};

/// A seed on every closed curve, and the isolated tangencies: what [`Seeded::trace`](crate::Seeded::trace) starts from.
pub struct Survey {
    pub(crate) seeds: Vec<TracePoint>,
    pub(crate) tangencies: Vec<Parallel>,
    /// A surface that dips through the other by less only touches it.
    pub(crate) depth: f64,
    /// What the caller has been asked about.
    pub(crate) asked: Vec<CoincidenceSign>,
}

/// Why a survey was not completed.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SurveyError {
    /// The caller took over, where the surfaces seemed to coincide.
    #[error("the surfaces seem to coincide")]
    Flush(DVec3),
    /// The surfaces touch here, and only crossings were expected.
    #[error("the surfaces may be tangent")]
    Touch(DVec3),
    /// They are too close around this point, and too uneven, to tell where they cross.
    #[error("the surfaces are too close to part")]
    TooClose(DVec3),
}

impl SurveyError {
    /// Where it arose.
    pub fn position(self) -> DVec3 {
        let (Self::Flush(position) | Self::Touch(position) | Self::TooClose(position)) = self;
        position
    }
}

/// A sign that two surfaces coincide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CoincidenceSign {
    /// They are close all over a region, as two fits of one shape are.
    Flush,
    /// They are one over a region or along a knot line, but for rounding.
    Exact,
}

/// What a survey does where the surfaces meet without crossing.
#[non_exhaustive]
pub enum TouchPolicy<'a> {
    /// It fails at a touch, for a caller who needs to know such contacts in full.
    Refused,
    /// It fails sooner, once a few halvings do not rule parallel normals out: for a caller with another method to try.
    Avoided,
    /// It goes on, and notes the isolated tangencies: for a caller who needs only the crossings.
    Ignored {
        /// Neither surface crosses the other unless it dips through by more than this.
        depth: f64,
        /// Surfaces that are this near all over a region seem to coincide.
        flush: f64,
        /// Called at most once for each kind of sign that the surfaces coincide. If it returns true, the survey ends
        /// with [`SurveyError::Flush`].
        takes_over: &'a mut dyn FnMut(CoincidenceSign) -> bool,
    },
}
