//! Solids that share faces, edges and vertices: a non-manifold B-rep.

use rustc_hash::FxHashMap;

use crate::{Body, Edge, EdgeId, Face, FaceId, Label, Solid, Vertex, VertexId};

/// One use of a face by a shell, as a [`Coedge`](crate::Coedge) is of an edge by a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coface {
    /// The face.
    pub face: FaceId,
    /// Whether the face's outward normal points into the cell.
    pub reversed: bool,
}

/// A connected volume of a [`Complex`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The outer shell, then those of its voids.
    pub shells: Vec<Vec<Coface>>,
    /// Its name and colour.
    pub label: Label,
}

impl Cell {
    /// The volume within the first shell and outside the others.
    pub fn new(shells: Vec<Vec<Coface>>, label: Label) -> Self {
        Self { shells, label }
    }

    /// The cofaces of all shells, in the order of the faces of [`Complex::body_of`].
    pub fn cofaces(&self) -> impl Iterator<Item = Coface> + '_ {
        self.shells.iter().flatten().copied()
    }
}

/// Cells that do not overlap. A face has a cell on one side, on both, or on neither, and an edge has any number of
/// faces.
#[derive(Clone, Debug, Default)]
pub struct Complex {
    /// Every face once. It has no solids.
    pub(crate) walls: Body,
    cells: Vec<Cell>,
}

impl Complex {
    /// A complex of these parts, whose indices must be in range.
    pub fn new(vertices: Vec<Vertex>, edges: Vec<Edge>, faces: Vec<Face>, cells: Vec<Cell>) -> Self {
        Self { walls: Body::new(vertices, edges, faces, Vec::new()), cells }
    }

    /// The vertices, edges and faces of `walls`, with these cells in place of its solids: the inverse of
    /// [`Self::walls`].
    pub fn from_walls(walls: Body, cells: Vec<Cell>) -> Self {
        Self::new(walls.vertices, walls.edges, walls.faces, cells)
    }

    /// The same faces, with these cells.
    #[must_use]
    pub fn with_cells(self, cells: Vec<Cell>) -> Self {
        Self { cells, ..self }
    }

    /// Its vertices, edges and faces, each once, as a body with no solids.
    pub fn walls(&self) -> &Body {
        &self.walls
    }

    /// The cells.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// The label of each cell, to be changed.
    pub fn cell_labels_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        self.cells.iter_mut().map(|cell| &mut cell.label)
    }

    /// For each face, the cell behind it and the cell that its outward normal points into.
    pub fn cells_by_face(&self) -> Vec<[Option<usize>; 2]> {
        let mut sides = vec![[None; 2]; self.walls.faces.len()];
        for (index, cell) in self.cells.iter().enumerate() {
            cell.cofaces().for_each(|coface| sides[coface.face.index()][usize::from(coface.reversed)] = Some(index));
        }
        sides
    }

    /// One of its cells as a body of its own. The cost is that of the cell, however large the complex is.
    pub fn body_of(&self, cell: &Cell) -> Body {
        let mut body = Body::default();
        let (mut vertex_places, mut edge_places) = (FxHashMap::default(), FxHashMap::default());
        let mut keep_edge = |id: EdgeId| {
            *edge_places.entry(id).or_insert_with(|| {
                let mut edge = self.walls.edges[id].clone();
                edge.vertices = edge.vertices.map(|vertex| {
                    *vertex_places.entry(vertex).or_insert_with(|| {
                        body.vertices.push(self.walls.vertices[vertex]);
                        VertexId::new(body.vertices.len() - 1)
                    })
                });
                body.edges.push(edge);
                EdgeId::new(body.edges.len() - 1)
            })
        };
        let face = |Coface { face, reversed }| {
            let face = self.walls.faces[face].clone().renumbered(&mut keep_edge);
            if reversed { face.flipped() } else { face }
        };
        body.faces = cell.cofaces().map(face).collect();
        let mut ids = (0..).map(FaceId::new);
        let shells = cell.shells.iter().map(|shell| ids.by_ref().take(shell.len()).collect()).collect();
        body.solids = vec![Solid { shells, label: cell.label.clone() }];
        body
    }
}

/// A cell for each solid.
impl From<Body> for Complex {
    fn from(mut body: Body) -> Self {
        let cofaces = |shell: Vec<FaceId>| shell.into_iter().map(|face| Coface { face, reversed: false }).collect();
        let cell = |solid: Solid| Cell::new(solid.shells.into_iter().map(cofaces).collect(), solid.label);
        let cells = std::mem::take(&mut body.solids).into_iter().map(cell).collect();
        Self::from_walls(body, cells)
    }
}
