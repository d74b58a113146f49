//! Finds where a curved face dips deepest through a face of another operand.
//!
//! A closed intersection loop that was lost shows only from within it, however small it is. Within every such loop the
//! signed distance from one surface to the other has a peak, which is climbed to from the peaks of a coarse grid.

use glam::{DMat2, DVec2, DVec3};
use mortice_brep::FaceId;
use mortice_geom::{Interval, Surface, SurfaceJet, UvBox};
use mortice_parallel::prelude::*;

use super::grid::Grid;
use super::sites::{Site, spread};
use super::{CLEARANCE_FACTOR, Given};

/// The most free-form faces that are searched. This and the next three limits are empirical: each trades the time of
/// the check on a large model against the chance of missing a lost loop.
const MAX_FREE_FORM_FACES: usize = 32;
/// The same for analytic faces, whose loops are seldom lost.
const MAX_ANALYTIC_FACES: usize = 4;
/// The most faces that each is compared with.
const MAX_PARTNERS: usize = 8;
/// The most peaks that are climbed for one pair of faces.
const MAX_CLIMBS: usize = 32;

/// Newton's method is at the peak after this many steps, if it is to get there.
const MAX_STEPS: usize = 6;
/// The shares of a step that are tried until one gains height.
const STEP_SCALES: [f64; 3] = [1.0, 0.4, 0.1];
/// A step that gains less than this share of the depth ends the climb: a probe needs no more.
const LEAST_GAIN: f64 = 0.05;
/// This share of the stronger bend is added to both, or rounding would send a step along a level ridge.
const DAMPING: f64 = 1e-4;
/// A climb stays this share of the uv box from its sides, where a pole has no normal.
const INSET: f64 = 1e-4;

/// At a peak the normals are parallel. A cell away from it, their cosine is still above this.
const START_COSINE: f64 = 0.6;
/// A climb that ends with a smaller cosine has met the side of a uv box, not a peak.
const PEAK_COSINE: f64 = 0.95;

/// The deepest points of the `exposed` faces, on either side of the faces near them.
pub(super) fn sites<'a>(given: &Given<'a>, exposed: &[FaceId]) -> Vec<Site<'a>> {
    let surface = |face: FaceId| given.operands.faces.faces[face].surface();
    let curved = exposed.iter().filter(|&&face| !matches!(surface(face), Surface::Plane { .. }));
    let (analytic, free_form) = curved.partition(|&&face| surface(face).is_analytic());
    let chosen = [spread(free_form, MAX_FREE_FORM_FACES), spread(analytic, MAX_ANALYTIC_FACES)].concat();
    // Each face has a grid to evaluate, so two are worth a job.
    chosen.par_iter().with_min_len(2).flat_map_iter(|&face| on_face(given, face)).collect()
}

fn on_face<'a>(given: &Given<'a>, face: FaceId) -> Vec<Site<'a>> {
    let (operands, faces) = (&given.operands, given.operands.faces);
    let (surface, bounds) = (faces.faces[face].surface(), faces.index.bounds[face.index()]);
    let others = operands.near(bounds).into_iter().filter(|&other| other != operands.origin(face).operand);
    let partners = faces.index.overlapping_in(others, bounds).into_iter();
    let partners = partners.filter(|&other| is_searched_against(given, face, other));
    let partners = spread(partners.collect(), MAX_PARTNERS);
    if partners.is_empty() {
        return Vec::new();
    }
    let grid = Grid::new(surface, faces.faces[face].uv_box(faces.edges));
    let search = |other: FaceId| {
        let gap = faces.index.gaps[face.index()].max(faces.index.gaps[other.index()]);
        HeightField { given, surface, grid: &grid, faces: [face, other], gap }.peaks()
    };
    partners.into_iter().flat_map(search).map(|uv| Site::new(face, surface, uv)).collect()
}

/// Whether the distance between two faces can have a peak, and `face` is the one whose grid shows it better.
fn is_searched_against(given: &Given, face: FaceId, other: FaceId) -> bool {
    let faces = given.operands.faces;
    let [a, b] = [face, other].map(|face| faces.faces[face].surface());
    let detail = |face: FaceId| {
        let surface = faces.faces[face].surface();
        let pieces = |axis: usize| match surface.is_analytic() {
            true => 1,
            false => 1 + surface.breaks(axis, surface.domain()[axis]).len(),
        };
        let density = ((pieces(0) * pieces(1)) as f64).sqrt() / faces.index.bounds[face.index()].diagonal();
        (!surface.is_analytic(), density, face)
    };
    match b {
        Surface::Plane { .. } => !matches!(a, Surface::Cylinder { .. } | Surface::Cone { .. }),
        _ => a != b && detail(face) > detail(other),
    }
}

/// A face with its grid, and a face of another operand.
struct HeightField<'a> {
    given: &'a Given<'a>,
    surface: &'a Surface,
    grid: &'a Grid,
    faces: [FaceId; 2],
    /// The wider gap of the two.
    gap: f64,
}

/// A point of the first surface, and its foot on the second.
struct Height {
    uv: DVec2,
    jet: SurfaceJet,
    foot_uv: DVec2,
    foot: SurfaceJet,
    value: f64,
}

impl HeightField<'_> {
    fn other(&self) -> &Surface {
        self.given.operands.faces.faces[self.faces[1]].surface()
    }

    /// The parameters of the peaks that are within both faces, and deep enough to probe.
    fn peaks(&self) -> Vec<DVec2> {
        let (faces, heights) = (self.given.operands.faces, self.heights());
        let mut starts = Vec::new();
        for (node, height) in heights.iter().enumerate() {
            let Some((value, foot)) = *height else { continue };
            let around = self.grid.around(node).filter_map(|other| Some(heights[other]?.0));
            let range = around.fold(Interval::new(value, value), Interval::including);
            // Coincident and parallel surfaces have peaks of rounding only.
            if range.length() > CLEARANCE_FACTOR * (self.given.tolerance + self.gap) {
                starts.extend((value == range.end).then_some((node, foot, 1.0, value)));
                starts.extend((value == range.start).then_some((node, foot, -1.0, value)));
            }
        }
        // The shallowest loops are the likeliest to be lost.
        starts.sort_by(|a, b| a.3.abs().total_cmp(&b.3.abs()));
        let peaks =
            starts.into_iter().take(MAX_CLIMBS).filter_map(|(node, foot, sign, _)| self.climb(node, foot, sign));
        let is_within =
            |peak: &Height| faces.contains(self.faces[0], peak.uv) && faces.contains(self.faces[1], peak.foot_uv);
        peaks.filter(is_within).map(|peak| peak.uv).collect()
    }

    /// For each node near the other face, the signed distance to its surface, and about where the foot is.
    fn heights(&self) -> Vec<Option<(f64, DVec2)>> {
        let (faces, other, spacing) = (self.given.operands.faces, self.other(), self.grid.spacing);
        let zone = faces.index.bounds[self.faces[1].index()].widened(spacing);
        let mut last: Option<DVec2> = None;
        let mut height = |node: usize, point: DVec3| {
            if let Some((distance, _)) = other.signed_distance(point) {
                return Some((distance, DVec2::ZERO));
            }
            let (row_start, previous) = (self.grid.place(node)[1] == 0, last.take());
            let followed = previous.filter(|_| !row_start).map(|guess| other.foot(point, guess));
            let (uv, foot) = followed
                .filter(|found| found.1.point.distance(point) <= spacing)
                .or_else(|| Some(other.foot(point, faces.foot_within(self.faces[1], point, spacing)?)))?;
            last = Some(uv);
            Some((foot.normal().dot(point - foot.point), uv))
        };
        let nodes = self.grid.points.iter().enumerate();
        nodes.map(|(node, &point)| zone.contains(point).then(|| height(node, point))?).collect()
    }

    fn height(&self, uv: DVec2, guess: DVec2) -> Height {
        let jet = self.surface.jet(uv);
        let (foot_uv, foot) = self.other().foot(jet.point, guess);
        Height { uv, jet, foot_uv, foot, value: foot.normal().dot(jet.point - foot.point) }
    }

    /// The peak of `sign` times the height near `node`, if that is above the clearance.
    fn climb(&self, node: usize, guess: DVec2, sign: f64) -> Option<Height> {
        let (cell, periods) = (self.grid.cell(node), self.surface.periods());
        let inner = self.grid.uv_box.0.map(|range| range.widened(-INSET * range.length()));
        let limits = UvBox([0, 1].map(|axis| if periods[axis].is_some() { Interval::ALL } else { inner[axis] }));
        let mut here = self.height(self.grid.uv(node), guess);
        if here.cosine() < START_COSINE {
            return None;
        }
        for _ in 0..MAX_STEPS {
            let step = here.ascent(sign, cell);
            let mut tries =
                STEP_SCALES.into_iter().map(|scale| self.height(limits.clamp(here.uv + scale * step), here.foot_uv));
            let Some(next) = tries.find(|next| sign * next.value > sign * here.value) else { break };
            let gain = (next.value - here.value).abs();
            here = next;
            if gain < LEAST_GAIN * here.value.abs() {
                break;
            }
        }
        let clearance = self.given.clearance_at(self.gap, here.jet.point);
        (sign * here.value > clearance && here.cosine() > PEAK_COSINE).then_some(here)
    }
}

impl Height {
    fn cosine(&self) -> f64 {
        self.jet.normal().dot(self.foot.normal()).abs()
    }

    /// A step of at most a `cell` that raises `sign` times the height: Newton's under a dome, else one for each axis.
    fn ascent(&self, sign: f64, cell: DVec2) -> DVec2 {
        let (jet, up) = (&self.jet, sign * self.foot.normal());
        let slope = cell * DVec2::new(up.dot(jet.du), up.dot(jet.dv));
        let [u, v] = [jet.du, jet.dv].map(|tangent| self.foot.parameter_step(tangent));
        let bend = |second: DVec3, a: DVec2, b: DVec2| up.dot(self.foot.second(a, b) - second);
        let twist = cell.x * cell.y * bend(jet.duv, u, v);
        let bends = cell * cell * DVec2::new(bend(jet.duu, u, u), bend(jet.dvv, v, v));
        let bends = bends + DAMPING * bends.abs().max_element();
        let step = match bends.x > 0.0 && bends.element_product() > twist * twist {
            true => DMat2::from_cols_array(&[bends.x, twist, twist, bends.y]).inverse() * slope,
            false => slope / bends.max(slope.abs()).max(DVec2::splat(f64::MIN_POSITIVE)),
        };
        let step = cell * step / step.abs().max_element().max(1.0);
        if step.is_finite() { step } else { DVec2::ZERO }
    }
}
