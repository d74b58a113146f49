//! Our view of the shapes of an OpenCASCADE that runs in this process.
//!
//! The caller numbers its shapes. Each face is read once, and a Boolean's result goes back as a [`Plan`] that names
//! the shapes that stay, and makes the others on the surfaces and curves that OpenCASCADE already has. So a face keeps
//! its identity, its parameters and its seams, as it would in OpenCASCADE's own Boolean.

mod ancestry;
mod changes;
mod circles;
mod doubt;
mod export;
mod import;
mod layout;
mod order;
mod placement;
mod plan;
mod support;
mod unified;
mod wires;
mod writer;

use std::sync::Arc;

pub use changes::Changes;
use mortice_brep::{Body, Coedge, Edge, EdgeId, Face, FaceId, Solid, Vertex, VertexId};
use mortice_exchange::export::Trace;
pub use plan::{EdgePlan, FacePlan, Geometry, Plan, SolidPlan};
use rustc_hash::{FxHashMap, FxHashSet};
use support::Support;

use crate::write::Parameter;

/// The caller's number for a shape in one place, whichever way it is oriented.
pub type Handle = u32;

/// A shape, and whether it is reversed.
pub type Oriented = (Handle, bool);

/// Why something has to be left to OpenCASCADE.
pub type Refusal = String;

/// The shapes that have been read or planned. Within them, the id of an edge or a vertex is its handle.
#[derive(Default)]
pub struct Mirror {
    vertices: FxHashMap<Handle, Vertex>,
    edges: FxHashMap<Handle, KnownEdge>,
    faces: FxHashMap<Handle, KnownFace>,
    /// The shells of each valid solid, the outer one first.
    solids: FxHashMap<Handle, Vec<Vec<Oriented>>>,
    /// The seams that we have made, also those that part the turns of a face.
    cuts: FxHashSet<Handle>,
    weight: usize,
}

struct KnownEdge {
    edge: Edge,
    parameter: Parameter,
    /// Whether OpenCASCADE has its vertices in that order.
    lists_end_first: bool,
}

impl KnownEdge {
    fn is_ring(&self) -> bool {
        self.edge.vertices[0] == self.edge.vertices[1]
    }
}

/// A face in its forward orientation.
struct KnownFace {
    face: Face,
    /// Nothing if our parameters cannot be turned into OpenCASCADE's.
    support: Option<Arc<Support>>,
    /// Its edges as its wires list them, with seams and without degenerate ones.
    edges: Vec<Handle>,
    seams: Vec<Handle>,
    /// The curve in uv of each coedge, in OpenCASCADE's parameters. On a plane it has none.
    traces: FxHashMap<Coedge, Option<Trace>>,
}

/// A solid as a body of ours.
pub struct Operand {
    /// The handle of the solid.
    pub solid: Handle,
    /// The tag of each face is its handle.
    pub body: Body,
    /// The handle of each edge.
    pub edges: Vec<Handle>,
    /// The handle of each vertex.
    pub vertices: Vec<Handle>,
}

impl Mirror {
    /// Whether this face has been read or planned, or this solid added or planned.
    pub fn knows(&self, shape: Handle) -> bool {
        self.faces.contains_key(&shape) || self.solids.contains_key(&shape)
    }

    /// About how much it holds, counted in coedges. Each takes some hundred bytes.
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// The body of a known solid.
    pub fn operand(&self, solid: Handle) -> Operand {
        let operand = self.assembled(solid, &self.solids[&solid]);
        operand.body.assume_valid();
        operand
    }

    /// The faces, edges and vertices of a known solid, some of them more than once.
    pub fn members(&self, solid: Handle) -> impl Iterator<Item = Handle> + '_ {
        self.solids[&solid].iter().flatten().flat_map(move |&(face, _)| {
            let of_edge = |&edge: &Handle| {
                let [start, end] = self.edges[&edge].edge.vertices;
                [edge, start.0, end.0]
            };
            self.faces[&face].edges.iter().flat_map(of_edge).chain([face])
        })
    }

    fn assembled(&self, solid: Handle, shells: &[Vec<Oriented>]) -> Operand {
        let (mut vertices, mut edges) = (Numbering::default(), Numbering::default());
        let mut face = |&(handle, reversed): &Oriented| {
            let mut face = self.faces[&handle].face.clone().renumbered(|edge| EdgeId(edges.number(edge.0)));
            face.tag = Some(handle.into());
            if reversed { face.flipped() } else { face }
        };
        let faces: Vec<Face> = shells.iter().flatten().map(&mut face).collect();
        let edge = |handle: &Handle| {
            let mut edge = self.edges[handle].edge.clone();
            edge.vertices = edge.vertices.map(|vertex| VertexId(vertices.number(vertex.0)));
            edge
        };
        let own_edges = edges.handles.iter().map(edge).collect();
        let own_vertices = vertices.handles.iter().map(|handle| self.vertices[handle]).collect();
        let mut ids = (0..).map(FaceId);
        let shells = shells.iter().map(|shell| ids.by_ref().take(shell.len()).collect()).collect();
        let body = Body::new(own_vertices, own_edges, faces, vec![Solid::new(shells)]);
        Operand { solid, body, edges: edges.handles, vertices: vertices.handles }
    }

    fn add_face(&mut self, handle: Handle, face: KnownFace) {
        self.weight += face.edges.len();
        self.faces.insert(handle, face);
    }

    /// Keeps the widest tolerance that a vertex has needed.
    fn add_vertex(&mut self, handle: Handle, vertex: Vertex) {
        let known = self.vertices.entry(handle).or_insert(vertex);
        known.tolerance = known.tolerance.max(vertex.tolerance + vertex.point.distance(known.point));
    }

    /// Likewise for an edge.
    fn add_edge(&mut self, handle: Handle, edge: KnownEdge) {
        let tolerance = edge.edge.tolerance;
        let known = &mut self.edges.entry(handle).or_insert(edge).edge;
        known.tolerance = known.tolerance.max(tolerance);
    }
}

/// Numbers handles from 0, as they come.
#[derive(Default)]
struct Numbering {
    handles: Vec<Handle>,
    numbers: FxHashMap<Handle, u32>,
}

impl Numbering {
    fn number(&mut self, handle: Handle) -> u32 {
        *self.numbers.entry(handle).or_insert_with(|| {
            self.handles.push(handle);
            self.handles.len() as u32 - 1
        })
    }
}
