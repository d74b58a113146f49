//! Constrained Delaunay triangulations of outlines and faces.

use glam::{DVec2, DVec3};
use mortice_geom::Frame;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// The triangles to the left of closed chains of `sides`, or `None` if those cross or two corners are one.
pub(super) fn within(corners: &[DVec2], sides: &[[u32; 2]]) -> Option<Vec<[u32; 3]>> {
    let points = corners.iter().map(|corner| spade::mitigate_underflow(Point2::new(corner.x, corner.y))).collect();
    let (edges, mut is_sound) = (sides.iter().map(|side| side.map(|end| end as usize)).collect(), true);
    let mesh =
        ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(points, edges, |_| is_sound = false).ok()?;
    if !is_sound || mesh.num_vertices() != corners.len() {
        return None;
    }
    let left_of = |side: &[u32; 2]| {
        let [from, to] = side.map(|end| FixedVertexHandle::from_index(end as usize));
        mesh.get_edge_from_neighbors(from, to)?.face().as_inner()
    };
    let mut pending = sides.iter().map(left_of).collect::<Option<Vec<_>>>()?;
    let (mut is_taken, mut triangles) = (vec![false; mesh.num_all_faces()], Vec::new());
    while let Some(face) = pending.pop() {
        if !std::mem::replace(&mut is_taken[face.index()], true) {
            triangles.push(face.vertices().map(|vertex| vertex.index() as u32));
            for edge in face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge()) {
                pending.push(edge.rev().face().as_inner()?);
            }
        }
    }
    Some(triangles)
}

/// The triangles of a polyhedron's face, which need be neither convex nor flat. They wind as it does.
pub(super) fn face(points: &[DVec3], face: &[u32]) -> Vec<[u32; 3]> {
    let (mut face, at) = (face.to_vec(), |corner: u32| points[corner as usize]);
    face.dedup_by_key(|corner| at(*corner));
    if face.len() > 1 && at(face[0]) == at(face[face.len() - 1]) {
        face.pop();
    }
    // The winding numbers of a fan add up to those of any outline, so the mesh is closed even if this one is tangled.
    let fan = || (2..face.len()).map(|next| [face[0], face[next - 1], face[next]]);
    let normal: DVec3 = fan().map(|[a, b, c]| (at(b) - at(a)).cross(at(c) - at(a))).sum();
    let Some(normal) = normal.try_normalize().filter(|_| face.len() > 3) else { return fan().collect() };
    let frame = Frame::new(at(face[0]), normal, DVec3::X);
    let corners: Vec<DVec2> = face.iter().map(|&corner| frame.local(at(corner)).truncate()).collect();
    let sides: Vec<[u32; 2]> = (0..face.len() as u32).map(|from| [from, (from + 1) % face.len() as u32]).collect();
    match within(&corners, &sides) {
        Some(triangles) => triangles.into_iter().map(|triangle| triangle.map(|corner| face[corner as usize])).collect(),
        None => fan().collect(),
    }
}
