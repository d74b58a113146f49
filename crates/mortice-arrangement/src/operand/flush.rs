//! Whether operands have faces so nearly flush that an exact Boolean could leave a film between them.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::DVec3;
use mortice_mesh::Bounds;

use super::{Index, Operand};

impl Operand<'_> {
    /// Whether some triangle of either may lie on one of the other, within `margin`.
    pub fn may_be_flush_with(&self, other: &Self, margin: f64) -> bool {
        let room = Bounds { min: self.bounds.min - margin, max: self.bounds.max + margin };
        if !room.touches(&other.bounds) {
            return false;
        }
        // The trees find only pairs whose boxes touch.
        let padding = |operand: &Self| if let Index::Searched(search) = &operand.index { search.padding } else { 0.0 };
        let is_flush = AtomicBool::new(margin > padding(self) + padding(other));
        let meshes = [self.mesh(), other.mesh()];
        let is_wanted = |_| !is_flush.load(Relaxed);
        self.bvh().triangle_pairs(other.bvh(), meshes, margin, is_wanted, |own, theirs| {
            let (own, theirs) = (meshes[0].corners(own as usize), meshes[1].corners(theirs as usize));
            (is_in_plane(own, theirs, margin) || is_in_plane(theirs, own, margin))
                .then(|| is_flush.store(true, Relaxed))
        });
        is_flush.into_inner()
    }
}

fn is_in_plane(corners: [DVec3; 3], [a, b, c]: [DVec3; 3], margin: f64) -> bool {
    let normal = (b - a).cross(c - a);
    corners.iter().all(|&corner| normal.dot(corner - a).powi(2) <= margin * margin * normal.length_squared())
}
