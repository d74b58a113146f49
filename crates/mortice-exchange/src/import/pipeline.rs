//! The stages from loose faces to bodies.
//!
//! After `sew`, loops are chained and neighbours share edges, wherever the gaps allow. After `orient`, each face bounds
//! a region and agrees with its neighbours. After `shells`, each closed shell faces the right way and is in its solid.

use mortice_brep::Body;
use mortice_parallel::prelude::*;

use super::error::ImportError;
use super::mends::Mends;
use super::orient::settle;
use super::soup::{FaceSoup, size_of_edges};

/// The widest gaps of real parts are about half this fraction of their size.
const DOUBTFUL_GAP: f64 = 5e-3;

impl FaceSoup {
    /// A body for each solid. Faces are sewn across the file's `uncertainty`. A gap wider than its solid is an error.
    ///
    /// A solid that could not be mended is returned too, and [`Body::check`] finds its faults.
    pub fn into_solids(mut self, uncertainty: Option<f64>, mends: &mut Mends) -> Result<Vec<Body>, ImportError> {
        self.sew(uncertainty, mends);
        self.orient(mends);
        let bodies = self.into_bodies(mends);
        for (fraction, gap) in bodies.iter().filter_map(doubtful_gap) {
            if fraction > 1.0 {
                return Err(gap);
            }
            mends.note(gap.to_string());
        }
        // Validating here spares each placed copy. A body that fails is returned all the same, for `check` to describe.
        bodies.iter().for_each(|body| _ = body.validate_faces());
        Ok(bodies)
    }

    /// The faces as a body with no solids. Each is mended alone, since neighbours need not face the same way.
    pub fn into_sheets(mut self) -> Body {
        self.sew_loops();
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

/// The widest gap as a fraction of the solid's size, and as an error, if it puts the solid's shape in doubt.
fn doubtful_gap(body: &Body) -> Option<(f64, ImportError)> {
    let size = size_of_edges(body.edges());
    let edge = body.edges().iter().max_by(|a, b| a.tolerance.total_cmp(&b.tolerance))?;
    (edge.tolerance > DOUBTFUL_GAP * size).then(|| {
        (edge.tolerance / size, ImportError::EdgeOffFaces { gap: edge.tolerance, position: edge.point_at(0.5) })
    })
}
