//! A search that also shows its seeds to be complete, or says where it cannot.
//!
//! It goes down the two meshes until each pair of cells is apart or has no parallel normals. No loop, touch or singular
//! point fits in such a pair. A small loop or a narrow gap only takes more halvings; a tangency takes them all.

use glam::{DVec2, DVec3};

use super::search::Findings;
use super::spot::TANGENT_SINE;
use super::{Network, Seeded, Stop};
use crate::patches::Cell;

/// Cones of normals must clear each other by this factor. At a pole, the parallel normal is on the very rim of a cone.
const CLEARANCE: f64 = 1.05;

/// A cell this much smaller than the blur of a touch, and still in doubt, holds one.
const FINEST: f64 = 0.1;

/// Where every closed curve can be picked up, on surfaces that are nowhere tangent.
pub(crate) struct Survey(Findings);

impl Seeded<'_> {
    /// Looks at up to `budget` pairs of cells. Fails with a place where the surfaces may be tangent.
    pub(crate) fn survey(&self, budget: usize, halvings: u32) -> Result<Survey, DVec3> {
        let roots = self.patches.map(|patches| patches.root());
        let (mut findings, mut leaves) = (Findings::default(), Vec::new());
        let [a, b] = roots.map(|root| root.enclosure.normals.axis);
        let heading = super::heading(a, b);
        let mut stack: Vec<([&Cell; 2], u32)> = vec![(roots, 0)];
        let mut visited = 0;
        while let Some((cells, depth)) = stack.pop() {
            let [a, b] = cells.map(|cell| &cell.enclosure);
            // The angle of a very narrow cone is lost in rounding, hence the floor.
            let doubt = CLEARANCE * (a.normals.angle + b.normals.angle) + TANGENT_SINE;
            let along = a.normals.axis.cross(b.normals.axis);
            let never_turns = heading.dot(along).abs() > doubt;
            if never_turns || !a.may_meet(b, self.tolerance) || self.is_clear(0, b) || self.is_clear(1, a) {
                continue;
            }
            let is_flat = cells.map(Cell::is_flat);
            let is_thick = [a.reach.z > cells[1].size(), b.reach.z > cells[0].size()];
            let side = match (is_flat, is_thick) {
                ([true, true], [false, false]) if along.length() > doubt => {
                    leaves.push(cells);
                    continue;
                }
                ([false, true], _) => 0,
                ([true, false], _) => 1,
                // The one that leaves more doubt about its normals and its height.
                _ => usize::from(b.normals.angle * cells[1].size() > a.normals.angle * cells[0].size()),
            };
            visited += 1;
            let depth = depth + u32::from(is_flat == [true; 2]);
            if visited > budget
                || depth > halvings
                || cells[side].size() < (self.tolerance * self.size()).sqrt() * FINEST
            {
                return Err(cells[side].enclosure.frame.origin);
            }
            for half in cells[side].halves(self.surface(side)) {
                stack.push((if side == 0 { [half, cells[1]] } else { [cells[0], half] }, depth));
            }
        }
        leaves.into_iter().for_each(|cells| self.sow(cells, true, &mut findings));
        Ok(Survey(findings))
    }

    /// Like [`Self::trace`], from the seeds of a survey.
    pub(crate) fn trace_surveyed(
        &self,
        Survey(findings): Survey,
        stops: &[Stop],
        inside: &dyn Fn(DVec3, [DVec2; 2]) -> bool,
    ) -> Network {
        self.trace_findings(findings, Vec::new(), stops, inside)
    }
}
