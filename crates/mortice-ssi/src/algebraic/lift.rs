//! From zeros in a patch's parameters to curves in space, clipped to both sheets.

use std::sync::Arc;

use glam::DVec2;

use super::Task;
use super::height_field::HeightField;
use super::sweep::{Branch, Zeros};
use crate::findings::Findings;
use crate::findings::pair::CommonPoint;
use crate::findings::piece::{Path, PointContact};
use crate::implicit::patch::{Patch, Tangents};
use crate::result::{ContactKind, Unsettled, UnsettledKind};
use crate::sheet::Placed;

/// A curve whose width, by the angle between the normals, is under this share of its multiple root's is transversal.
/// Empirical: along a true tangency the two are about equal.
const NARROW: f64 = 0.25;

/// How points are found on the far sheet.
pub(super) enum Far<'a> {
    /// By projection onto all of it.
    Whole,
    /// Along a direction, onto one patch.
    HeightField(HeightField<'a>),
}

/// A patch of the near sheet, whose parameters the zeros are given in.
pub(super) struct Chart<'a> {
    pub task: Task<'a>,
    pub patch: &'a Patch,
    pub far: Far<'a>,
}

struct Lifted<'a> {
    chart: Arc<Chart<'a>>,
    branch: Branch,
}

impl Lifted<'_> {
    fn root_width(&self, tangents: &Tangents) -> f64 {
        self.branch.root_width * [tangents.du, tangents.dv][self.branch.axis()].length()
    }

    /// A transversal curve that runs along a fibre is a multiple root there too, but is far narrower than that root.
    fn contact(&self) -> ContactKind {
        let is_narrow = || {
            let middle = self.at(0.5, None);
            // Beyond a sheet, its normal is only that of its border.
            middle.is_within_uv_boxes()
                && middle.width < NARROW * self.root_width(&self.chart.patch.tangents(self.branch.at(0.5)))
        };
        if self.branch.is_multiple() && !is_narrow() { ContactKind::Tangential } else { ContactKind::Transversal }
    }
}

impl Path for Lifted<'_> {
    fn at(&self, t: f64, near: Option<&CommonPoint>) -> CommonPoint {
        let at = self.branch.at(t);
        let tangents = self.chart.patch.tangents(at);
        self.chart.common_point(at, &tangents, self.root_width(&tangents), near)
    }
}

impl<'a> Chart<'a> {
    /// Adds the parts of `zeros` that lie on both sheets to `findings`.
    pub fn lift(self, zeros: Result<Zeros, DVec2>, findings: &mut Findings<'a>) -> Result<(), Unsettled> {
        let Zeros { branches, singularities } =
            zeros.map_err(|at| Unsettled::new(UnsettledKind::TooClose, self.patch.point(at)))?;
        let (pair, chart) = (self.task.pair, Arc::new(self));
        for singularity in singularities {
            let common =
                chart.common_point(singularity.at, &chart.patch.tangents(singularity.at), singularity.radius, None);
            findings
                .add_point_contact(pair, PointContact { common, radius: singularity.radius, rank: singularity.rank });
        }
        for branch in branches {
            let path = Lifted { chart: chart.clone(), branch };
            let contact = path.contact();
            findings.trace(pair, Arc::new(path), contact, [true; 2]);
        }
        Ok(())
    }

    fn common_point(&self, at: DVec2, tangents: &Tangents, root_width: f64, hint: Option<&CommonPoint>) -> CommonPoint {
        let Task { pair, near } = self.task;
        let placed = |side: usize, patch: &Patch, at: DVec2, tangents: &Tangents| {
            let sheet = pair.sheets[side];
            let uv = patch.uv_box.at(at.x, at.y);
            let speeds = DVec2::new(tangents.du.length(), tangents.dv.length()) / patch.uv_box.size();
            let normal = tangents.du.cross(tangents.dv).normalize_or_zero();
            let mut placed = Placed::new(sheet, patch.uv_box, uv, speeds, normal);
            placed.uv = sheet.true_parameters(tangents.point, uv);
            placed
        };
        let far = match &self.far {
            Far::Whole => {
                let (sheet, hint) = (self.task.far(), hint.map(|common| common.uv[1 - near]));
                sheet.locate(tangents.point, sheet.uv_box(), hint, pair.limits)
            }
            Far::HeightField(field) => {
                let foot = field.foot_under(tangents.point, at);
                Placed { gap: foot.height.abs(), ..placed(1 - near, field.patch, foot.at, &foot.tangents) }
            }
        };
        pair.common_point(tangents.point, self.task.ordered(placed(near, self.patch, at, tangents), far), root_width)
    }
}
