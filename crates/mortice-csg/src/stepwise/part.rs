//! The result of a subtree.

use std::sync::Arc;

use glam::DAffine3;
use mortice_mesh::Bounds;
use mortice_polyhedron::Polyhedron;

use crate::Rounding;
use crate::rounding::Placement;

#[derive(Clone, Default)]
pub(super) struct Part {
    pub solid: Arc<Polyhedron>,
    pub rounding: Rounding,
}

impl Part {
    pub fn is_empty(&self) -> bool {
        self.solid.face_count() == 0
    }

    pub fn bounds(&self) -> Bounds {
        self.solid.bounds()
    }

    pub fn placed(&self, placement: &Placement, renumbering: u32) -> Self {
        let rounding = placement.rounding(self.rounding, &self.bounds());
        if placement.is_identity() && renumbering == 0 {
            return Self { solid: self.solid.clone(), rounding };
        }
        let mut solid = Polyhedron::default();
        solid.append(&self.solid, &placement.map, renumbering);
        Self { solid: solid.into(), rounding }
    }

    /// The union of parts that do not touch.
    pub fn side_by_side(mut parts: Vec<Self>) -> Self {
        if parts.len() <= 1 {
            return parts.pop().unwrap_or_default();
        }
        let (mut solid, mut rounding) = (Polyhedron::default(), Rounding::NONE);
        solid.reserve(parts.iter().map(|part| &*part.solid));
        for part in parts {
            solid.append(&part.solid, &DAffine3::IDENTITY, 0);
            rounding = rounding.max(part.rounding);
        }
        Self { solid: solid.into(), rounding }
    }
}
