//! Carries loose ends on, where the faces are too near each other for their curve to be found.
//!
//! At a shallow crossing, an edge's gap moves a vertex along the faces by many times that gap. Two vertices that should
//! be one are then too far apart to merge, but the whole way between them lies on both faces.

use crate::{Graph, Link, Repair, RepairKind};

impl Graph {
    /// Adds those of `detours` that mend loose ends: first any that join two, and of those the shortest first.
    ///
    /// Each must lie on both of its faces, and start at the node that it may mend.
    pub fn extend(&mut self, detours: &[Link]) -> Vec<Repair> {
        let (mut degrees, mut repairs) = (self.degrees(), Vec::new());
        loop {
            // A detour that leads to no other link only moves the loose end.
            let mends = |(_, link): &(usize, &Link)| degrees[link.ends[0]] == 1 && degrees[link.ends[1]] > 0;
            let rank = |link: &Link| degrees[link.ends[1]] != 1;
            let best = (detours.iter().enumerate().filter(mends))
                .min_by(|a, b| rank(a.1).cmp(&rank(b.1)).then(a.1.length.total_cmp(&b.1.length)));
            let Some((detour, &link)) = best else { return repairs };
            link.ends.iter().for_each(|&end| degrees[end] += 1);
            self.links.push(Some(link));
            let position = self.nodes[link.ends[0]].point;
            repairs.push(Repair { kind: RepairKind::Extended { detour }, nodes: link.ends, position });
        }
    }
}
