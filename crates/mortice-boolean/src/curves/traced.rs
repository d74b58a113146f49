//! Traces the curves of two faces that have no closed form.

use glam::{DVec2, DVec3};
use mortice_ssi::{Doubt, Network, Region, Role, SectionOptions, Seeded, Sheet, Stop, section};

use super::{Arc, Meeting, Pair};
use crate::BooleanError;
use crate::model::EdgeKind;

/// Fitted curves keep within this share of the tolerance, so that the next operation finds them on their surfaces.
const FIT_SHARE: f64 = 0.25;

/// A curve that is bent to end at a vertex off its surfaces strays by up to this many times that vertex's gap.
const BEND_OVERSHOOT: f64 = 1.2;

/// Surfaces that are tangent along an edge have parted within this share of their common box from it.
const TANGENT_WIDTH: f64 = 0.05;

impl Region for Pair<'_> {
    fn contains(&self, point: DVec3, uv: [DVec2; 2]) -> bool {
        self.is_open_at(point, uv)
    }

    fn tangent_border(&self, point: DVec3, uv: [DVec2; 2]) -> Option<Stop> {
        let feet = self.shared_feet(point, TANGENT_WIDTH * self.region.diagonal());
        let feet = feet.map(|(edge, t)| self.model.edges[edge].curve().point(t));
        let foot = feet.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))?;
        let [first, second] = self.surfaces();
        let halfway = first.point(first.project_near(point.midpoint(foot), uv[0]));
        let uv = [first.project_near(foot, uv[0]), second.project_near(foot, uv[1])];
        (self.gap_at(halfway, uv) <= self.tolerance).then(|| Stop::new(foot, uv, Role::Unknown).reach(self.tolerance))
    }
}

impl Pair<'_> {
    pub(super) fn trace(&self, meeting: &mut Meeting) -> Result<(), BooleanError> {
        let patches = self.faces.map(|face| self.model.indexed().patches(face));
        let seeded = Seeded::new(patches, self.tolerance).precision(FIT_SHARE * self.model.tolerance());
        let survey = match seeded.flush_within(self.flush_distance()).survey() {
            Err(Doubt::Flush(_)) if self.coincide(meeting) => return Ok(()),
            Err(Doubt::Flush(_)) => seeded.survey(),
            survey => survey,
        };
        let network = survey.map(|survey| seeded.trace(survey, &self.stops, self));
        let network = match network {
            Ok(network) if network.unsettled.is_empty() => network,
            Ok(network) if !self.model.attempt.algebraic => {
                return Err(self.error("a curve cannot be followed", network.unsettled[0]));
            }
            _ => self.trace_algebraically(seeded)?,
        };
        self.add_branches(&network, meeting)
    }

    /// Traces from the seeds and singular points that the algebraic method finds.
    fn trace_algebraically(&self, seeded: Seeded<'_>) -> Result<Network, BooleanError> {
        let _span = tracing::debug_span!("algebraic").entered();
        let patches = self.faces.map(|face| self.model.indexed().patches(face));
        let [a, b] = patches.map(|patches| Sheet::new(patches.surface().clone(), patches.window()));
        let found = section(&a, &b, &SectionOptions::new().tolerance(self.tolerance));
        let found = found.map_err(|error| self.error(error.cause, error.position))?;
        let network = seeded.trace_section(&found, &self.stops, self);
        match network.unsettled.first() {
            Some(&position) => Err(self.error("a curve cannot be followed", position)),
            None => Ok(network),
        }
    }

    fn add_branches(&self, network: &Network, meeting: &mut Meeting) -> Result<(), BooleanError> {
        tracing::trace!(faces = ?self.faces, stops = ?self.stops, junctions = ?network.junctions);
        for (index, junction) in network.junctions.iter().enumerate() {
            let feet = self.shared_feet(junction.point, self.tolerance);
            meeting.edge_points.extend(feet.map(|(edge, t)| (self.stops.len() + index, edge, t)));
        }
        meeting.points.extend(network.junctions.iter().map(|junction| junction.point));
        let stops: Vec<_> = self.stops.iter().chain(&network.junctions).collect();
        for branch in &network.branches {
            let start = branch.spots()[0].point;
            let ends = branch.ends().unwrap_or_else(|| {
                meeting.points.push(start);
                [self.stops.len() + meeting.points.len() - 1; 2]
            });
            let stops = branch.ends().map(|ends| ends.map(|end| stops[end]));
            let gap = stops.iter().flatten().map(|stop| self.gap_at(stop.point, stop.uv)).fold(0.0, f64::max);
            let fitted = branch.curve(stops.map(|stops| stops.map(|stop| stop.point)));
            let (curve, range) = fitted.ok_or_else(|| self.error("a curve cannot be fitted", start))?;
            let gap = BEND_OVERSHOOT * gap + branch.gap();
            meeting.arcs.push(Arc { curve, range, ends, gap, kind: EdgeKind::Crossing });
        }
        Ok(())
    }
}
