use std::hash::BuildHasher;

use glam::DVec3;
use rustc_hash::FxBuildHasher;

use crate::Mesh;

const NONE: u32 = u32::MAX;

impl Mesh {
    /// The same triangles, in the same order, with vertices at equal positions made one and unused vertices dropped.
    #[must_use]
    pub fn welded(&self) -> Self {
        let first = self.first_at_same_position();
        let triangles = self.triangles().iter().map(|triangle| triangle.map(|vertex| first[vertex as usize]));
        let mut welded = Self::compact(self.positions(), triangles.collect());
        welded.attributes.clone_from(&self.attributes);
        welded
    }

    /// The mesh of these triangles and of just the positions that they use, whose order is kept.
    pub fn compact(positions: &[DVec3], mut triangles: Vec<[u32; 3]>) -> Self {
        let mut new_index = vec![NONE; positions.len()];
        triangles.as_flattened().iter().for_each(|&vertex| new_index[vertex as usize] = 0);
        let mut used = Vec::with_capacity(positions.len().min(3 * triangles.len()));
        for (index, &position) in new_index.iter_mut().zip(positions).filter(|(index, _)| **index != NONE) {
            *index = used.len() as u32;
            used.push(position);
        }
        triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = new_index[*vertex as usize]);
        Self::new(used, triangles)
    }

    /// For each vertex, the first vertex at exactly its position. Zero and negative zero are equal.
    pub fn first_at_same_position(&self) -> Vec<u32> {
        let positions = self.positions();
        // Open addressing, in a table that is at most half full so that probes are short.
        let mask = (2 * positions.len()).next_power_of_two() - 1;
        let mut table = vec![NONE; mask + 1];
        let first = positions.iter().enumerate().map(|(vertex, &position)| {
            let mut slot = hash(position) & mask;
            while table[slot] != NONE && positions[table[slot] as usize] != position {
                slot = (slot + 1) & mask;
            }
            if table[slot] == NONE {
                table[slot] = vertex as u32;
            }
            table[slot]
        });
        first.collect()
    }
}

fn hash(position: DVec3) -> usize {
    // Adding zero turns -0 into 0. Round numbers differ only in their high bits, so those are folded down.
    let [x, y, z] = (position + DVec3::ZERO).to_array().map(|value| value.to_bits() ^ value.to_bits() >> 32);
    FxBuildHasher.hash_one((x, y, z)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_positions_become_one_vertex() {
        let positions = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z, DVec3::Y, DVec3::X, -DVec3::ZERO];
        let mesh = Mesh::new(positions, vec![[0, 1, 2], [4, 5, 6]]).welded();
        assert_eq!(mesh, Mesh::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y], vec![[0, 1, 2], [2, 1, 0]]));
    }
}
