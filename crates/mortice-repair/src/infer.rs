//! The three inferences. Each replaces a doubtful result with one from a lower dimension, which is more accurate.
//!
//! They need each node to know the operands' edges that it is on. They remove only links that are shorter than their
//! feature tolerance, and move a node by no more than about the tolerances of its links.

use glam::DVec3;

use crate::correction::{Correction, Defect};
use crate::graph::{CurveLink, IntersectionGraph, LinkId, NodeId};

/// The ends of a short link may be this many of its tolerances from where two edges touch.
///
/// Huang et al. allow the sum of the tolerances of those edges. The link's own stands for each of them here.
const TOUCH_TOLERANCES: f64 = 2.0;

/// What the repairs need to know about the operands, in the caller's own ids.
///
/// The last three methods find nothing by default, which turns off the repairs that rely on them.
pub trait Topology {
    /// The id of a face.
    type Face: Copy + Eq;
    /// The id of an edge.
    type Edge: Copy + Eq;
    /// The id of a vertex.
    type Vertex: Copy;

    /// Whether `edge` is on the boundary of `face`.
    fn bounds(&self, edge: Self::Edge, face: Self::Face) -> bool;

    /// The point nearest to `near` at which `edge` meets the surface of `face`, for a [`Defect::Disconnection`].
    fn piercing(&self, edge: Self::Edge, face: Self::Face, near: DVec3) -> Option<DVec3>;

    /// The points at which two edges cross or touch, for a [`Defect::ShortLink`].
    fn crossings(&self, _edges: [Self::Edge; 2]) -> Vec<DVec3> {
        Vec::new()
    }

    /// The vertices at which both edges end, each with its position, for a [`Defect::CutCorner`].
    fn common_vertices(&self, _edges: [Self::Edge; 2]) -> Vec<(Self::Vertex, DVec3)> {
        Vec::new()
    }

    /// Whether a vertex lies on a face, for a [`Defect::CutCorner`].
    fn is_on_face(&self, _vertex: Self::Vertex, _face: Self::Face) -> bool {
        false
    }
}

impl<Face: Copy + Eq, Edge: Copy + Eq> IntersectionGraph<Face, Edge> {
    /// Mends the defects that can be inferred, and says what it did. A sound graph is not changed.
    pub fn repair<T: Topology<Face = Face, Edge = Edge>>(&mut self, operands: &T) -> Vec<Correction<T::Vertex>> {
        let mut corrections = Vec::new();
        for id in (0..self.links.len()).map(LinkId) {
            let is_short = |link: &CurveLink<Face>| link.length < link.tolerance && link.ends[0] != link.ends[1];
            let Some(link) = self.links[id.0].filter(is_short) else { continue };
            let at_corner =
                self.cut_corner(&link, operands).map(|(corner, at)| (Defect::CutCorner { link: id, corner }, at));
            let at_touch = || self.touch(&link, operands).map(|at| (Defect::ShortLink { link: id }, at));
            if let Some((defect, position)) = at_corner.or_else(at_touch) {
                self.links[id.0] = None;
                self.merge(link.ends, position);
                corrections.push(Correction { defect, nodes: link.ends, position });
            }
        }
        // The nearest pair goes first, so that an end with two candidates takes the likelier one.
        while let Some((nodes, position)) = self.nearest_break(operands) {
            self.merge(nodes, position);
            corrections.push(Correction { defect: Defect::Disconnection, nodes, position });
        }
        corrections
    }

    /// The pairs of different edges, of these two faces, on which the start and the end of `link` lie.
    fn boundary_pairs(
        &self,
        link: &CurveLink<Face>,
        faces: [Face; 2],
        operands: &impl Topology<Face = Face, Edge = Edge>,
    ) -> Vec<[Edge; 2]> {
        let edges = |end: usize| {
            self.nodes[link.ends[end].0].edges.iter().copied().filter(move |&edge| operands.bounds(edge, faces[end]))
        };
        edges(0).flat_map(|a| edges(1).map(move |b| [a, b])).filter(|[a, b]| a != b).collect()
    }

    fn ends_within(&self, link: &CurveLink<Face>, point: DVec3, distance: f64) -> bool {
        link.ends.iter().all(|&end| self.point(end).distance(point) < distance)
    }

    /// The corner of one face that lies on the other, if the link runs between the two edges that meet there.
    fn cut_corner<T: Topology<Face = Face, Edge = Edge>>(
        &self,
        link: &CurveLink<Face>,
        operands: &T,
    ) -> Option<(T::Vertex, DVec3)> {
        (0..2).find_map(|side| {
            let pairs = self.boundary_pairs(link, [link.faces[side]; 2], operands);
            let mut corners = pairs.into_iter().flat_map(|edges| operands.common_vertices(edges));
            corners.find(|&(corner, at)| {
                self.ends_within(link, at, link.tolerance) && operands.is_on_face(corner, link.faces[1 - side])
            })
        })
    }

    /// Where an edge of each face meet, if the link runs from one to the other and the graph does not pass through it.
    fn touch(&self, link: &CurveLink<Face>, operands: &impl Topology<Face = Face, Edge = Edge>) -> Option<DVec3> {
        let degrees = self.degrees();
        // A short link that holds a loop together is a real feature, such as the wall of a shallow groove.
        if link.ends.iter().all(|end| degrees[end.0] > 1) {
            return None;
        }
        let [a, b] = link.faces;
        let pairs = [[a, b], [b, a]].into_iter().flat_map(|faces| self.boundary_pairs(link, faces, operands));
        let mut crossings = pairs.flat_map(|edges| operands.crossings(edges));
        crossings.find(|&at| self.ends_within(link, at, TOUCH_TOLERANCES * link.tolerance))
    }

    /// The closest two loose ends that should be one, and where.
    fn nearest_break(&self, operands: &impl Topology<Face = Face, Edge = Edge>) -> Option<([NodeId; 2], DVec3)> {
        let loose = self.loose_links();
        let pairs = loose.iter().enumerate().flat_map(|(index, a)| loose[index + 1..].iter().map(move |b| [*a, *b]));
        let gap = |[a, b]: [NodeId; 2]| self.point(a).distance(self.point(b));
        let mend = |[(a, first), (b, second)]: [(NodeId, &CurveLink<Face>); 2]| {
            let tolerance = first.tolerance + second.tolerance;
            if gap([a, b]) >= tolerance || first == second {
                return None;
            }
            // Both come from one face, and end on the edge between their other two: where that edge pierces it.
            let (i, j) =
                [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(i, j)| first.faces[i] == second.faces[j])?;
            let parts_them = |&&edge: &&Edge| {
                operands.bounds(edge, first.faces[1 - i]) && operands.bounds(edge, second.faces[1 - j])
            };
            let mut common = self.nodes[a.0].edges.iter().filter(|edge| self.nodes[b.0].edges.contains(edge));
            let (edge, middle) = (*common.find(parts_them)?, self.point(a).midpoint(self.point(b)));
            let position =
                operands.piercing(edge, first.faces[i], middle).filter(|at| at.distance(middle) < tolerance)?;
            Some(([a, b], position))
        };
        pairs.filter_map(mend).min_by(|a, b| gap(a.0).total_cmp(&gap(b.0)))
    }
}
