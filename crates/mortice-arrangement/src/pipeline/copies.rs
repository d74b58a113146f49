//! The untouched triangles that are kept, and their joining with the patch into one mesh.

use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;

use crate::classify::fate::Fate;
use crate::classify::regions::Regions;
use crate::intersect::Arrangement;
use crate::patch::Patch;
use crate::{Boundary, NONE, Source};

/// Below this many items, copying is not worth another thread.
const GRAIN: usize = 16384;

/// What is kept of each operand.
pub(crate) struct Copies(Vec<Kept>);

#[derive(Default)]
struct Kept {
    vertices: Vec<u32>,
    triangles: Vec<u32>,
    /// For each vertex of the operand, its place in `vertices`.
    places: Vec<u32>,
}

impl Copies {
    pub fn of(arrangement: &Arrangement, regions: &[Regions]) -> Self {
        let kept = regions.par_iter().enumerate().map(|(operand, regions)| match regions.keeps_any() {
            true => Kept::of(arrangement, operand as u32, regions),
            false => Kept::default(),
        });
        Self(kept.collect())
    }

    pub fn join(self, arrangement: &Arrangement, regions: &[Regions], patch: &Patch) -> Boundary {
        let _span = tracing::debug_span!("copy").entered();
        let total = |count: fn(&Kept) -> usize| self.0.iter().map(count).sum::<usize>();
        let mut positions = Vec::with_capacity(total(|kept| kept.vertices.len()) + patch.vertices().count());
        let room = total(|kept| kept.triangles.len()) + patch.triangles().count();
        let (mut triangles, mut sources, mut offsets) =
            (Vec::with_capacity(room), Vec::with_capacity(room), Vec::new());
        for ((operand, kept), regions) in (0..).zip(&self.0).zip(regions) {
            let (mesh, offset) = (arrangement.operands[operand as usize].mesh(), positions.len() as u32);
            let each = || kept.triangles.par_iter().with_min_len(GRAIN);
            offsets.push(offset);
            positions.par_extend(kept.vertices.par_iter().with_min_len(GRAIN).map(|&at| mesh.positions()[at as usize]));
            sources.par_extend(each().map(|&triangle| Source { operand, triangle }));
            triangles.par_extend(each().map(|&triangle| {
                let [a, b, c] = mesh.triangles()[triangle as usize];
                let corners = if regions.fate_at(a) == Fate::Flipped { [a, c, b] } else { [a, b, c] };
                corners.map(|vertex| offset + kept.places[vertex as usize])
            }));
        }
        let new_vertices = patch.vertices().map(|vertex| match vertex {
            None => NONE,
            Some((_, Some(pin))) => {
                offsets[pin.operand as usize] + self.0[pin.operand as usize].places[pin.vertex as usize]
            }
            Some((position, None)) => {
                positions.push(position);
                positions.len() as u32 - 1
            }
        });
        let new_vertices: Vec<u32> = new_vertices.collect();
        for (corners, source) in patch.triangles() {
            triangles.push(corners.map(|vertex| new_vertices[vertex as usize]));
            sources.push(source);
        }
        Boundary { mesh: Mesh::new(positions, triangles), sources, intricate: 0 }
    }
}

impl Kept {
    fn of(arrangement: &Arrangement, operand: u32, regions: &Regions) -> Self {
        let mesh = arrangement.operands[operand as usize].mesh();
        let is_kept = |vertex: u32| regions.fate_at(vertex) != Fate::Dropped;
        let triangles = || {
            let mut triangles = Vec::with_capacity(mesh.triangles().len());
            triangles
                .extend(arrangement.untouched(operand).filter(|(_, corners)| is_kept(corners[0])).map(|kept| kept.0));
            triangles
        };
        let vertices = || {
            let (mut vertices, mut places) =
                (Vec::with_capacity(mesh.positions().len()), vec![0; mesh.positions().len()]);
            for vertex in (0..places.len() as u32).filter(|&vertex| is_kept(vertex)) {
                places[vertex as usize] = vertices.len() as u32;
                vertices.push(vertex);
            }
            (vertices, places)
        };
        let (triangles, (vertices, places)) = mortice_parallel::join(triangles, vertices);
        Self { vertices, triangles, places }
    }
}
