//! `Lineage`: the history of a mirror's Boolean, in OpenCASCADE's shapes. It is traced only if it is asked for.

use std::sync::Arc;

use mortice::brep::{Body, Edge, FaceId};
use mortice::{Change, Entity, History, Solid};
use mortice_cascade::mirror::{Changes, Handle, Operand};
use mortice_geom::BoxTree;
use pyo3::prelude::*;
use rustc_hash::FxHashSet;

use crate::shared_mirror::Shared;
use crate::work::run;

/// An operand, with the handles of its entities.
pub struct Ancestors {
    pub solid: Solid,
    handle: Handle,
    edges: Vec<Handle>,
    vertices: Vec<Handle>,
}

impl From<Operand> for Ancestors {
    fn from(Operand { solid, body, edges, vertices }: Operand) -> Self {
        Self { solid: body.into(), handle: solid, edges, vertices }
    }
}

impl Ancestors {
    pub fn body(&self) -> &Body {
        self.solid.as_brep().expect("it was made from a body")
    }

    pub fn face(&self, id: FaceId) -> Handle {
        self.body().faces()[id].tag.expect("the mirror tags each face") as Handle
    }
}

/// What a Boolean of a mirror did with the shapes of its operands.
#[pyclass(frozen, module = "mortice._native")]
pub struct Lineage(Arc<Record>);

struct Record {
    mirror: Shared,
    operands: Vec<Ancestors>,
    /// The solids of the result count as pieces of so many operands. As in OpenCASCADE, those of a union are new.
    trimmed: usize,
    result: Solid,
    changes: Changes,
    /// The first handle that is new.
    first_new: Handle,
}

/// An operand's shape, and one of the result.
type Pairs = Vec<(Handle, Handle)>;

impl Lineage {
    pub fn new(
        mirror: Shared,
        operands: Vec<Ancestors>,
        trimmed: usize,
        result: Solid,
        changes: Changes,
        first_new: Handle,
    ) -> Self {
        Self(Arc::new(Record { mirror, operands, trimmed, result, changes, first_new }))
    }
}

#[pymethods]
impl Lineage {
    /// What was modified into what, what generated what, and what was removed.
    fn trace(&self, py: Python<'_>) -> PyResult<(Pairs, Pairs, Vec<Handle>)> {
        let record = self.0.clone();
        // No thread of the pool may wait for the mirror: it might be the one that holds it, for another operation.
        let [inputs, outputs] = py.detach(|| record.members());
        run(py, None, move |_| Ok(record.trace(inputs, outputs)))
    }
}

impl Record {
    /// All the shapes of the operands, and of the result.
    fn members(&self) -> [Vec<Handle>; 2] {
        let (mirror, operands) = (self.mirror.lock(), self.operands.iter().map(|operand| operand.handle).collect());
        [&operands, &self.changes.solids]
            .map(|solids: &Vec<Handle>| solids.iter().flat_map(|&solid| mirror.members(solid).chain([solid])).collect())
    }

    fn trace(&self, inputs: Vec<Handle>, outputs: Vec<Handle>) -> (Pairs, Pairs, Vec<Handle>) {
        let [mut modified, mut generated] = self.links();
        modified.extend(self.changes.along_seams.iter().copied().chain(self.solids()));
        let mut survivors: FxHashSet<Handle> = outputs.into_iter().collect();
        modified.retain(|(input, _)| !survivors.contains(input));
        let images: FxHashSet<Handle> = modified.iter().map(|pair| pair.1).collect();
        generated.retain(|(_, output)| *output >= self.first_new && !images.contains(output));
        for pairs in [&mut modified, &mut generated] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        survivors.extend(modified.iter().map(|pair| pair.0));
        (modified, generated, inputs.into_iter().filter(|&input| survivors.insert(input)).collect())
    }

    /// The modified and the generated faces, edges and vertices.
    fn links(&self) -> [Pairs; 2] {
        let bodies: Vec<&Body> = self.operands.iter().map(Ancestors::body).collect();
        let tree = BoxTree::new(bodies.iter().map(|body| body.rough_bounds()));
        // An old edge has a second source only where it lies along an edge of another operand.
        let is_wanted = |edge: &Edge, handle: Handle| {
            handle >= self.first_new || tree.overlapping(edge.bounds().widened(edge.tolerance)).len() > 1
        };
        let (result, origins) = (self.result.as_brep(), self.result.origins().unwrap_or_default());
        let (excerpt, [vertices, edges]) = self.changes.excerpt(result.expect("its operands are B-reps"), is_wanted);
        let origins: Vec<_> = self.changes.faces.iter().map(|face| origins[face.1.index()].clone()).collect();
        let mut pairs = [Vec::new(), Vec::new()];
        for link in History::trace(&bodies, &excerpt, &origins, &Default::default()).links() {
            let operand = &self.operands[link.operand];
            let input = handle(link.input, |face| operand.face(face), &operand.edges, &operand.vertices);
            let output = handle(link.output, |face| self.changes.faces[face.index()].0, &edges, &vertices);
            pairs[usize::from(link.change == Change::Generated)].push((input, output));
        }
        pairs
    }

    /// Each solid of the result, after each trimmed operand that it has a face of.
    fn solids(&self) -> Pairs {
        let (result, origins) = (self.result.as_brep(), self.result.origins().unwrap_or_default());
        let solids = result.into_iter().flat_map(Body::solids).zip(&self.changes.solids);
        let sources = solids.flat_map(|(solid, &handle)| {
            let origins = solid.shells.iter().flatten().flat_map(|face| &origins[face.index()]);
            origins.filter(|origin| origin.operand < self.trimmed).map(move |origin| (origin.operand, handle))
        });
        sources.map(|(operand, handle)| (self.operands[operand].handle, handle)).collect()
    }
}

fn handle(entity: Entity, face: impl Fn(FaceId) -> Handle, edges: &[Handle], vertices: &[Handle]) -> Handle {
    match entity {
        Entity::Face(id) => face(id),
        Entity::Edge(id) => edges[id.index()],
        Entity::Vertex(id) => vertices[id.index()],
        _ => unreachable!("the module is built with its library"),
    }
}
