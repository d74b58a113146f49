//! Values at vertices, for formats that have none at corners.

use rustc_hash::FxHashMap;

use super::channel::Row;
use super::{Channel, NONE};
use crate::Mesh;

impl Mesh {
    /// The same triangles and attributes, with a copy of a vertex for each distinct set of values at its corners.
    ///
    /// [`Channel::at_vertices`] then succeeds for every channel. The copies come after the vertices that it had.
    #[must_use]
    pub fn split_at_seams(&self) -> Self {
        let (mut positions, mut triangles) = (self.positions().to_vec(), self.triangles().to_vec());
        for (_, channel) in self.attributes().into_iter().flat_map(|attributes| attributes.channels()) {
            let (mut first, mut copies) = (vec![None; positions.len()], FxHashMap::default());
            for (triangle, vertices) in triangles.iter_mut().enumerate() {
                let rows = channel.corners(triangle);
                for (corner, vertex) in vertices.iter_mut().enumerate() {
                    let row = rows.map(|rows| Row(rows[corner]));
                    if *first[*vertex as usize].get_or_insert(row) != row {
                        *vertex = *copies.entry((*vertex, row)).or_insert_with(|| {
                            positions.push(positions[*vertex as usize]);
                            positions.len() as u32 - 1
                        });
                    }
                }
            }
        }
        let mut split = Self::new(positions, triangles);
        split.attributes.clone_from(&self.attributes);
        split
    }
}

impl Channel {
    /// The values at each vertex of its `mesh`, unless the corners at some vertex differ: see [`Mesh::split_at_seams`].
    ///
    /// A vertex has none if its triangles have none.
    pub fn at_vertices(&self, mesh: &Mesh) -> Option<Vec<Option<&[f64]>>> {
        if mesh.triangles().len() != self.triangle_count() {
            return None;
        }
        let row = |index: u32| (index != NONE).then(|| self.row(index));
        let mut first = vec![None; mesh.positions().len()];
        for (triangle, vertices) in mesh.triangles().iter().enumerate() {
            for (&vertex, index) in vertices.iter().zip(self.indices(triangle).unwrap_or([NONE; 3])) {
                let known = *first[vertex as usize].get_or_insert(index);
                if known != index && row(known).map(Row) != row(index).map(Row) {
                    return None;
                }
            }
        }
        Some(first.into_iter().map(|index| row(index?)).collect())
    }
}
