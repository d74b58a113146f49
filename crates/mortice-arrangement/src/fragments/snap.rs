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
use super::refine::{Marks, refined};
use crate::Precision;
use crate::patch::{Frame, Hull};

/// Vertices become one within this many times the reach. With more than √2 between them, no two can each be on the
/// other's edge to a third.
pub(super) const VERTEX_REACH: f64 = 1.5;

/// What is snapped, and how far.
pub(super) struct Snap<'a> {
    /// The pairs of walls that may be in contact. A wall may be paired with itself.
    pub pairs: &'a [[u32; 2]],
    pub reach: f64,
    pub precision: Precision,
    /// Such a vertex stays where it is, if it meets one that is not.
    pub is_given: &'a (dyn Fn(DVec3) -> bool + Sync),
}

/// A vertex within an edge.
type Stop = ([u32; 2], u32);

impl Snap<'_> {
    /// `None` if all that is near touches already.
    pub fn apply(&self, complex: &Complex) -> Option<Complex> {
        let _span = tracing::debug_span!("snap").entered();
        let (mut positions, mut triangles) = (complex.mesh.positions().to_vec(), complex.mesh.triangles().to_vec());
        let walls = distinct(self.pairs.as_flattened().iter().copied(), triangles.len());
        let mut vertices = distinct(walls.iter().flat_map(|&wall| triangles[wall as usize]), positions.len());
        vertices.sort_by_cached_key(|&vertex| !(self.is_given)(positions[vertex as usize]));
        let (count, heirs) = (vertices.len(), self.merge(&positions, &mut vertices));
        let has_merged = vertices.len() < count;
        triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = heirs[*vertex as usize]);

        let mut marks = self.marks(&positions, &triangles, &walls, &vertices, Vec::new());
        let crossings = self.crossings(&positions, &triangles, &marks);
        if !crossings.is_empty() {
            let first = positions.len() as u32;
            positions.extend(crossings.iter().map(|&(_, position)| position));
            vertices.extend(first..positions.len() as u32);
            let heirs = self.merge(&positions, &mut vertices);
            let stops = crossings.iter().zip(&heirs[first as usize..]).flat_map(|((edges, _), &heir)| {
                edges.iter().filter(move |ends| !ends.contains(&heir)).map(move |&ends| (ends, heir))
            });
            marks = self.marks(&positions, &triangles, &walls, &vertices, stops.collect());
        }
        let (stops, inner) = (marks.stops.len(), marks.inner.len());
        tracing::debug!(self.reach, walls = walls.len(), has_merged, stops, crossings = crossings.len(), inner);
        (has_merged || stops + inner > 0).then(|| {
            let walls = refined(&positions, &triangles, &walls, &marks);
            let walls = walls.into_iter().map(|(corners, old)| (corners, complex.covers[old as usize].clone()));
            Complex::welded(positions, walls.collect())
        })
    }

    /// Each vertex takes in the later ones near it, so none moves twice. Returns what each position has become.
    fn merge(&self, positions: &[DVec3], vertices: &mut Vec<u32>) -> Vec<u32> {
        let (tree, reach, mut near) = (tree(positions, vertices), VERTEX_REACH * self.reach, Vec::new());
        let (mut heirs, mut is_settled): (Vec<u32>, _) =
            ((0..positions.len() as u32).collect(), vec![false; positions.len()]);
        vertices.retain(|&kept| {
            if std::mem::replace(&mut is_settled[kept as usize], true) {
                return false;
            }
            let position = positions[kept as usize];
            tree.search(&Bounds { min: position - reach, max: position + reach }, &mut near);
            for gone in near.drain(..).map(|gone| gone as usize) {
                if !is_settled[gone] && positions[gone].distance(position) <= reach {
                    (heirs[gone], is_settled[gone]) = (kept, true);
                }
            }
            true
        });
        heirs
    }

    /// The vertices on the edges and in the faces of these walls, besides the `stops` that are known.
    fn marks(
        &self,
        positions: &[DVec3],
        triangles: &[[u32; 3]],
        walls: &[u32],
        vertices: &[u32],
        mut stops: Vec<Stop>,
    ) -> Marks {
        let (tree, at) = (tree(positions, vertices), |vertex: u32| positions[vertex as usize]);
        let found = walls.par_iter().with_min_len(64).map(|&wall| {
            mortice_parallel::checkpoint();
            let (own, mut stops, mut near) = (triangles[wall as usize], Vec::new(), Vec::new());
            let (corners, edges) = (own.map(at), sides(own).map(|[from, to]| edge(from, to)));
            let (hull, frame) = (Hull::new(corners, self.reach), Frame::of(corners));
            hull.search(&tree, &mut near);
            near.retain(|&vertex| {
                let (point, before) = (at(vertex), stops.len());
                let holds = |ends: &[u32; 2]| !ends.contains(&vertex) && is_on_edge(point, ends.map(at), self.reach);
                if hull.misses([point; 3]) {
                    return false;
                }
                stops.extend(edges.into_iter().filter(holds).map(|ends| (ends, vertex)));
                let height = || height_over(point, corners, frame.as_ref()?);
                stops.len() == before && !own.contains(&vertex) && height().is_some_and(|it| it <= self.reach)
            });
            near.sort_unstable();
            (stops, near)
        });
        let mut marks = Marks { stops: FxHashMap::default(), inner: FxHashMap::default() };
        for (&wall, (own, inner)) in walls.iter().zip(found.collect::<Vec<_>>()) {
            stops.extend(own);
            marks.inner.extend((!inner.is_empty()).then_some((wall, inner)));
        }
        stops.par_sort_unstable();
        stops.dedup();
        for of_edge in stops.chunk_by_mut(|a, b| a.0 == b.0) {
            let along = |&(ends, vertex): &Stop| beside_edge(at(vertex), ends.map(at)).0;
            of_edge.sort_by(|a, b| along(a).total_cmp(&along(b)));
            marks.stops.insert(of_edge[0].0, of_edge.iter().map(|stop| stop.1).collect());
        }
        marks
    }

    /// The pairs of edges that pass each other and have no vertex in common, and where they do.
    fn crossings(&self, positions: &[DVec3], triangles: &[[u32; 3]], marks: &Marks) -> Vec<([[u32; 2]; 2], DVec3)> {
        let at = |ends: [u32; 2]| ends.map(|end| positions[end as usize]);
        let edges = |wall: u32| sides(triangles[wall as usize]).map(|[from, to]| edge(from, to));
        let along = |ends: [u32; 2]| ends.into_iter().chain(marks.stops.get(&ends).into_iter().flatten().copied());
        let crossing = move |pair @ [first, second]: [[u32; 2]; 2]| {
            let are_strangers = !second.contains(&first[0]) && !second.contains(&first[1]);
            let point = are_strangers.then(|| passing(at(first), at(second), self.reach))??;
            let are_joined = along(first).any(|vertex| along(second).any(|other| other == vertex));
            (!are_joined).then(|| (pair, self.precision.round(point)))
        };
        let found = self.pairs.par_iter().with_min_len(256).flat_map_iter(|&[one, other]| {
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
