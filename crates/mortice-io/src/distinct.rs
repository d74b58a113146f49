//! Lists that hold each value once.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Distinct values, in the order in which they first came.
pub(crate) struct Distinct<T> {
    pub values: Vec<T>,
    indices: FxHashMap<T, u32>,
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Self { values: Vec::new(), indices: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Distinct<T> {
    /// The index of a value, which is added if it is new.
    pub fn index(&mut self, value: T) -> u32 {
        *self.indices.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}
