//! Checks a result against its operands and its tree, using nothing that the pipeline decided.
//!
//! Each test has a quick part, which may suspect a right result, and a careful one, which alone can refuse it.

mod boundary;
mod bounds;
mod grid;
mod operands;
mod orientation;
mod penetration;
mod probes;
mod screen;
mod sites;
#[cfg(test)]
mod tests;
mod walls;

use glam::DVec3;
use mortice_brep::{Body, FaceId};
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;
use mortice_tree::Tree;

use self::operands::IndexedOperands;
use self::screen::Screen;
use self::sites::Site;
pub(crate) use self::walls::check_walls;
use crate::face_index::{FaceIndex, Faces};
use crate::widening::WideZone;
use crate::{BooleanError, Origin, Outcome, Stage};

/// A Boolean may move a boundary by three times the tolerance and the gap. Beyond this many, a side is certain.
const CLEARANCE_FACTOR: f64 = 4.0;

/// A real fault shows at the first suspect sites. This bounds the work where a sliver makes every site suspect.
const MAX_SUSPECTS: usize = 24;

/// What was asked for, and the answer.
struct Claim<'a> {
    operands: IndexedOperands<'a>,
    body: &'a Body,
    result: Faces<'a>,
    origins: &'a [Vec<Origin>],
    tolerance: f64,
    wide_zones: &'a [WideZone],
    /// The largest tolerance of any edge or vertex of an operand or of the result.
    widest_gap: f64,
    /// No face of an operand or of the result has a larger clearance.
    widest_clearance: f64,
}

/// Whether `outcome` is the value of `tree`, as far as bounds, orientations and probe points can tell.
///
/// `faces` holds the faces of all `operands`, in order. The `tolerance` holds outside the `wide_zones`.
pub(crate) fn check(
    operands: &[&Body],
    faces: Faces,
    tree: &Tree,
    outcome: &Outcome,
    tolerance: f64,
    wide_zones: &[WideZone],
) -> Result<(), BooleanError> {
    let _span = tracing::debug_span!("verify").entered();
    let Outcome { body, origins, .. } = outcome;
    let index = FaceIndex::new(body.faces(), body.edges(), tolerance);
    let claim = Claim::new(IndexedOperands::new(operands, faces), body, &index, origins, tolerance, wide_zones);

    let shells = sites::on_shells(&claim);
    orientation::check(&claim, &shells)?;
    let mut on_result = sites::on_changed_faces(&claim);
    on_result.extend(sites::spread(shells.into_iter().flatten().collect(), sites::MAX_PER_KIND));
    bounds::check(&claim, tree, &on_result)?;

    let exposed = claim.operands.exposed_faces();
    let on_operands = [sites::near_other_operands(&claim, &exposed), sites::on_vanished_faces(&claim)].concat();
    let sites = [penetration::sites(&claim, &exposed), on_result, on_operands].concat();
    let screen = Screen::new(&claim);
    let suspects: Vec<&Site> = sites.par_iter().with_min_len(16).filter(|site| screen.suspects(site, tree)).collect();
    tracing::trace!(sites = sites.len(), suspects = suspects.len());
    probes::check(&claim, tree, &sites::spread(suspects, MAX_SUSPECTS))
}

impl<'a> Claim<'a> {
    /// `index` is that of the faces of `body`.
    fn new(
        operands: IndexedOperands<'a>,
        body: &'a Body,
        index: &'a FaceIndex,
        origins: &'a [Vec<Origin>],
        tolerance: f64,
        wide_zones: &'a [WideZone],
    ) -> Self {
        let result = Faces { faces: body.faces(), edges: body.edges(), index };
        let widest_gap = operands.bodies.iter().chain([&body]).map(|body| widest_gap(body)).fold(0.0, f64::max);
        let widest = wide_zones.iter().map(|zone| zone.tolerance).fold(tolerance, f64::max);
        let widest_clearance = CLEARANCE_FACTOR * (widest + widest_gap);
        Self { operands, body, result, origins, tolerance, wide_zones, widest_gap, widest_clearance }
    }

    /// How far a point must be from a face with this gap for its side to be certain, anywhere within `place`.
    fn clearance(&self, gap: f64, place: Bounds) -> f64 {
        // A boundary that moved at the side of a zone casts doubt a clearance beyond it.
        let reaches = |zone: &&WideZone| zone.bounds.widened(CLEARANCE_FACTOR * zone.tolerance).overlaps(place);
        let tolerance =
            self.wide_zones.iter().filter(reaches).map(|zone| zone.tolerance).fold(self.tolerance, f64::max);
        CLEARANCE_FACTOR * (tolerance + gap)
    }

    /// The same at one point.
    fn clearance_at(&self, gap: f64, point: DVec3) -> f64 {
        self.clearance(gap, Bounds::around(point, 0.0))
    }

    /// The first operand face that a face of the result came from.
    fn source(&self, face: FaceId) -> FaceId {
        self.operands.face(self.origins[face.index()][0])
    }

    fn error(&self, what: &str, source: FaceId, position: DVec3) -> BooleanError {
        let face = &self.operands.faces.faces[source];
        BooleanError::new(Stage::Check, what, vec![self.operands.origin(source)], position, |_| face)
    }
}

/// The largest tolerance of any edge or vertex.
fn widest_gap(body: &Body) -> f64 {
    let edges = body.edges().iter().map(|edge| edge.tolerance);
    edges.chain(body.vertices().iter().map(|vertex| vertex.tolerance)).fold(0.0, f64::max)
}
