//! Mends topology that exporters leave loose: edges of no length, loops out of order, faces that share no edges.

use mortice_brep::{Coedge, Edge, EdgeId, Face, Loop, VertexId, without_seams};
use mortice_geom::{Bounds, BoxTree};
use mortice_mesh::DisjointSets;
use rustc_hash::FxHashMap;

use super::mends::{Mends, counted};
use super::soup::{FaceSoup, size_of_edges};

/// An edge shorter than this fraction of the model is a point: it is lost in the twelve digits of a file.
const NO_LENGTH: f64 = 1e-10;
/// Faces that share no edges are joined across this fraction of the model, or across the file's uncertainty if wider.
const SEWING_GAP: f64 = 1e-5;

/// A file's uncertainty counts up to this many times that, so that a careless one cannot sew features shut.
const WIDEST_UNCERTAINTY: f64 = 100.0;

impl FaceSoup {
    /// Closes the loops, and joins the faces along their edges.
    pub(super) fn sew(&mut self, uncertainty: Option<f64>, mends: &mut Mends) {
        let size = size_of_edges(&self.edges);
        let gap = uncertainty.unwrap_or(0.0).min(WIDEST_UNCERTAINTY * SEWING_GAP * size).max(SEWING_GAP * size);
        let mut same = DisjointSets::new(self.vertices.len());
        self.drop_points(NO_LENGTH * size, &mut same);
        let reversed = self.correct_senses(gap);
        if reversed > 0 {
            mends.defect(format!("{} ran against the rest of a loop", counted(reversed, "edge")), "corrected");
        }
        self.close_loops(gap, &mut same);
        let sewn = self.join_free_edges(gap, &mut same);
        self.merge_vertices(same);
        if sewn > 0 {
            mends.note(format!("sewed {} of edges within {gap:.1e} mm", counted(sewn, "pair")));
        }
    }

    /// Closes the loops, and leaves faces apart that are so.
    pub(super) fn sew_loops(&mut self) {
        let (size, mut same) = (size_of_edges(&self.edges), DisjointSets::new(self.vertices.len()));
        self.drop_points(NO_LENGTH * size, &mut same);
        self.close_loops(SEWING_GAP * size, &mut same);
        self.merge_vertices(same);
    }

    fn merge_vertices(&mut self, mut same: DisjointSets) {
        for edge in &mut self.edges {
            edge.vertices = edge.vertices.map(|vertex| VertexId(same.find(vertex.0)));
        }
    }

    /// Rebuilds the faces for which `change` gives new loops.
    fn edit_loops(faces: &mut [Face], mut change: impl FnMut(&Face) -> Option<Vec<Loop>>) {
        for face in faces {
            if let Some(mut loops) = change(face) {
                loops.retain(|chain| !chain.is_empty());
                *face = face.with_loops(loops, None);
            }
        }
    }

    /// Drops the edges that stand for poles, and others of no length.
    fn drop_points(&mut self, length: f64, same: &mut DisjointSets) {
        let is_point = |edge: &Edge| {
            // A closed edge has its ends together too, so inner points are asked.
            [0.3, 0.6, 1.0].into_iter().all(|at| edge.point_at(at).distance(edge.point_at(0.0)) <= length)
        };
        let points: Vec<bool> = self.edges.iter().map(is_point).collect();
        for (edge, _) in self.edges.iter().zip(&points).filter(|(_, is_point)| **is_point) {
            same.join(edge.vertices[0].0, edge.vertices[1].0);
        }
        let is_kept = |coedge: &Coedge| !points[coedge.edge.index()];
        Self::edit_loops(&mut self.faces, |face| {
            let without = |chain: &Loop| chain.iter().copied().filter(is_kept).collect();
            face.coedges().any(|coedge| !is_kept(&coedge)).then(|| face.loops().iter().map(without).collect())
        });
    }

    /// Puts coedges in order, and makes one of the vertices where they meet. A loop with a real gap stays broken.
    fn close_loops(&mut self, gap: f64, same: &mut DisjointSets) {
        let (vertices, edges) = (&self.vertices, &self.edges);
        let step = |from: Coedge, to: Coedge| vertices[from.end(edges)].point.distance(vertices[to.start(edges)].point);
        let links =
            |chain: &Loop| (0..chain.len()).map(|at| (chain[at], chain[(at + 1) % chain.len()])).collect::<Vec<_>>();
        Self::edit_loops(&mut self.faces, |face| {
            let is_chained = |chain: &Loop| {
                chain.iter().zip(chain.iter().cycle().skip(1)).all(|(from, to)| from.end(edges) == to.start(edges))
            };
            if face.loops().iter().all(is_chained) {
                return None;
            }
            let (mut loops, broken): (Vec<Loop>, Vec<Loop>) = face.loops().iter().cloned().partition(is_chained);
            let mut rest = broken.concat();
            while !rest.is_empty() {
                let mut chain = vec![rest.remove(0)];
                loop {
                    let last = chain[chain.len() - 1];
                    let nearest = (0..rest.len()).min_by(|&a, &b| step(last, rest[a]).total_cmp(&step(last, rest[b])));
                    let Some(nearest) = nearest.filter(|&at| step(last, rest[at]) < step(last, chain[0])) else {
                        break;
                    };
                    chain.push(rest.remove(nearest));
                }
                for (from, to) in links(&chain).into_iter().filter(|&(from, to)| step(from, to) <= gap) {
                    same.join(from.end(edges).0, to.start(edges).0);
                }
                loops.push(chain);
            }
            Some(loops)
        });
    }

    /// Makes one of each two edges that are used once and lie along each other. Gives the number of pairs.
    fn join_free_edges(&mut self, gap: f64, same: &mut DisjointSets) -> usize {
        let mut uses = vec![0_u32; self.edges.len()];
        self.faces.iter().flat_map(Face::coedges).for_each(|coedge| uses[coedge.edge.index()] += 1);
        let free: Vec<EdgeId> = (0..uses.len()).filter(|&edge| uses[edge] == 1).map(EdgeId::new).collect();
        let start = |edge: EdgeId| self.vertices[self.edges[edge].vertices[0]].point;
        let tree = BoxTree::new(
            free.iter().map(|&edge| Bounds::of(self.edges[edge].vertices.map(|vertex| self.vertices[vertex].point))),
        );
        let mut replacements: FxHashMap<EdgeId, Coedge> = FxHashMap::default();
        for &edge in &free {
            let candidates = tree.overlapping(Bounds::around(start(edge), gap)).into_iter().map(|at| free[at]);
            let mut candidates = candidates.filter(|&other| other < edge && uses[other.index()] == 1);
            if let Some(partner) = candidates.find_map(|other| self.along(edge, other, gap)) {
                same.join(self.edges[edge].vertices[0].0, partner.start(&self.edges).0);
                same.join(self.edges[edge].vertices[1].0, partner.end(&self.edges).0);
                (uses[edge.index()], uses[partner.edge.index()]) = (0, 2);
                replacements.insert(edge, partner);
            }
        }
        let replaced = |coedge: &Coedge| match replacements.get(&coedge.edge) {
            Some(partner) => Coedge { edge: partner.edge, reversed: partner.reversed != coedge.reversed },
            None => *coedge,
        };
        Self::edit_loops(&mut self.faces, |face| {
            let loops = || face.loops().iter().map(|chain| chain.iter().map(replaced).collect()).collect::<Vec<Loop>>();
            face.coedges().any(|coedge| replacements.contains_key(&coedge.edge)).then(|| without_seams(&loops()).0)
        });
        replacements.len()
    }

    /// The use of `other` that runs as `edge` does, if there is one.
    fn along(&self, edge: EdgeId, other: EdgeId, gap: f64) -> Option<Coedge> {
        let (first, second) = (&self.edges[edge], &self.edges[other]);
        let foot = |at: f64| second.project_within(first.point_at(at), gap).map(|(t, _)| t);
        // Two inner points give the direction, which the ends of a closed edge do not.
        let partner = Coedge { edge: other, reversed: foot(0.3)? > foot(0.7)? };
        let meets = |a: VertexId, b: VertexId| self.vertices[a].point.distance(self.vertices[b].point) <= gap;
        (meets(first.vertices[0], partner.start(&self.edges)) && meets(first.vertices[1], partner.end(&self.edges)))
            .then_some(partner)
    }
}
