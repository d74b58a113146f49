//! What a history of a planned result has to be traced on.

use mortice_brep::{Body, Coedge, Edge, EdgeId, Face, FaceId, Unfolded, Vertex};
use mortice_exchange::export::LEAST_UNCERTAINTY;

use super::layout::Layout;
use super::{Handle, Mirror, Oriented};

/// Where an edge is compared with a seam. One that only crosses it is not near at both.
const FRACTIONS: [f64; 2] = [0.3, 0.8];

/// A result with its seams, as OpenCASCADE has it.
pub struct Changes {
    /// The handles of its solids.
    pub solids: Vec<Handle>,
    /// Each face with the face of the result that it stands for, and its edges.
    pub faces: Vec<(Handle, FaceId, Vec<EdgeId>)>,
    /// The old seams that new edges run along, each with such an edge.
    pub along_seams: Vec<(Handle, Handle)>,
    /// The edges, and the handle of each that is in use.
    pub edges: Vec<(Edge, Option<Handle>)>,
    /// Likewise the vertices.
    pub vertices: Vec<(Vertex, Option<Handle>)>,
}

impl Changes {
    pub(super) fn new(
        mirror: &Mirror,
        layout: &Layout,
        unfolded: Unfolded,
        origins: &[Vec<Handle>],
        handles: &[Vec<Oriented>],
        [vertices, edges]: [Vec<Option<Handle>>; 2],
        solids: Vec<Handle>,
    ) -> Self {
        let kept = (0..).map(FaceId).zip(&layout.kept_faces).filter_map(|(id, kept)| {
            Some(((*kept)?.0, id, layout.faces[id].coedges().map(|coedge| coedge.edge).collect()))
        });
        let (mut faces, mut along_seams): (Vec<_>, _) = (kept.collect(), Vec::new());
        for (&id, uv_faces) in layout.rebuilt.iter().zip(&unfolded.uv_faces) {
            for (uv_face, &(handle, _)) in uv_faces.iter().zip(&handles[id.index()]) {
                let own: Vec<EdgeId> = uv_face.loops.iter().flatten().map(|side| side.coedge.edge).collect();
                for &seam in origins[id.index()].iter().flat_map(|origin| &mirror.faces[origin].seams) {
                    let new = own.iter().filter(|edge| layout.kept_edges[edge.index()].is_none());
                    let along = new.filter(|&&edge| runs_along(&unfolded.edges[edge], &mirror.edges[&seam].edge));
                    along_seams.extend(along.filter_map(|edge| Some((seam, edges[edge.index()]?))));
                }
                faces.push((handle, id, own));
            }
        }
        let vertices = unfolded.vertices.into_iter().zip(vertices).collect();
        Self { solids, faces, along_seams, edges: unfolded.edges.into_iter().zip(edges).collect(), vertices }
    }

    /// A body with those edges that are `wanted`, and with a face of `result` for each of [`Self::faces`].
    ///
    /// Its loops do not close. It comes with the handles of its vertices and of its edges.
    pub fn excerpt(&self, result: &Body, is_wanted: impl Fn(&Edge, Handle) -> bool) -> (Body, [Vec<Handle>; 2]) {
        let (mut vertex_ids, mut edge_ids) = (super::Numbering::default(), super::Numbering::default());
        let is_wanted: Vec<bool> =
            self.edges.iter().map(|(edge, handle)| handle.is_some_and(|handle| is_wanted(edge, handle))).collect();
        let mut face = |(_, id, edges): &(Handle, FaceId, Vec<EdgeId>)| {
            let wanted = edges.iter().filter(|edge| is_wanted[edge.index()]);
            let chain = wanted.map(|edge| Coedge { edge: EdgeId(edge_ids.number(edge.0)), reversed: false });
            result.faces()[*id].with_loops(vec![chain.collect()], None)
        };
        let faces: Vec<Face> = self.faces.iter().map(&mut face).collect();
        let edge = |&id: &u32| {
            let (mut edge, handle) = self.edges[id as usize].clone();
            edge.vertices.iter_mut().for_each(|end| end.0 = vertex_ids.number(end.0));
            (edge, handle.unwrap_or_default())
        };
        let (edges, edge_handles) = edge_ids.handles.iter().map(edge).unzip();
        let vertex = |&id: &u32| (self.vertices[id as usize].0, self.vertices[id as usize].1.unwrap_or_default());
        let (vertices, vertex_handles) = vertex_ids.handles.iter().map(vertex).unzip();
        (Body::new(vertices, edges, faces, Vec::new()), [vertex_handles, edge_handles])
    }
}

fn runs_along(edge: &Edge, seam: &Edge) -> bool {
    let tolerance = edge.tolerance + seam.tolerance + LEAST_UNCERTAINTY;
    FRACTIONS.into_iter().all(|at| seam.project_within(edge.point_at(at), tolerance).is_some())
}
