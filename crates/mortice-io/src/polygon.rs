//! Cuts a polygon into triangles by clipping ears. Every corner is kept, so that neighbouring faces still meet.

use glam::DVec3;
use mortice_geom::{Bounds, BoxTree};
use robust::{Coord, orient2d};

type Point = Coord<f64>;

/// Gives each triangle as three places in `face`.
pub(crate) fn clip_ears(positions: &[DVec3], face: &[u32], mut triangle: impl FnMut([usize; 3])) {
    let mut corners: Vec<usize> = (0..face.len()).collect();
    corners.dedup_by_key(|corner| face[*corner]);
    if face.first() == face.last() {
        corners.pop();
    }
    let count = corners.len();
    if count < 3 {
        return;
    }
    let points = flattened(&corners, |corner| positions[face[corner] as usize]);
    let mut next: Vec<usize> = (1..count).chain([0]).collect();
    // Only a corner that is not convex can lie inside an ear.
    let is_blunt = |&at: &usize| orient2d(points[(at + count - 1) % count], points[at], points[next[at]]) <= 0.0;
    let obstacles: Vec<usize> = (0..count).filter(is_blunt).collect();
    let tree = (!obstacles.is_empty()).then(|| BoxTree::new(obstacles.iter().map(|&at| bounds(&[points[at]]))));
    let mut clipped = vec![false; count];
    let (mut left, mut before, mut misses) = (count, 0, 0);
    while left >= 3 {
        let (tip, after) = (next[before], next[next[before]]);
        let ear = [points[before], points[tip], points[after]];
        let near = tree.iter().flat_map(|tree| tree.overlapping(bounds(&ear))).map(|index| obstacles[index]);
        // A polygon that crosses itself may have no ear. Any cut then keeps the mesh closed.
        if misses >= left || is_ear(ear, near.filter(|&at| !clipped[at]).map(|at| points[at])) {
            triangle([corners[before], corners[tip], corners[after]]);
            next[before] = after;
            clipped[tip] = true;
            left -= 1;
            // Going round the polygon, rather than fanning from one corner, keeps the ears short.
            before = if obstacles.is_empty() { before } else { after };
            misses = if misses > left { misses } else { 0 };
        } else {
            before = tip;
            misses += 1;
        }
    }
}

fn bounds(points: &[Point]) -> Bounds {
    Bounds::of(points.iter().map(|point| DVec3::new(point.x, point.y, 0.0)))
}

fn is_ear([a, b, c]: [Point; 3], mut obstacles: impl Iterator<Item = Point>) -> bool {
    let covers = |point: Point| {
        ![a, b, c].contains(&point) && [(c, a), (a, b), (b, c)].iter().all(|&(p, q)| orient2d(p, q, point) >= 0.0)
    };
    orient2d(a, b, c) > 0.0 && !obstacles.any(covers)
}

/// The corners seen along the axis nearest to the normal, counter-clockwise.
fn flattened(face: &[usize], at: impl Fn(usize) -> DVec3) -> Vec<Point> {
    let origin = at(face[0]);
    let normal: DVec3 = face.windows(2).map(|edge| (at(edge[0]) - origin).cross(at(edge[1]) - origin)).sum();
    let axis = normal.abs().max_position();
    let (x, y) = if normal[axis] >= 0.0 { (axis + 1, axis + 2) } else { (axis + 2, axis + 1) };
    face.iter().map(|&corner| Coord { x: at(corner)[x % 3], y: at(corner)[y % 3] }).collect()
}
