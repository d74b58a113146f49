//! What an evaluation gives.

use glam::DVec3;
use mortice_mesh::Mesh;

/// A triangle of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Source {
    /// The index of the operand.
    pub operand: u32,
    /// The index of the triangle in it.
    pub triangle: u32,
}

/// The surface of a result.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Boundary {
    /// Closed, with two triangles at each edge. Triangles meet only in whole edges and in corners.
    pub mesh: Mesh,
    /// For each triangle, the input triangle that it was cut from.
    pub sources: Vec<Source>,
    /// How many input triangles the rays could not settle, and left to the exact cutter: those that are grazed,
    /// coplanar, crossed by several operands or in a closed loop, or in contact with their own mesh.
    pub intricate: usize,
}

impl Boundary {
    /// A surface that was made and checked by other means.
    pub fn new(mesh: Mesh, sources: Vec<Source>) -> Self {
        Self { mesh, sources, intricate: 0 }
    }

    /// Names the sources of the mesh that this was made from, in place of that mesh's triangles.
    pub(crate) fn traced_through(mut self, earlier: &[Source]) -> Self {
        self.sources.iter_mut().for_each(|source| *source = earlier[source.triangle as usize]);
        self
    }
}

/// A closed surface, and its self-intersecting triangles, among which the degenerate ones count.
pub(crate) struct Rounded {
    pub boundary: Boundary,
    pub self_intersecting: Vec<[DVec3; 3]>,
}
