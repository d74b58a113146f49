use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use crate::{AttributeError, Attributes};

/// Triangles over shared vertices, counter-clockwise seen from outside.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    /// Never empty, and for as many triangles as there are.
    pub(crate) attributes: Option<Arc<Attributes>>,
}

impl Mesh {
    /// A mesh of these arrays. Every index must be within `positions`.
    pub fn new(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self { positions, triangles, attributes: None }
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

    /// Its materials, colours and other values, if it has any.
    #[inline]
    pub fn attributes(&self) -> Option<&Attributes> {
        self.attributes.as_deref()
    }

    /// The same triangles with these attributes in place of their own. They must be for as many triangles.
    pub fn with_attributes(self, attributes: Attributes) -> Result<Self, AttributeError> {
        AttributeError::expect("triangles", self.triangles.len(), attributes.triangle_count())?;
        Ok(self.carrying(attributes))
    }

    /// The same triangles with no attributes.
    #[must_use]
    pub fn without_attributes(self) -> Self {
        Self { attributes: None, ..self }
    }

    pub(crate) fn carrying(self, attributes: Attributes) -> Self {
        Self { attributes: (!attributes.is_empty()).then(|| Arc::new(attributes)), ..self }
    }

    /// Gives the positions and the triangles back, without the attributes.
    pub fn into_arrays(self) -> (Vec<DVec3>, Vec<[u32; 3]>) {
        (self.positions, self.triangles)
    }

    /// The image under an affine map. A mirror also reverses the triangles, so outside stays outside.
    #[must_use]
    pub fn transformed(&self, map: &DAffine3) -> Self {
        let positions = self.positions.iter().map(|&position| map.transform_point3(position)).collect();
        let mut image = Self { positions, triangles: self.triangles.clone(), attributes: self.attributes.clone() };
        if map.matrix3.determinant() < 0.0 {
            image.reverse_triangles();
        }
        image.transform_normals(&map.matrix3);
        image
    }

    /// Turns the mesh inside out, and its normals with it.
    pub fn flip(&mut self) {
        self.reverse_triangles();
        self.transform_normals(&-DMat3::IDENTITY);
    }

    fn reverse_triangles(&mut self) {
        self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        if let Some(attributes) = self.attributes.as_mut().filter(|attributes| attributes.channels().len() > 0) {
            Arc::make_mut(attributes).reverse_corners();
        }
    }

    fn transform_normals(&mut self, matrix: &DMat3) {
        let turns = |attributes: &Attributes| *matrix != DMat3::IDENTITY && attributes.normals().is_some();
        if let Some(attributes) = self.attributes.as_mut().filter(|attributes| turns(attributes)) {
            Arc::make_mut(attributes).transform_normals(matrix);
        }
    }

    /// Adds the vertices and triangles of another mesh, without joining anything.
    ///
    /// Equal materials become one, and so do channels of one semantic. Where two properties of one name differ in
    /// width, the narrower is padded with zeros.
    pub fn append(&mut self, other: &Self) {
        if self.attributes.is_some() || other.attributes.is_some() {
            let own = self.attributes.get_or_insert_with(|| Arc::new(Attributes::new(self.triangles.len())));
            Arc::make_mut(own).append(other.attributes().unwrap_or(&Attributes::new(other.triangles.len())));
        }
        let offset = self.positions.len() as u32;
        self.positions.extend_from_slice(&other.positions);
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + offset)));
    }
}
