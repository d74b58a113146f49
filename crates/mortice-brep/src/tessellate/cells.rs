//! Meshes of the cells of a complex, which have the same triangles where they meet.

use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use rustc_hash::FxHashMap;

use super::error::TessellationError;
use super::fineness::Fineness;
use super::{Tessellation, manifold};
use crate::{Cell, Complex, EdgeId, FaceId};

/// The tessellation of one cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CellMesh {
    /// It is closed, and each edge has two triangles.
    pub mesh: Mesh,
    /// The face of each triangle, as in [`Complex::body_of`].
    pub faces: Vec<FaceId>,
    /// A number for each triangle, which is the same in the cell on its other side.
    pub shared: Vec<u32>,
}

impl Complex {
    /// A mesh for each cell. Every face and edge is meshed once, for all the cells that have it.
    pub fn tessellate_within(&self, fineness: Fineness) -> Result<Vec<CellMesh>, TessellationError> {
        // The wedges of a cell that touches itself along an edge must each have a vertex of their own there.
        let pinches: Vec<EdgeId> = self.cells().iter().flat_map(|cell| self.pinches(cell)).collect();
        let Tessellation { mesh: joined, faces: owners, .. } = self.walls.tessellate_joined(fineness, &pinches)?;
        let mut of_faces = vec![Vec::new(); self.walls.faces.len()];
        (0..).zip(owners).for_each(|(triangle, face): (u32, FaceId)| of_faces[face.index()].push(triangle));
        Ok(self.cells().par_iter().map(|cell| cell_mesh(cell, &joined, &of_faces)).collect())
    }

    /// The edges that `cell` uses more than twice.
    fn pinches(&self, cell: &Cell) -> Vec<EdgeId> {
        let coedges = cell.cofaces().flat_map(|coface| self.walls.faces[coface.face].coedges());
        let mut edges: Vec<EdgeId> = coedges.map(|coedge| coedge.edge).collect();
        edges.sort_unstable();
        edges.chunk_by(|a, b| a == b).filter(|uses| uses.len() > 2).map(|uses| uses[0]).collect()
    }
}

fn cell_mesh(cell: &Cell, joined: &Mesh, of_faces: &[Vec<u32>]) -> CellMesh {
    let (mut positions, mut places) = (Vec::new(), FxHashMap::default());
    let mut place = |vertex: u32| {
        *places.entry(vertex).or_insert_with(|| {
            positions.push(joined.positions()[vertex as usize]);
            positions.len() as u32 - 1
        })
    };
    let (mut triangles, mut owners) = (Vec::new(), Vec::new());
    for (face, coface) in (0..).map(FaceId::new).zip(cell.cofaces()) {
        for &triangle in &of_faces[coface.face.index()] {
            let [a, b, c] = joined.triangles()[triangle as usize].map(&mut place);
            triangles.push(if coface.reversed { [a, c, b] } else { [a, b, c] });
            owners.push((face, triangle));
        }
    }
    let (mesh, owners) = manifold::parted(Mesh::new(positions, triangles), &owners);
    let (faces, shared) = owners.into_iter().unzip();
    CellMesh { mesh, faces, shared }
}
