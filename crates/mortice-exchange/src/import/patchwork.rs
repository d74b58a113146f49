//! The faces of some shells with their edges and vertices, before they are sorted into solids.

use mortice_brep::{Body, Edge, EdgeId, Face, Loop, Vertex, without_seams};
use mortice_geom::{Bounds, Surface};
use mortice_parallel::prelude::*;

use super::loops::closed_across;
use super::mends::Mends;
use super::orient::settle;

/// The widest gaps of real parts are about half this fraction of their size.
const DOUBTFUL_GAP: f64 = 5e-3;

/// What the file says of the shell that a face is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Outer,
    Void,
    /// Part of a surface model, which may or may not close.
    Loose,
}

pub struct Patchwork {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    /// For each face.
    pub roles: Vec<Role>,
    /// For each face.
    pub evidence: Vec<Evidence>,
}

/// What the file shows of which side of its loops a face lies on, beyond what the face keeps.
pub struct Evidence {
    /// The edges that its loops used in both directions.
    pub seams: Vec<EdgeId>,
    /// False if the file's surface covers the face twice, with opposite normals, and nothing says which is meant.
    pub is_sense_known: bool,
}

/// The face within `loops`, and the seams that were taken out of those.
pub fn seamless_face(surface: Surface, reversed: bool, loops: &[Loop], edges: &[Edge]) -> (Face, Vec<EdgeId>) {
    let (loops, seams) = without_seams(loops);
    (Face::new(closed_across(surface, &seams, edges), reversed, loops), seams)
}

impl Patchwork {
    /// A body for each solid. Faces are sewn across the file's `uncertainty`. A gap wider than its solid is an error.
    pub fn into_solids(mut self, uncertainty: Option<f64>, mends: &mut Mends) -> Result<Vec<Body>, String> {
        self.sew(uncertainty, mends);
        self.orient(mends);
        let bodies = self.into_bodies(mends);
        for (fraction, gap) in bodies.iter().filter_map(doubtful_gap) {
            if fraction > 1.0 {
                return Err(gap);
            }
            mends.note(gap);
        }
        // Validating here spares each placed copy. A body that fails is returned all the same, for `check` to describe.
        bodies.iter().for_each(|body| _ = body.validate_faces());
        Ok(bodies)
    }

    /// The faces as a body with no solids. Each is mended alone, since neighbours need not face the same way.
    pub fn into_sheets(mut self) -> Body {
        self.hem();
        self.faces.par_iter_mut().with_min_len(16).for_each(|face| _ = settle(face, &self.edges));
        self.into_faces()
    }

    /// Like [`Self::into_sheets`], for a format whose faces need sewing and orienting as those of a solid do.
    pub fn into_sewn_sheets(mut self, uncertainty: Option<f64>, mends: &mut Mends) -> Body {
        self.sew(uncertainty, mends);
        self.orient(mends);
        self.into_faces()
    }

    fn into_faces(self) -> Body {
        Body::from_used(&self.vertices, &self.edges, self.faces, Vec::new()).with_measured_tolerances()
    }
}

/// About the diagonal of a box around them.
pub(super) fn size_of_edges(edges: &[Edge]) -> f64 {
    Bounds::of(edges.iter().flat_map(|edge| [0.0, 0.5].map(|at| edge.point_at(at)))).diagonal()
}

/// The widest gap as a fraction of the solid's size, and in words, if it puts the solid's shape in doubt.
fn doubtful_gap(body: &Body) -> Option<(f64, String)> {
    let size = size_of_edges(body.edges());
    let edge = body.edges().iter().max_by(|a, b| a.tolerance.total_cmp(&b.tolerance))?;
    let position = edge.point_at(0.5);
    let words = || format!("an edge lies up to {:.2e} mm off its faces near {position:.4}", edge.tolerance);
    (edge.tolerance > DOUBTFUL_GAP * size).then(|| (edge.tolerance / size, words()))
}
