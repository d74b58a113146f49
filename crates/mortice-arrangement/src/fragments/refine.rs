//! Dividing walls at the vertices that were snapped to them, so that walls which overlap get the same triangles.
//!
//! Whatever is made of a wall has that wall's boundary, so no surface opens, even where the geometry contradicts
//! itself.

use std::collections::hash_map::Entry;

use glam::DVec3;
use mortice_mesh::{Bounds, DisjointSets, Groups};
use mortice_parallel::prelude::*;
use mortice_predicates::{Point, Projection};
use rustc_hash::FxHashMap;

use super::complex::{edge, sides};
use crate::Source;
use crate::geometry::{Frame, enclosing_triangle, key};
use crate::queue::HEAVY_GRAIN;
use crate::stitch::ConstrainedPolygon;
use crate::triangulate::triangulate;

/// The vertices that walls have to take in.
pub(super) struct Incidences {
    /// Those within an edge, in order from its lesser end.
    pub on_edges: FxHashMap<[u32; 2], Vec<u32>>,
    /// Those within a wall.
    pub in_faces: FxHashMap<u32, Vec<u32>>,
}

impl Incidences {
    /// The vertices along an edge, with its ends.
    fn path(&self, [from, to]: [u32; 2]) -> Vec<u32> {
        let ends @ [low, high] = edge(from, to);
        let mut path = [&[low][..], self.on_edges.get(&ends).map_or(&[][..], Vec::as_slice), &[high]].concat();
        if from > to {
            path.reverse();
        }
        path
    }
}

/// Edges, the lesser end first, each with how much more often it is run along than against. None cancels.
type BoundaryChain = Vec<([u32; 2], i32)>;

/// Triangles of one wall that no edge of another divides.
type Region = Vec<[u32; 3]>;

/// The new triangles, each with its wall. The edges of the `active` walls are imprinted on all that they lie in.
pub(super) fn refined(
    positions: &[DVec3],
    triangles: &[[u32; 3]],
    active: &[u32],
    incidences: &Incidences,
) -> Vec<([u32; 3], u32)> {
    let mut edges = Vec::new();
    for side in active.iter().flat_map(|&wall| sides(triangles[wall as usize])) {
        edges.extend(incidences.path(side).windows(2).map(|ends| edge(ends[0], ends[1])));
    }
    edges.par_sort_unstable();
    edges.dedup();
    let rising = Groups::new(positions.len(), edges.iter().map(|&[low, high]| (low, high)));
    let regions = triangles.par_iter().enumerate().with_min_len(HEAVY_GRAIN).map(|(wall, &corners)| {
        let in_faces = incidences.in_faces.get(&(wall as u32)).map_or(&[][..], Vec::as_slice);
        let has_split_side = sides(corners).iter().any(|&[from, to]| incidences.on_edges.contains_key(&edge(from, to)));
        (has_split_side || !in_faces.is_empty()).then(|| {
            mortice_parallel::checkpoint();
            RefinedWall { positions, corners, paths: sides(corners).map(|side| incidences.path(side)), in_faces }
                .regions(&rising)
        })
    });
    let (mut all, mut fillings) = (Vec::with_capacity(triangles.len()), FxHashMap::default());
    for ((wall, &corners), regions) in (0..).zip(triangles).zip(regions.collect::<Vec<_>>()) {
        all.extend(regions.is_none().then_some((corners, wall)));
        for region in regions.into_iter().flatten() {
            all.extend(as_first_filled(region, &mut fillings).into_iter().map(|corners| (corners, wall)));
        }
    }
    all
}

/// The triangles of the first region that had this one's boundary, facing this one's way.
fn as_first_filled(region: Region, fillings: &mut FxHashMap<BoundaryChain, (Region, bool)>) -> Region {
    let mut boundary = boundary(region.iter().flat_map(|&corners| sides(corners)));
    let Some(is_reversed) = boundary.first().map(|&(_, weight)| weight < 0) else { return Region::new() };
    boundary.iter_mut().filter(|_| is_reversed).for_each(|(_, weight)| *weight = -*weight);
    match fillings.entry(boundary) {
        Entry::Vacant(place) => place.insert((region, is_reversed)).0.clone(),
        Entry::Occupied(first) => {
            let (triangles, was_reversed) = first.get();
            triangles
                .iter()
                .map(|&[a, b, c]| if *was_reversed == is_reversed { [a, b, c] } else { [a, c, b] })
                .collect()
        }
    }
}

fn boundary(edges: impl Iterator<Item = [u32; 2]>) -> BoundaryChain {
    let mut uses: BoundaryChain = edges.map(|[from, to]| (edge(from, to), to.cmp(&from) as i32)).collect();
    uses.sort_unstable();
    let sums = uses.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|it| it.1).sum()));
    sums.filter(|&(_, weight)| weight != 0).collect()
}

/// A wall, and the vertices on it.
struct RefinedWall<'a> {
    positions: &'a [DVec3],
    corners: [u32; 3],
    paths: [Vec<u32>; 3],
    in_faces: &'a [u32],
}

impl RefinedWall<'_> {
    /// `rising` has the greater end of each edge that is to be imprinted, at its lesser end.
    fn regions(&self, rising: &Groups<u32>) -> Vec<Region> {
        let boundary = boundary(self.paths.iter().flat_map(|path| path.windows(2).map(|ends| [ends[0], ends[1]])));
        if boundary.is_empty() {
            return Vec::new();
        }
        let mut vertices: Vec<u32> = boundary.iter().flat_map(|(ends, _)| ends).chain(self.in_faces).copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        let runs_along_side = |ends: [u32; 2]| self.paths.iter().any(|path| ends.iter().all(|end| path.contains(end)));
        let edges = vertices.iter().flat_map(|&low| rising[low].iter().map(move |&high| [low, high]));
        let imprints: Vec<[u32; 2]> =
            edges.filter(|&ends| vertices.binary_search(&ends[1]).is_ok() && !runs_along_side(ends)).collect();
        let filled = |imprints| self.filled(&vertices, &boundary, imprints);
        let triangles = filled(&imprints).or_else(|| filled(&[])).unwrap_or_else(|| {
            let mut triangles = Vec::new();
            let on_edges = self.paths.each_ref().map(|path| &path[1..path.len() - 1]);
            bisected(self.corners, on_edges, &mut |corners| triangles.push(corners));
            triangles
        });
        divided(triangles, &imprints)
    }

    /// The constrained triangulation in the wall's plane, unless edges cross there.
    fn filled(&self, vertices: &[u32], outline: &BoundaryChain, imprints: &[[u32; 2]]) -> Option<Vec<[u32; 3]>> {
        let frame = Frame::of(self.corners.map(|corner| self.positions[corner as usize]))?;
        let flat: Vec<DVec3> =
            vertices.iter().map(|&at| frame.local(self.positions[at as usize]).with_z(0.0)).collect();
        let mut keys: Vec<_> = flat.iter().map(|&point| key(point)).collect();
        keys.sort_unstable();
        if keys.windows(2).any(|pair| pair[0] == pair[1]) {
            return None;
        }
        let local = |ends: [u32; 2]| ends.map(|end| vertices.partition_point(|&vertex| vertex < end) as u32);
        let polygon = ConstrainedPolygon {
            source: Source { operand: 0, triangle: 0 },
            view: Projection::along(2, true),
            boundary: outline.iter().map(|&([a, b], weight)| local(if weight > 0 { [a, b] } else { [b, a] })).collect(),
            touching_vertices: (0..vertices.len() as u32).collect(),
            touching_edges: imprints.iter().map(|&ends| local(ends)).collect(),
        };
        let bounds = Bounds::of(flat.iter().copied());
        let around = enclosing_triangle(&bounds);
        let mut triangles = triangulate(&polygon, around, &flat.into_iter().map(Point::at).collect::<Vec<_>>())?;
        triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = vertices[*vertex as usize]);
        (boundary(triangles.iter().flat_map(|&corners| sides(corners))) == *outline).then_some(triangles)
    }
}

/// Groups the triangles that are joined by other edges than these, which are sorted.
fn divided(triangles: Vec<[u32; 3]>, borders: &[[u32; 2]]) -> Vec<Region> {
    let uses = (0..).zip(&triangles).flat_map(|(at, &corners)| sides(corners).map(|[from, to]| (edge(from, to), at)));
    let mut uses: Vec<([u32; 2], u32)> = uses.filter(|(ends, _)| borders.binary_search(ends).is_err()).collect();
    uses.sort_unstable();
    let mut sets = DisjointSets::new(triangles.len());
    uses.windows(2).filter(|pair| pair[0].0 == pair[1].0).for_each(|pair| sets.join(pair[0].1, pair[1].1));
    let mut members: Vec<(u32, [u32; 3])> = sets.into_roots().into_iter().zip(triangles).collect();
    members.sort_unstable();
    members.chunk_by(|a, b| a.0 == b.0).map(|region| region.iter().map(|it| it.1).collect()).collect()
}

/// Splits a triangle at the `on_edges` of each side, from the opposite corner and with no regard to positions.
pub(super) fn bisected(mut corners: [u32; 3], mut on_edges: [&[u32]; 3], emit: &mut impl FnMut([u32; 3])) {
    let Some(side) = (0..3).filter(|&side| !on_edges[side].is_empty()).max_by_key(|&side| on_edges[side].len()) else {
        return emit(corners);
    };
    corners.rotate_left(side);
    on_edges.rotate_left(side);
    let ([a, b, c], half) = (corners, on_edges[0].len() / 2);
    bisected([a, on_edges[0][half], c], [&on_edges[0][..half], &[], on_edges[2]], emit);
    bisected([on_edges[0][half], b, c], [&on_edges[0][half + 1..], on_edges[1], &[]], emit);
}
