//! Checks a result against its operands and its tree, using nothing that the pipeline decided.
//!
//! Each test has a quick part, which may suspect a right result, and a careful one, which alone can refuse it.
//!
//! This stage needs only the operands as they were given, the result, and the origins of its faces. It changes nothing.
//! A result that passes agrees with the tree at every site that was tried, which is a sample and no proof.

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

use std::ops::Deref;

use glam::DVec3;
use mortice_brep::{Body, FaceId};
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;
use mortice_tree::Tree;

use self::operands::IndexedOperands;
use self::screen::{Expectation, Screen};
use self::sites::Site;
pub(crate) use self::walls::check_walls;
use crate::batch;
use crate::error::{BooleanError, BooleanErrorKind};
use crate::model::widening::{self, WideZone};
use crate::model::{Model, Operands};
use crate::outcome::{Origin, Outcome};
use crate::query::{FaceIndex, Faces};

/// A Boolean may move a boundary by three times the tolerance and the gap. Beyond this many, a side is certain.
const CLEARANCE_FACTOR: f64 = 4.0;

/// A real fault shows at the first suspect sites. This bounds the work where a sliver makes every site suspect.
const MAX_SUSPECTS: usize = 24;

/// The operands as they were given, and how far their boundaries may move.
pub(crate) struct Given<'a> {
    operands: IndexedOperands<'a>,
    tolerance: f64,
    wide_zones: &'a [WideZone],
}

/// What was given, and the answer.
struct Claim<'a> {
    given: &'a Given<'a>,
    body: &'a Body,
    result: Faces<'a>,
    origins: &'a [Vec<Origin>],
    /// The largest tolerance of any edge or vertex of an operand or of the result.
    widest_gap: f64,
    /// No face of an operand or of the result has a larger clearance.
    widest_clearance: f64,
}

/// Hands `check` the faces as they were given, the tolerance that `model` needed, and the zones that needed more.
pub(crate) fn with_given_faces<T>(operands: &[&Body], model: &Model, check: impl FnOnce(&Given) -> T) -> T {
    let uncut = model.has_cut_faces().then(|| Model::new(Operands::new(operands), &model.attempt));
    let tolerance = widening::flush(model).map_or(model.tolerance(), |flush| flush.tolerance);
    check(&Given::new(operands, uncut.as_ref().unwrap_or(model).indexed(), tolerance, &widening::zones(model)))
}

/// What any right result must show at the sites that can be chosen without it.
pub(crate) fn expectations<'a>(given: &Given<'a>, tree: &Tree) -> Vec<Expectation<'a>> {
    let _span = tracing::debug_span!("expectations").entered();
    let exposed = given.operands.exposed_faces();
    let sites = [penetration::sites(given, &exposed), sites::near_other_operands(given, &exposed)].concat();
    sites.into_par_iter().with_min_len(batch::MODERATE).map(|site| Expectation::at(given, tree, site)).collect()
}

/// Whether `outcome` is the value of `tree`, as far as bounds, orientations and probe points can tell.
pub(crate) fn check(
    given: &Given,
    tree: &Tree,
    expectations: Vec<Expectation>,
    outcome: &Outcome,
) -> Result<(), BooleanError> {
    let _span = tracing::debug_span!("verify").entered();
    let Outcome { body, origins, .. } = outcome;
    let index = FaceIndex::new(body.faces(), body.edges(), given.tolerance);
    let claim = Claim::new(given, body, &index, origins);

    let shells = sites::on_shells(&claim);
    orientation::check(&claim, &shells)?;
    let mut later = sites::on_changed_faces(&claim);
    later.extend(sites::spread(shells.into_iter().flatten().collect(), sites::MAX_PER_KIND));
    bounds::check(&claim, tree, &later)?;

    later.extend(sites::on_vanished_faces(&claim));
    // There are a few dozen of these, so smaller jobs than usual are needed to share them out.
    let later: Vec<_> = later.into_par_iter().with_min_len(12).map(|site| Expectation::at(given, tree, site)).collect();
    let screen = Screen::new(&claim);
    let suspects = expectations.iter().chain(&later).filter(|expectation| screen.suspects(expectation));
    let suspects: Vec<&Site> = suspects.map(|expectation| &expectation.site).collect();
    tracing::trace!(sites = expectations.len() + later.len(), suspects = suspects.len());
    probes::check(&claim, tree, &sites::spread(suspects, MAX_SUSPECTS))
}

impl<'a> Given<'a> {
    /// `faces` holds the faces of all `operands`, in order. The `tolerance` holds outside the `wide_zones`.
    pub fn new(operands: &'a [&'a Body], faces: Faces<'a>, tolerance: f64, wide_zones: &'a [WideZone]) -> Self {
        Self { operands: IndexedOperands::new(operands, faces), tolerance, wide_zones }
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

    /// The same for an operand's face at a site.
    fn clearance_of(&self, face: FaceId, site: &Site) -> f64 {
        self.clearance_at(self.operands.faces.index.gaps[face.index()], site.point)
    }
}

impl<'a> Deref for Claim<'a> {
    type Target = Given<'a>;

    fn deref(&self) -> &Given<'a> {
        self.given
    }
}

impl<'a> Claim<'a> {
    /// `index` is that of the faces of `body`.
    fn new(given: &'a Given<'a>, body: &'a Body, index: &'a FaceIndex, origins: &'a [Vec<Origin>]) -> Self {
        let result = Faces { faces: body.faces(), edges: body.edges(), index };
        let widest_gap = given.operands.bodies.iter().chain([&body]).map(|body| widest_gap(body)).fold(0.0, f64::max);
        let widest = given.wide_zones.iter().map(|zone| zone.tolerance).fold(given.tolerance, f64::max);
        let widest_clearance = CLEARANCE_FACTOR * (widest + widest_gap);
        Self { given, body, result, origins, widest_gap, widest_clearance }
    }

    /// The first operand face that a face of the result came from.
    fn source(&self, face: FaceId) -> FaceId {
        self.operands.face(self.origins[face.index()][0])
    }

    fn error(&self, kind: BooleanErrorKind, source: FaceId, position: DVec3) -> BooleanError {
        let face = &self.operands.faces.faces[source];
        BooleanError::new(kind, vec![self.operands.origin(source)], position, |_| face)
    }
}

/// The largest tolerance of any edge or vertex.
fn widest_gap(body: &Body) -> f64 {
    let edges = body.edges().iter().map(|edge| edge.tolerance);
    edges.chain(body.vertices().iter().map(|vertex| vertex.tolerance)).fold(0.0, f64::max)
}
