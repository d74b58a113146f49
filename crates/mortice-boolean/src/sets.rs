//! Disjoint sets of indices.

/// A partition of `0..len`, each set named by its lowest member.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sets {
    parents: Vec<u32>,
}

impl Sets {
    pub fn new(len: usize) -> Self {
        Self { parents: (0..len as u32).collect() }
    }

    pub fn grow(&mut self, len: usize) {
        self.parents.extend(self.parents.len() as u32..len as u32);
    }

    pub fn find(&self, mut index: usize) -> usize {
        while self.parents[index] as usize != index {
            index = self.parents[index] as usize;
        }
        index
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let root = self.find(a).min(self.find(b)) as u32;
        for mut index in [a, b] {
            while self.parents[index] != root {
                index = std::mem::replace(&mut self.parents[index], root) as usize;
            }
        }
    }

    /// The members of each set, in order.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut places = vec![0; self.parents.len()];
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (index, &parent) in self.parents.iter().enumerate() {
            if parent as usize == index {
                places[index] = groups.len();
                groups.push(Vec::new());
            } else {
                places[index] = places[parent as usize];
            }
            groups[places[index]].push(index);
        }
        groups
    }
}
