//! The height of one surface over the other, where they may be parallel, as a polynomial with a known error.
//!
//! On one span the height is smooth, so its Chebyshev series converges, and the last terms tell the error. A uv box is
//! halved until that error is small enough for the polynomial's coefficients to show where the zeros are.

use glam::{DVec2, DVec3};
use mortice_geom::{Interval, Surface, SurfaceJet, Window};

use super::Seeded;
use super::coincidence::EXACT_SHARE;
use super::survey::{Doubt, Likeness, Overlay, Survey, Touches};
use super::zeros::{Field, Zeros};
use crate::polynomial::interpolate::{Series, nodes};

/// On a flat cell, this degree leaves an error of about 1e-10 of the radius of curvature.
const DEGREE: usize = 8;
const COUNT: usize = DEGREE + 1;

/// Terms that add up to this share of the tolerance are dropped, since a low degree is quicker and bounds better.
const SLACK: f64 = 0.05;

/// The polynomials that one survey may make beyond one for each span: about a second's work.
const MAX_REFINEMENTS: usize = 20_000;

/// A uv box that is fewer tolerances than this across holds nothing that is not a touch.
const SMALLEST_BOX: f64 = 4.0;

/// A surface is flush with the other if this many samples of a uv box lie over it, and all are near.
const FLUSH_SAMPLES: usize = 2 * COUNT + 1;

/// Feet within this share of a uv box's side are on it but for rounding.
const ON_SIDE: f64 = 1e-9;

/// A point of the near surface, and what is under it.
#[derive(Clone, Copy)]
struct Sample {
    point: DVec3,
    height: f64,
    /// The far surface's parameters, which run on beyond its border.
    foot: DVec2,
}

/// The height of `point` over `surface`, and the parameters under it, found from those of the `last` point.
///
/// Beyond its border a spline is continued with its curvature, so that the height stays smooth there.
pub(super) fn height_over(surface: &Surface, point: DVec3, last: &mut (DVec2, SurfaceJet)) -> (f64, DVec2) {
    *last = surface.foot(point, last.0 + last.1.parameter_step(point - last.1.point));
    let (uv, jet) = *last;
    let normal = jet.du.cross(jet.dv).try_normalize().unwrap_or_else(|| surface.normal(uv));
    let beyond = jet.parameter_step(point - jet.point);
    (normal.dot(point - jet.point - 0.5 * jet.second(beyond, beyond)), uv + beyond)
}

/// The parts of `range` between the knots of `surface` along `axis`.
pub(super) fn spans(surface: &Surface, axis: usize, range: Interval) -> Vec<Interval> {
    let mut start = range.start;
    let ends = surface.breaks(axis, range).into_iter().chain([range.end]);
    ends.map(|end| Interval::new(std::mem::replace(&mut start, end), end)).collect()
}

impl Seeded<'_> {
    pub(super) fn survey_heights(
        &self,
        overlays: &[Overlay<'_>],
        touches: &mut Touches<'_>,
        survey: &mut Survey,
    ) -> Result<(), Doubt> {
        let mut refinements = 0;
        for overlay in overlays {
            mortice_parallel::checkpoint();
            let surface = self.surface(overlay.side);
            let [us, vs] = [0, 1].map(|axis| spans(surface, axis, overlay.near.window[axis]));
            let mut boxes: Vec<Window> = us.iter().flat_map(|&u| vs.iter().map(move |&v| Window([u, v]))).collect();
            while let Some(window) = boxes.pop() {
                let Some(axis) = self.settle_box(overlay, window, touches, survey)? else { continue };
                refinements += 1;
                if refinements > MAX_REFINEMENTS {
                    return Err(Doubt::TooClose(surface.point(window.middle())));
                }
                let halves = window[axis].parts(2).map(|half| window.with(axis, half));
                boxes.extend(halves.filter(|&half| self.may_meet(overlay, half)));
            }
        }
        Ok(())
    }

    fn may_meet(&self, overlay: &Overlay<'_>, window: Window) -> bool {
        let near = self.surface(overlay.side).enclose(window);
        overlay.far.iter().any(|far| far.enclosure.may_meet(&near, self.tolerance))
            && !self.is_clear(1 - overlay.side, &near)
    }

    /// Adds what a uv box of the near surface holds, or else returns the axis along which to halve it.
    fn settle_box(
        &self,
        overlay: &Overlay<'_>,
        window: Window,
        policy: &mut Touches<'_>,
        survey: &mut Survey,
    ) -> Result<Option<usize>, Doubt> {
        let (side, samples) = (overlay.side, self.samples(overlay, window));
        let middle = samples[samples.len() / 2].point;
        let size = samples.iter().map(|sample| sample.point.distance_squared(middle)).fold(0.0, f64::max).sqrt();
        if 2.0 * size <= SMALLEST_BOX * self.tolerance || self.is_beside(overlay, &samples) {
            return Ok(None);
        }
        let (tolerance, expects_touches) = match policy {
            Touches::Refused | Touches::Avoided => (self.tolerance, false),
            Touches::Ignored { depth, flush, takes_over } => {
                let shows = |likeness: Likeness| match likeness {
                    Likeness::Flush => is_flush(overlay, &samples, *flush),
                    Likeness::Exact => {
                        is_flush(overlay, &samples, SLACK * self.tolerance)
                            || self.has_exact_knot_line(side, window, &samples)
                    }
                };
                for likeness in [Likeness::Flush, Likeness::Exact] {
                    if !survey.asked.contains(&likeness) && shows(likeness) {
                        survey.asked.push(likeness);
                        if takes_over(likeness) {
                            return Err(Doubt::Flush(middle));
                        }
                    }
                }
                (*depth, true)
            }
        };
        let series = Series::through([DEGREE; 2], &samples.iter().map(|sample| sample.height).collect::<Vec<_>>());
        let (tails, slack) = (series.tails(), SLACK * tolerance);
        let field = Field { error: tails[0] + tails[1] + slack, tolerance, touches: expects_touches };
        let locate = |at: DVec2| {
            let [row, column] = at.to_array().map(|at| nodes(DEGREE).partition_point(|&node| node < at).min(DEGREE));
            let point = self.surface(side).point(window.at(at.x, at.y));
            // At a shallow crossing, Newton's method leaps to another curve unless it starts on both surfaces.
            let mut uv = [self.surface(1 - side).project_near(point, samples[row * COUNT + column].foot); 2];
            uv[side] = window.at(at.x, at.y);
            (point, uv)
        };
        let Some(Zeros { crossings, touches }) = field.zeros(series.polynomial(slack)) else {
            let across = |a: usize, b: usize| samples[a].point.distance(samples[b].point);
            let lengths =
                [across(COUNT / 2, DEGREE * COUNT + COUNT / 2), across(COUNT / 2 * COUNT, COUNT / 2 * COUNT + DEGREE)];
            // At a kink the tails do not fall, and only a box that shrinks both ways ends the search.
            return Ok(Some(usize::from(tails[1] * lengths[1] > tails[0] * lengths[0])));
        };
        let crossings = crossings.into_iter().map(locate);
        survey.seeds.extend(crossings.filter_map(|(point, uv)| self.settle(point, uv, None, size)));
        for (point, uv) in touches.into_iter().map(locate) {
            if !expects_touches {
                return Err(Doubt::Touch(point));
            }
            self.add_tangency(point, uv, 2.0 * size, &mut survey.tangencies);
        }
        Ok(None)
    }

    /// The samples at the Chebyshev points of `window`, with v varying fastest.
    fn samples(&self, overlay: &Overlay<'_>, window: Window) -> Vec<Sample> {
        let [near, far] = [overlay.side, 1 - overlay.side].map(|side| self.surface(side));
        let point = |index: usize| near.point(window.at(nodes(DEGREE)[index / COUNT], nodes(DEGREE)[index % COUNT]));
        let points = (0..COUNT * COUNT).map(point);
        if far.is_analytic() {
            let height = |point: DVec3| far.signed_distance(point).unwrap_or_default().0;
            return points
                .map(|point| Sample { point, height: height(point), foot: overlay.far_window.middle() })
                .collect();
        }
        let middle = near.point(window.middle());
        let distance = |cell: &mortice_geom::Cell| cell.enclosure.distance(middle);
        let nearest = overlay.far.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&overlay.far[0]);
        let mut row_start = far.foot(middle, self.rough_foot(1 - overlay.side, nearest, middle));
        let mut last = row_start;
        let sample = |(index, point): (usize, DVec3)| {
            let is_first = index % COUNT == 0;
            let (height, foot) = height_over(far, point, if is_first { &mut row_start } else { &mut last });
            last = if is_first { row_start } else { last };
            Sample { point, height, foot }
        };
        points.enumerate().map(sample).collect()
    }

    /// Whether a side of `window` is a knot line that lies on the other surface, as where regions that differ adjoin.
    fn has_exact_knot_line(&self, side: usize, window: Window, samples: &[Sample]) -> bool {
        [(0, COUNT, 1), (1, 1, COUNT)].into_iter().any(|(axis, across, along)| {
            [(0, window[axis].start), (DEGREE, window[axis].end)].into_iter().any(|(line, value)| {
                let is_exact =
                    |step: usize| samples[line * across + step * along].height.abs() <= EXACT_SHARE * self.tolerance;
                let knots = || self.surface(side).breaks(axis, self.patches[side].window()[axis]);
                (0..COUNT).all(is_exact) && knots().contains(&value)
            })
        })
    }

    /// Whether all the samples are beyond one side of the far cells.
    fn is_beside(&self, overlay: &Overlay<'_>, samples: &[Sample]) -> bool {
        (0..2).any(|axis| {
            let range = overlay.far_window[axis].widened(-ON_SIDE * overlay.far_window[axis].length());
            let feet = || samples.iter().map(move |sample| sample.foot[axis]);
            feet().all(|foot| foot <= range.start) || feet().all(|foot| foot >= range.end)
        })
    }
}

fn is_flush(overlay: &Overlay<'_>, samples: &[Sample], distance: f64) -> bool {
    let mut over = samples.iter().filter(|sample| overlay.far_window.contains(sample.foot));
    over.clone().all(|sample| sample.height.abs() <= distance) && over.nth(FLUSH_SAMPLES - 1).is_some()
}
