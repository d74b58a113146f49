//! Where parts of a body touch, they are sampled as one, and are given their own vertices at the end.
//!
//! The mesh is assumed closed. Afterwards each edge has two triangles and each vertex one fan, and no point has moved.

use std::f64::consts::TAU;

use glam::DVec3;
use mortice_mesh::{DisjointSets, Mesh};
use mortice_parallel::prelude::*;
use rustc_hash::FxHashMap;

use super::triangulation::around;
use crate::{Body, EdgeId};

/// The same body with one edge in place of each set of copies, if there are any.
pub(super) fn with_coincident_edges_joined(body: &Body) -> Option<Body> {
    let mut originals: FxHashMap<_, Vec<EdgeId>> = FxHashMap::default();
    let original = |index: usize| {
        let edge = &body.edges[index];
        let known = originals.entry(edge.vertices).or_default();
        let is_coincident = |&other: &EdgeId| {
            let other = &body.edges[other];
            other.range() == edge.range() && other.curve() == edge.curve()
        };
        known.iter().copied().find(is_coincident).unwrap_or_else(|| {
            known.push(EdgeId::new(index));
            EdgeId::new(index)
        })
    };
    let places: Vec<EdgeId> = (0..body.edges.len()).map(original).collect();
    places.iter().enumerate().any(|(index, place)| place.index() != index).then(|| {
        let faces = body.faces.iter().map(|face| face.clone().renumbered(|edge| places[edge.index()]));
        Body::new(body.vertices.clone(), body.edges.clone(), faces.collect(), body.solids.clone())
    })
}

/// The same triangles by position, with two on each edge and no unused vertex, and the face of each.
pub(super) fn parted<T: Copy>(mesh: Mesh, faces: &[T]) -> (Mesh, Vec<T>) {
    let tail = |half: u32| mesh.triangles()[half as usize / 3][half as usize % 3];
    let point = |half: u32| mesh.positions()[tail(half) as usize];
    let count = 3 * mesh.triangles().len() as u32;
    let key = |half: u32| {
        let (from, to) = (tail(half), tail(around(half, 1)));
        (from.min(to), from.max(to), half)
    };
    let mut halves: Vec<_> = (0..count).into_par_iter().map(key).collect();
    halves.par_sort_unstable();

    // The corners of a fan are one vertex. A corner has the number of the half-edge that leaves it.
    let mut fans = DisjointSets::new(count as usize);
    let mut join = |[up, down]: [u32; 2]| {
        fans.join(up, around(down, 1));
        fans.join(down, around(up, 1));
    };
    let mut crowded: Vec<Vec<[u32; 2]>> = Vec::new();
    for edge in halves.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        if let [one, other] = edge {
            join([one.2, other.2]);
        } else {
            let (ups, downs) = edge.iter().map(|half| half.2).partition(|&half| tail(half) == edge[0].0);
            crowded.push(wedges(ups, downs, point));
            crowded[crowded.len() - 1].iter().copied().for_each(&mut join);
        }
    }
    drop(halves);
    let (mut positions, mut corners) = (Vec::new(), fans.into_roots());
    for corner in 0..corners.len() {
        corners[corner] = if corners[corner] as usize == corner {
            positions.push(point(corner as u32));
            positions.len() as u32 - 1
        } else {
            corners[corners[corner] as usize]
        };
    }

    // Wedges that are joined at both ends of their edge are told apart by their own midpoints.
    let mut midpoints = FxHashMap::default();
    for wedges in crowded {
        let ends = |wedge: &[u32; 2]| wedge.map(|half| corners[half as usize]);
        if (1..wedges.len()).any(|later| wedges[..later].iter().any(|wedge| ends(wedge) == ends(&wedges[later]))) {
            for [up, down] in wedges {
                midpoints.extend([up, down].map(|half| (half, positions.len() as u32)));
                positions.push(point(up).midpoint(point(down)));
            }
        }
    }
    let (triangles, owners) = split_at_midpoints(&corners, &midpoints, faces);
    (Mesh::new(positions, triangles), owners)
}

/// The triangles with these `corners`, each as a fan around the first of its half-edges that has a midpoint, and their
/// faces.
fn split_at_midpoints<T: Copy>(
    corners: &[u32],
    midpoints: &FxHashMap<u32, u32>,
    faces: &[T],
) -> (Vec<[u32; 3]>, Vec<T>) {
    let mut triangles = Vec::with_capacity(corners.len() / 3);
    let mut owners = Vec::with_capacity(faces.len());
    for (first, &face) in (0..corners.len() as u32).step_by(3).zip(faces) {
        owners.push(face);
        let start = (first..first + 3).find(|half| midpoints.contains_key(half));
        let Some(start) = start else {
            triangles.push([0, 1, 2].map(|step| corners[(first + step) as usize]));
            continue;
        };
        let sides = [1, 2].map(|step| around(start, step));
        let polygon = sides.iter().flat_map(|half| [Some(corners[*half as usize]), midpoints.get(half).copied()]);
        let polygon: Vec<u32> = polygon.flatten().chain([corners[start as usize]]).collect();
        triangles.extend(polygon.windows(2).map(|side| [midpoints[&start], side[0], side[1]]));
        owners.resize(triangles.len(), face);
    }
    (triangles, owners)
}

/// Pairs the half-edges that run up one edge with those that run down it, across the material between them.
fn wedges(ups: Vec<u32>, mut downs: Vec<u32>, point: impl Fn(u32) -> DVec3) -> Vec<[u32; 2]> {
    let partner = |up: u32| {
        let (origin, axis) = (point(up), (point(around(up, 1)) - point(up)).normalize_or_zero());
        let spoke = |half: u32| (point(around(half, 2)) - origin).reject_from_normalized(axis);
        let inward_turn = |down: u32| {
            let angle = spoke(down).cross(spoke(up)).dot(axis).atan2(spoke(down).dot(spoke(up)));
            if angle > 0.0 { angle } else { angle + TAU }
        };
        let nearest = (0..downs.len()).min_by(|&a, &b| inward_turn(downs[a]).total_cmp(&inward_turn(downs[b])))?;
        Some([up, downs.swap_remove(nearest)])
    };
    ups.into_iter().filter_map(partner).collect()
}
