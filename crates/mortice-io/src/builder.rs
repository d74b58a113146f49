//! Collects the vertices and polygons of a file into a mesh.

use glam::DVec3;
use mortice_mesh::{Attributes, Channel, Mesh, Semantic};

use crate::text::printable;
use crate::{MAX_COORDINATE, MeshFile, ParseError, Place, polygon};

/// Cutting a concave polygon takes quadratic time; real faces stay far below this many corners.
const MAX_CORNERS: usize = 20_000;

/// Errors are bare causes: the reader knows the place.
#[derive(Default)]
pub(crate) struct MeshBuilder {
    positions: Vec<DVec3>,
    /// The corners of all faces, as the file numbers them. They may come before the vertices.
    corners: Vec<u32>,
    face_sizes: Vec<u32>,
    open_face_start: usize,
    /// Other numbers that the reader keeps for each record.
    pub columns: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
}

/// Where the corners of a piece of a file count their vertices from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbering {
    Whole,
    Piece,
}

/// Where a triangle of the finished mesh is in the file. All count from 0, in the order in which they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    /// The face that it is, or is part of.
    pub face: u32,
    /// Its corners, among those of all faces.
    pub corners: [u32; 3],
    /// Its vertices, before those at one position became one.
    pub vertices: [u32; 3],
}

impl MeshBuilder {
    /// The pieces of a file as one.
    pub fn joined(pieces: Vec<Self>, numbering: Numbering) -> Self {
        let mut all = Self::default();
        all.positions.reserve_exact(pieces.iter().map(Self::vertex_count).sum());
        all.corners.reserve_exact(pieces.iter().map(|piece| piece.corners.len()).sum());
        all.face_sizes.reserve_exact(pieces.iter().map(Self::face_count).sum());
        for piece in pieces {
            let offset = if numbering == Numbering::Piece { all.positions.len() as u32 } else { 0 };
            all.corners.extend(piece.corners.iter().map(|corner| corner + offset));
            all.positions.extend(piece.positions);
            all.face_sizes.extend(piece.face_sizes);
            piece.columns.into_iter().enumerate().for_each(|(index, values)| all.column(index).extend(values));
            all.warnings.extend(piece.warnings);
        }
        all
    }

    /// Makes one of the vertices at each position, in a piece whose corners are all its own. Most repeats in a file
    /// are near each other, so this drops them while they are in the cache.
    pub fn welded(mut self) -> Self {
        let vertices = Mesh::new(std::mem::take(&mut self.positions), Vec::new());
        let mut places = vertices.first_at_same_position();
        for (vertex, &position) in vertices.positions().iter().enumerate() {
            places[vertex] = if places[vertex] as usize == vertex {
                self.positions.push(position);
                self.positions.len() as u32 - 1
            } else {
                places[places[vertex] as usize]
            };
        }
        self.corners.iter_mut().for_each(|corner| *corner = places[*corner as usize]);
        self
    }

    pub fn vertex_count(&self) -> usize {
        self.positions.len()
    }

    pub fn face_count(&self) -> usize {
        self.face_sizes.len()
    }

    pub fn corner_count(&self) -> usize {
        self.corners.len()
    }

    pub fn face_sizes(&self) -> &[u32] {
        &self.face_sizes
    }

    #[inline]
    pub fn column(&mut self, index: usize) -> &mut Vec<f64> {
        if index >= self.columns.len() {
            self.columns.resize(index + 1, Vec::new());
        }
        &mut self.columns[index]
    }

    #[inline]
    pub fn vertex(&mut self, position: DVec3) -> Result<(), String> {
        if !position.abs().cmple(DVec3::splat(MAX_COORDINATE)).all() {
            let [x, y, z] = position.to_array();
            return Err(format!("the vertex ({x:e}, {y:e}, {z:e}) is not within ±{MAX_COORDINATE:e}"));
        }
        self.positions.push(position);
        Ok(())
    }

    /// Adds a corner to the face being read.
    #[inline]
    pub fn corner(&mut self, vertex: usize) -> Result<(), String> {
        self.corners.push(u32::try_from(vertex).map_err(|_| format!("there is no vertex {vertex}"))?);
        Ok(())
    }

    /// Adds a corner whose vertex must be among the first `count`.
    #[inline]
    pub fn corner_below(&mut self, vertex: usize, count: usize) -> Result<(), String> {
        if vertex >= count {
            return Err(format!("a face uses vertex {vertex}, but there are only {count}, counted from 0"));
        }
        self.corner(vertex)
    }

    #[inline]
    pub fn end_face(&mut self) -> Result<(), String> {
        let size = self.corners.len() - self.open_face_start;
        if size > MAX_CORNERS {
            return Err(format!("a face has {size} corners; the limit is {MAX_CORNERS}"));
        }
        self.face_sizes.push(size as u32);
        self.open_face_start = self.corners.len();
        Ok(())
    }

    pub fn finish(self) -> Result<MeshFile, ParseError> {
        self.finish_with(|_, _| {})
    }

    /// The mesh, and the origin of each of its triangles, by which a reader finds their attributes.
    pub fn finish_with_origins(self) -> Result<(MeshFile, Vec<Origin>), ParseError> {
        let (unwelded, mut origins) = (self.corners.clone(), Vec::with_capacity(self.face_count()));
        let file = self.finish_with(|face, corners| {
            let vertices = corners.map(|corner| unwelded[corner]);
            origins.push(Origin { face: face as u32, corners: corners.map(|corner| corner as u32), vertices });
        })?;
        Ok((file, origins))
    }

    /// Tells `keep` the face and the corners of each triangle.
    fn finish_with(mut self, mut keep: impl FnMut(usize, [usize; 3])) -> Result<MeshFile, ParseError> {
        let refuse = |cause: &str| ParseError::new(Place::Whole, cause);
        if self.face_sizes.is_empty() && !self.positions.is_empty() {
            return Err(refuse("the file has vertices but no faces"));
        }
        let vertices = Mesh::new(self.positions, Vec::new());
        let welded = vertices.first_at_same_position();
        for corner in &mut self.corners {
            *corner = *welded.get(*corner as usize).ok_or_else(|| refuse("a face uses a missing vertex"))?;
        }
        let (mut triangles, mut start) = (Vec::with_capacity(self.face_sizes.len()), 0);
        for (index, &size) in self.face_sizes.iter().enumerate() {
            let face = &self.corners[start..start + size as usize];
            let mut add = |corners: [usize; 3]| {
                let [a, b, c] = corners.map(|corner| face[corner]);
                // A triangle with two equal corners has no area, and its other two edges cancel.
                if a != b && b != c && c != a {
                    triangles.push([a, b, c]);
                    keep(index, corners.map(|corner| start + corner));
                }
            };
            match size {
                3 => add([0, 1, 2]),
                _ => polygon::clip_ears(vertices.positions(), face, add),
            }
            start += face.len();
        }
        Ok(MeshFile { mesh: Mesh::compact(vertices.positions(), triangles), warnings: self.warnings })
    }
}

impl MeshFile {
    /// Gives the mesh these attributes and channels. A channel that is malformed is dropped, with a warning.
    pub(crate) fn with_attributes(
        mut self,
        mut attributes: Attributes,
        channels: impl IntoIterator<Item = (Semantic, Result<Channel, String>)>,
    ) -> Self {
        for (semantic, channel) in channels {
            let insert =
                |channel| attributes.insert_channel(semantic.clone(), channel).map_err(|error| error.to_string());
            if let Err(cause) = channel.and_then(insert) {
                self.warnings.push(printable(&format!("skipped {semantic}: {cause}")));
            }
        }
        Self { mesh: self.mesh.with_attributes(attributes).expect("each triangle has an origin"), ..self }
    }
}
