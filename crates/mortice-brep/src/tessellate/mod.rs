//! Watertight triangle meshes of bodies.
//!
//! Each edge is sampled once, for all of its faces. Each uv face is triangulated between those samples and then
//! refined. Where the samples turn out too few, or triangles cross in space, the uv faces concerned are done again.
//!
//! The body is assumed to be valid but for its gaps. After every round the mesh is closed by index, since faces take
//! their boundary points from shared samples, and it is within the deflection. Later rounds only part triangles that
//! cross, so any of them may be the last.

mod boundary;
mod cells;
mod chart;
mod clashes;
mod error;
mod fineness;
mod job;
mod lattice;
mod limits;
mod manifold;
mod patch;
mod polyline;
mod refine;
mod triangulation;

pub use cells::CellMesh;
pub use error::TessellationError;
pub use fineness::Fineness;
use glam::DVec2;
use job::Job;
use mortice_mesh::Mesh;
use polyline::Segment;

use crate::{Body, EdgeId, FaceId, Unfolded};

/// Refining where triangles cross stops after this many rounds, or after this many that gained nothing.
const PARTING_ROUNDS: u32 = 12;
const PATIENCE: u32 = 3;

/// It also stops once the mesh has grown by this factor, and by this many triangles more.
const GROWTH: usize = 4;
const SMALL_MESH: usize = 200_000;

/// It also stops at this many crossings for each triangle. Those of a thin wall cross a few others, and only faces that
/// are folded or overlap pile up more, with the square of their triangles.
const CROSSINGS_PER_TRIANGLE: usize = 8;

/// Crossings are few while they are under one in this many triangles, counting this many more triangles than there are.
/// Empirical: a lower bar gives up on thin walls, and a higher one refines faces that touch in vain.
const TRIANGLES_PER_CROSSING: usize = 100;
const SPARE_TRIANGLES: usize = 5000;

/// The mesh of a body, and what is known of it. See [`Body::tessellation`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tessellation {
    /// The triangles.
    pub mesh: Mesh,
    /// The face of each.
    pub faces: Vec<FaceId>,
    /// Whether it is a closed manifold whose triangles meet only in the edges and vertices that they share.
    pub is_embedded: bool,
}

/// A point of a face, in the parameters of its surface.
#[derive(Clone, Copy)]
pub(crate) struct FacePoint {
    pub face: FaceId,
    pub uv: DVec2,
}

impl Body {
    /// A closed mesh within `deflection` of its faces, in which each edge has two triangles.
    ///
    /// Triangles cross only if refining cannot part them, as where an edge lies further off its face than that is wide.
    ///
    /// ```
    /// let mesh = mortice_brep::Body::sphere(1.0)?.tessellate(0.001)?;
    /// assert!((mesh.volume() - 4.18879).abs() < 0.01);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tessellate(&self, deflection: f64) -> Result<Mesh, TessellationError> {
        self.tessellate_faces(deflection).map(|(mesh, _)| mesh)
    }

    /// Like [`Self::tessellate`], with the face of each triangle.
    pub fn tessellate_faces(&self, deflection: f64) -> Result<(Mesh, Vec<FaceId>), TessellationError> {
        self.tessellate_within(Fineness::new(deflection))
    }

    /// Like [`Self::tessellate_faces`], with a choice of limits.
    pub fn tessellate_within(&self, fineness: Fineness) -> Result<(Mesh, Vec<FaceId>), TessellationError> {
        self.tessellation(fineness).map(|Tessellation { mesh, faces, .. }| (mesh, faces))
    }

    /// Like [`Self::tessellate_within`], and says whether the mesh is embedded, which spares a later search.
    pub fn tessellation(&self, fineness: Fineness) -> Result<Tessellation, TessellationError> {
        let joined = self.tessellate_joined(fineness, &[])?;
        if joined.is_embedded {
            return Ok(joined);
        }
        let (mesh, faces) = manifold::parted(joined.mesh, &joined.faces);
        Ok(Tessellation { mesh, faces, is_embedded: false })
    }

    /// A mesh in which faces that meet share vertices, however many they are. The `divided` edges get an inner vertex.
    fn tessellate_joined(&self, fineness: Fineness, divided: &[EdgeId]) -> Result<Tessellation, TessellationError> {
        let (limits, unfolded) = (fineness.limits_for(self)?, self.unfolded_for_meshing());
        let mut job = Job::new(self, &unfolded, limits);
        let undivided = divided.iter().filter(|&&edge| job.polylines.samples(edge).len() == 2);
        job.polylines.halve(undivided.map(|&edge| Segment { edge, index: 0 }).collect());
        let (mut best, mut fewest, mut idle, mut budget) = (Tessellation::default(), usize::MAX, 0, None);
        for round in 0..PARTING_ROUNDS {
            match job.triangulate() {
                Ok(()) => {}
                Err(error) if round == 0 => return Err(error),
                // An earlier round has given a mesh that is closed and within the deflection.
                Err(_) => break,
            }
            let mesh = job.assemble();
            let (clashes, is_embedded) = job.clashes(&mesh);
            tracing::debug!(triangles = mesh.triangles().len(), clashes = clashes.len());
            idle += 1;
            let size = mesh.triangles().len();
            let allowed = *budget.get_or_insert(GROWTH * size + SMALL_MESH);
            if clashes.len() < fewest {
                let faces = job.sources.iter().map(|&(patch, _)| job.patches[patch as usize].face).collect();
                (best, fewest, idle) = (Tessellation { mesh, faces, is_embedded }, clashes.len(), 0);
            }
            // A thin wall has more crossings with each round until it suddenly has none. Faces that touch have few.
            let is_stuck = idle >= PATIENCE && TRIANGLES_PER_CROSSING * clashes.len() < size + SPARE_TRIANGLES;
            let is_costly = size > allowed || clashes.len() > CROSSINGS_PER_TRIANGLE * size || job.allowance == Some(0);
            if is_stuck || is_costly || !job.part(&clashes) {
                break;
            }
        }
        Ok(best)
    }

    /// The centres of each two triangles that cross, before any are refined to part them.
    pub(crate) fn crossing_triangles(&self, deflection: f64) -> Result<Vec<[FacePoint; 2]>, TessellationError> {
        let (limits, unfolded) = (Fineness::new(deflection).limits_for(self)?, self.unfolded_for_meshing());
        let mut job = Job::new(self, &unfolded, limits);
        job.triangulate()?;
        let mesh = job.assemble();
        let pairs = job.clashes(&mesh).0.into_iter().filter(|[first, second]| first != second);
        let centre = |triangle: u32| {
            let (patch, place) = job.sources[triangle as usize];
            let patch = &job.patches[patch as usize];
            FacePoint { face: patch.face, uv: patch.centre(place as usize, self.faces[patch.face].surface()) }
        };
        Ok(pairs.map(|pair| pair.map(centre)).collect())
    }

    fn unfolded_for_meshing(&self) -> Unfolded {
        manifold::with_coincident_edges_joined(self).as_ref().unwrap_or(self).unfolded()
    }
}
