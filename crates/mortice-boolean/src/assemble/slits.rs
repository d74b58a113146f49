//! Lines of contact that end within a face.
//!
//! They divide nothing, so a solid does without them. But a mesher must put nodes along them on both faces, or its
//! triangles cross. So a face of a complex has each as a slit: a loop that runs out along one edge, and back.

use mortice_brep::{Coedge, Edge, EdgeId, Face, FaceId, Loop};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Draft;
use crate::query::sample::ODD_FRACTION;

impl Draft<'_> {
    /// Adds those of the `imprints` on each input face that none of its pieces has, if a second face is there too.
    pub(super) fn add_slits(&mut self, imprints: &[Vec<EdgeId>]) {
        let mut pieces = FxHashMap::<FaceId, Vec<usize>>::default();
        for (place, draft) in self.faces.iter().enumerate() {
            let imprinted = draft.sources.iter().filter(|source| !imprints[source.index()].is_empty());
            imprinted.for_each(|&source| pieces.entry(source).or_default().push(place));
        }
        let mut slits: Vec<(EdgeId, usize)> = Vec::new();
        for (source, pieces) in pieces {
            let coedges = pieces.iter().flat_map(|&piece| self.faces[piece].face.coedges());
            let used: FxHashSet<EdgeId> = coedges.map(|coedge| coedge.edge).collect();
            for &edge in imprints[source.index()].iter().filter(|edge| !used.contains(edge)) {
                let holds = |&&piece: &&usize| {
                    let (face, point) = (&self.faces[piece].face, self.edges[edge].point_at(ODD_FRACTION));
                    face.contains(&self.edges, face.surface().project(point))
                };
                slits.extend(pieces.iter().find(holds).map(|&piece| (edge, piece)));
            }
        }
        if slits.is_empty() {
            return;
        }
        slits.sort_unstable();
        slits.dedup();
        let uses = self.uses();
        let shared = slits.chunk_by(|a, b| a.0 == b.0).filter(|on| on.len() > 1 || uses[on[0].0.index()] != [0, 0]);
        let mut slits: Vec<(usize, EdgeId)> = shared.flatten().map(|&(edge, piece)| (piece, edge)).collect();
        slits.sort_unstable();
        for slits in slits.chunk_by(|a, b| a.0 == b.0) {
            let draft = &mut self.faces[slits[0].0];
            let added = slits.iter().map(|&(_, edge)| [false, true].map(|reversed| Coedge { edge, reversed }).into());
            let slit =
                draft.face.with_edited_loops(draft.face.loops().iter().cloned().chain(added).collect(), &self.edges);
            // On a whole sphere or torus, a loop with no area would be read as a sliver. The area either stays or
            // vanishes, so half of it tells the two apart.
            if slit.domain(&self.edges).area() > 0.5 * draft.face.domain(&self.edges).area() {
                (draft.face, draft.is_new) = (slit, true);
            }
        }
    }
}

pub(crate) fn without_slits(face: Face, edges: &[Edge]) -> Face {
    let is_slit = |chain: &Loop| matches!(chain[..], [out, back] if out == back.opposite());
    if !face.loops().iter().any(is_slit) {
        return face;
    }
    face.with_edited_loops(face.loops().iter().filter(|chain| !is_slit(chain)).cloned().collect(), edges)
}
