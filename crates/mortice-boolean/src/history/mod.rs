//! What became of the operands' faces, edges and vertices.

mod trace;

use mortice_brep::{Body, EdgeId, FaceId, VertexId};

use crate::options::Options;
use crate::outcome::Origin;

/// A face, an edge or a vertex of a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Entity {
    /// A face.
    Face(FaceId),
    /// An edge.
    Edge(EdgeId),
    /// A vertex.
    Vertex(VertexId),
}

impl From<FaceId> for Entity {
    fn from(id: FaceId) -> Self {
        Self::Face(id)
    }
}

impl From<EdgeId> for Entity {
    fn from(id: EdgeId) -> Self {
        Self::Edge(id)
    }
}

impl From<VertexId> for Entity {
    fn from(id: VertexId) -> Self {
        Self::Vertex(id)
    }
}

/// What an operation did with an entity of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Change {
    /// It is in the result whole, with the same edges or ends. A face may be turned over.
    Kept,
    /// It was trimmed, split or merged with others, or an edge of its boundary was.
    Modified,
    /// An entity of a lower dimension arose within it: an edge where faces cross, or a vertex where an edge meets one.
    Generated,
    /// Nothing of it is in the result.
    Deleted,
}

/// One entity of an operand, and one of the result that came from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Link {
    /// The operand's place in the list.
    pub operand: usize,
    /// The entity of that operand.
    pub input: Entity,
    /// Never [`Change::Deleted`].
    pub change: Change,
    /// The entity of the result.
    pub output: Entity,
}

/// What an operation kept, modified, generated and deleted. Every entity of the result has at least one link.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// In order.
    links: Vec<Link>,
    /// The same, in the order of their outputs.
    by_output: Vec<Link>,
}

impl History {
    /// The history of a `result` of `operands` and these `options`, whose faces have these `origins`.
    ///
    /// No operation pays for it: the edges and vertices of the result are looked for on the faces that it came from.
    pub fn trace(operands: &[&Body], result: &Body, origins: &[Vec<Origin>], options: &Options) -> Self {
        let mut links = trace::links(operands, result, origins, options.tolerances(operands).exact);
        links.sort_unstable();
        links.dedup();
        let mut by_output = links.clone();
        by_output.sort_by_key(|link| link.output);
        Self { links, by_output }
    }

    /// All links, by operand and then by input.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// Whether an entity of an operand was kept, modified or deleted.
    pub fn change(&self, operand: usize, input: impl Into<Entity>) -> Change {
        let first = self.from(operand, input.into()).first().map(|link| link.change);
        first.filter(|&change| change != Change::Generated).unwrap_or(Change::Deleted)
    }

    /// What an entity of an operand became: itself, its pieces, or what it was merged into.
    pub fn images(&self, operand: usize, input: impl Into<Entity>) -> Vec<Entity> {
        let links = self.from(operand, input.into()).iter();
        links.filter(|link| link.change != Change::Generated).map(|link| link.output).collect()
    }

    /// The new edges and vertices within an entity of an operand.
    pub fn generated(&self, operand: usize, input: impl Into<Entity>) -> Vec<Entity> {
        let links = self.from(operand, input.into()).iter();
        links.filter(|link| link.change == Change::Generated).map(|link| link.output).collect()
    }

    /// Where an entity of the result came from.
    pub fn sources(&self, output: impl Into<Entity>) -> &[Link] {
        run(&self.by_output, output.into(), |link| link.output)
    }

    fn from(&self, operand: usize, input: Entity) -> &[Link] {
        run(&self.links, (operand, input), |link| (link.operand, link.input))
    }
}

/// Those of the `links` that have this key, by which they are sorted.
fn run<K: Ord>(links: &[Link], wanted: K, key: impl Fn(&Link) -> K) -> &[Link] {
    &links[links.partition_point(|link| key(link) < wanted)..links.partition_point(|link| key(link) <= wanted)]
}
