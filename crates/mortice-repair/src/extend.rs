//! Carries loose ends on, where the faces are too near each other for their curve to be found.
//!
//! At a shallow crossing, an edge's gap moves a vertex along the faces by many times that gap. Two vertices that should
//! be one are then too far apart to merge, but the whole way between them lies on both faces.

use crate::correction::{Correction, Defect};
use crate::graph::{CurveLink, IntersectionGraph};

impl<Face: Copy, Edge> IntersectionGraph<Face, Edge> {
    /// Adds those of `detours` that mend loose ends: first any that join two, and of those the shortest first.
    ///
    /// Each must lie on both of its faces, and start at the node that it may mend. No correction names a vertex, so
    /// `Vertex` is whichever type suits the caller's list of them.
    pub fn extend<Vertex>(&mut self, detours: &[CurveLink<Face>]) -> Vec<Correction<Vertex>> {
        let (mut degrees, mut corrections) = (self.degrees(), Vec::new());
        loop {
            // A detour that leads to no other link only moves the loose end.
            let mends =
                |(_, link): &(usize, &CurveLink<Face>)| degrees[link.ends[0].0] == 1 && degrees[link.ends[1].0] > 0;
            let rank = |link: &CurveLink<Face>| degrees[link.ends[1].0] != 1;
            let best = (detours.iter().enumerate().filter(mends))
                .min_by(|a, b| rank(a.1).cmp(&rank(b.1)).then(a.1.length.total_cmp(&b.1.length)));
            let Some((detour, &link)) = best else { return corrections };
            link.ends.iter().for_each(|end| degrees[end.0] += 1);
            self.add_link(link);
            let position = self.point(link.ends[0]);
            corrections.push(Correction { defect: Defect::LooseEnd { detour }, nodes: link.ends, position });
        }
    }
}
