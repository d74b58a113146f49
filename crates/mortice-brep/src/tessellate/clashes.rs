//! Finds the triangles of a tessellation that cross, leaving out those that plainly cannot.

use std::ops::Range;

use glam::DVec3;
use mortice_geom::{Bounds, BoxTree, Surface};
use mortice_mesh::{Contact, Fan, Mesh, SelfSearch};
use mortice_parallel::prelude::*;

/// A triangle is within this many deflections and gaps of its surface, even if it is an ear or at a coarse edge.
const FURTHEST: f64 = 5.0;

/// Under this share of the triangles, leaving some out costs more than it saves.
const WORTHWHILE_SHARE: f64 = 0.25;

/// What one uv face has in the mesh.
pub(super) struct Extent<'a> {
    pub surface: &'a Surface,
    pub triangles: Range<usize>,
    /// The vertices that are on none of its edges.
    pub inner: Range<usize>,
}

/// The pairs of triangles that cross, and whether the mesh is embedded. A triangle without area is paired with itself.
///
/// `error` is the deflection and the widest gap together.
pub(super) fn clashes(mesh: &Mesh, uv_faces: &[Extent<'_>], error: f64) -> (Vec<[u32; 2]>, bool) {
    let _span = tracing::debug_span!("self-search").entered();
    let on_spheres = uv_faces.iter().filter(|uv_face| matches!(uv_face.surface, Surface::Sphere { .. }));
    let least = WORTHWHILE_SHARE * mesh.triangles().len() as f64;
    if (on_spheres.map(|uv_face| uv_face.triangles.len()).sum::<usize>() as f64) < least {
        return search(mesh, |_| false);
    }
    let is_clear = clear_vertices(mesh, uv_faces, FURTHEST * error);
    let (mut numbers, mut vertices, mut doubtful) = (vec![u32::MAX; is_clear.len()], Vec::new(), Vec::new());
    let mut triangles = Vec::new();
    for (place, corners) in (0..).zip(mesh.triangles()) {
        if !corners.iter().all(|&vertex| is_clear[vertex as usize]) {
            doubtful.push(place);
            triangles.push(corners.map(|vertex| {
                if numbers[vertex as usize] == u32::MAX {
                    numbers[vertex as usize] = vertices.len() as u32;
                    vertices.push(vertex as usize);
                }
                numbers[vertex as usize]
            }));
        }
    }
    let part = Mesh::new(vertices.iter().map(|&vertex| mesh.positions()[vertex]).collect(), triangles);
    let (pairs, is_embedded) = search(&part, |vertex| is_clear[vertices[vertex]]);
    (pairs.into_iter().map(|pair| pair.map(|triangle| doubtful[triangle as usize])).collect(), is_embedded)
}

/// A vertex that `is_sound` has an embedded fan, of which the mesh may have only a part.
fn search(mesh: &Mesh, is_sound: impl Fn(usize) -> bool) -> (Vec<[u32; 2]>, bool) {
    let search = SelfSearch::new(mesh);
    let improper = search.contacts(mesh, |pair, contact| {
        let [first, second] = pair.map(|triangle| mesh.triangles()[triangle as usize]);
        let shared = first.iter().filter(|vertex| second.contains(vertex)).count();
        (!matches!((contact, shared), (Contact::Corner, 1) | (Contact::Edge, 2))).then_some((pair, contact))
    });
    let degenerate = (0..).zip(&search.is_degenerate).filter(|(_, flat)| **flat).map(|(triangle, _)| [triangle; 2]);
    let crossing = improper.iter().filter(|(_, contact)| *contact == Contact::Clash).map(|&(pair, _)| pair);
    let mut pairs: Vec<[u32; 2]> = degenerate.chain(crossing).collect();
    pairs.sort_unstable();
    let mut fans = search.fans.iter().enumerate();
    let is_manifold = fans.all(|(vertex, fan)| matches!(fan, Fan::Embedded | Fan::Cycle) || is_sound(vertex));
    let is_embedded = is_manifold && pairs.is_empty() && improper.is_empty();
    (pairs, is_embedded)
}

/// For each vertex, whether it is inside a spherical uv face and clear of all others. A triangle of three meets
/// nothing.
///
/// Triangles of one sphere that all face the same way from its centre hide nothing of each other, and so cannot cross.
fn clear_vertices(mesh: &Mesh, uv_faces: &[Extent<'_>], error: f64) -> Vec<bool> {
    let corners = |uv_face: &Extent<'_>| uv_face.triangles.clone().map(|triangle| mesh.corners(triangle));
    let boxes: Vec<Bounds> = uv_faces.par_iter().map(|uv_face| Bounds::of(corners(uv_face).flatten())).collect();
    let tree = BoxTree::new(boxes.iter().copied());
    let of_uv_face = |(own, uv_face): (usize, &Extent<'_>)| {
        let &Surface::Sphere { frame, radius } = uv_face.surface else { return Vec::new() };
        let (mut longest, mut senses) = (0.0_f64, [false; 2]);
        for [a, b, c] in corners(uv_face) {
            let height = (b - a).cross(c - a).dot(a - frame.origin);
            senses = [senses[0] || height <= 0.0, senses[1] || height >= 0.0];
            longest = longest.max(a.distance_squared(b)).max(b.distance_squared(c)).max(c.distance_squared(a));
        }
        // Each point of a triangle is within its longest side over √3 of a corner.
        let margin = (longest / 3.0).sqrt() + error;
        let distance =
            |other: usize, point: DVec3| uv_faces[other].surface.signed_distance(point).map_or(0.0, |at| at.0.abs());
        let mut near = tree.overlapping(boxes[own].widened(margin));
        near.retain(|&mut other| other != own && distance(other, frame.origin) <= radius + margin);
        let near_tree = BoxTree::new(near.iter().map(|&other| boxes[other]));
        let is_clear = |&point: &DVec3| {
            senses != [true; 2]
                && !near_tree.any_overlapping(Bounds::around(point, margin), |at| distance(near[at], point) <= margin)
        };
        mesh.positions()[uv_face.inner.clone()].iter().map(is_clear).collect()
    };
    let of_uv_faces: Vec<Vec<bool>> = uv_faces.par_iter().enumerate().map(of_uv_face).collect();
    let mut is_clear = vec![false; mesh.positions().len()];
    for (uv_face, flags) in uv_faces.iter().zip(of_uv_faces) {
        is_clear[uv_face.inner.start..][..flags.len()].copy_from_slice(&flags);
    }
    is_clear
}
