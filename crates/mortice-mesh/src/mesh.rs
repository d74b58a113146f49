use glam::{DAffine3, DVec3};

/// Triangles over shared vertices, counter-clockwise seen from outside.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// A mesh of these arrays. Every index must be within `positions`.
    pub fn new(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self { positions, triangles }
    }

    /// The box between two opposite corners, as twelve triangles.
    pub fn cuboid(min: DVec3, max: DVec3) -> Self {
        let corner = |bits: usize| DVec3::from_array([0, 1, 2].map(|axis| [min, max][bits >> axis & 1][axis]));
        let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
        let triangles = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
        Self::new((0..8).map(corner).collect(), triangles)
    }

    /// The vertices.
    #[inline]
    pub fn positions(&self) -> &[DVec3] {
        &self.positions
    }

    /// The corners of each triangle, as indices into [`Self::positions`].
    #[inline]
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The positions of one triangle's corners.
    #[inline]
    pub fn corners(&self, triangle: usize) -> [DVec3; 3] {
        let [a, b, c] = self.triangles[triangle];
        [self.positions[a as usize], self.positions[b as usize], self.positions[c as usize]]
    }

    /// Whether there is no triangle.
    pub fn is_empty(&self) -> bool {
        self.triangles.is_empty()
    }

    /// Gives the positions and the triangles back.
    pub fn into_arrays(self) -> (Vec<DVec3>, Vec<[u32; 3]>) {
        (self.positions, self.triangles)
    }

    /// The image under an affine map. A mirror also reverses the triangles, so outside stays outside.
    #[must_use]
    pub fn transformed(&self, map: &DAffine3) -> Self {
        let positions = self.positions.iter().map(|&position| map.transform_point3(position)).collect();
        let mut image = Self::new(positions, self.triangles.clone());
        if map.matrix3.determinant() < 0.0 {
            image.flip();
        }
        image
    }

    /// Turns the mesh inside out.
    pub fn flip(&mut self) {
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }

    /// Adds the vertices and triangles of another mesh, without joining anything.
    pub fn append(&mut self, other: &Self) {
        let offset = self.positions.len() as u32;
        self.positions.extend_from_slice(&other.positions);
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + offset)));
    }
}
