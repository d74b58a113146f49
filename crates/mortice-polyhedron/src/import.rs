//! From triangles to faces.

use mortice_mesh::{Bounds, Groups, Mesh};

use crate::NONE;
use crate::plane::Plane;
use crate::polyhedron::{Facet, Polyhedron, Side, State};

/// The triangles that each face of an imported mesh was made of. A face that nothing cuts gets them back.
#[derive(Clone, Debug)]
pub struct Facets {
    starts: Vec<u32>,
    /// Each triangle's index in the mesh, and for each corner, which of the face's sides starts there.
    triangles: Vec<(u32, [u32; 3])>,
}

impl Facets {
    /// The triangle of the mesh whose plane a facet has.
    pub fn first_triangle(&self, facet: u32) -> u32 {
        self.triangles[self.starts[facet as usize] as usize].0
    }

    pub(crate) fn triangles(&self, facet: u32) -> &[(u32, [u32; 3])] {
        &self.triangles[self.starts[facet as usize] as usize..self.starts[facet as usize + 1] as usize]
    }
}

impl Polyhedron {
    /// The solid that a mesh bounds, as operand number `operand`.
    ///
    /// The mesh must be closed, face outwards, and meet itself only in edges and vertices that are shared by index.
    /// Neighbouring triangles become one face if they are within `flatness` of one plane. With none, each is a face.
    pub fn from_mesh(mesh: &Mesh, operand: u32, flatness: Option<f64>) -> (Self, Facets) {
        let count = mesh.triangles().len();
        let (edge_of, twins) = pair_half_edges(mesh);
        let mut importer = Importer {
            mesh,
            flatness,
            edge_of,
            twins,
            is_taken: vec![false; count],
            new_edges: vec![NONE; 3 * count],
            side_from: vec![0; mesh.positions().len()],
            open: Vec::new(),
            solid: Self { positions: mesh.positions().to_vec(), ..Self::default() },
            facets: Facets { starts: vec![0], triangles: Vec::with_capacity(count) },
        };
        // A sliver has no plane of its own to speak of, so the faces around it have the first claim to it.
        // Corners that are a flatness off, either way, tilt a triangle of four times that height by about 30°.
        for least_height in [flatness.map_or(0.0, |flatness| 4.0 * flatness), 0.0] {
            for seed in 0..count {
                if !importer.is_taken[seed] {
                    let (plane, height) = Plane::of_triangle(mesh.corners(seed));
                    if height >= least_height || least_height == 0.0 {
                        importer.grow(seed as u32, plane, operand);
                    }
                }
            }
        }
        let Importer { solid, facets, .. } = importer;
        (Self { bounds: Bounds::of(solid.positions.iter().copied()), ..solid }, facets)
    }

    /// The same for a mesh that was cut from earlier polyhedra. Each triangle is a face, and is part of its `facet`.
    pub fn from_fragments(mesh: &Mesh, facet: impl Fn(usize) -> Facet) -> Self {
        let (mut solid, _) = Self::from_mesh(mesh, 0, None);
        for (triangle, face) in solid.faces.iter_mut().enumerate() {
            (face.facet, face.state) = (facet(triangle), State::Cut);
        }
        solid
    }
}

/// Half-edge `3 t + k` leaves corner `k` of triangle `t`.
fn ends(mesh: &Mesh, half_edge: u32) -> [u32; 2] {
    let (corners, corner) = (mesh.triangles()[half_edge as usize / 3], half_edge as usize % 3);
    [corners[corner], corners[(corner + 1) % 3]]
}

/// For each half-edge, the first one on its edge, and its twin if the edge has only two.
fn pair_half_edges(mesh: &Mesh) -> (Vec<u32>, Vec<u32>) {
    let (vertices, count) = (mesh.positions().len(), 3 * mesh.triangles().len());
    let all = mesh.triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).zip(0..);
    let mut by_least = Groups::new(vertices, all.map(|([from, to], index)| (from.min(to), [from.max(to), index])));
    let (mut edge_of, mut twins) = (vec![NONE; count], vec![NONE; count]);
    for vertex in 0..vertices as u32 {
        by_least[vertex].sort_unstable_by_key(|&[end, index]| u64::from(end) << 32 | u64::from(index));
        for edge in by_least[vertex].chunk_by(|a, b| a[0] == b[0]) {
            edge.iter().for_each(|&[_, index]| edge_of[index as usize] = edge[0][1]);
            if let [[_, first], [_, second]] = *edge {
                (twins[first as usize], twins[second as usize]) = (second, first);
            }
        }
    }
    (edge_of, twins)
}

struct Importer<'a> {
    mesh: &'a Mesh,
    flatness: Option<f64>,
    edge_of: Vec<u32>,
    twins: Vec<u32>,
    is_taken: Vec<bool>,
    /// The solid's edge for the first half-edge of each of the mesh's.
    new_edges: Vec<u32>,
    /// For each vertex of the growing face, which of its sides starts there.
    side_from: Vec<u32>,
    /// The half-edges that the growing face has still to try.
    open: Vec<u32>,
    solid: Polyhedron,
    facets: Facets,
}

impl Importer<'_> {
    /// Makes a face of all that can be reached from a triangle within its plane.
    ///
    /// Only the edges that the search crosses vanish. So every vertex stays, if need be at the end of a slit.
    fn grow(&mut self, seed: u32, plane: Plane, operand: u32) {
        let (first_side, first_triangle) = (self.solid.sides.len(), self.facets.triangles.len());
        self.take(seed);
        self.open.extend([3 * seed + 2, 3 * seed + 1, 3 * seed]);
        while let Some(half_edge) = self.open.pop() {
            let twin = self.twins[half_edge as usize];
            if twin != NONE && !self.is_taken[twin as usize / 3] && self.continues(twin, &plane) {
                self.take(twin / 3);
                self.open.extend([2, 1].map(|step| twin / 3 * 3 + (twin + step) % 3));
            } else {
                self.side_from[ends(self.mesh, half_edge)[0] as usize] = (self.solid.sides.len() - first_side) as u32;
                self.add_side(half_edge);
            }
        }
        for (_, corners) in &mut self.facets.triangles[first_triangle..] {
            *corners = corners.map(|vertex| self.side_from[vertex as usize]);
        }
        self.solid.end_face(plane, Facet { operand, index: self.solid.faces.len() as u32 }, State::Whole);
        self.facets.starts.push(self.facets.triangles.len() as u32);
    }

    fn take(&mut self, triangle: u32) {
        self.is_taken[triangle as usize] = true;
        self.facets.triangles.push((triangle, self.mesh.triangles()[triangle as usize]));
    }

    /// Whether the triangle of a half-edge that is in the plane lies in it too, and is not folded back.
    fn continues(&self, half_edge: u32, plane: &Plane) -> bool {
        let [a, b, c] = self.mesh.corners(half_edge as usize / 3);
        let tip = [c, a, b][half_edge as usize % 3];
        self.flatness.is_some_and(|flatness| {
            plane.height(tip).abs() <= flatness && (b - a).cross(c - a).dot(plane.normal) >= 0.0
        })
    }

    fn add_side(&mut self, half_edge: u32) {
        let (ends, edges) = (ends(self.mesh, half_edge), &mut self.solid.edges);
        let edge = &mut self.new_edges[self.edge_of[half_edge as usize] as usize];
        if *edge == NONE {
            *edge = edges.len() as u32;
            edges.push(ends);
        }
        self.solid.sides.push(Side::new(*edge, edges[*edge as usize] != ends));
    }
}
