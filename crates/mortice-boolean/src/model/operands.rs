//! The parts of all operands in one set of lists.

use mortice_brep::{Body, Edge, EdgeId, Face, FaceId, Vertex, VertexId};

use crate::outcome::Origin;

/// The parts of all operands, numbered through.
pub(crate) struct Operands {
    pub is_sheet: Vec<bool>,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    pub origins: Vec<Origin>,
    pub flush: Flush,
}

/// How far fitted entities are from the faces that they are flush with.
pub(crate) struct Flush {
    /// For each face: zero for most.
    pub faces: Vec<f64>,
    pub edges: Vec<(EdgeId, f64)>,
}

impl Operands {
    pub fn new(operands: &[&Body]) -> Self {
        let total = |count: fn(&Body) -> usize| operands.iter().map(|body| count(body)).sum::<usize>();
        // Room for as many new vertices and edges again, so that adding them seldom moves the lists.
        let mut vertices = Vec::with_capacity(2 * total(|body| body.vertices().len()));
        let mut edges = Vec::with_capacity(2 * total(|body| body.edges().len()));
        let mut faces = Vec::with_capacity(total(|body| body.faces().len()));
        let mut origins = Vec::with_capacity(faces.capacity());
        for (operand, body) in operands.iter().enumerate() {
            let (first_vertex, first_edge) = (vertices.len() as u32, edges.len() as u32);
            vertices.extend(body.vertices());
            edges.extend(body.edges().iter().cloned().map(|mut edge| {
                edge.vertices = edge.vertices.map(|id| VertexId(first_vertex + id.0));
                edge
            }));
            faces.extend(body.faces().iter().map(|face| face.clone().renumbered(|id| EdgeId(first_edge + id.0))));
            origins.extend((0..body.faces().len()).map(|face| Origin { operand, face: FaceId::new(face) }));
        }
        Self {
            is_sheet: operands.iter().map(|body| body.is_sheet()).collect(),
            flush: Flush { faces: vec![0.0; faces.len()], edges: Vec::new() },
            vertices,
            edges,
            faces,
            origins,
        }
    }
}
