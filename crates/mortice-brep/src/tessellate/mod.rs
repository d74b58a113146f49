//! Watertight triangle meshes of bodies.
//!
//! Each edge is sampled once, for all of its faces. Each sheet is triangulated between those samples and then
//! refined. Where the samples turn out too few, or triangles cross in space, the sheets concerned are done again.

mod boundary;
mod cells;
mod chart;
mod clashes;
mod fineness;
mod lattice;
mod manifold;
mod patch;
mod polyline;
mod refine;
mod triangulation;

pub use cells::CellMesh;
use clashes::Extent;
pub use fineness::Fineness;
use fineness::Limits;
use glam::{DVec2, DVec3};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use patch::{Outcome, Patch};
use polyline::{Polylines, Segment};

use crate::{Body, EdgeId, FaceId, Unfolded};

/// No edge of the mesh turns by much more than this, with or without an angular limit: twelve sides to a circle.
const MAX_TURN: f64 = 0.53;

/// How often sheets may ask for more samples of their edges. Each time halves the segments in question.
const SAMPLING_ROUNDS: u32 = 16;

/// Refining where triangles cross stops after this many rounds, or after this many that gained nothing.
const PARTING_ROUNDS: u32 = 12;
const PATIENCE: u32 = 3;

/// It also stops once the mesh has grown by this factor, and by this many triangles more.
const GROWTH: usize = 4;
const SMALL_MESH: usize = 200_000;

/// It also stops at this many crossings for each triangle. Those of a thin wall cross a few others, and only faces that
/// are folded or overlap pile up more, with the square of their triangles.
const CROSSINGS_PER_TRIANGLE: usize = 8;

/// Sheets are built again only until that has made this many times their first triangles, and this many more.
const REBUILDING: usize = 24;
const SMALL_REBUILDING: usize = 1_000_000;

/// Why a body has no tessellation.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TessellationError {
    /// The deflection is not a positive number, or would take more triangles than fit in memory.
    #[error("the deflection is {deflection:e} mm, and for a solid of this size must be at least {least:.1e} mm")]
    Deflection {
        /// What was asked for.
        deflection: f64,
        /// The least that can be had.
        least: f64,
    },
    /// The angular deflection is not among [`Fineness::ANGLES`].
    #[error(
        "the angular deflection must be from {}° to {}°, not {:.4}° ({angle} radians)",
        Fineness::ANGLES.start().to_degrees(),
        Fineness::ANGLES.end().to_degrees(),
        angle.to_degrees()
    )]
    #[non_exhaustive]
    Angle {
        /// What was asked for, in radians.
        angle: f64,
    },
    /// The loops of a face bound no region.
    #[error("{name} has loops that cross or run the wrong way")]
    #[non_exhaustive]
    TangledFace {
        /// The face.
        face: FaceId,
        /// How messages name it.
        name: String,
        /// A point of it.
        position: DVec3,
    },
    /// A face takes far more triangles than its size and curvature explain.
    #[error("{name} is too irregular to follow with {limit} triangles")]
    #[non_exhaustive]
    IrregularFace {
        /// The face.
        face: FaceId,
        /// How messages name it.
        name: String,
        /// A point of it.
        position: DVec3,
        /// The most that it was allowed.
        limit: usize,
    },
}

/// The mesh of a body.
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

    /// Like [`Self::tessellate_within`], with what is known of the mesh.
    #[doc(hidden)]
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
        let undivided = divided.iter().filter(|&&edge| job.polylines.stops(edge).len() == 2);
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
            let is_stuck = idle >= PATIENCE && 100 * clashes.len() < size + 5000;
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
        manifold::with_twins_joined(self).as_ref().unwrap_or(self).unfolded()
    }
}

struct Job<'a> {
    body: &'a Body,
    polylines: Polylines<'a>,
    patches: Vec<Patch<'a>>,
    /// The patch of each triangle of the last mesh, and its place there.
    sources: Vec<(u32, u32)>,
    /// What each patch has in that mesh.
    extents: Vec<Extent<'a>>,
    /// The deflection and the widest gap together.
    error: f64,
    /// How many more triangles may be made, once each patch has been built.
    allowance: Option<usize>,
}

impl<'a> Job<'a> {
    fn new(body: &'a Body, unfolded: &'a Unfolded, limits: Limits) -> Self {
        let patches = unfolded.sheets_with_faces().map(|(face, sheet)| Patch::new(face, sheet, limits)).collect();
        let gaps = unfolded.vertices.iter().map(|vertex| vertex.tolerance);
        let error =
            limits.deflection + gaps.chain(unfolded.edges.iter().map(|edge| edge.tolerance)).fold(0.0, f64::max);
        let (polylines, (sources, extents)) = (Polylines::new(unfolded, limits), Default::default());
        Self { body, polylines, patches, sources, extents, error, allowance: None }
    }

    /// Brings all patches up to date, sampling edges more finely as they ask.
    fn triangulate(&mut self) -> Result<(), TessellationError> {
        for round in 0..=SAMPLING_ROUNDS {
            let may_ask = round < SAMPLING_ROUNDS && self.allowance != Some(0);
            let stale = self
                .patches
                .par_iter_mut()
                .with_max_len(4)
                .filter(|patch| patch.is_stale)
                .inspect(|_| mortice_parallel::checkpoint());
            let build =
                |patch: &mut Patch| (patch.face, patch.build(&self.polylines, may_ask), patch.triangles().count());
            let outcomes: Vec<(FaceId, Outcome, usize)> = stale.map(build).collect();
            let made: usize = outcomes.iter().map(|(.., triangles)| triangles).sum();
            self.allowance =
                Some(self.allowance.map_or(REBUILDING * made + SMALL_REBUILDING, |left| left.saturating_sub(made)));
            let mut wanted: Vec<Segment> = Vec::new();
            for (face, outcome, _) in outcomes {
                let name = || self.body.faces[face].describe(face);
                match outcome {
                    Outcome::Done => {}
                    Outcome::Wants(segments) => wanted.extend(segments),
                    Outcome::Tangled(position) => {
                        return Err(TessellationError::TangledFace { face, name: name(), position });
                    }
                    Outcome::Irregular { position, limit } => {
                        return Err(TessellationError::IrregularFace { face, name: name(), position, limit });
                    }
                }
            }
            if wanted.is_empty() {
                break;
            }
            let changed = self.polylines.halve(wanted);
            self.patches.iter_mut().for_each(|patch| patch.notice(&changed));
        }
        Ok(())
    }

    fn assemble(&mut self) -> Mesh {
        let (mut positions, numbering) = self.polylines.points();
        let count = self.patches.iter().map(|patch| patch.triangles().count()).sum();
        let mut triangles = Vec::with_capacity(count);
        (self.sources, self.extents) = (Vec::with_capacity(count), Vec::new());
        // A closed mesh has about half as many vertices.
        positions.reserve(count / 2);
        for (index, patch) in self.patches.iter().enumerate() {
            let mut numbers: Vec<u32> = patch.anchors().map(|anchor| numbering.of(anchor)).collect();
            let first_inner = positions.len() as u32;
            positions.extend(patch.inner_points());
            numbers.extend(first_inner..positions.len() as u32);
            let (face, first) = (&self.body.faces[patch.face], triangles.len());
            let is_reversed = face.is_reversed();
            for (place, [a, b, c]) in patch.triangles().enumerate() {
                let [a, b, c] = [numbers[a as usize], numbers[b as usize], numbers[c as usize]];
                // A triangle along a pole has no area, and its neighbours meet without it.
                if a != b && b != c && c != a {
                    triangles.push(if is_reversed { [a, c, b] } else { [a, b, c] });
                    self.sources.push((index as u32, place as u32));
                }
            }
            let inner = first_inner as usize..positions.len();
            self.extents.push(Extent { surface: face.surface(), triangles: first..triangles.len(), inner });
        }
        Mesh::new(positions, triangles)
    }

    /// Of the `mesh` that was last assembled.
    fn clashes(&self, mesh: &Mesh) -> (Vec<[u32; 2]>, bool) {
        clashes::clashes(mesh, &self.extents, self.error)
    }

    /// Asks for finer triangles where they cross, and says whether any can be had.
    fn part(&mut self, clashes: &[[u32; 2]]) -> bool {
        let deviation = |triangle: u32| {
            let (patch, place) = self.sources[triangle as usize];
            self.patches[patch as usize].deviation(place as usize)
        };
        // Refining both of two tangent faces alike would leave them crossed for ever.
        let coarser = |&[a, b]: &[u32; 2]| if deviation(a) >= deviation(b) { a } else { b };
        let mut culprits: Vec<u32> = clashes.iter().map(coarser).collect();
        culprits.sort_unstable();
        culprits.dedup();
        let culprits: Vec<(u32, u32)> = culprits.into_iter().map(|triangle| self.sources[triangle as usize]).collect();
        for group in culprits.chunk_by(|a, b| a.0 == b.0) {
            self.patches[group[0].0 as usize].tighten(group.iter().map(|&(_, place)| place as usize));
        }
        self.patches.iter().any(|patch| patch.is_stale)
    }
}
