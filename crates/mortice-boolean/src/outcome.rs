//! What the operations return.

use std::fmt;

use glam::DVec3;
use mortice_brep::{Body, Complex, FaceId};
use mortice_repair::Repair;

/// A checked result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The solids.
    pub body: Body,
    /// For each face of the body, the input faces that it came from.
    pub origins: Vec<Vec<Origin>>,
    /// What was mended in the intersection graph on the way.
    pub repairs: Vec<Repair>,
    /// Where a wider tolerance was needed than the default and the operands' own gaps.
    pub widenings: Vec<Widening>,
}

/// A face of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Origin {
    /// The operand's place in the list.
    pub operand: usize,
    /// The face, within that operand.
    pub face: FaceId,
}

/// Cells that share the faces, edges and vertices in which they meet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fragments {
    /// The cells, ordered by the operands that they lie in.
    pub complex: Complex,
    /// Each of those cells by itself.
    pub fragments: Vec<Fragment>,
    /// For each face of the complex, the input faces that it is a piece of.
    pub origins: Vec<Vec<Origin>>,
    /// What was mended in the intersection graph on the way.
    pub repairs: Vec<Repair>,
    /// Where a wider tolerance was needed than the default and the operands' own gaps.
    pub widenings: Vec<Widening>,
}

/// One cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fragment {
    /// The cell as one solid, with a face for each of its cofaces. It has the label of the first solid that it lies in.
    pub body: Body,
    /// The operands that it lies in, in order.
    pub operands: Vec<usize>,
}

/// A place where entities were taken as one although they are further apart than the tolerance and their own gaps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Widening {
    /// Why.
    pub cause: WideningCause,
    /// The widest tolerance that was used there.
    pub tolerance: f64,
    /// Where.
    pub position: DVec3,
}

/// Why a tolerance was widened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WideningCause {
    /// Fitted faces or edges follow another operand's faces all along, to within the accuracy of a fit.
    Flush,
    /// The Boolean failed there at the default tolerance.
    Retry,
}

impl fmt::Display for Widening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause {
            WideningCause::Flush => write!(f, "fitted faces within {:.1e} mm were taken as flush", self.tolerance),
            WideningCause::Retry => write!(f, "the tolerance had to be widened to {:.1e} mm", self.tolerance),
        }
    }
}
