//! Clipping a piece to one border.
//!
//! What is outside by no more than the curve's own width is on the border, and stays. A curve that crosses is cut where
//! it does, and one that only touches from outside leaves a point.
//!
//! Probes are added between the samples until the curve crosses the border at most once between any two. The factors
//! that decide so are empirical: wider ones cost probes, and narrower ones may overlook a short excursion.

use mortice_geom::Interval;
use mortice_geom::numeric::bracketed_root;

use super::pair::{Pair, UV_BORDERS};
use super::piece::{CurvePiece, Path, PointContact, Rank, Sample};
use super::sampling::chord_slack;
use crate::result::{Unsettled, UnsettledKind};

/// Halvings between two samples, in search of a short excursion across the border.
const MAX_DEPTH: u32 = 30;

/// A piece that crosses thousands of edges needs fewer probes than this. One that needs more is following noise.
const MAX_PROBES: usize = 50_000;

/// An edge may be off its face, and the curve of its two faces off the edge, by this many times its tolerance.
const EDGE_PLAY: f64 = 3.0;

/// An end on an uncertain border is uncertain along the curve by up to this many times as much.
const GLANCING: f64 = 6.0;

/// A curve's end on a boundary is found to this share of the tolerance, so that both sheets agree on it.
const ROOT_PRECISION: f64 = 1e-3;

/// A curve cannot get to the border between two samples that are this many of its longest chords inside.
const HORIZON_CHORDS: f64 = 4.0;

/// What each sample adds to [`MAX_PROBES`], so that a fine deflection does not use them up.
const PROBES_PER_SAMPLE: usize = 8;

/// A parabola is monotone if it rises by four times its bulge. This is twice that, since the depth is no parabola.
const STEEP: f64 = 8.0;

/// An eighth of the way along, a parabola has under half its height, and a level run all of it. This parts the two.
const TOUCH_FALL: f64 = 0.8;

/// A run is a point if it is no longer than this many allowances, or this many times the stretch over which a tangent
/// curve stays within one.
const TOUCH_WIDTHS: f64 = 4.0;

/// A curve that is not deep inside after this many of those stretches is running along the border.
const ENTRY_WIDTHS: f64 = 16.0;

/// Each step leaves 0.618 of the range, so these leave 1e-5 of it, and less still of the depth's variation.
const PEAK_STEPS: usize = 24;

/// The place of a touch is of no use beyond this share of the tolerance.
const PEAK_PRECISION: f64 = 0.1;

/// A sample with its margin.
#[derive(Clone, Copy)]
struct Probe {
    sample: Sample,
    depth: f64,
    /// How far outside it may be.
    allowance: f64,
    slack: f64,
    is_boundary: bool,
}

impl Probe {
    fn excess(&self) -> f64 {
        self.depth + self.allowance
    }

    fn is_kept(&self) -> bool {
        self.excess() >= 0.0
    }

    fn is_deep(&self) -> bool {
        self.depth > self.allowance
    }

    fn distance(&self, other: &Self) -> f64 {
        self.sample.1.point.distance(other.sample.1.point)
    }
}

struct Clip<'a> {
    pair: Pair<'a>,
    border: usize,
    path: &'a dyn Path,
    /// Depths beyond this decide nothing.
    horizon: f64,
    /// The most probes.
    budget: usize,
}

/// The parts of `piece` inside a border of `pair`. Points where it only touches the border go to `touches`.
pub(super) fn inside<'a>(
    pair: Pair<'_>,
    border: usize,
    piece: CurvePiece<'a>,
    touches: &mut Vec<PointContact>,
) -> Result<Vec<CurvePiece<'a>>, Unsettled> {
    let chords = piece.samples.windows(2).map(|ends| ends[0].1.point.distance(ends[1].1.point) + ends[0].1.width);
    let clip = Clip {
        pair,
        border,
        path: &*piece.path,
        horizon: HORIZON_CHORDS * chords.fold(0.0, f64::max),
        budget: MAX_PROBES + PROBES_PER_SAMPLE * piece.samples.len(),
    };
    let is_clear =
        |(_, common): &Sample| pair.margin(border, common, clip.horizon).is_none_or(|m| m.depth >= clip.horizon);
    if piece.samples.iter().all(is_clear) {
        return Ok(vec![piece]);
    }
    let mut probes = vec![clip.probe(piece.samples[0])];
    for &sample in &piece.samples[1..] {
        let (last, next) = (probes[probes.len() - 1], clip.probe(sample));
        clip.follow(&last, &next, &mut probes);
    }
    if let Some(probe) = probes.get(clip.budget) {
        return Err(Unsettled::new(UnsettledKind::UnevenBorder, probe.sample.1.point));
    }
    let mut parts = Vec::new();
    let mut start = 0;
    for run in probes.chunk_by(|a, b| a.is_kept() == b.is_kept()) {
        let outer = [probes[..start].last(), probes.get(start + run.len())];
        start += run.len();
        if !run[0].is_kept() {
            continue;
        }
        match clip.bounded(run, outer) {
            Ok(run) => {
                let ends = [&run[0], &run[run.len() - 1]];
                let loose =
                    [0, 1].map(|end| if outer[end].is_some() { !ends[end].is_boundary } else { piece.loose[end] });
                let is_own = |t: f64| piece.samples.binary_search_by(|sample| sample.0.total_cmp(&t)).is_ok();
                let wanted = |t: f64| is_own(t) || ends.iter().any(|end| end.sample.0 == t);
                let samples = run.iter().filter(|probe| wanted(probe.sample.0)).map(widened).collect();
                parts.push(CurvePiece { path: piece.path.clone(), samples, contact: piece.contact, loose });
            }
            Err(touch) => touches.push(*touch),
        }
    }
    Ok(parts)
}

/// The probe's sample, as uncertain as the border if it is on it.
fn widened(probe: &Probe) -> Sample {
    let (t, mut common) = probe.sample;
    common.is_doubtful |= probe.depth < -common.width;
    if !probe.is_deep() {
        common.width = common.width.max(GLANCING * probe.slack);
    }
    (t, common)
}

impl Clip<'_> {
    fn probe(&self, sample: Sample) -> Probe {
        let margin = self.pair.margin(self.border, &sample.1, self.horizon);
        let (depth, slack, is_boundary) =
            margin.map_or((self.horizon, 0.0, false), |m| (m.depth, m.slack, m.is_boundary));
        Probe {
            sample,
            depth: depth.min(self.horizon),
            allowance: sample.1.width + EDGE_PLAY * slack,
            slack,
            is_boundary,
        }
    }

    fn between(&self, a: &Probe, b: &Probe, fraction: f64) -> Probe {
        let t = a.sample.0 + fraction * (b.sample.0 - a.sample.0);
        self.probe((t, self.path.at(t, Some(&a.sample.1))))
    }

    /// Adds probes between `a` and `b` until the curve crosses the border at most once between any two.
    fn search(&self, a: &Probe, b: &Probe, depth: u32, probes: &mut Vec<Probe>) {
        let (chord, same) = (a.distance(b), a.is_kept() == b.is_kept());
        // The depth changes no faster than the curve advances, and the arc is under twice its chord.
        let is_far = same && a.excess().abs() + b.excess().abs() > 2.0 * chord;
        if is_far || depth == 0 || probes.len() > self.budget || chord <= a.allowance.min(b.allowance) {
            return;
        }
        let middle = self.between(a, b, 0.5);
        let bulge = (middle.depth - 0.5 * (a.depth + b.depth)).abs();
        let is_plain = match same {
            // Further from the border than twice what it bends by.
            true => [a, &middle, b].iter().all(|probe| probe.excess().abs() > 2.0 * bulge),
            // So steep that it cannot turn back.
            false => (a.depth - b.depth).abs() > STEEP * bulge,
        };
        let runs_along = [a, &middle, b].iter().all(|probe| probe.depth.abs() <= probe.allowance);
        let goes_on = !runs_along && (!is_plain || (same && middle.is_kept() != a.is_kept()));
        if goes_on {
            self.search(a, &middle, depth - 1, probes);
        }
        probes.push(middle);
        if goes_on {
            self.search(&middle, b, depth - 1, probes);
        }
    }

    /// Adds the probes after `a` and up to `b`.
    fn follow(&self, a: &Probe, b: &Probe, probes: &mut Vec<Probe>) {
        let mut last = *a;
        // The distance to a sheet's edges is smooth only between the places where the curve passes one, or its end.
        if let Some(side) = self.border.checked_sub(UV_BORDERS) {
            let [from, to] = [a, b].map(|probe| probe.sample.1);
            let slack = chord_slack(self.path, [&from, &to], self.pair.limits.deflection);
            for fraction in self.pair.sheets[side].landmarks([from.point, to.point], slack) {
                let next = self.between(a, b, fraction);
                self.search(&last, &next, MAX_DEPTH, probes);
                probes.push(next);
                last = next;
            }
        }
        self.search(&last, b, MAX_DEPTH, probes);
        probes.push(*b);
    }

    /// The place between two probes where `value` is zero.
    fn root(&self, a: &Probe, b: &Probe, value: fn(&Probe) -> f64) -> Probe {
        let (mut last, precision) = (*a, ROOT_PRECISION * self.pair.limits.tolerance);
        bracketed_root(Interval::new(0.0, 1.0), [value(a), value(b)], precision, |fraction| {
            last = self.between(a, b, fraction);
            value(&last)
        });
        last
    }

    /// A run of kept probes with exact ends towards its `outer` neighbours, or the point that it amounts to.
    fn bounded(&self, run: &[Probe], outer: [Option<&Probe>; 2]) -> Result<Vec<Probe>, Box<PointContact>> {
        if outer.iter().all(Option::is_none) {
            return Ok(run.to_vec());
        }
        let mut run: Vec<Probe> = outer[0].into_iter().chain(run).chain(outer[1]).copied().collect();
        for neighbour in outer {
            if neighbour.is_some() {
                self.cut_start(&mut run);
            }
            run.reverse();
        }
        if run.iter().any(Probe::is_deep) {
            return Ok(run);
        }
        let (first, last) = (run[0], run[run.len() - 1]);
        let peak = self.peak(&first, &last);
        let length: f64 = run.windows(2).map(|pair| pair[0].distance(&pair[1])).sum();
        // A run along the border is level up to its ends, and a touch falls away like a parabola.
        let falls = |fraction: f64| self.between(&first, &last, fraction).excess() < TOUCH_FALL * peak.excess();
        // Along an uncertain border the depth is noisy, and tells less.
        let is_short = match peak.slack > self.pair.limits.tolerance {
            true => length <= TOUCH_WIDTHS * (peak.allowance * self.pair.limits.size).sqrt(),
            false => length <= self.pair.limits.longest_point_contact(),
        };
        // The fall is tested an eighth of the way from each end, which `TOUCH_FALL` is set for.
        if peak.is_deep() || !(length <= TOUCH_WIDTHS * peak.allowance || (is_short && (falls(0.125) || falls(0.875))))
        {
            return Ok(run);
        }
        let radius = peak.distance(&first).max(peak.distance(&last));
        Err(Box::new(PointContact { common: widened(&peak).1, radius, rank: Rank::Touch }))
    }

    /// Replaces the first probe, which is outside, with the place where the curve comes in.
    fn cut_start(&self, run: &mut Vec<Probe>) {
        let entry = self.root(&run[0], &run[1], Probe::excess);
        // If it goes on inwards, it crosses. If it lingers on the border, noise decides the sign, and not the curve.
        let range = ENTRY_WIDTHS * (entry.allowance * self.pair.limits.size).sqrt();
        let inner = run.iter().position(|probe| probe.depth > 0.0).filter(|&inner| {
            run[inner..]
                .iter()
                .find(|probe| probe.is_deep() || probe.distance(&entry) > range)
                .is_some_and(Probe::is_deep)
                && (inner == 1 || run[inner - 1].distance(&entry) <= range)
        });
        match inner {
            Some(inner) => {
                run[inner - 1] = self.root(&run[inner - 1], &run[inner], |probe| probe.depth);
                run.drain(..inner - 1);
            }
            None => run[0] = entry,
        }
    }

    /// The deepest place between two probes, by golden-section search.
    fn peak(&self, a: &Probe, b: &Probe) -> Probe {
        // The shorter part of the golden section, (3 − √5) / 2.
        const GOLDEN: f64 = 0.381_966_011_250_105;
        let (mut near, mut far, mut best) = (*a, *b, self.between(a, b, GOLDEN));
        for _ in 0..PEAK_STEPS {
            if near.distance(&far) <= PEAK_PRECISION * self.pair.limits.tolerance {
                break;
            }
            let next = self.between(&best, &far, GOLDEN);
            (near, far, best) = if next.depth > best.depth { (best, far, next) } else { (next, near, best) };
        }
        best
    }
}
