//! The convex hull of points in space, by Quickhull (Barber, Dobkin and Huhdanpaa, 1996) with exact signs.

use std::collections::HashMap;

use glam::DVec3;
use mortice_mesh::Mesh;
use mortice_predicates::{Sign, orient3d};

use crate::create::planar::sides;

/// A hull thinner than this fraction of its width is of points in one plane, but for their rounding.
const FLAT: f64 = 1e-13;

struct Face {
    corners: [u32; 3],
    /// Points above it, which no other face lists.
    outside: Vec<u32>,
    is_gone: bool,
}

struct Polytope<'a> {
    points: &'a [DVec3],
    faces: Vec<Face>,
    /// The face to the left of each directed edge.
    owners: HashMap<[u32; 2], usize>,
}

/// The hull, unless it has no volume.
pub(crate) fn around(points: &[DVec3]) -> Option<Mesh> {
    let [a, b, c, d] = tetrahedron(points)?;
    let mut hull = Polytope { points, faces: Vec::new(), owners: HashMap::new() };
    hull.add([[a, c, b], [a, b, d], [b, c, d], [c, a, d]], (0..points.len() as u32).collect());
    let mut face = 0;
    while face < hull.faces.len() {
        if let Some(peak) = hull.farthest_above(face) {
            hull.raise(face, peak);
        }
        face += 1;
    }
    Some(Mesh::compact(points, hull.faces.iter().filter(|face| !face.is_gone).map(|face| face.corners).collect()))
}

/// Four points far apart, of which the last is above the others.
fn tetrahedron(points: &[DVec3]) -> Option<[u32; 4]> {
    let farthest = |distance: &dyn Fn(DVec3) -> f64| {
        (0..points.len()).max_by(|&a, &b| distance(points[a]).total_cmp(&distance(points[b])))
    };
    let a = farthest(&|point| point.distance_squared(points[0]))?;
    let b = farthest(&|point| point.distance_squared(points[a]))?;
    let (origin, along) = (points[a], points[b] - points[a]);
    let c = farthest(&|point| along.cross(point - origin).length_squared())?;
    let normal = along.cross(points[c] - origin).try_normalize()?;
    let d = farthest(&|point| normal.dot(point - origin).abs())?;
    let corners = match orient3d(points[a], points[b], points[c], points[d]) {
        _ if normal.dot(points[d] - origin).abs() <= FLAT * along.length() => return None,
        Sign::Positive => [a, b, c, d],
        Sign::Negative => [b, a, c, d],
        Sign::Zero => return None,
    };
    Some(corners.map(|corner| corner as u32))
}

impl Polytope<'_> {
    fn corners(&self, face: usize) -> [DVec3; 3] {
        self.faces[face].corners.map(|corner| self.points[corner as usize])
    }

    fn is_above(&self, face: usize, point: u32) -> bool {
        let [a, b, c] = self.corners(face);
        orient3d(a, b, c, self.points[point as usize]) == Sign::Positive
    }

    fn farthest_above(&self, face: usize) -> Option<u32> {
        let [a, b, c] = self.corners(face);
        let height = |point: u32| (b - a).cross(c - a).dot(self.points[point as usize] - a);
        self.faces[face].outside.iter().copied().max_by(|&p, &q| height(p).total_cmp(&height(q)))
    }

    /// Replaces the faces that `peak` is above, of which `first` is one, by a cone from their horizon.
    fn raise(&mut self, first: usize, peak: u32) {
        let (mut pending, mut cone, mut orphans) = (vec![first], Vec::new(), Vec::new());
        self.faces[first].is_gone = true;
        while let Some(face) = pending.pop() {
            orphans.extend(std::mem::take(&mut self.faces[face].outside));
            let corners = self.faces[face].corners;
            for [from, to] in sides(&corners) {
                match self.owners.get(&[to, from]).copied().filter(|&other| !self.faces[other].is_gone) {
                    Some(other) if self.is_above(other, peak) => {
                        self.faces[other].is_gone = true;
                        pending.push(other);
                    }
                    Some(_) => cone.push([from, to, peak]),
                    None => {}
                }
                self.owners.remove(&[from, to]);
            }
        }
        self.add(cone, orphans);
    }

    fn add(&mut self, triangles: impl IntoIterator<Item = [u32; 3]>, points: Vec<u32>) {
        let first = self.faces.len();
        for corners in triangles {
            self.owners.extend(sides(&corners).map(|side| (side, self.faces.len())));
            self.faces.push(Face { corners, outside: Vec::new(), is_gone: false });
        }
        for point in points {
            if let Some(face) = (first..self.faces.len()).find(|&face| self.is_above(face, point)) {
                self.faces[face].outside.push(point);
            }
        }
    }
}
