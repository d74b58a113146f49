//! The height of one surface over the other, where they may be parallel, as a polynomial with a known error.
//!
//! On one span the height is smooth, so its Chebyshev series converges, and the last terms tell the error. A uv box is
//! halved until that error is small enough for the polynomial's coefficients to show where the zeros are.
//!
//! It assumes that the cells of each overlay are flat. Every box ends as clear of the other surface, seeded, touching
//! or too small to matter; if the budget runs out first, the whole survey fails.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec2, DVec3};
use mortice_geom::UvBox;
use mortice_parallel::prelude::*;

use super::Overlay;
use super::outcome::{CoincidenceSign, Survey, SurveyError, TouchPolicy};
use super::zeros::{Field, Zeros};
use crate::polynomial::interpolate::{Series, nodes};
use crate::seeded::Seeded;
use crate::seeded::coincidence::{EXACT_SHARE, spans};
use crate::seeded::feet::Feet;
use crate::seeded::newton::{Parallel, TracePoint};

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

/// Fewer overlays than this are not worth another thread.
const LEAST_OVERLAYS: usize = 2;

/// A point of the near surface, and what is under it.
#[derive(Clone, Copy)]
struct Sample {
    point: DVec3,
    height: f64,
    /// The far surface's parameters, which run on beyond its border.
    foot: DVec2,
}

/// What counts as a touch, and which signs that the surfaces coincide are of interest.
struct Policy<'a> {
    /// Neither surface crosses the other unless it dips through by more than this.
    depth: f64,
    /// If touches are expected, the distance within which the surfaces seem to be flush.
    flush: Option<f64>,
    asked: &'a [CoincidenceSign],
    /// How many more boxes may be halved.
    budget: usize,
}

/// What one overlay holds, up to the place where its search ended early, if it did.
#[derive(Default)]
struct Findings {
    seeds: Vec<TracePoint>,
    tangencies: Vec<Parallel>,
    refinements: usize,
    halt: Option<Halt>,
}

/// Why the search of an overlay ended early.
#[derive(Clone, Copy)]
enum Halt {
    /// The caller must be asked first.
    Sign(CoincidenceSign, DVec3),
    /// The surfaces touch here, and only crossings were expected.
    Touch(DVec3),
    OverBudget,
}

impl Seeded<'_> {
    /// Takes the overlays in order. Their findings are made ahead, in parallel, which changes nothing but the time.
    pub(crate) fn survey_heights(
        &self,
        overlays: &[Overlay<'_>],
        touches: &mut TouchPolicy<'_>,
        survey: &mut Survey,
    ) -> Result<(), SurveyError> {
        let flush = if let TouchPolicy::Ignored { flush, .. } = *touches { Some(flush) } else { None };
        let mut ahead: Vec<Option<Findings>> = overlays.iter().map(|_| None).collect();
        let (mut next, mut budget) = (0, MAX_REFINEMENTS);
        while let Some(overlay) = overlays.get(next) {
            let Some(findings) = ahead[next].take() else {
                let policy = Policy { depth: survey.depth, flush, asked: &survey.asked, budget };
                self.look_ahead(&overlays[next..], &policy, &mut ahead[next..]);
                continue;
            };
            let too_close = || SurveyError::TooClose(self.surface(overlay.side).point(overlay.near.uv_box.middle()));
            match findings.halt {
                _ if findings.refinements > budget => return Err(too_close()),
                Some(Halt::OverBudget) => return Err(too_close()),
                Some(Halt::Touch(point)) => return Err(SurveyError::Touch(point)),
                Some(Halt::Sign(sign, _)) if survey.asked.contains(&sign) => {}
                Some(Halt::Sign(sign, point)) => {
                    survey.asked.push(sign);
                    if let TouchPolicy::Ignored { takes_over, .. } = touches
                        && takes_over(sign)
                    {
                        return Err(SurveyError::Flush(point));
                    }
                }
                None => {
                    survey.seeds.extend(findings.seeds);
                    findings.tangencies.into_iter().for_each(|found| self.add_tangency(found, &mut survey.tangencies));
                    (next, budget) = (next + 1, budget - findings.refinements);
                }
            }
        }
        Ok(())
    }

    /// Fills in the missing `findings` of the first overlay, and of as many others as are likely to be wanted.
    fn look_ahead(&self, overlays: &[Overlay<'_>], policy: &Policy<'_>, findings: &mut [Option<Findings>]) {
        let (first_halt, spent) = (AtomicUsize::new(usize::MAX), AtomicUsize::new(0));
        findings.par_iter_mut().enumerate().with_min_len(LEAST_OVERLAYS).for_each(|(place, slot)| {
            if place > first_halt.load(Relaxed) || (place > 0 && spent.load(Relaxed) > policy.budget) {
                return;
            }
            let findings = slot.get_or_insert_with(|| self.search(&overlays[place], policy));
            spent.fetch_add(findings.refinements, Relaxed);
            if findings.halt.is_some() {
                first_halt.fetch_min(place, Relaxed);
            }
        });
    }

    fn search(&self, overlay: &Overlay<'_>, policy: &Policy<'_>) -> Findings {
        let mut findings = Findings::default();
        let [us, vs] = [0, 1].map(|axis| spans(self.surface(overlay.side), axis, overlay.near.uv_box[axis]));
        let mut boxes: Vec<UvBox> = us.iter().flat_map(|&u| vs.iter().map(move |&v| UvBox([u, v]))).collect();
        while let Some(uv_box) = boxes.pop().filter(|_| findings.halt.is_none()) {
            mortice_parallel::checkpoint();
            match self.settle_box(overlay, uv_box, policy, &mut findings) {
                Ok(None) => {}
                Ok(Some(axis)) => {
                    findings.refinements += 1;
                    findings.halt = (findings.refinements > policy.budget).then_some(Halt::OverBudget);
                    let halves = uv_box[axis].parts(2).map(|half| uv_box.with(axis, half));
                    boxes.extend(halves.filter(|&half| self.may_meet(overlay, half)));
                }
                Err(halt) => findings.halt = Some(halt),
            }
        }
        findings
    }

    /// Whether the near cell of `overlay` is within `distance` of the other surface, wherever it lies over that.
    pub(crate) fn seems_flush(&self, overlay: &Overlay<'_>, distance: f64) -> bool {
        let samples = self.samples(overlay, overlay.near.uv_box);
        !self.is_beside(overlay, &samples) && is_flush(overlay, &samples, distance)
    }

    fn may_meet(&self, overlay: &Overlay<'_>, uv_box: UvBox) -> bool {
        let near = self.surface(overlay.side).enclose(uv_box);
        overlay.far.iter().any(|far| far.enclosure.may_meet(&near, self.tolerance))
            && !self.is_clear(1 - overlay.side, &near)
    }

    /// Adds what a uv box of the near surface holds, or else returns the axis along which to halve it.
    fn settle_box(
        &self,
        overlay: &Overlay<'_>,
        uv_box: UvBox,
        policy: &Policy<'_>,
        findings: &mut Findings,
    ) -> Result<Option<usize>, Halt> {
        let (side, samples) = (overlay.side, self.samples(overlay, uv_box));
        let middle = samples[samples.len() / 2].point;
        let size = samples.iter().map(|sample| sample.point.distance_squared(middle)).fold(0.0, f64::max).sqrt();
        if 2.0 * size <= SMALLEST_BOX * self.tolerance || self.is_beside(overlay, &samples) {
            return Ok(None);
        }
        if let Some(flush) = policy.flush {
            let shows = |sign: &CoincidenceSign| match sign {
                CoincidenceSign::Flush => is_flush(overlay, &samples, flush),
                CoincidenceSign::Exact => {
                    is_flush(overlay, &samples, SLACK * self.tolerance)
                        || self.has_exact_knot_line(side, uv_box, &samples)
                }
            };
            let mut open = [CoincidenceSign::Flush, CoincidenceSign::Exact]
                .into_iter()
                .filter(|sign| !policy.asked.contains(sign));
            if let Some(sign) = open.find(shows) {
                return Err(Halt::Sign(sign, middle));
            }
        }
        let (tolerance, expects_touches) = (policy.depth, policy.flush.is_some());
        let series = Series::through([DEGREE; 2], &samples.iter().map(|sample| sample.height).collect::<Vec<_>>());
        let (tails, slack) = (series.tails(), SLACK * tolerance);
        let field = Field { error: tails[0] + tails[1] + slack, tolerance, touches: expects_touches };
        let locate = |at: DVec2| {
            let [row, column] = at.to_array().map(|at| nodes(DEGREE).partition_point(|&node| node < at).min(DEGREE));
            let point = self.surface(side).point(uv_box.at(at.x, at.y));
            // At a shallow crossing, Newton's method leaps to another curve unless it starts on both surfaces.
            let mut uv = [self.surface(1 - side).project_near(point, samples[row * COUNT + column].foot); 2];
            uv[side] = uv_box.at(at.x, at.y);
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
        findings.seeds.extend(crossings.filter_map(|(point, uv)| self.settle(point, uv, None, size)));
        for (point, uv) in touches.into_iter().map(locate) {
            if !expects_touches {
                return Err(Halt::Touch(point));
            }
            // The touch may be anywhere in the box, whose diameter is twice its `size`.
            findings.tangencies.extend(self.tangency_near(point, uv, 2.0 * size));
        }
        Ok(None)
    }

    /// The samples at the Chebyshev points of `uv_box`, with v varying fastest.
    fn samples(&self, overlay: &Overlay<'_>, uv_box: UvBox) -> Vec<Sample> {
        let [near, far] = [overlay.side, 1 - overlay.side].map(|side| self.surface(side));
        let [us, vs] =
            [0, 1].map(|axis| std::array::from_fn::<_, COUNT, _>(|node| uv_box[axis].at(nodes(DEGREE)[node])));
        let points = near.grid(&us, &vs).into_iter();
        if far.is_analytic() {
            let height = |point: DVec3| far.signed_distance(point).unwrap_or_default().0;
            return points
                .map(|point| Sample { point, height: height(point), foot: overlay.far_uv_box.middle() })
                .collect();
        }
        let middle = near.point(uv_box.middle());
        let distance = |cell: &mortice_geom::Cell| cell.enclosure.distance(middle);
        let nearest = overlay.far.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(&overlay.far[0]);
        let mut feet = Feet::new(far, COUNT, far.foot(middle, self.rough_foot(1 - overlay.side, nearest, middle)));
        let sample = |point: DVec3| {
            let (height, foot) = feet.next(point);
            Sample { point, height, foot }
        };
        points.map(sample).collect()
    }

    /// Whether a side of `uv_box` is a knot line that lies on the other surface, as where regions that differ adjoin.
    fn has_exact_knot_line(&self, side: usize, uv_box: UvBox, samples: &[Sample]) -> bool {
        [(0, COUNT, 1), (1, 1, COUNT)].into_iter().any(|(axis, across, along)| {
            [(0, uv_box[axis].start), (DEGREE, uv_box[axis].end)].into_iter().any(|(line, value)| {
                let is_exact =
                    |step: usize| samples[line * across + step * along].height.abs() <= EXACT_SHARE * self.tolerance;
                let knots = || self.surface(side).breaks(axis, self.trees[side].uv_box()[axis]);
                (0..COUNT).all(is_exact) && knots().contains(&value)
            })
        })
    }

    /// Whether all the samples are beyond one side of the far cells.
    fn is_beside(&self, overlay: &Overlay<'_>, samples: &[Sample]) -> bool {
        (0..2).any(|axis| {
            let range = overlay.far_uv_box[axis].widened(-ON_SIDE * overlay.far_uv_box[axis].length());
            let feet = || samples.iter().map(move |sample| sample.foot[axis]);
            feet().all(|foot| foot <= range.start) || feet().all(|foot| foot >= range.end)
        })
    }
}

fn is_flush(overlay: &Overlay<'_>, samples: &[Sample], distance: f64) -> bool {
    let mut over = samples.iter().filter(|sample| overlay.far_uv_box.contains(sample.foot));
    over.clone().all(|sample| sample.height.abs() <= distance) && over.nth(FLUSH_SAMPLES - 1).is_some()
}
