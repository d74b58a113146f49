//! The same graph and inferences, with plain numbers for all ids.

use glam::DVec3;

use crate::correction::Repair;
use crate::graph::{CurveLink, GraphNode, IntersectionGraph, NodeId};
use crate::infer::Topology;

/// A vertex of a [`Graph`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The position.
    pub point: DVec3,
    /// The operands' edges that it lies on.
    pub rims: Vec<usize>,
}

impl Node {
    /// A node at `point` on these edges of the operands.
    pub fn new(point: DVec3, rims: Vec<usize>) -> Self {
        Self { point, rims }
    }
}

/// An edge of a [`Graph`], in which two faces meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The places of its nodes.
    pub ends: [usize; 2],
    /// The faces.
    pub faces: [usize; 2],
    /// The length of its curve.
    pub length: f64,
    /// Its [`crate::feature_tolerance`]. A link whose tolerance is zero is trusted, and never removed.
    pub tolerance: f64,
}

impl Link {
    /// A link between the nodes `ends`.
    pub fn new(ends: [usize; 2], faces: [usize; 2], length: f64, tolerance: f64) -> Self {
        Self { ends, faces, length, tolerance }
    }
}

/// A [`Topology`] whose ids are plain numbers.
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

/// Answers for a [`Boundaries`].
struct Numbered<'a, B>(&'a B);

impl<B: Boundaries> Topology for Numbered<'_, B> {
    type Face = usize;
    type Edge = usize;
    type Vertex = usize;

    fn bounds(&self, edge: usize, face: usize) -> bool {
        self.0.bounds(edge, face)
    }

    fn piercing(&self, edge: usize, face: usize, near: DVec3) -> Option<DVec3> {
        self.0.piercing(edge, face, near)
    }

    fn crossings(&self, edges: [usize; 2]) -> Vec<DVec3> {
        self.0.meetings(edges)
    }

    fn common_vertices(&self, edges: [usize; 2]) -> Vec<(usize, DVec3)> {
        self.0.common_corners(edges)
    }

    fn is_on_face(&self, vertex: usize, face: usize) -> bool {
        self.0.is_on_face(vertex, face)
    }
}

/// An [`IntersectionGraph`] whose ids are plain numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    nodes: Vec<Node>,
    /// Nothing in the place of one that was removed.
    links: Vec<Option<Link>>,
}

impl Graph {
    /// The graph of `links`, whose ends must be places in `nodes`.
    pub fn new(nodes: Vec<Node>, links: Vec<Link>) -> Self {
        Self { nodes, links: links.into_iter().map(Some).collect() }
    }

    /// The nodes, in the places that they were given. One that was merged into another has no link left.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The links that remain, with their places.
    pub fn links(&self) -> impl Iterator<Item = (usize, &Link)> {
        self.links.iter().enumerate().filter_map(|(place, link)| Some((place, link.as_ref()?)))
    }

    /// Each node at which just one link ends, with that link. Where closed solids cross, there is none.
    pub fn loose_ends(&self) -> Vec<(usize, Link)> {
        self.typed().loose_links().into_iter().map(|(node, link)| (node.0, numbered(link))).collect()
    }

    /// Mends the defects that can be inferred, and says what it did. A sound graph is not changed.
    pub fn repair(&mut self, boundaries: &impl Boundaries) -> Vec<Repair> {
        let mut graph = self.typed();
        let corrections = graph.repair(&Numbered(boundaries));
        self.links = graph.links.iter().map(|link| link.as_ref().map(numbered)).collect();
        self.nodes = graph.nodes.into_iter().map(|node| Node::new(node.point, node.edges)).collect();
        corrections.into_iter().map(|correction| correction.numbered(|vertex| vertex)).collect()
    }

    fn typed(&self) -> IntersectionGraph<usize, usize> {
        let node = |node: &Node| GraphNode { point: node.point, edges: node.rims.clone(), trusted: 0 };
        let typed = |link: Link| CurveLink::new(link.ends.map(NodeId), link.faces, link.length, link.tolerance);
        IntersectionGraph {
            nodes: self.nodes.iter().map(node).collect(),
            links: self.links.iter().map(|link| link.map(typed)).collect(),
        }
    }
}

fn numbered(link: &CurveLink<usize>) -> Link {
    Link::new(link.ends.map(NodeId::index), link.faces, link.length, link.tolerance)
}
