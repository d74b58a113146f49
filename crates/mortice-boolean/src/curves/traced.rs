//! Traces the curves of two faces that have no closed form.

use glam::{DVec2, DVec3};
use mortice_brep::EdgeId;
use mortice_geom::{Bounds, Curve, Interval};
use mortice_ssi::{CoincidenceSign, Network, Region, SectionOptions, Seeded, Sheet, SurveyError, TouchPolicy, section};

use super::{FacePair, NewEdge, PairIntersection};
use crate::error::{BooleanError, BooleanErrorKind};
use crate::model::EdgeKind;

/// Fitted curves keep within this share of the tolerance, so that the next operation finds them on their surfaces.
const FIT_SHARE: f64 = 0.25;

/// The gap of a bent curve is sampled this often on each span.
const GAP_SAMPLES: usize = 3;

/// Between those samples it may be wider by this factor.
const BEND_OVERSHOOT: f64 = 1.2;

/// Surfaces that are tangent along an edge have parted within this share of their common box from it.
const TANGENT_WIDTH: f64 = 0.3;

/// The gaps of both faces add up, and a measured gap may be a little short of the widest.
const MARGIN: f64 = 3.0;

impl Region for FacePair<'_> {
    fn contains(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        self.is_open_at(point, uv)
    }

    fn is_marginal(&self, point: DVec3, sine: f64) -> bool {
        // A face is known at its boundary only to that boundary's gap, which moves the curve by this much.
        let width = |gap: f64| MARGIN * (gap + self.tolerance) / sine.max(self.touching_sine());
        self.faces.into_iter().any(|face| {
            let near = Bounds::around(point, width(self.model.index.gaps[face.index()]));
            let is_near = |&edge: &EdgeId| {
                self.model.edges[edge].project_within(point, width(self.model.edges[edge].tolerance)).is_some()
            };
            self.model.indexed().edges_near(face, near).iter().any(is_near)
        })
    }

    fn shared_border(&self, point: DVec3) -> Option<DVec3> {
        let feet = self.shared_feet(point, TANGENT_WIDTH * self.region.diagonal());
        let feet = feet.map(|(edge, t)| self.model.edges[edge].curve().point(t));
        feet.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))
    }
}

impl FacePair<'_> {
    pub(super) fn trace(&self, result: &mut PairIntersection) -> Result<(), BooleanError> {
        let trees = self.faces.map(|face| self.model.indexed().cell_tree(face));
        let seeded = Seeded::new(trees, self.tolerance).precision(FIT_SHARE * self.model.tolerance());
        let (depth, flush) = (self.touch_depth(), self.flush_distance());
        let takes_over = &mut |likeness| match likeness {
            CoincidenceSign::Flush => self.are_flush(flush, result),
            _ => self.coincide_in_part(result),
        };
        let survey = seeded.survey(TouchPolicy::Ignored { depth, flush, takes_over });
        if let Err(SurveyError::Flush(_)) = survey {
            return Ok(());
        }
        let network = survey.map(|survey| seeded.trace(survey, &self.endpoints, self));
        let network = match network {
            Ok(network) if network.unsettled.is_empty() => network,
            _ => self.trace_algebraically(seeded)?,
        };
        self.add_branches(&network, result)
    }

    /// How far one face may dip through the other and still only touch it: a fit is no better than its edges.
    fn touch_depth(&self) -> f64 {
        let fitted = self.faces.into_iter().filter(|&face| !self.model.faces[face].surface().is_analytic());
        let gap = fitted.map(|face| self.model.index.gaps[face.index()]).fold(0.0, f64::max);
        self.tolerance.max(gap.min(self.model.attempt.tolerances.fitted.unwrap_or(0.0)))
    }

    /// Traces from the seeds and singular points that the algebraic method finds.
    fn trace_algebraically(&self, seeded: Seeded<'_>) -> Result<Network, BooleanError> {
        let _span = tracing::debug_span!("algebraic").entered();
        let trees = self.faces.map(|face| self.model.indexed().cell_tree(face));
        let [a, b] = trees.map(|tree| Sheet::new(tree.surface().clone(), tree.uv_box()));
        let found = section(&a, &b, &SectionOptions::new().tolerance(self.tolerance));
        let found =
            found.map_err(|error| self.error(BooleanErrorKind::Unsettled { reason: error.cause }, error.position))?;
        let network = seeded.trace_section(&found, &self.endpoints, self);
        match network.unsettled.first() {
            Some(&position) => Err(self.error(BooleanErrorKind::UntraceableCurve, position)),
            None => Ok(network),
        }
    }

    /// The widest sampled distance from `curve` to either surface.
    fn gap_along(&self, curve: &Curve, range: Interval) -> f64 {
        let ends: Vec<f64> = [range.start].into_iter().chain(curve.breaks(range)).chain([range.end]).collect();
        let places =
            ends.windows(2).flat_map(|span| Interval::new(span[0], span[1]).parts(GAP_SAMPLES).map(Interval::middle));
        let mut uv = self.surfaces().map(|surface| surface.project(curve.point(range.start)));
        let gap = |point: DVec3| {
            uv = [0, 1].map(|side| self.surfaces()[side].project_near(point, uv[side]));
            self.gap_at(point, uv)
        };
        places.map(|t| curve.point(t)).map(gap).fold(0.0, f64::max)
    }

    fn add_branches(&self, network: &Network, result: &mut PairIntersection) -> Result<(), BooleanError> {
        let is_used =
            |end: usize| network.branches.iter().filter_map(|branch| branch.ends()).any(|ends| ends.contains(&end));
        for (index, junction) in (self.endpoints.len()..).zip(&network.junctions).filter(|(index, _)| is_used(*index)) {
            let feet = self.shared_feet(junction.point, self.tolerance);
            result.edge_points.extend(feet.map(|(edge, t)| (index, edge, t)));
        }
        result.points.extend(network.junctions.iter().map(|junction| junction.point));
        let endpoints: Vec<_> = self.endpoints.iter().chain(&network.junctions).collect();
        for branch in &network.branches {
            let start = branch.points()[0].point;
            let ends = branch.ends().unwrap_or_else(|| {
                result.points.push(start);
                [self.endpoints.len() + result.points.len() - 1; 2]
            });
            let endpoints = branch.ends().map(|ends| ends.map(|end| endpoints[end]));
            let gap =
                endpoints.iter().flatten().map(|endpoint| self.gap_at(endpoint.point, endpoint.uv)).fold(0.0, f64::max);
            let fitted = branch.curve(endpoints.map(|endpoints| endpoints.map(|endpoint| endpoint.point)));
            let (curve, range) = fitted.ok_or_else(|| self.error(BooleanErrorKind::UnfittableCurve, start))?;
            // At a shallow crossing a vertex may be far along the faces from their curve, and the bend to it leaves
            // them.
            let gap = if gap > self.model.tolerance() { gap.max(self.gap_along(&curve, range)) } else { gap };
            let gap = BEND_OVERSHOOT * gap + branch.gap();
            result.edges.push(NewEdge { curve, range, ends, gap, kind: EdgeKind::Crossing });
        }
        Ok(())
    }
}
