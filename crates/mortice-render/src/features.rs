//! The edges worth drawing, and the normals that hide the others.

use glam::DVec3;

/// Triangles that meet at more than 35° make a crease. A cylinder of twelve sides, at 30°, is still round.
const CREASE_COSINE: f64 = 0.82;

pub(crate) struct Features {
    /// Of each triangle.
    pub normals: Vec<DVec3>,
    /// Between faces, along creases and around the outline.
    pub edges: Vec<[u32; 2]>,
    /// Not used equally often in both directions.
    pub open_edges: Vec<[u32; 2]>,
    /// For each corner, one that stands for all those around its vertex that no edge parts from it.
    fans: Vec<u32>,
    fan_normals: Vec<DVec3>,
}

impl Features {
    /// With `true_faces`, only a change of face is an edge. Otherwise a crease is one too.
    pub fn new(
        positions: &[DVec3],
        triangles: &[[u32; 3]],
        face: impl Fn(usize) -> usize,
        true_faces: bool,
        eye: DVec3,
    ) -> Self {
        let corners = triangles.as_flattened();
        let position = |corner: u32| positions[corners[corner as usize] as usize];
        let cross = |corner: u32| {
            (position(next(corner)) - position(corner)).cross(position(next(next(corner))) - position(corner))
        };
        let normals: Vec<DVec3> =
            (0..triangles.len() as u32).map(|triangle| cross(3 * triangle).normalize_or_zero()).collect();

        // A side is known by the corner that it leaves.
        let ends = |side: u32| [side, next(side)].map(|corner| corners[corner as usize]);
        let mut sides: Vec<_> = (0..corners.len() as u32)
            .map(|side| (ends(side), side))
            .map(|([a, b], side)| ([a.min(b), a.max(b)], side))
            .collect();
        sides.sort_unstable();
        let (mut edges, mut open_edges, mut fans) =
            (Vec::new(), Vec::new(), (0..corners.len() as u32).collect::<Vec<_>>());
        for uses in sides.chunk_by(|a, b| a.0 == b.0) {
            match *uses {
                [(edge, _), ..] if 2 * uses.iter().filter(|side| ends(side.1) == edge).count() != uses.len() => {
                    open_edges.push(edge)
                }
                [(edge, one), (_, other)] => {
                    let [a, b] = [one, other].map(|side| side as usize / 3);
                    let is_smooth = face(a) == face(b) && (true_faces || normals[a].dot(normals[b]) > CREASE_COSINE);
                    if is_smooth {
                        join(&mut fans, one, next(other));
                        join(&mut fans, other, next(one));
                    }
                    if !is_smooth || (normals[a].dot(eye) > 0.0) != (normals[b].dot(eye) > 0.0) {
                        edges.push(edge);
                    }
                }
                _ => edges.push(uses[0].0),
            }
        }
        let mut fan_normals = vec![DVec3::ZERO; corners.len()];
        for corner in 0..corners.len() as u32 {
            let fan = root(&mut fans, corner);
            let [along, back] = [next(corner), next(next(corner))].map(|other| position(other) - position(corner));
            // By angle, a vertex's normal is true to a curved face. By area, a facet keeps the plane beside a fillet flat.
            let weight =
                if true_faces { cross(corner).length().atan2(along.dot(back)) } else { cross(corner).length() };
            fan_normals[fan as usize] += weight * normals[corner as usize / 3];
            fans[corner as usize] = fan;
        }
        Self { normals, edges, open_edges, fans, fan_normals }
    }

    /// The normal to shade a corner by.
    pub fn corner_normal(&self, triangle: usize, corner: usize) -> DVec3 {
        let smooth = self.fan_normals[self.fans[3 * triangle + corner] as usize].normalize_or_zero();
        // The apex of a cone has no one normal.
        if smooth.dot(self.normals[triangle]) > CREASE_COSINE { smooth } else { self.normals[triangle] }
    }
}

fn next(corner: u32) -> u32 {
    corner - corner % 3 + (corner + 1) % 3
}

fn root(parents: &mut [u32], mut corner: u32) -> u32 {
    while parents[corner as usize] != corner {
        parents[corner as usize] = parents[parents[corner as usize] as usize];
        corner = parents[corner as usize];
    }
    corner
}

fn join(parents: &mut [u32], a: u32, b: u32) {
    let (a, b) = (root(parents, a), root(parents, b));
    parents[a.max(b) as usize] = a.min(b);
}
