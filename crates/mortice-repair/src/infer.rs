//! The three inferences. Each replaces a doubtful result with one from a lower dimension, which is more accurate.

use glam::DVec3;

use crate::{Graph, Link};

/// What the repairs need to know about the operands.
pub trait Boundaries {
    /// Whether `edge` is on the boundary of `face`.
    fn bounds(&self, edge: usize, face: usize) -> bool;
    /// The corners at which both edges end, each with its position.
    fn common_corners(&self, edges: [usize; 2]) -> Vec<(usize, DVec3)>;
    /// The points at which two edges meet.
    fn meetings(&self, edges: [usize; 2]) -> Vec<DVec3>;
    /// Whether `corner` lies on `face`.
    fn is_on_face(&self, corner: usize, face: usize) -> bool;
    /// The point nearest to `near` at which `edge` meets the surface of `face`, if there is one.
    fn piercing(&self, edge: usize, face: usize, near: DVec3) -> Option<DVec3>;
}

/// A defect that was mended by making two nodes one, or by linking them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Repair {
    /// What was wrong.
    pub kind: RepairKind,
    /// The node that was kept, and the one that was merged into it.
    pub nodes: [usize; 2],
    /// Where they now are.
    pub position: DVec3,
}

/// The defects that can be mended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepairKind {
    /// Two links failed to meet where they pass from one face to the next.
    Reconnected,
    /// A short link stood where two edges merely touch.
    #[non_exhaustive]
    Collapsed {
        /// The link that was removed.
        link: usize,
    },
    /// A short link cut off a corner that the curve really passes through.
    #[non_exhaustive]
    MovedToCorner {
        /// The link that was removed.
        link: usize,
        /// The corner that now stands for its ends.
        corner: usize,
    },
    /// A link ended in mid-air, and a new one carries on from there. Its two nodes stay apart.
    #[non_exhaustive]
    Extended {
        /// The place of the new link among those that were offered.
        detour: usize,
    },
}

impl Graph {
    /// Mends the defects that can be inferred, and says what it did. A sound graph is not changed.
    pub fn repair(&mut self, boundaries: &impl Boundaries) -> Vec<Repair> {
        let mut repairs = Vec::new();
        for place in 0..self.links.len() {
            let Some(link) =
                self.links[place].filter(|link| link.length < link.tolerance && link.ends[0] != link.ends[1])
            else {
                continue;
            };
            let at_corner = self
                .cut_corner(&link, boundaries)
                .map(|(corner, at)| (RepairKind::MovedToCorner { link: place, corner }, at));
            let at_touch = || self.touch(&link, boundaries).map(|at| (RepairKind::Collapsed { link: place }, at));
            if let Some((kind, position)) = at_corner.or_else(at_touch) {
                self.links[place] = None;
                self.merge(link.ends, position);
                repairs.push(Repair { kind, nodes: link.ends, position });
            }
        }
        while let Some((nodes, position)) = self.nearest_break(boundaries) {
            self.merge(nodes, position);
            repairs.push(Repair { kind: RepairKind::Reconnected, nodes, position });
        }
        repairs
    }

    /// The pairs of different edges, of these two faces, on which the start and the end of `link` lie.
    fn rim_pairs(&self, link: &Link, faces: [usize; 2], boundaries: &impl Boundaries) -> Vec<[usize; 2]> {
        let rims = |end: usize| {
            self.nodes[link.ends[end]].rims.iter().copied().filter(move |&edge| boundaries.bounds(edge, faces[end]))
        };
        rims(0).flat_map(|a| rims(1).map(move |b| [a, b])).filter(|[a, b]| a != b).collect()
    }

    fn ends_within(&self, link: &Link, point: DVec3, distance: f64) -> bool {
        link.ends.iter().all(|&end| self.nodes[end].point.distance(point) < distance)
    }

    /// The corner of one face that lies on the other, if the link runs between the two edges that meet there.
    fn cut_corner(&self, link: &Link, boundaries: &impl Boundaries) -> Option<(usize, DVec3)> {
        (0..2).find_map(|side| {
            let pairs = self.rim_pairs(link, [link.faces[side]; 2], boundaries);
            let mut corners = pairs.into_iter().flat_map(|edges| boundaries.common_corners(edges));
            corners.find(|&(corner, at)| {
                self.ends_within(link, at, link.tolerance) && boundaries.is_on_face(corner, link.faces[1 - side])
            })
        })
    }

    /// Where an edge of each face meet, if the link runs from one to the other and the graph does not pass through it.
    fn touch(&self, link: &Link, boundaries: &impl Boundaries) -> Option<DVec3> {
        let degrees = self.degrees();
        if link.ends.iter().all(|&end| degrees[end] > 1) {
            return None;
        }
        let [a, b] = link.faces;
        let pairs = [[a, b], [b, a]].into_iter().flat_map(|faces| self.rim_pairs(link, faces, boundaries));
        pairs.flat_map(|edges| boundaries.meetings(edges)).find(|&at| self.ends_within(link, at, 2.0 * link.tolerance))
    }

    /// The closest two loose ends that should be one, and where.
    fn nearest_break(&self, boundaries: &impl Boundaries) -> Option<([usize; 2], DVec3)> {
        let loose = self.loose_ends();
        let pairs = loose.iter().enumerate().flat_map(|(index, a)| loose[index + 1..].iter().map(move |b| [a, b]));
        let gap = |[a, b]: [usize; 2]| self.nodes[a].point.distance(self.nodes[b].point);
        let mend = |[(a, first), (b, second)]: [&(usize, Link); 2]| {
            let reach = first.tolerance + second.tolerance;
            if gap([*a, *b]) >= reach || first == second {
                return None;
            }
            // Both come from one face, and end on the edge between their other two: where that edge pierces it.
            let (i, j) =
                [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| first.faces[i] == second.faces[j])?;
            let parts_them = |&&edge: &&usize| {
                boundaries.bounds(edge, first.faces[1 - i]) && boundaries.bounds(edge, second.faces[1 - j])
            };
            let edge = self.nodes[*a].rims.iter().filter(|edge| self.nodes[*b].rims.contains(edge)).find(parts_them)?;
            let middle = self.nodes[*a].point.midpoint(self.nodes[*b].point);
            let position =
                boundaries.piercing(*edge, first.faces[i], middle).filter(|at| at.distance(middle) < reach)?;
            Some(([*a, *b], position))
        };
        pairs.filter_map(mend).min_by(|a, b| gap(a.0).total_cmp(&gap(b.0)))
    }
}
