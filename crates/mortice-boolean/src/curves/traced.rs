//! Traces the curves of two faces that have no closed form.

use mortice_ssi::{SectionOptions, Seeded, Sheet, section};

use super::{Arc, Meeting, Pair};
use crate::BooleanError;
use crate::model::EdgeKind;

/// Fitted curves keep within this share of the tolerance, so that the next operation finds them on their surfaces.
const FIT_SHARE: f64 = 0.25;

impl Pair<'_> {
    pub(super) fn trace(&self, meeting: &mut Meeting) -> Result<(), BooleanError> {
        let patches = self.faces.map(|face| self.model.indexed().patches(face));
        if (self.stops.is_empty() && !patches[0].enclosure().may_meet(patches[1].enclosure(), self.tolerance))
            || self.is_one_surface()
        {
            return Ok(());
        }
        let precision = FIT_SHARE * self.model.tolerance();
        let pair = Seeded::new(patches, self.tolerance).precision(precision).thorough(self.model.attempt.thorough);
        let is_open = |point, uv| self.is_open_at(point, uv);
        let mut network = pair.trace(&self.stops, &is_open);
        if self.model.attempt.algebraic && !(network.unsettled.is_empty() && network.dangling.is_empty()) {
            let [a, b] = patches.map(|patches| Sheet::new(patches.surface().clone(), patches.window()));
            let found = section(&a, &b, &SectionOptions::new().tolerance(self.tolerance));
            network = pair.trace_section(
                &found.map_err(|error| self.error(error.cause, error.position))?,
                &self.stops,
                &is_open,
            );
        }
        if let Some(&position) = network.unsettled.first() {
            return Err(self.error("a curve cannot be followed", position));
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
            meeting.arcs.push(Arc { curve, range, ends, gap: 1.2 * gap + branch.gap(), kind: EdgeKind::Crossing });
        }
        Ok(())
    }

    /// Whether the faces lie on one surface, however it is parametrized: several scattered points of one are on the other.
    fn is_one_surface(&self) -> bool {
        let faces = self.model.indexed();
        let has_no_rim = self.faces.iter().any(|&face| self.model.faces[face].loops().is_empty());
        let on_other = |side: usize| {
            let patches = faces.patches(self.faces[side]);
            // A lattice in which no two points share a parameter line.
            let lattice = (0..13).map(|index| [index, index * 5 % 13].map(|step| (f64::from(step) + 0.47) / 13.0));
            let points = lattice.map(|[u, v]| patches.surface().point(patches.window().at(u, v)));
            points
                .filter(|&point| faces.foot_within(self.faces[1 - side], point, self.model.tolerance()).is_some())
                .nth(3)
                .is_some()
        };
        (has_no_rim || !self.shared.is_empty()) && (on_other(0) || on_other(1))
    }
}
