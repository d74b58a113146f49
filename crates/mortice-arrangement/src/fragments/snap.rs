//! Making what is within a distance touch exactly, by giving it the same vertices.
//!
//! Each contact is decided once, lowest dimension first: vertex on vertex, on edge, edge across edge, vertex in face.
//! Walls that cross squarely are left to the exact arrangement.

use glam::DVec3;
use mortice_mesh::{Bounds, Bvh};
use mortice_parallel::prelude::*;
use rustc_hash::FxHashMap;

use super::complex::{Complex, edge, sides};
use super::distance::{beside_edge, height_over, is_on_edge, passing};
use super::refine::{Incidences, refined};
use crate::Precision;
use crate::geometry::Frame;
use crate::patch::Hull;
use crate::queue::{HEAVY_GRAIN, LIGHT_GRAIN};

/// Vertices become one within this many times the tolerance. With more than √2 between them, no two can each be on the
/// other's edge to a third.
pub(super) const VERTEX_FACTOR: f64 = 1.5;

/// What is snapped, and how far.
pub(super) struct Snap<'a> {
    /// The pairs of walls that may be in contact. A wall may be paired with itself.
    pub pairs: &'a [[u32; 2]],
    pub tolerance: f64,
    pub precision: Precision,
    /// Such a vertex stays where it is, if it meets one that is not.
    pub is_given: &'a (dyn Fn(DVec3) -> bool + Sync),
}

/// A vertex within an edge.
type VertexOnEdge = ([u32; 2], u32);

impl Snap<'_> {
    /// `None` if all that is near touches already.
    pub fn apply(&self, complex: &Complex) -> Option<Complex> {
        let _span = tracing::debug_span!("snap").entered();
        let (mut positions, mut triangles) = (complex.mesh.positions().to_vec(), complex.mesh.triangles().to_vec());
        let walls = distinct(self.pairs.as_flattened().iter().copied(), triangles.len());
        let mut vertices = distinct(walls.iter().flat_map(|&wall| triangles[wall as usize]), positions.len());
        vertices.sort_by_cached_key(|&vertex| !(self.is_given)(positions[vertex as usize]));
        let (count, survivors) = (vertices.len(), self.merge(&positions, &mut vertices));
        let has_merged = vertices.len() < count;
        triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = survivors[*vertex as usize]);

        let mut incidences = self.incidences(&positions, &triangles, &walls, &vertices, Vec::new());
        let crossings = self.crossings(&positions, &triangles, &incidences);
        if !crossings.is_empty() {
            let first = positions.len() as u32;
            positions.extend(crossings.iter().map(|&(_, position)| position));
            vertices.extend(first..positions.len() as u32);
            let survivors = self.merge(&positions, &mut vertices);
            let on_edges = crossings.iter().zip(&survivors[first as usize..]).flat_map(|((edges, _), &survivor)| {
                edges.iter().filter(move |ends| !ends.contains(&survivor)).map(move |&ends| (ends, survivor))
            });
            incidences = self.incidences(&positions, &triangles, &walls, &vertices, on_edges.collect());
        }
        let (on_edges, in_faces) = (incidences.on_edges.len(), incidences.in_faces.len());
        tracing::debug!(
            self.tolerance,
            walls = walls.len(),
            has_merged,
            on_edges,
            crossings = crossings.len(),
            in_faces
        );
        (has_merged || on_edges + in_faces > 0).then(|| {
            let walls = refined(&positions, &triangles, &walls, &incidences);
            let walls = walls.into_iter().map(|(corners, old)| (corners, complex.covers[old as usize].clone()));
            Complex::welded(positions, walls.collect())
        })
    }

    /// Each vertex takes in the later ones near it, so none moves twice. Returns what each position has become.
    fn merge(&self, positions: &[DVec3], vertices: &mut Vec<u32>) -> Vec<u32> {
        let (tree, tolerance, mut near) = (tree(positions, vertices), VERTEX_FACTOR * self.tolerance, Vec::new());
        let (mut survivors, mut is_settled): (Vec<u32>, _) =
            ((0..positions.len() as u32).collect(), vec![false; positions.len()]);
        vertices.retain(|&kept| {
            if std::mem::replace(&mut is_settled[kept as usize], true) {
                return false;
            }
            let position = positions[kept as usize];
            tree.search(&Bounds { min: position - tolerance, max: position + tolerance }, &mut near);
            for gone in near.drain(..).map(|gone| gone as usize) {
                if !is_settled[gone] && positions[gone].distance(position) <= tolerance {
                    (survivors[gone], is_settled[gone]) = (kept, true);
                }
            }
            true
        });
        survivors
    }

    /// The vertices on the edges and in the faces of these walls, besides the `on_edges` that are known.
    fn incidences(
        &self,
        positions: &[DVec3],
        triangles: &[[u32; 3]],
        walls: &[u32],
        vertices: &[u32],
        mut on_edges: Vec<VertexOnEdge>,
    ) -> Incidences {
        let (tree, at) = (tree(positions, vertices), |vertex: u32| positions[vertex as usize]);
        let found = walls.par_iter().with_min_len(HEAVY_GRAIN).map(|&wall| {
            mortice_parallel::checkpoint();
            let (own, mut on_edges, mut near) = (triangles[wall as usize], Vec::new(), Vec::new());
            let (corners, edges) = (own.map(at), sides(own).map(|[from, to]| edge(from, to)));
            let (hull, frame) = (Hull::new(corners, self.tolerance), Frame::of(corners));
            hull.search(&tree, &mut near);
            near.retain(|&vertex| {
                let (point, before) = (at(vertex), on_edges.len());
                let holds =
                    |ends: &[u32; 2]| !ends.contains(&vertex) && is_on_edge(point, ends.map(at), self.tolerance);
                if hull.misses([point; 3]) {
                    return false;
                }
                on_edges.extend(edges.into_iter().filter(holds).map(|ends| (ends, vertex)));
                let height = || height_over(point, corners, frame.as_ref()?);
                on_edges.len() == before && !own.contains(&vertex) && height().is_some_and(|it| it <= self.tolerance)
            });
            near.sort_unstable();
            (on_edges, near)
        });
        let mut incidences = Incidences { on_edges: FxHashMap::default(), in_faces: FxHashMap::default() };
        for (&wall, (own, in_faces)) in walls.iter().zip(found.collect::<Vec<_>>()) {
            on_edges.extend(own);
            incidences.in_faces.extend((!in_faces.is_empty()).then_some((wall, in_faces)));
        }
        on_edges.par_sort_unstable();
        on_edges.dedup();
        for of_edge in on_edges.chunk_by_mut(|a, b| a.0 == b.0) {
            let along = |&(ends, vertex): &VertexOnEdge| beside_edge(at(vertex), ends.map(at)).0;
            of_edge.sort_by(|a, b| along(a).total_cmp(&along(b)));
            incidences.on_edges.insert(of_edge[0].0, of_edge.iter().map(|on_edge| on_edge.1).collect());
        }
        incidences
    }

    /// The pairs of edges that pass each other and have no vertex in common, and where they do.
    fn crossings(
        &self,
        positions: &[DVec3],
        triangles: &[[u32; 3]],
        incidences: &Incidences,
    ) -> Vec<([[u32; 2]; 2], DVec3)> {
        let at = |ends: [u32; 2]| ends.map(|end| positions[end as usize]);
        let edges = |wall: u32| sides(triangles[wall as usize]).map(|[from, to]| edge(from, to));
        let along =
            |ends: [u32; 2]| ends.into_iter().chain(incidences.on_edges.get(&ends).into_iter().flatten().copied());
        let crossing = move |pair @ [first, second]: [[u32; 2]; 2]| {
            let share_no_end = !second.contains(&first[0]) && !second.contains(&first[1]);
            let point = share_no_end.then(|| passing(at(first), at(second), self.tolerance))??;
            let are_joined = along(first).any(|vertex| along(second).any(|other| other == vertex));
            (!are_joined).then(|| (pair, self.precision.round(point)))
        };
        let found = self.pairs.par_iter().with_min_len(LIGHT_GRAIN).flat_map_iter(|&[one, other]| {
            let pairs = edges(one).into_iter().flat_map(move |a| edges(other).map(|b| [a.min(b), a.max(b)]));
            pairs.filter_map(crossing)
        });
        let mut found: Vec<_> = found.collect();
        found.par_sort_unstable_by_key(|&(pair, _)| pair);
        found.dedup_by_key(|&mut (pair, _)| pair);
        found
    }
}

fn tree(positions: &[DVec3], vertices: &[u32]) -> Bvh {
    Bvh::of_items(vertices, |vertex| Bounds::of([positions[vertex]]))
}

/// Each of these numbers below `count` once, rising.
fn distinct(numbers: impl Iterator<Item = u32>, count: usize) -> Vec<u32> {
    let mut is_there = vec![false; count];
    numbers.for_each(|number| is_there[number as usize] = true);
    (0..count as u32).filter(|&number| is_there[number as usize]).collect()
}
