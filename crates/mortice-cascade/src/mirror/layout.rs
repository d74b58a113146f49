//! Decides which shapes of a result stay as they are, and cuts the other faces open along their old seams.
//!
//! No shape of an operand is changed, but for its tolerance. So an edge that needs another vertex or another curve in
//! uv is copied, and then the faces on both its sides are rebuilt.

use mortice_brep::{Body, Coedge, Edge, EdgeId, Face, FaceId, Loop, Unfolded, UvFace, UvSide, Vertex, VertexId};
use mortice_exchange::export::{LEAST_UNCERTAINTY, has_slit};
use mortice_geom::Interval;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ancestry::{Ancestor, Ancestry};
use super::circles::align_circles;
use super::placement::Placement;
use super::{Handle, KnownFace, Mirror, Oriented, Refusal};

/// Each round moves vertices onto seams or takes in the neighbours of a face. Real results need three at most.
const MAX_ROUNDS: usize = 8;

/// What becomes of the entities of a result.
pub(super) struct Layout {
    /// The result's faces, on the edges of `unfolded`.
    pub faces: Vec<Face>,
    /// For each of those, the known face that it is.
    pub kept_faces: Vec<Option<Oriented>>,
    /// The others.
    pub rebuilt: Vec<FaceId>,
    /// For each uv face of each of those. One with no placement gets a surface of its own.
    pub placements: Vec<Vec<Option<Placement>>>,
    pub ancestors: Vec<Option<Ancestor>>,
    pub kept_edges: Vec<Option<Handle>>,
    pub kept_vertices: Vec<Option<Handle>>,
}

/// A result as it is being laid out.
pub(super) struct Planner<'a> {
    mirror: &'a Mirror,
    origins: &'a [Vec<Handle>],
    ancestry: Ancestry<'a>,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    faces: Vec<Face>,
}

impl<'a> Planner<'a> {
    pub fn new(mirror: &'a Mirror, result: &Body, origins: &'a [Vec<Handle>]) -> Self {
        let mut faces = origins.concat();
        faces.sort_unstable();
        faces.dedup();
        let ancestry = Ancestry::of(mirror, faces.into_iter());
        let (vertices, mut edges, mut faces) = result.clone().into_parts();
        let axis = |face: FaceId| {
            let origin = &mirror.faces[&origins[face.index()][0]];
            Some(origin.face.surface().axis()?.z * origin.support.as_ref()?.to_theirs.matrix2.x_axis.x)
        };
        align_circles(&mut edges, &mut faces, |edge| ancestry.ancestor(edge).is_none(), axis);
        Self { mirror, origins, ancestry, vertices, edges, faces }
    }

    /// The layout, and the uv faces of the faces that it rebuilds.
    pub fn finish(mut self) -> Result<(Layout, Unfolded), Refusal> {
        let mut layout = self.matched(&self.vertices, &self.edges, Vec::new());
        self.keep_faces(&mut layout);
        for _ in 0..MAX_ROUNDS {
            let unfolded = self.unfolded(&layout.rebuilt)?;
            let mut is_used = vec![false; unfolded.edges.len()];
            sides(&unfolded).for_each(|side| is_used[side.coedge.edge.index()] = true);
            let rebuilt = layout.rebuilt.iter().flat_map(|&face| self.faces[face].coedges());
            let split: Vec<EdgeId> = rebuilt.map(|coedge| coedge.edge).filter(|edge| !is_used[edge.index()]).collect();

            layout = self.matched(&unfolded.vertices, &unfolded.edges, layout.rebuilt);
            self.keep_ends_of_seams(&mut layout, &unfolded);
            self.place(&mut layout, &unfolded);
            split.iter().for_each(|edge| layout.kept_edges[edge.index()] = None);
            let count = layout.rebuilt.len();
            self.keep_faces(&mut layout);
            if layout.rebuilt.len() == count && !self.start_loops_on_seams(&split, &unfolded, &is_used) {
                return Ok((Layout { faces: self.faces, ..layout }, unfolded));
            }
        }
        Err("its seams do not settle".into())
    }

    fn origins_of(&self, face: FaceId) -> impl Iterator<Item = (Handle, &'a KnownFace)> + use<'a> {
        let mirror = self.mirror;
        self.origins[face.index()].iter().map(move |handle| (*handle, &mirror.faces[handle]))
    }

    /// The first origin that has the very surface of a face.
    fn main_origin(&self, face: FaceId) -> Option<&'a KnownFace> {
        self.origins_of(face).map(|origin| origin.1).find(|known| known.face.surface() == self.faces[face].surface())
    }

    /// A layout that keeps each vertex at which an old edge ends, and each whole edge between its old vertices.
    fn matched(&self, vertices: &[Vertex], edges: &[Edge], rebuilt: Vec<FaceId>) -> Layout {
        let ancestors: Vec<Option<Ancestor>> = edges.iter().map(|edge| self.ancestry.ancestor(edge)).collect();
        let descendants = || edges.iter().zip(&ancestors).filter_map(|(edge, ancestor)| Some((edge, (*ancestor)?)));
        let mut kept_vertices = vec![None; vertices.len()];
        for (id, end) in descendants().flat_map(|(edge, ancestor)| edge.vertices.into_iter().zip(ancestor.ends)) {
            let kept = &mut kept_vertices[id.index()];
            *kept = kept.or(end.filter(|&end| self.is_at(vertices[id], end)));
        }
        let mut taken = FxHashSet::default();
        let kept = |(edge, ancestor): (&Edge, &Option<Ancestor>)| {
            let Ancestor { edge: handle, is_in_step, ends, .. } = (*ancestor)?;
            let is_whole =
                is_in_step && !ends.contains(&None) && edge.vertices.map(|id| kept_vertices[id.index()]) == ends;
            (is_whole && taken.insert(handle)).then_some(handle)
        };
        let kept_edges = edges.iter().zip(&ancestors).map(kept).collect();
        let (faces, kept_faces, placements) = Default::default();
        Layout { faces, kept_faces, rebuilt, placements, ancestors, kept_edges, kept_vertices }
    }

    fn is_at(&self, vertex: Vertex, known: Handle) -> bool {
        let known = self.mirror.vertices[&known];
        vertex.point.distance(known.point) <= vertex.tolerance.max(known.tolerance).max(LEAST_UNCERTAINTY)
    }

    /// Keeps the faces that have all their old edges, and adds the others to those that are rebuilt.
    fn keep_faces(&self, layout: &mut Layout) {
        let mut is_rebuilt = vec![false; self.faces.len()];
        layout.rebuilt.iter().for_each(|face| is_rebuilt[face.index()] = true);
        let kept = |id: FaceId| {
            let face = Some(&self.faces[id]).filter(|_| !is_rebuilt[id.index()])?;
            let named = |coedge: Coedge| Some((layout.kept_edges[coedge.edge.index()]?, coedge.reversed));
            let own: Vec<Oriented> = face.coedges().map(named).collect::<Option<_>>()?;
            self.origins_of(id).find_map(|(handle, known)| {
                let is_turned = known.face.is_reversed() != face.is_reversed();
                let has = |&(edge, reversed): &Oriented| {
                    known.traces.contains_key(&Coedge { edge: EdgeId(edge), reversed: reversed != is_turned })
                };
                let is_same = own.len() == known.face.coedges().count() && own.iter().all(has);
                (is_same && known.face.surface() == face.surface()).then_some((handle, is_turned))
            })
        };
        let ids = || (0..self.faces.len()).map(FaceId::new);
        layout.kept_faces = ids().map(kept).collect();
        layout.rebuilt = ids().filter(|face| layout.kept_faces[face.index()].is_none()).collect();
    }

    fn unfolded(&self, rebuilt: &[FaceId]) -> Result<Unfolded, Refusal> {
        let faces: Vec<Face> = rebuilt.iter().map(|&face| self.faces[face].clone()).collect();
        if faces.iter().any(|face| has_slit(face, &self.edges)) {
            return Err("a face is touched along a line".into());
        }
        let seams = |&face: &FaceId| {
            let support = self.main_origin(face).and_then(|origin| origin.support.as_ref());
            support.map_or([None; 2], |support| support.seams.map(|seams| seams.map(|seams| seams.start)))
        };
        let body = Body::new(self.vertices.clone(), self.edges.clone(), faces, Vec::new());
        let unfolded = body.unfolded_along(&rebuilt.iter().map(seams).collect::<Vec<_>>());
        let is_flat = unfolded.uv_faces.iter().flatten().all(|uv_face| uv_face.is_flat);
        is_flat.then_some(unfolded).ok_or_else(|| "no seam fits a face".into())
    }

    /// Keeps the vertices that only a seam has, such as poles.
    fn keep_ends_of_seams(&self, layout: &mut Layout, unfolded: &Unfolded) {
        for (place, uv_face) in unfolded.uv_faces_with_ids() {
            let seams = || self.origins_of(layout.rebuilt[place.index()]).flat_map(|(_, known)| &known.seams);
            for side in uv_face.loops.iter().flatten().filter(|side| side.is_seam) {
                let id = side.coedge.start(&unfolded.edges);
                let mut ends = seams().flat_map(|seam| self.mirror.edges[seam].edge.vertices).map(|end| end.0);
                let kept = &mut layout.kept_vertices[id.index()];
                *kept = kept.or_else(|| ends.find(|&end| self.is_at(unfolded.vertices[id], end)));
            }
        }
    }

    /// Places each uv face, and gives up the edges that lack a curve on it.
    fn place(&self, layout: &mut Layout, unfolded: &Unfolded) {
        let of_face = |(&face, uv_faces): (&FaceId, &Vec<UvFace>)| {
            let is_merged = self.origins[face.index()].len() > 1;
            let may_hold =
                |known: &&KnownFace| !is_merged || known.support.as_ref().is_some_and(|own| own.is_extensible);
            let origin = self.main_origin(face).filter(may_hold);
            uv_faces.iter().map(|uv_face| Placement::of(uv_face, origin?, &layout.ancestors)).collect()
        };
        let mut placements: Vec<Vec<Option<Placement>>> =
            layout.rebuilt.iter().zip(&unfolded.uv_faces).map(of_face).collect();
        let mut first_uses = FxHashMap::<EdgeId, (&Placement, &UvFace, &UvSide, bool)>::default();
        let mut colliding = Vec::new();
        let uv_faces = || unfolded.uv_faces.iter().flatten();
        for (at, (uv_face, placement)) in uv_faces().zip(placements.iter().flatten()).enumerate() {
            let Some(placement) = placement.as_ref().filter(|_| uv_face.surface.periods() != [None; 2]) else {
                continue;
            };
            for (side, &is_inherited) in uv_face.loops.iter().flatten().zip(&placement.is_inherited) {
                if let Some(other) = first_uses.insert(side.coedge.edge, (placement, uv_face, side, is_inherited))
                    && !(side.is_seam && std::ptr::eq(uv_face, other.1) || is_inherited && other.3)
                    && Placement::collide([(placement, uv_face, side), (other.0, other.1, other.2)])
                {
                    colliding.push(at);
                }
            }
        }
        for (at, (uv_face, placement)) in uv_faces().zip(placements.iter_mut().flatten()).enumerate() {
            placement.take_if(|_| colliding.contains(&at));
            let curved = uv_face
                .loops
                .iter()
                .flatten()
                .filter(|_| !matches!(uv_face.surface, mortice_geom::Surface::Plane { .. }));
            for (place, side) in curved.enumerate() {
                if placement.as_ref().is_none_or(|placement| placement.traces[place].is_none()) {
                    layout.kept_edges[side.coedge.edge.index()] = None;
                }
            }
        }
        layout.placements = placements;
    }

    /// Moves the vertex of each closed edge that a seam has `split` onto that seam, and says whether any moved.
    fn start_loops_on_seams(&mut self, split: &[EdgeId], unfolded: &Unfolded, is_used: &[bool]) -> bool {
        let is_ring = |edge: &Edge| edge.vertices[0] == edge.vertices[1] && edge.curve().period().is_some();
        let rings: FxHashMap<VertexId, EdgeId> = split
            .iter()
            .filter(|&&edge| is_ring(&self.edges[edge]))
            .map(|&edge| (self.edges[edge].vertices[0], edge))
            .collect();
        let mut leaving = FxHashMap::<VertexId, Vec<(&Edge, bool)>>::default();
        for edge in unfolded.edges.iter().zip(is_used).filter(|(_, is_used)| **is_used).map(|used| used.0) {
            for (vertex, is_start) in
                edge.vertices.into_iter().zip([true, false]).filter(|end| rings.contains_key(&end.0))
            {
                leaving.entry(vertex).or_default().push((edge, is_start));
            }
        }
        let mut moved = FxHashMap::default();
        let mut rings: Vec<_> = rings.into_iter().collect();
        rings.sort_unstable();
        for (vertex, ring) in rings {
            let ([(head, true), _] | [_, (head, true)]) = leaving[&vertex][..] else { continue };
            let (old, start) = (&self.edges[ring], head.range().end);
            let (range, ends) =
                (Interval::new(start, start + old.range().length()), [VertexId::new(self.vertices.len()); 2]);
            self.vertices.push(unfolded.vertices[head.vertices[1]]);
            self.edges.push(Edge::new(old.curve().clone(), range, ends, old.tolerance));
            moved.insert(ring, EdgeId::new(self.edges.len() - 1));
        }
        for face in self.faces.iter_mut().filter(|face| face.coedges().any(|coedge| moved.contains_key(&coedge.edge))) {
            let replaced =
                |coedge: &Coedge| Coedge { edge: *moved.get(&coedge.edge).unwrap_or(&coedge.edge), ..*coedge };
            let loops: Vec<Loop> = face.loops().iter().map(|chain| chain.iter().map(replaced).collect()).collect();
            *face = face.with_edited_loops(loops, &self.edges);
        }
        !moved.is_empty()
    }
}

fn sides(unfolded: &Unfolded) -> impl Iterator<Item = &UvSide> {
    unfolded.uv_faces.iter().flatten().flat_map(|uv_face| uv_face.loops.iter().flatten())
}
