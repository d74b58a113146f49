//! A short cut for the commonest polygons: one small loop.

use glam::DVec2;
use mortice_predicates::{Point, Sign};
use smallvec::SmallVec;

use crate::stitch::ConstrainedPolygon;

/// Cutting off the best ear each time costs the cube of the corners.
const MOST_CORNERS: usize = 10;

/// A triangle flatter than this is worth a Delaunay triangulation's attempt to avoid it.
const WORST_SHAPE: f64 = 1e-6;

/// Cuts off ears, judged in floats. If exact arithmetic finds that all turn the same way, they tile the loop.
pub(crate) fn clip_ears(polygon: &ConstrainedPolygon, points: &[Point]) -> Option<Vec<[u32; 3]>> {
    if polygon.boundary.len() > MOST_CORNERS
        || !polygon.touching_vertices.is_empty()
        || !polygon.touching_edges.is_empty()
    {
        return None;
    }
    let mut ring: SmallVec<[(u32, DVec2); MOST_CORNERS]> = SmallVec::new();
    let mut vertex = polygon.boundary.first()?[0];
    while ring.iter().all(|corner| corner.0 != vertex) {
        ring.push((vertex, polygon.view.apply(points[vertex as usize].position())));
        vertex = polygon.boundary.iter().find(|edge| edge[0] == vertex)?[1];
    }
    if ring.len() != polygon.boundary.len() || vertex != ring[0].0 || ring.len() < 3 {
        return None;
    }
    if let [a, b, c] = ring[..] {
        return Some(vec![[a.0, b.0, c.0]]);
    }
    let area: f64 = ring.windows(2).map(|edge| (edge[0].1 - ring[0].1).perp_dot(edge[1].1 - ring[0].1)).sum();
    let left_of = |from: DVec2, to: DVec2, point: DVec2| area.signum() * (to - from).perp_dot(point - from);
    let mut triangles = Vec::with_capacity(ring.len() - 2);
    while ring.len() >= 3 {
        let (mut best, mut best_shape) = (None, WORST_SHAPE);
        let (mut a, mut b) = (ring[ring.len() - 2], ring[ring.len() - 1]);
        for (after, &c) in ring.iter().enumerate() {
            let shape = left_of(a.1, b.1, c.1) / (a.1.distance_squared(b.1) + b.1.distance_squared(c.1));
            let is_inside = |&(vertex, point): &(u32, DVec2)| {
                ![a.0, b.0, c.0].contains(&vertex)
                    && left_of(c.1, a.1, point).min(left_of(a.1, b.1, point)).min(left_of(b.1, c.1, point)) >= 0.0
            };
            if shape > best_shape && !ring.iter().any(is_inside) {
                (best, best_shape) = (Some((after, [a.0, b.0, c.0])), shape);
            }
            (a, b) = (b, c);
        }
        let (after, [a, b, c]) = best?;
        if Point::turn([&points[a as usize], &points[b as usize], &points[c as usize]], polygon.view) != Sign::of(area)
        {
            return None;
        }
        triangles.push([a, b, c]);
        ring.remove(after.checked_sub(1).unwrap_or(ring.len() - 1));
    }
    Some(triangles)
}
