//! A scene: two operands, an operation, and what is known of the result.

use std::fmt;
use std::path::Path;

use clap::ValueEnum;
use fastrand::Rng;
use mortice::{DAffine3, Options, Solid};
use serde_json::json;

use super::pair::{Overlap, Pair};
use super::random::Random;
use super::{copies, lofts, springs, sweeps, threads, vases, waves};

/// The kernel's default tolerance, as a share of the operands' size.
pub const RELATIVE_TOLERANCE: f64 = 1e-7;

/// One scene in this many gets the checks that come on top of its oracle, which cost more than its Boolean.
const COSTLY_CHECK_PERIOD: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Family {
    /// Wavy slabs under a box, a sphere, a cylinder or other waves
    Waves,
    /// Lofts against primitives and other lofts
    Lofts,
    /// Pipes along splines, and bends that are tangent to a pipe of equal radius
    Sweeps,
    /// Springs and screw threads
    Helices,
    /// Revolved splines
    Vases,
    /// Revisions that coincide in part, and bumps on flush faces
    Copies,
}

impl Family {
    /// The family of a seed in a run of all. Cheap ones come up more often.
    pub fn of_seed(seed: u64) -> Self {
        match seed % 20 {
            0..6 => Self::Waves,
            6..8 => Self::Lofts,
            8..10 => Self::Sweeps,
            10 => Self::Helices,
            11..16 => Self::Vases,
            _ => Self::Copies,
        }
    }

    /// `None` if the draw is ill-posed.
    fn draw(self, rng: &mut Rng) -> Option<Pair> {
        match self {
            Self::Waves => waves::pair(rng),
            Self::Lofts => Some(lofts::pair(rng)),
            Self::Sweeps => Some(sweeps::pair(rng)),
            Self::Helices if rng.bool() => Some(springs::pair(rng)),
            Self::Helices => Some(threads::pair(rng)),
            Self::Vases => vases::pair(rng),
            Self::Copies => copies::pair(rng),
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no family is skipped").get_name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Union,
    Intersection,
    AMinusB,
    BMinusA,
}

impl Operation {
    const ALL: [Self; 4] = [Self::Union, Self::Intersection, Self::AMinusB, Self::BMinusA];

    /// The kernel's operation, its key in a scene file, and the order of its operands.
    pub fn spelled_out(self) -> (mortice::Operation, &'static str, [usize; 2]) {
        match self {
            Self::Union => (mortice::Operation::Union, "union", [0, 1]),
            Self::Intersection => (mortice::Operation::Intersection, "intersection", [0, 1]),
            Self::AMinusB => (mortice::Operation::Difference, "difference", [0, 1]),
            Self::BMinusA => (mortice::Operation::Difference, "difference", [1, 0]),
        }
    }

    /// The volume that the operands share, if theirs are `[a, b]` and the result's is `volume`.
    pub fn overlap(self, [a, b]: [f64; 2], volume: f64) -> f64 {
        match self {
            Self::Union => a + b - volume,
            Self::Intersection => volume,
            Self::AMinusB => a - volume,
            Self::BMinusA => b - volume,
        }
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["union", "intersection", "a-minus-b", "b-minus-a"][*self as usize])
    }
}

#[derive(Clone)]
pub struct Case {
    pub pair: Pair,
    pub operation: Operation,
    /// Whether the result must also be valid, and agree with a second operation where the oracle is coarse.
    pub is_thorough: bool,
}

impl Case {
    pub fn new(family: Family, seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let pair = std::iter::repeat_with(|| family.draw(rng)).flatten().next().expect("the draws never end");
        let motion = DAffine3::from_translation(3.0 * rng.vector()) * rng.rotation();
        let pair = pair.transformed(if rng.bool() { motion } else { DAffine3::IDENTITY }, rng.log_between(1.0, 100.0));
        Self { pair, operation: Operation::ALL[rng.usize(..4)], is_thorough: rng.u32(..COSTLY_CHECK_PERIOD) == 0 }
    }

    /// Its operation, and any second one that must agree with it.
    pub fn operations(&self) -> Vec<Operation> {
        match (self.pair.overlap, self.operation) {
            (Overlap::Quadrature(_), only) => vec![only],
            (_, only) if !self.is_thorough => vec![only],
            (_, Operation::Intersection) => vec![Operation::Intersection, Operation::Union],
            (_, first) => vec![first, Operation::Intersection],
        }
    }

    pub fn solids(&self) -> [Solid; 2] {
        self.pair.operands.each_ref().map(|operand| operand.body.clone().into())
    }

    /// Writes the operands, and a scene for each of `operations`, to files whose names start with `stem`.
    pub fn save(&self, folder: &Path, stem: &str, operations: &[Operation]) -> crate::Result<()> {
        let names = ["a", "b"].map(|side| format!("{stem}-{side}.mortice"));
        for (solid, name) in self.solids().iter().zip(&names) {
            solid.write(folder.join(name), &Options::new())?;
        }
        for operation in operations {
            let (_, key, order) = operation.spelled_out();
            let scene = json!({key: order.map(|side| json!({"file": names[side]}))});
            std::fs::write(folder.join(format!("{stem}-{operation}.json")), scene.to_string())?;
        }
        Ok(())
    }
}
