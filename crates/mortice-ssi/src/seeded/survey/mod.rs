//! Finds a seed on every closed curve and every isolated tangency, or says where it cannot.
//!
//! Every loop has a point where it runs square to any chosen direction. The survey goes down the two trees of cells
//! together, and drops a pair only if their boxes are apart or their cones of normals rule such a point out. A flat
//! pair with no parallel normals holds one arc at most, which Newton's method finds. Where normals may be parallel, a
//! small loop can hide between the facets, and the height of one surface over the other decides.
//!
//! It leaves open curves to their endpoints. When it succeeds, Newton's method has been started on every loop within
//! which one surface dips through the other by more than the survey's depth. The starts that converged are the seeds,
//! in order of falling sine.

mod heights;
pub(crate) mod outcome;
mod zeros;

use glam::{DVec2, DVec3};
use mortice_geom::{Cell, Enclosure, UvBox};
use outcome::{CoincidenceSign, Survey, SurveyError, TouchPolicy};

use super::Seeded;
use super::newton::{TANGENT_SINE, TracePoint};

/// Cones of normals must clear each other by this factor. At a pole, the parallel normal is on the very side of a cone.
const CLEARANCE: f64 = 1.05;

/// The pairs of cells that may be split. Two springs that touch along fifty turns need a tenth of this.
const MAX_PAIRS: usize = 2_000_000;

/// A survey that avoids touches halves flat cells this often, which costs about what the algebraic method does.
const MAX_EXTRA_HALVINGS: u32 = 8;

/// Newton's method may move this many times the size of the smaller cell.
const SEED_RADIUS: f64 = 3.0;

/// A seed further from the cells than this share of the smaller may be on another curve than the one between them.
const SAME_ARC: f64 = 0.5;

/// Cells of one surface whose normals have a smaller cosine are different folds of it.
const SAME_FOLD: f64 = 0.7;

/// The surfaces are probed for being flush at each power of this many parallel pairs, which costs little beside those.
const PROBE_INTERVAL: usize = 16;

/// Rounds of projecting from one box into the other. They only give Newton's method its start, so a few do.
const ALTERNATIONS: usize = 3;

/// A cell, and the cells of one fold of the other surface that may be parallel to it.
pub(crate) struct Overlay<'a> {
    /// The surface that the single cell is of.
    pub side: usize,
    pub near: &'a Cell,
    pub far: Vec<&'a Cell>,
    /// A uv box around those.
    pub far_uv_box: UvBox,
}

impl<'a> Seeded<'a> {
    /// Finds a seed on each loop within which one surface dips through the other.
    pub fn survey(&self, mut touches: TouchPolicy<'_>) -> Result<Survey, SurveyError> {
        let roots = self.trees.map(|tree| tree.root());
        let [a, b] = roots.map(|root| root.enclosure.normals.axis);
        let heading = super::heading(a, b);
        let depth = if let TouchPolicy::Ignored { depth, .. } = touches { depth } else { self.tolerance };
        let mut survey = Survey { seeds: Vec::new(), tangencies: Vec::new(), depth, asked: Vec::new() };
        let (mut parallel, mut stack) = (Vec::new(), vec![(roots, 0)]);
        let is_brief = matches!(touches, TouchPolicy::Avoided);
        let (mut splits, mut next_probe) = (0, PROBE_INTERVAL);
        while let Some((cells, mut extra_halvings)) = stack.pop() {
            let [a, b] = cells.map(|cell| &cell.enclosure);
            // The angle of a very narrow cone is lost in rounding, hence the floor.
            let uncertainty = CLEARANCE * (a.normals.angle + b.normals.angle) + TANGENT_SINE;
            let along = a.normals.axis.cross(b.normals.axis);
            let never_turns = heading.dot(along).abs() > uncertainty;
            if never_turns || !a.may_meet(b, self.tolerance) || self.is_clear(0, b) || self.is_clear(1, a) {
                continue;
            }
            let is_transversal = along.length() > uncertainty;
            let side = match self.side_to_split(cells, is_transversal || is_brief) {
                Some(side) => side,
                None => {
                    if let Some(seed) = is_transversal.then(|| self.seed_between(cells)).flatten() {
                        survey.seeds.push(seed);
                        continue;
                    }
                    if !is_brief {
                        parallel.push(cells);
                        if parallel.len() == next_probe {
                            self.probe(&parallel, &mut touches, &mut survey)?;
                            next_probe *= PROBE_INTERVAL;
                        }
                        continue;
                    }
                    extra_halvings += 1;
                    if extra_halvings > MAX_EXTRA_HALVINGS {
                        return Err(SurveyError::Touch(a.frame.origin));
                    }
                    // The one that leaves more doubt about its normals and its height.
                    usize::from(b.normals.angle * cells[1].size() > a.normals.angle * cells[0].size())
                }
            };
            splits += 1;
            if splits > MAX_PAIRS {
                return Err(SurveyError::TooClose(cells[side].enclosure.frame.origin));
            }
            let halves = cells[side].halves(self.surface(side)).iter();
            stack.extend(
                halves.map(|half| (if side == 0 { [half, cells[1]] } else { [cells[0], half] }, extra_halvings)),
            );
        }
        self.survey_heights(&self.overlays(parallel), &mut touches, &mut survey)?;
        // A curve is easiest to pick up where the surfaces cross most steeply.
        survey.seeds.sort_by(|a, b| b.sine.total_cmp(&a.sine));
        Ok(survey)
    }

    /// Asks the caller to take over if the nearest of the `parallel` pairs so far is flush.
    ///
    /// Between flush surfaces no pair is ever dropped, so both trees would be grown in full for nothing.
    fn probe(
        &self,
        parallel: &[[&'a Cell; 2]],
        touches: &mut TouchPolicy<'_>,
        survey: &mut Survey,
    ) -> Result<(), SurveyError> {
        let TouchPolicy::Ignored { flush, takes_over, .. } = touches else { return Ok(()) };
        if survey.asked.contains(&CoincidenceSign::Flush) {
            return Ok(());
        }
        let offset =
            |[a, b]: &[&Cell; 2]| a.enclosure.frame.origin.distance(b.enclosure.frame.origin) / (a.size() + b.size());
        let nearest = parallel.iter().copied().min_by(|a, b| offset(a).total_cmp(&offset(b)));
        let overlays = self.overlays(nearest.into_iter().collect());
        if let Some(overlay) = overlays.iter().find(|overlay| self.seems_flush(overlay, *flush)) {
            survey.asked.push(CoincidenceSign::Flush);
            if takes_over(CoincidenceSign::Flush) {
                return Err(SurveyError::Flush(overlay.near.enclosure.frame.origin));
            }
        }
        Ok(())
    }

    /// Whether the surface `side`, if it is analytic, keeps away from a cell of the other.
    pub(crate) fn is_clear(&self, side: usize, cell: &Enclosure) -> bool {
        let distance = self.surface(side).signed_distance(cell.frame.origin);
        distance.is_some_and(|(distance, _)| distance.abs() > cell.half_extents.length() + self.tolerance)
    }

    /// The cell that is not yet fine enough, or the larger if neither is.
    fn side_to_split(&self, cells: [&Cell; 2], ignores_knots: bool) -> Option<usize> {
        let is_coarse = |side: usize| {
            let (cell, other) = (cells[side], cells[1 - side]);
            !cell.is_flat()
                || cell.enclosure.half_extents.z > other.size().max(self.tolerance)
                || (!ignores_knots && cell.has_knots(self.surface(side)))
        };
        match (is_coarse(0), is_coarse(1)) {
            (false, false) => None,
            (true, true) => Some(usize::from(cells[1].size() > cells[0].size())),
            (_, second) => Some(usize::from(second)),
        }
    }

    /// The point of the curve that Newton's method finds from where two facets are nearest.
    fn seed_between(&self, cells: [&Cell; 2]) -> Option<TracePoint> {
        let smaller = usize::from(cells[1].size() < cells[0].size());
        let into = |point: DVec3, cell: &Enclosure| {
            cell.frame.point(cell.frame.local(point).clamp(-cell.half_extents, cell.half_extents))
        };
        let mut point = cells[smaller].enclosure.frame.origin;
        for _ in 0..ALTERNATIONS {
            point = into(into(point, &cells[1 - smaller].enclosure), &cells[smaller].enclosure);
        }
        let uv = [0, 1].map(|side| self.rough_foot(side, cells[side], point));
        let seed = self.settle(point, uv, None, SEED_RADIUS * cells[smaller].size() + self.tolerance)?;
        cells.iter().all(|cell| cell.enclosure.distance(seed.point) <= SAME_ARC * cells[smaller].size()).then_some(seed)
    }

    /// Parameters in a flat `cell` of surface `side` from which to look for the foot of `point`.
    pub(crate) fn rough_foot(&self, side: usize, cell: &Cell, point: DVec3) -> DVec2 {
        let (surface, middle) = (self.surface(side), cell.uv_box.middle());
        if surface.is_analytic() {
            return middle;
        }
        let jet = surface.jet(middle);
        cell.uv_box.clamp(middle + jet.parameter_step(point - jet.point))
    }

    /// Gathers the pairs by the cell whose height over the other is the easier to find.
    fn overlays(&self, pairs: Vec<[&'a Cell; 2]>) -> Vec<Overlay<'a>> {
        let has_poles = |side: usize| match self.surface(side) {
            mortice_geom::Surface::Sphere { .. } => false,
            surface => surface.poles().iter().any(|pole| self.trees[side].uv_box()[pole.axis].contains(pole.value)),
        };
        // The distance from an analytic surface has a closed form, and that from any surface has a kink at an apex.
        let merits = [0, 1].map(|side| (self.surface(side).is_analytic(), !has_poles(side)));
        let mut overlays: Vec<Overlay<'a>> = Vec::new();
        let mut places: rustc_hash::FxHashMap<*const Cell, Vec<usize>> = Default::default();
        for cells in pairs {
            let side = usize::from((merits[0], cells[0].size()) > (merits[1], cells[1].size()));
            let (near, far) = (cells[side], cells[1 - side]);
            let adjoins = |&place: &usize| {
                let Overlay { far: others, far_uv_box, .. } = &overlays[place];
                let touches = (0..2).all(|axis| far_uv_box[axis].intersection(far.uv_box[axis]).length() >= 0.0);
                merits[1 - side].0
                    || (touches && others[0].enclosure.normals.axis.dot(far.enclosure.normals.axis) > SAME_FOLD)
            };
            let own = places.entry(near).or_default();
            match own.iter().copied().find(adjoins) {
                Some(place) => {
                    let Overlay { far: others, far_uv_box, .. } = &mut overlays[place];
                    others.push(far);
                    *far_uv_box = far_uv_box.including(far.uv_box.at(0.0, 0.0)).including(far.uv_box.at(1.0, 1.0));
                }
                None => {
                    own.push(overlays.len());
                    overlays.push(Overlay { side, near, far: vec![far], far_uv_box: far.uv_box });
                }
            }
        }
        overlays
    }
}
