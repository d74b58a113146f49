//! Intersection edges, joined at their vertices.

use glam::DVec3;

/// A vertex of the graph.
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

/// An edge of the graph, in which two faces meet.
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

/// Where the boundaries of solids meet.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    pub(crate) nodes: Vec<Node>,
    /// Nothing in the place of one that was removed.
    pub(crate) links: Vec<Option<Link>>,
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

    /// How many links end at each node.
    pub(crate) fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.nodes.len()];
        self.links().flat_map(|(_, link)| link.ends).for_each(|end| degrees[end] += 1);
        degrees
    }

    /// Each node at which just one link ends, with that link. Where closed solids cross, there is none.
    pub fn loose_ends(&self) -> Vec<(usize, Link)> {
        let degrees = self.degrees();
        self.links()
            .flat_map(|(_, link)| link.ends.map(|end| (end, *link)))
            .filter(|(end, _)| degrees[*end] == 1)
            .collect()
    }

    /// Makes the second node one with the first, at `point`.
    pub(crate) fn merge(&mut self, [kept, gone]: [usize; 2], point: DVec3) {
        let rims = std::mem::take(&mut self.nodes[gone].rims);
        self.nodes[kept].rims.extend(rims);
        self.nodes[kept].point = point;
        let ends = self.links.iter_mut().flatten().flat_map(|link| &mut link.ends);
        ends.filter(|end| **end == gone).for_each(|end| *end = kept);
    }
}
