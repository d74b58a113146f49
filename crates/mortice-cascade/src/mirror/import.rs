//! Reads the faces that the mirror does not know yet. Nothing is mended, so that each of our entities is one of theirs.

use std::sync::Arc;

use mortice_brep::{Coedge, EdgeId, Face, VertexId};
use mortice_parallel::try_map;

use super::{Handle, KnownEdge, KnownFace, Mirror, Oriented, Refusal, Support};
use crate::read::LooseFaces;
use crate::write::Parameter;

/// So many bytes of text make about as much geometry as a coedge takes.
const BYTES_OF_COEDGE: usize = 500;

impl Mirror {
    /// Reads a compound of `faces`. Its distinct `edges` and `vertices` are in the order of `TopExp::MapShapes`.
    pub fn read(
        &mut self,
        text: &[u8],
        faces: &[Handle],
        edges: &[Handle],
        vertices: &[Handle],
    ) -> Result<(), Refusal> {
        if faces.is_empty() {
            return Ok(());
        }
        let mut loose = LooseFaces::read(text).map_err(|error| error.to_string())?;
        if [loose.faces.len(), loose.edges.count, loose.vertices.count] != [faces, edges, vertices].map(<[_]>::len) {
            return Err("its shapes are not those that were listed".into());
        }
        let edge_handle = |edge: EdgeId| edges[loose.edges.places[edge.index()]];
        let vertex_handle = |vertex: VertexId| vertices[loose.vertices.places[vertex.index()]];
        // An edge has one parameter on all its faces, so the new ones are traced along the edge that is known.
        for (id, edge) in (0..).map(EdgeId).zip(&mut loose.soup.edges) {
            if let Some(known) = self.edges.get(&edge_handle(id)) {
                let ends = edge.vertices;
                *edge = known.edge.clone();
                edge.vertices = ends;
            }
        }
        let (mut all_vertices, mut all_edges) = (loose.soup.vertices.clone(), loose.soup.edges.clone());
        let as_read = loose.soup.faces.clone();
        let seams: Vec<Vec<EdgeId>> = loose.soup.evidence.iter().map(|evidence| evidence.seams.clone()).collect();
        let is_sense_known = loose.soup.evidence.iter().all(|evidence| evidence.is_sense_known);
        let measured = loose.soup.into_sheets();
        if !is_sense_known || !as_read.iter().zip(measured.faces()).all(|(read, mended)| are_alike(read, mended)) {
            return Err("a face needs mending".into());
        }
        let mut ids = vec![EdgeId(0); measured.edges().len()];
        for (read, mended) in
            as_read.iter().flat_map(Face::coedges).zip(measured.faces().iter().flat_map(Face::coedges))
        {
            ids[mended.edge.index()] = read.edge;
        }
        for (id, mended) in ids.iter().zip(measured.edges()) {
            all_edges[id.index()].tolerance = mended.tolerance;
            for (own, mended) in all_edges[id.index()].vertices.into_iter().zip(mended.vertices) {
                all_vertices[own.index()].tolerance = measured.vertices()[mended].tolerance;
            }
        }

        (0..).map(VertexId).zip(all_vertices).for_each(|(id, vertex)| self.add_vertex(vertex_handle(id), vertex));
        for ((id, mut edge), &range) in (0..).map(EdgeId).zip(all_edges).zip(&loose.ranges) {
            edge.vertices = edge.vertices.map(|vertex| VertexId(vertex_handle(vertex)));
            let (parameter, lists_end_first) =
                (Parameter::between(edge.range(), range), loose.lists_end_first[id.index()]);
            self.add_edge(edge_handle(id), KnownEdge { edge, parameter, lists_end_first });
        }
        for (((&handle, face), read), seams) in faces.iter().zip(measured.faces()).zip(loose.faces).zip(seams) {
            let support = Support::of_read(handle, face, &read, &seams, &loose.ranges).map(Arc::new);
            let named = |coedge: Coedge| Coedge { edge: EdgeId(edge_handle(coedge.edge)), ..coedge };
            let known = KnownFace {
                face: face.clone().renumbered(|edge| EdgeId(edge_handle(ids[edge.index()]))),
                support,
                edges: read.sides.iter().map(|(coedge, _)| edge_handle(coedge.edge)).collect(),
                seams: seams.into_iter().map(edge_handle).collect(),
                traces: read.sides.into_iter().map(|(coedge, trace)| (named(coedge), trace)).collect(),
            };
            self.add_face(handle, known);
        }
        self.weight += text.len() / BYTES_OF_COEDGE;
        Ok(())
    }

    /// Adds solids by the known faces of their shells, if all are valid.
    ///
    /// Each comes with whether it is a moved copy of one that is known or among these, and so needs no validation.
    pub fn add_solids(&mut self, solids: &[(Handle, Vec<Vec<Oriented>>, bool)]) -> Result<(), Refusal> {
        let valid = try_map(solids, |(solid, shells, is_copy)| self.validated(*solid, shells.clone(), *is_copy))?;
        self.solids.extend(solids.iter().map(|solid| solid.0).zip(valid));
        Ok(())
    }

    fn validated(
        &self,
        solid: Handle,
        mut shells: Vec<Vec<Oriented>>,
        is_copy: bool,
    ) -> Result<Vec<Vec<Oriented>>, Refusal> {
        if shells.is_empty() || shells.iter().any(Vec::is_empty) {
            return Err("it has no faces".into());
        }
        if shells.len() > 1 {
            let size = |shell: &Vec<Oriented>| {
                self.assembled(solid, std::slice::from_ref(shell)).body.rough_bounds().diagonal()
            };
            shells.sort_by_cached_key(|shell| std::cmp::Reverse(size(shell).to_bits()));
        }
        if !is_copy {
            let body = self.assembled(solid, &shells).body;
            body.validate().map_err(|fault| format!("a face {}", fault.kind))?;
        }
        Ok(shells)
    }
}

/// Whether two faces look the same way, and have loops of as many coedges in the same directions.
fn are_alike(a: &Face, b: &Face) -> bool {
    a.is_reversed() == b.is_reversed()
        && a.loops().iter().map(Vec::len).eq(b.loops().iter().map(Vec::len))
        && a.coedges().zip(b.coedges()).all(|(a, b)| a.reversed == b.reversed)
}
