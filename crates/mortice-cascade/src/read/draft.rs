//! Numbers the vertices and edges as some faces name them. Their geometry is made afterwards, in parallel.

use glam::{DAffine3, DVec3};
use mortice_brep::{EdgeId, VertexId};
use rustc_hash::FxHashMap;

use super::Result;
use super::file::File;
use super::location::{Location, Locations};
use super::shape::{Data, EdgeData, Image, Located, Orientation, Use};
use super::wire::Side;

/// A face may have this many edges, or else two for each shape in the file. Locations could multiply them further.
const MOST_EDGES_OF_FACE: usize = 20_000;

pub(super) struct Draft<'a> {
    pub file: &'a File<'a>,
    pub points: Vec<DVec3>,
    pub edges: Vec<EdgeDraft<'a>>,
    pub faces: Vec<FaceDraft<'a>>,
    pub vertex_ids: FxHashMap<(usize, Location), VertexId>,
    pub edge_ids: FxHashMap<(usize, Location), EdgeId>,
}

pub(super) struct EdgeDraft<'a> {
    pub shape: usize,
    pub data: &'a EdgeData,
    pub vertices: [VertexId; 2],
    /// What places its curve, or else the surface of its first image.
    pub map: DAffine3,
}

pub(super) struct FaceDraft<'a> {
    pub shape: usize,
    pub surface: usize,
    pub map: DAffine3,
    /// Whether it faces against its surface. Its wires are still those of the face that does not.
    pub reversed: bool,
    pub wires: Vec<Vec<Side<'a>>>,
}

impl<'a> Draft<'a> {
    pub fn of(file: &'a File<'a>, locations: &mut Locations, faces: &[Use]) -> Result<Self> {
        let (vertex_ids, edge_ids) = Default::default();
        let draft = Self { file, points: Vec::new(), edges: Vec::new(), faces: Vec::new(), vertex_ids, edge_ids };
        let mut walk = Walk { file, locations, draft };
        walk.draft.faces = faces.iter().map(|&face| walk.face(face)).collect::<Result<_>>()?;
        Ok(walk.draft)
    }
}

struct Walk<'a, 'b> {
    file: &'a File<'a>,
    locations: &'b mut Locations,
    draft: Draft<'a>,
}

impl<'a> Walk<'a, '_> {
    fn face(&mut self, used: Use) -> Result<FaceDraft<'a>> {
        let (file, shape) = (self.file, &self.file.shapes[used.shape]);
        let Data::Face(Some(surface)) = shape.data else {
            return Err(file.error(used.shape, "it has no surface, and triangulations are not read: use a mesh format"));
        };
        if shape.size.edges > MOST_EDGES_OF_FACE.max(2 * file.shapes.len()) as u64 {
            return Err(
                file.error(used.shape, format!("it has {} edges, more than the file has shapes for", shape.size.edges))
            );
        }
        let (surface, forward) = (self.placed(used, surface)?, Use { orientation: Orientation::Forward, ..used });
        let mut wires = Vec::with_capacity(shape.uses.len());
        for &wire in &shape.uses {
            let (wire, mut sides) = (forward.then(wire, file, self.locations)?, Vec::new());
            for &edge in &file.shapes[wire.shape].uses {
                let edge = wire.then(edge, file, self.locations)?;
                if let Data::Edge(data) = &file.shapes[edge.shape].data
                    && edge.orientation != Orientation::Apart
                {
                    sides.push(self.side(edge, data, surface)?);
                }
            }
            wires.push(sides);
        }
        let (map, reversed) = (self.locations.map(surface.location), used.orientation == Orientation::Reversed);
        Ok(FaceDraft { shape: used.shape, surface: surface.record, map, reversed, wires })
    }

    /// A record of geometry that a shape has, where this use of the shape puts it.
    fn placed(&mut self, used: Use, geometry: Located) -> Result<Located> {
        let location = self.locations.product(used.location, geometry.location);
        Ok(Located { location: location.map_err(|cause| self.file.error(used.shape, cause))?, ..geometry })
    }

    fn side(&mut self, used: Use, data: &'a EdgeData, surface: Located) -> Result<Side<'a>> {
        let mut image: Option<&Image> = None;
        for candidate in data.images.iter().filter(|image| image.surface.record == surface.record) {
            if self.placed(used, candidate.surface)? == surface {
                image = image.or(Some(candidate));
            }
        }
        let edge = if data.is_degenerate { None } else { Some(self.edge(used, data)?) };
        let mut vertices = match edge {
            Some(edge) => self.draft.edges[edge.index()].vertices,
            None => self.ends(used)?,
        };
        let reversed = used.orientation == Orientation::Reversed;
        if reversed {
            vertices.reverse();
        }
        let image = image.map(|image| (&self.file.uv_curves[image.curves[usize::from(reversed)]], image.range));
        Ok(Side { edge, reversed, vertices, image })
    }

    fn edge(&mut self, used: Use, data: &'a EdgeData) -> Result<EdgeId> {
        if let Some(&known) = self.draft.edge_ids.get(&(used.shape, used.location)) {
            return Ok(known);
        }
        let geometry = data.curve.map(|(curve, _)| curve).or(data.images.first().map(|image| image.surface));
        let geometry =
            geometry.ok_or_else(|| self.file.error(used.shape, "it has no curve, in space or on a surface"))?;
        let (location, vertices) = (self.placed(used, geometry)?.location, self.ends(used)?);
        self.draft.edges.push(EdgeDraft { shape: used.shape, data, vertices, map: self.locations.map(location) });
        Ok(*self.draft.edge_ids.entry((used.shape, used.location)).or_insert(EdgeId::new(self.draft.edges.len() - 1)))
    }

    /// The vertices at the start and the end of an edge's range.
    fn ends(&mut self, edge: Use) -> Result<[VertexId; 2]> {
        let mut end = |orientation: Orientation| {
            let vertex = self.file.shapes[edge.shape].uses.iter().find(|vertex| vertex.orientation == orientation);
            let vertex = vertex.ok_or_else(|| self.file.error(edge.shape, "it lacks a vertex at one end"))?;
            let vertex = edge.then(*vertex, self.file, self.locations)?;
            self.vertex(vertex)
        };
        Ok([end(Orientation::Forward)?, end(Orientation::Reversed)?])
    }

    fn vertex(&mut self, Use { shape, location, .. }: Use) -> Result<VertexId> {
        let Data::Vertex(point) = self.file.shapes[shape].data else {
            return Err(self.file.error(shape, "it cannot be the end of an edge"));
        };
        Ok(*self.draft.vertex_ids.entry((shape, location)).or_insert_with(|| {
            self.draft.points.push(self.locations.map(location).transform_point3(point));
            VertexId::new(self.draft.points.len() - 1)
        }))
    }
}
