//! What another renderer needs to draw a mesh as this one does.

use glam::DVec3;

use crate::features::Features;

/// The normals and lines that show a mesh as smooth faces between sharp edges.
///
/// ```
/// use mortice_render::{DVec3, Shading};
///
/// let corners = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z];
/// let shading = Shading::new(&corners, &[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]);
/// assert_eq!((shading.creases().len(), shading.normal(0, 0)), (6, DVec3::NEG_Z));
/// ```
pub struct Shading(Features);

impl Shading {
    /// Finds the creases, where triangles meet at more than 35°. Panics if a triangle names a missing vertex.
    pub fn new(positions: &[DVec3], triangles: &[[u32; 3]]) -> Self {
        // With no eye, no edge is on the outline.
        Self(Features::new(positions, triangles, |_| 0, false, DVec3::ZERO))
    }

    /// The unit normal at one of a triangle's three corners, or zero if the triangle has no area.
    pub fn normal(&self, triangle: usize, corner: usize) -> DVec3 {
        self.0.corner_normal(triangle, corner)
    }

    /// The two vertices of each sharp edge.
    pub fn creases(&self) -> &[[u32; 2]] {
        &self.0.edges
    }
}
