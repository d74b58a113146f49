/// A partition of `0..count` into sets (union-find). A set is named by its least member.
///
/// ```
/// let mut sets = mortice_mesh::DisjointSets::new(4);
/// sets.join(3, 1);
/// assert_eq!(sets.into_roots(), [0, 1, 2, 1]);
/// ```
#[derive(Clone, Debug)]
pub struct DisjointSets {
    parents: Vec<u32>,
}

impl DisjointSets {
    /// Each of `0..count` alone in its set.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    /// The least member of this member's set.
    #[inline]
    pub fn find(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.parents[member as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
    }

    /// Makes one set of these members' sets.
    #[inline]
    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }

    /// The least member of each member's set.
    pub fn into_roots(mut self) -> Vec<u32> {
        // A parent is never greater than its child, so one pass upwards settles all.
        for member in 0..self.parents.len() {
            self.parents[member] = self.parents[self.parents[member] as usize];
        }
        self.parents
    }
}
