//! Affine maps of bodies.

use glam::DAffine3;
use mortice_geom::similarity_scale;

use crate::{Body, Edge, Face, Vertex};

impl Body {
    /// The image under an invertible `map`, which may mirror or scale unevenly.
    ///
    /// Surfaces keep their kind where they can. A squashed cylinder becomes an extrusion, and others splines.
    pub fn transformed(&self, map: &DAffine3) -> Self {
        let matrix = map.matrix3;
        let norm = || matrix.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        // The Frobenius norm is at least the greatest stretch, so the tolerances still hold the gaps.
        let stretch = similarity_scale(map).unwrap_or_else(norm);
        let vertex = |vertex: &Vertex| Vertex::new(map.transform_point3(vertex.point), stretch * vertex.tolerance);
        let edge = |edge: &Edge| {
            let (curve, range) = edge.curve().transformed(map, edge.range());
            Edge::new(curve, range, edge.vertices, stretch * edge.tolerance)
        };
        let face = |face: &Face| {
            let (surface, flipped) = face.surface().transformed(map, || face.domain(&self.edges).uv_box());
            // A mirror turns each loop around, and so does a flip.
            let mirrored = matrix.determinant() < 0.0;
            let reversed = (face.is_reversed() != flipped) != mirrored;
            let image = Face::new(surface, reversed, face.loops().to_vec()).replacing(face);
            if mirrored { image.flipped() } else { image }
        };
        Self {
            vertices: self.vertices.iter().map(vertex).collect(),
            edges: self.edges.iter().map(edge).collect(),
            faces: self.faces.iter().map(face).collect(),
            solids: self.solids.clone(),
            validated: self.validated.clone(),
        }
    }
}
