//! The state of one tessellation, which lasts from round to round.

use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;

use super::clashes::{self, Extent};
use super::error::TessellationError;
use super::limits::Limits;
use super::patch::{Outcome, Patch};
use super::polyline::{Polylines, Segment};
use crate::{Body, FaceId, Unfolded};

/// How often uv faces may ask for more samples of their edges. Each time halves the segments in question.
const SAMPLING_ROUNDS: u32 = 16;

/// Uv faces are built again only until that has made this many times their first triangles, and this many more.
const REBUILDING: usize = 24;
const SMALL_REBUILDING: usize = 1_000_000;

pub(super) struct Job<'a> {
    body: &'a Body,
    pub polylines: Polylines<'a>,
    pub patches: Vec<Patch<'a>>,
    /// The patch of each triangle of the last mesh, and its place there.
    pub sources: Vec<(u32, u32)>,
    /// What each patch has in that mesh.
    extents: Vec<Extent<'a>>,
    /// The deflection and the widest gap together.
    error: f64,
    /// How many more triangles may be made, once each patch has been built.
    pub allowance: Option<usize>,
}

impl<'a> Job<'a> {
    pub fn new(body: &'a Body, unfolded: &'a Unfolded, limits: Limits) -> Self {
        let patches = unfolded.uv_faces_with_ids().map(|(face, uv_face)| Patch::new(face, uv_face, limits)).collect();
        let gaps = unfolded.vertices.iter().map(|vertex| vertex.tolerance);
        let error =
            limits.deflection + gaps.chain(unfolded.edges.iter().map(|edge| edge.tolerance)).fold(0.0, f64::max);
        let (polylines, (sources, extents)) = (Polylines::new(unfolded, limits), Default::default());
        Self { body, polylines, patches, sources, extents, error, allowance: None }
    }

    /// Brings all patches up to date, sampling edges more finely as they ask.
    pub fn triangulate(&mut self) -> Result<(), TessellationError> {
        for round in 0..=SAMPLING_ROUNDS {
            let may_ask = round < SAMPLING_ROUNDS && self.allowance != Some(0);
            // Patches differ in cost by orders of magnitude, so no thread takes many at once.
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

    /// Joins the patches into one mesh, in which they share the samples of their edges.
    pub fn assemble(&mut self) -> Mesh {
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
    pub fn clashes(&self, mesh: &Mesh) -> (Vec<[u32; 2]>, bool) {
        clashes::clashes(mesh, &self.extents, self.error)
    }

    /// Asks for finer triangles where they cross, and says whether any can be had.
    pub fn part(&mut self, clashes: &[[u32; 2]]) -> bool {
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
