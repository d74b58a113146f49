//! Intersection edges, joined at their vertices.
//!
//! They are called links and nodes here, to tell them from the operands' own edges and vertices.

use glam::DVec3;

/// A node of an [`IntersectionGraph`]. Nodes are numbered from zero, in the order in which they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(crate) usize);

impl NodeId {
    /// Its number.
    pub fn index(self) -> usize {
        self.0
    }
}

/// A link of an [`IntersectionGraph`]. Links are numbered from zero, in the order in which they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub(crate) usize);

impl LinkId {
    /// Its number.
    pub fn index(self) -> usize {
        self.0
    }
}

/// A curve in which two faces meet, from one node to another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveLink<Face> {
    /// Its nodes, which are the same if it is closed.
    pub ends: [NodeId; 2],
    /// The faces.
    pub faces: [Face; 2],
    /// The length of the curve.
    pub length: f64,
    /// Its [`feature_tolerance`](crate::feature_tolerance). A link whose tolerance is zero is never removed.
    pub tolerance: f64,
}

impl<Face> CurveLink<Face> {
    /// A link between the nodes `ends`.
    pub fn new(ends: [NodeId; 2], faces: [Face; 2], length: f64, tolerance: f64) -> Self {
        Self { ends, faces, length, tolerance }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GraphNode<Edge> {
    pub point: DVec3,
    /// The operands' edges that it lies on.
    pub edges: Vec<Edge>,
    /// How many trusted links end here. Nothing else about them matters.
    pub trusted: u32,
}

/// Where the boundaries of solids meet. `Face` and `Edge` are the caller's ids for the operands' faces and edges.
///
/// An id of a node must come from the graph that it is given to. Any other may cause a panic.
#[derive(Clone, Debug, PartialEq)]
pub struct IntersectionGraph<Face, Edge> {
    pub(crate) nodes: Vec<GraphNode<Edge>>,
    /// Nothing in the place of one that was removed.
    pub(crate) links: Vec<Option<CurveLink<Face>>>,
}

impl<Face, Edge> Default for IntersectionGraph<Face, Edge> {
    fn default() -> Self {
        Self { nodes: Vec::new(), links: Vec::new() }
    }
}

impl<Face, Edge> IntersectionGraph<Face, Edge> {
    /// An empty graph.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node at `point`.
    pub fn add_node(&mut self, point: DVec3) -> NodeId {
        self.nodes.push(GraphNode { point, edges: Vec::new(), trusted: 0 });
        NodeId(self.nodes.len() - 1)
    }

    /// Records that `node` lies on an `edge` of an operand. Every inference starts from such edges.
    pub fn put_on_edge(&mut self, node: NodeId, edge: Edge) {
        self.nodes[node.0].edges.push(edge);
    }

    /// Adds a curve that was computed, and so may be at fault.
    pub fn add_link(&mut self, link: CurveLink<Face>) -> LinkId {
        self.links.push(Some(link));
        LinkId(self.links.len() - 1)
    }

    /// Adds a connection that is beyond doubt, such as an operand's own edge that lies on a face of another.
    ///
    /// It has no id and is never repaired, but it counts when ends are found to be loose.
    pub fn add_trusted_link(&mut self, ends: [NodeId; 2]) {
        ends.into_iter().for_each(|end| self.nodes[end.0].trusted += 1);
    }

    /// Where `node` is. One that was merged into another stays where it was, with no link left.
    pub fn point(&self, node: NodeId) -> DVec3 {
        self.nodes[node.0].point
    }

    /// The links that remain, but for the trusted ones.
    pub fn links(&self) -> impl Iterator<Item = (LinkId, &CurveLink<Face>)> {
        self.links.iter().enumerate().filter_map(|(place, link)| Some((LinkId(place), link.as_ref()?)))
    }

    /// The nodes at which just one link ends. Where closed solids cross, there is none.
    pub fn loose_ends(&self) -> Vec<NodeId> {
        self.degrees().into_iter().enumerate().filter(|node| node.1 == 1).map(|node| NodeId(node.0)).collect()
    }

    /// Each loose end of a link that is not trusted, with that link, in the order of the links.
    pub(crate) fn loose_links(&self) -> Vec<(NodeId, &CurveLink<Face>)> {
        let degrees = self.degrees();
        let ends = self.links().flat_map(|(_, link)| link.ends.map(|end| (end, link)));
        ends.filter(|(end, _)| degrees[end.0] == 1).collect()
    }

    /// How many links end at each node.
    pub(crate) fn degrees(&self) -> Vec<u32> {
        let mut degrees: Vec<u32> = self.nodes.iter().map(|node| node.trusted).collect();
        self.links().flat_map(|(_, link)| link.ends).for_each(|end| degrees[end.0] += 1);
        degrees
    }

    /// Makes the second node one with the first, at `point`.
    pub(crate) fn merge(&mut self, [kept, gone]: [NodeId; 2], point: DVec3) {
        let edges = std::mem::take(&mut self.nodes[gone.0].edges);
        let trusted = std::mem::take(&mut self.nodes[gone.0].trusted);
        let node = &mut self.nodes[kept.0];
        node.edges.extend(edges);
        node.trusted += trusted;
        node.point = point;
        let ends = self.links.iter_mut().flatten().flat_map(|link| &mut link.ends);
        ends.filter(|end| **end == gone).for_each(|end| *end = kept);
    }
}
