//! The least distance to the triangles of a mesh.

use std::cell::Cell;
use std::collections::HashMap;

use glam::DVec3;
use mortice_brep::{Body, Coedge, Edge, EdgeId, Face, Vertex, VertexId};
use mortice_geom::{Bounds, BoxTree, Curve, Frame, Surface};
use mortice_mesh::Mesh;

use super::feature::Feature;
use super::{Distance, gap, nearest_points, scattered, separation, triangles};
use crate::create::planar::sides;

/// Every pair of triangles that may be nearer than the best so far is measured, until one is within `tolerance`.
pub(super) fn between([first, second]: [&Mesh; 2], tolerance: f64) -> Distance {
    // Building a tree costs more for each triangle than searching one does.
    if first.triangles().len() < second.triangles().len() {
        let found = between([second, first], tolerance);
        return Distance { points: [found.points[1], found.points[0]], ..found };
    }
    let tree = BoxTree::new((0..second.triangles().len()).map(|triangle| Bounds::of(second.corners(triangle))));
    let (least, mut points) = (Cell::new(f64::INFINITY), [DVec3::ZERO; 2]);
    for own in scattered(first.triangles().len()).map(|triangle| first.corners(triangle)) {
        mortice_parallel::checkpoint();
        let (bounds, normal) = (Bounds::of(own), triangles::normal(own));
        // Parallel faces would all tie but for rounding, and a gain within the tolerance is not worth a look.
        let goal = || least.get() - if least.get() > 2.0 * tolerance { 0.5 * tolerance } else { 0.0 };
        let visit = |triangle: usize| {
            let other = second.corners(triangle);
            let towards = (other.iter().sum::<DVec3>() - own.iter().sum::<DVec3>()).normalize_or_zero();
            if [towards, normal * normal.dot(towards).signum()]
                .iter()
                .all(|&way| separation(&own, &other, way) < goal())
            {
                let found = triangles::nearest(own, other);
                if found[0].distance(found[1]) < least.get() {
                    points = found;
                    least.set(found[0].distance(found[1]));
                }
            }
        };
        tree.search(|other| gap(bounds, other) < goal(), visit);
        if least.get() <= tolerance {
            break;
        }
    }
    Distance { distance: least.get(), points, error_bound: tolerance }
}

/// The triangles that may hold the point nearest to `body`, as plane faces that belong to no solid.
pub(super) fn faces_near(mesh: &Mesh, body: &Body) -> Body {
    let corners: Vec<DVec3> = (0..mesh.triangles().len()).map(|triangle| mesh.corners(triangle)[0]).collect();
    let on_body: Vec<DVec3> = Feature::all(body).iter().map(Feature::any_point).collect();
    let [corner, point] = nearest_points(&corners, &on_body);
    let (limit, faces) =
        (corner.distance(point), BoxTree::new(body.faces().iter().map(|face| face.bounds(body.edges()))));

    let (mut edges, mut made, mut near) = (Vec::new(), HashMap::<[u32; 2], Coedge>::new(), Vec::new());
    for (triangle, indices) in mesh.triangles().iter().enumerate() {
        mortice_parallel::checkpoint();
        let points = mesh.corners(triangle);
        let (bounds, is_near) = (Bounds::of(points), Cell::new(points[0] == corner));
        faces.search(|face| !is_near.get() && gap(bounds, face) <= limit, |_| is_near.set(true));
        if !is_near.get() {
            continue;
        }
        let coedge = |side @ [from, to]: [u32; 2]| {
            made.remove(&[to, from]).map(Coedge::opposite).unwrap_or_else(|| {
                let (line, range) = Curve::segment(mesh.positions()[from as usize], mesh.positions()[to as usize]);
                let coedge = Coedge { edge: EdgeId::new(edges.len()), reversed: false };
                edges.push(Edge::new(line, range, side.map(VertexId), 0.0));
                made.insert(side, coedge);
                coedge
            })
        };
        let (outline, normal) = (sides(indices).map(coedge).collect(), triangles::normal(points));
        if normal != DVec3::ZERO {
            let frame = Frame::new(points[0], normal, points[1] - points[0]);
            near.push(Face::new(Surface::Plane { frame }, false, vec![outline]));
        }
    }
    Body::new(mesh.positions().iter().map(|&at| Vertex::new(at, 0.0)).collect(), edges, near, Vec::new())
}
