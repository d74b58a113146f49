//! Two operands, and what an oracle knows of them.

use super::bodies::Operand;
use super::quadrature::Estimate;
use mortice::{DAffine3, DVec3};

/// Families build operands up to 40 across, so a gap of this much is ten tolerances or more.
pub const CLEARANCE: f64 = 4e-5;

/// How the volume that two operands share is found.
#[derive(Clone, Copy, Debug)]
pub enum Overlap {
    Quadrature(Estimate),
    /// By the mesh engine, on tessellations of this deflection.
    Meshes {
        deflection: f64,
    },
}

/// What is known of the result's topology.
#[derive(Clone, Copy, Debug)]
pub enum Topology {
    Unknown,
    /// The operands share at least this many separate regions, each between their first faces.
    Islands(usize),
    /// The number of shells, by [`Operation`](super::case::Operation).
    Shells([usize; 4]),
}

/// What a family makes.
#[derive(Clone)]
pub struct Pair {
    pub variant: String,
    pub operands: [Operand; 2],
    pub overlap: Overlap,
    pub topology: Topology,
}

impl Pair {
    pub fn new(variant: impl Into<String>, operands: [Operand; 2], overlap: Overlap) -> Self {
        Self { variant: variant.into(), operands, overlap, topology: Topology::Unknown }
    }

    pub fn transformed(self, motion: DAffine3, scale: f64) -> Self {
        let map = DAffine3::from_scale(DVec3::splat(scale)) * motion;
        let overlap = match self.overlap {
            Overlap::Quadrature(volume) => Overlap::Quadrature(volume.scaled(scale.powi(3))),
            Overlap::Meshes { deflection } => Overlap::Meshes { deflection: scale * deflection },
        };
        Self { operands: self.operands.map(|operand| operand.transformed(map)), overlap, ..self }
    }
}
