//! Whether the rounding of the largest operands is negligible for the smallest.
//!
//! A half-space is often given as a box of 1e30. One distance for all contacts would then swallow the part that it
//! cuts.

use glam::DVec3;
use mortice_mesh::Bounds;

use super::plan::{Child, Plan, Work};
use crate::Rounding;
use crate::rounding::MOST_ROUNDING;

/// Below this size, the fourth powers in the distance between two edges could underflow.
const LEAST_SIZE: f64 = 1e-50;

/// What is known of a subtree before it is evaluated.
#[derive(Clone, Copy)]
struct Scale {
    bounds: Bounds,
    rounding: Rounding,
    /// The diagonal of its smallest operand.
    smallest: f64,
}

impl Scale {
    const EMPTY: Self = Self { bounds: Bounds::EMPTY, rounding: Rounding::NONE, smallest: f64::INFINITY };

    fn placed(self, Child { placement, .. }: &Child) -> Self {
        if self.bounds.is_empty() {
            return self;
        }
        let (matrix, center) = (placement.map.matrix3, placement.map.transform_point3(self.bounds.center()));
        let half: DVec3 = matrix.abs() * (0.5 * self.bounds.size());
        Self {
            bounds: Bounds { min: center - half, max: center + half },
            rounding: placement.rounding(self.rounding, &self.bounds),
            smallest: self.smallest * matrix.determinant().abs().cbrt(),
        }
    }

    fn with(self, other: Self) -> Self {
        let (bounds, rounding) = (self.bounds.union(&other.bounds), self.rounding.max(other.rounding));
        Self { bounds, rounding, smallest: self.smallest.min(other.smallest) }
    }

    fn is_moderate(&self) -> bool {
        self.smallest >= LEAST_SIZE && self.rounding.after_cut(&self.bounds).length() <= MOST_ROUNDING * self.smallest
    }
}

pub(super) fn is_moderate(plan: &Plan) -> bool {
    let mut scales: Vec<Scale> = Vec::with_capacity(plan.steps.len());
    for step in &plan.steps {
        scales.push(match &step.work {
            Work::Mesh(input) => input.operand.mesh().bounds().map_or(Scale::EMPTY, |bounds| Scale {
                bounds,
                rounding: input.rounding,
                smallest: bounds.size().length(),
            }),
            Work::Boolean(_, children) => {
                children.iter().map(|child| scales[child.step].placed(child)).fold(Scale::EMPTY, Scale::with)
            }
            Work::Absorbed => Scale::EMPTY,
        });
    }
    scales.iter().all(Scale::is_moderate)
}
