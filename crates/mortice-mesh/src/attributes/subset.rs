//! Some of the triangles of a mesh, with their attributes.

use rustc_hash::FxHashMap;

use super::{Attributes, NONE};
use crate::Mesh;

/// Clearing this many entries of an array costs about as much as one look-up in a hash table.
const ENTRIES_PER_LOOK_UP: usize = 32;

impl Mesh {
    /// These triangles, in this order, with their attributes and just the vertices that they use.
    ///
    /// # Panics
    ///
    /// If the mesh has no such triangle.
    #[must_use]
    pub fn subset(&self, triangles: &[u32]) -> Self {
        let (mut positions, mut places) = (Vec::new(), Renumbering::new(self.positions().len(), 3 * triangles.len()));
        let mut place = |vertex: u32| {
            places.get_or_insert_with(vertex, || {
                positions.push(self.positions()[vertex as usize]);
                positions.len() as u32 - 1
            })
        };
        let corners = triangles.iter().map(|&triangle| self.triangles()[triangle as usize].map(&mut place)).collect();
        let part = Self::new(positions, corners);
        match self.attributes() {
            Some(attributes) => part.carrying(attributes.subset(triangles)),
            None => part,
        }
    }
}

impl Attributes {
    fn subset(&self, triangles: &[u32]) -> Self {
        let mut part = Self::new(triangles.len());
        let indices = triangles.iter().filter_map(|&triangle| self.material_indices.get(triangle as usize).copied());
        part.set_materials(&self.materials, indices.collect());
        self.channels().for_each(|(semantic, channel)| part.set_channel(semantic.clone(), channel.subset(triangles)));
        part
    }
}

/// New indices for old ones, at a cost that follows the number of look-ups, so that many small parts of one large
/// mesh do not take quadratic time.
pub(super) enum Renumbering {
    Dense(Vec<u32>),
    Sparse(FxHashMap<u32, u32>),
}

impl Renumbering {
    pub fn new(old_count: usize, look_ups: usize) -> Self {
        if old_count / ENTRIES_PER_LOOK_UP <= look_ups {
            Self::Dense(vec![NONE; old_count])
        } else {
            Self::Sparse(FxHashMap::default())
        }
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, old: u32, new: impl FnOnce() -> u32) -> u32 {
        let place = match self {
            Self::Dense(places) => &mut places[old as usize],
            Self::Sparse(places) => places.entry(old).or_insert(NONE),
        };
        if *place == NONE {
            *place = new();
        }
        *place
    }
}
