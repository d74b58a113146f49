use std::ops::{Index, IndexMut};

/// Values grouped by a small integer key, in one array. Each group keeps the order in which its values came.
///
/// This is the compressed sparse row form of an adjacency list.
///
/// ```
/// let neighbours = mortice_mesh::Groups::new(3, [(2, 7), (0, 5), (2, 6)].into_iter());
/// assert_eq!([&neighbours[0], &neighbours[1], &neighbours[2]], [&[5][..], &[], &[7, 6]]);
/// ```
#[derive(Clone, Debug)]
pub struct Groups<T> {
    starts: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Sorts `(key, value)` entries, whose keys are less than `keys`, in two passes over them.
    pub fn new(keys: usize, entries: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
        entries.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut values = vec![T::default(); total as usize];
        entries.for_each(|(key, value)| {
            let next = &mut starts[key as usize + 1];
            values[*next as usize] = value;
            *next += 1;
        });
        Self { starts, values }
    }
}

impl<T> Index<u32> for Groups<T> {
    type Output = [T];

    #[inline]
    fn index(&self, key: u32) -> &[T] {
        &self.values[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

impl<T> IndexMut<u32> for Groups<T> {
    #[inline]
    fn index_mut(&mut self, key: u32) -> &mut [T] {
        &mut self.values[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}
