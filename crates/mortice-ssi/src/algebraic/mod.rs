//! The algebraic method: the section as the zeros of a polynomial in the parameters of one surface.
//!
//! After Yang, Jia and Yan, Topology Guaranteed B-Spline Surface/Surface Intersection, 2023. Of the two sheets, the
//! *near* one lends its parameters, and the *far* one its equation.
//!
//! The near sheet is taken patch by patch. `substitute` makes the polynomial if the far sheet has an equation, and
//! `height` if not. `topology` finds its zeros, and `lift` takes them into space. Every part of every patch is either
//! shown by bounds to be clear or solved; otherwise the pair is unsettled. The findings may repeat each other along the
//! sides of cells.

mod cell;
mod height;
mod height_field;
mod lift;
mod singular;
mod substitute;
mod sweep;
mod topology;

use glam::DVec2;
use mortice_geom::{BoxTree, Interval, UvBox};
use mortice_parallel::prelude::*;

use crate::findings::Findings;
use crate::findings::overlap::overlap;
use crate::findings::pair::Pair;
use crate::implicit::patch::SQUARE;
use crate::result::Unsettled;
use crate::sheet::Sheet;

/// The first cell extends beyond its patch by odd amounts. Contacts on the patch's sides are then inside it, and no
/// side of a smaller cell falls on a round parameter, where designers put theirs.
const START: UvBox = UvBox([Interval::new(-0.021_37, 1.016_91), Interval::new(-0.017_59, 1.023_47)]);

/// Fewer samples than this may all lie on a curve of contact.
const ENOUGH_SAMPLES: usize = 12;

/// Surfaces that never part by this share of the tolerance are one surface, and not two fits of one.
const EXACT_MATCH: f64 = 1e-3;

/// Boxes are compared with this many tolerances between them, so that no touch is pruned.
const BOX_MARGIN: f64 = 4.0;

/// Samples each way beyond the degree: one to fix a polynomial of that degree, and two to check it.
const SPARE_SAMPLES: usize = 3;

/// A sample is off the middle of its part, so that none falls on a line of symmetry, where contacts are put.
const OFF_MIDDLE: f64 = 0.43;

/// A pair of sheets with their roles.
#[derive(Clone, Copy)]
struct Task<'a> {
    pair: Pair<'a>,
    /// Which sheet of the pair is the near one.
    near: usize,
}

impl<'a> Task<'a> {
    fn far(&self) -> &'a Sheet<'a> {
        self.pair.sheets[1 - self.near]
    }

    /// What belongs to the near and the far sheet, in the order of the pair.
    fn ordered<T>(&self, near: T, far: T) -> [T; 2] {
        if self.near == 0 { [near, far] } else { [far, near] }
    }
}

/// Where the sheets of `pair` meet. With `swapped`, they take the roles that seem the less promising.
pub(crate) fn meet(pair: Pair<'_>, swapped: bool) -> Result<Findings<'_>, Unsettled> {
    if coincide_roughly(pair) {
        return Ok(overlap(pair, pair.sheets.map(Sheet::uv_box)));
    }
    // An equation of low degree is best, and a pole is harmless only on the near sheet.
    let merit_as_far = pair.sheets.map(|sheet| match sheet.equation() {
        Some(equation) => (if equation.has_apex() { 0 } else { 1 }, 0, equation.degree),
        None => {
            let degree = sheet.patches().first().map_or(0, |patch| patch.degrees[0] * patch.degrees[1]);
            (-1, -(sheet.surface().poles().len() as i32), degree)
        }
    });
    let [first, second] = merit_as_far.map(|(kind, poles, degree)| (kind, poles, std::cmp::Reverse(degree)));
    let task = Task { pair, near: usize::from((first > second) != swapped) };
    let (near, far) = (pair.sheets[task.near].patches(), task.far());
    let margin = BOX_MARGIN * pair.limits.tolerance;
    let results = match far.equation() {
        Some(equation) => {
            let whole = far.surface().enclose(far.uv_box());
            let close = near.iter().filter(|patch| patch.enclosure().may_meet(&whole, margin));
            in_parallel(close.collect(), |patch| substitute::meet(task, patch, equation))
        }
        None => {
            let tree = BoxTree::new(far.patches().iter().map(|patch| patch.enclosure().bounds.widened(margin)));
            let pairs = near.iter().flat_map(|patch| {
                let others = tree.overlapping(patch.enclosure().bounds).into_iter().map(|index| &far.patches()[index]);
                others.filter(|other| patch.enclosure().may_meet(other.enclosure(), margin)).map(move |o| (patch, o))
            });
            in_parallel(pairs.collect(), |(near, far)| height::meet(task, near, far))
        }
    };
    results.into_iter().collect()
}

/// Whether the sheets are within the tolerance wherever one lies over the other, but not within rounding.
///
/// Such surfaces part as soon as their patches are continued, so the polynomials cannot show that they coincide.
fn coincide_roughly(pair: Pair<'_>) -> bool {
    let (mut count, mut widest) = (0, 0.0_f64);
    for (sheet, other) in [(pair.sheets[0], pair.sheets[1]), (pair.sheets[1], pair.sheets[0])] {
        for patch in sheet
            .patches()
            .iter()
            .filter(|patch| patch.enclosure().bounds.overlaps(other.bounds().widened(pair.limits.tolerance)))
        {
            let [us, vs] = patch.degrees.map(|degree| {
                SQUARE[0].parts(degree + SPARE_SAMPLES).map(|part| part.at(OFF_MIDDLE)).collect::<Vec<_>>()
            });
            for at in us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v))) {
                let Some(gap) = other.gap_over(patch.point(at), pair.limits) else { continue };
                if gap > pair.limits.tolerance {
                    return false;
                }
                (count, widest) = (count + 1, widest.max(gap));
            }
        }
    }
    count >= ENOUGH_SAMPLES && widest > EXACT_MATCH * pair.limits.tolerance
}

/// Maps in order, without waking another thread for a single item.
pub(crate) fn in_parallel<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Send + Sync) -> Vec<R> {
    mortice_parallel::checkpoint();
    if items.len() > 1 { items.into_par_iter().map(work).collect() } else { items.into_iter().map(work).collect() }
}

/// `uv_box`, halved along each chosen axis.
fn halves(uv_box: UvBox, axes: [bool; 2]) -> impl Iterator<Item = UvBox> {
    let parts = move |axis: usize| uv_box[axis].parts(1 + usize::from(axes[axis]));
    parts(0).flat_map(move |u| parts(1).map(move |v| UvBox([u, v])))
}
