//! From a path to a polyline within the deflection, by halving.

use super::pair::CommonPoint;
use super::piece::{Path, Sample};

/// A chord strays by at most this fraction of its length, so that the smallest loop still has twenty corners.
const ROUNDNESS: f64 = 0.04;

/// The sag of a chord is estimated from three points, so aim under the deflection.
const SAFETY: f64 = 0.8;

/// Curvatures within this ratio of each other are even.
const EVEN: f64 = 1.6;

/// Halving a path stops here, at a jump in its evaluation.
const MAX_DEPTH: u32 = 20;

/// How far the true curve, with its width, may be from the chord between two neighbouring samples of `path`.
pub(crate) fn chord_slack(path: &dyn Path, [from, to]: [&CommonPoint; 2], deflection: f64) -> f64 {
    // Sampling aims at a sag within both `ROUNDNESS` and the deflection. It only estimates, so allow twice each or
    // more.
    let sag = if path.is_straight() { 0.0 } else { 0.1 * from.point.distance(to.point) };
    sag.min(2.0 * deflection) + from.width.max(to.width)
}

/// A polyline within `deflection` of `path`.
pub(super) fn sample(path: &dyn Path, deflection: f64) -> Vec<Sample> {
    let start = (0.0, path.at(0.0, None));
    if path.is_straight() {
        return vec![start, (1.0, path.at(1.0, Some(&start.1)))];
    }
    let middle = (0.5, path.at(0.5, Some(&start.1)));
    let end = (1.0, path.at(1.0, Some(&middle.1)));
    let mut samples = vec![start];
    refine(path, [&start, &middle, &end], SAFETY * deflection, MAX_DEPTH, &mut samples);
    samples
}

/// Adds the samples after the first of three, and up to the last.
fn refine(path: &dyn Path, [a, b, c]: [&Sample; 3], deflection: f64, depth: u32, samples: &mut Vec<Sample>) {
    let between = |from: &Sample, to: &Sample| {
        let t = 0.5 * (from.0 + to.0);
        (t, path.at(t, Some(&from.1)))
    };
    let (low, high) = (between(a, b), between(b, c));
    let halves = [[a, &low, b], [b, &high, c]];
    // Three points tell the sag only where the curvature is even. Around a corner it can be four times as much.
    let [whole, first, second] = [[a, b, c], halves[0], halves[1]].map(curvature);
    let is_even = whole.max(first).max(second) <= EVEN * whole.min(first).min(second);
    let aim = if is_even { deflection } else { 0.25 * deflection };
    // The whole is tested too, as the middle of an S lies on its chord. Its chords are twice as long, and so sag four
    // times as much; twice that is allowed.
    let is_plain = is_fine([a, b, c], 8.0, aim);
    for [from, middle, to] in halves {
        if depth == 0 || (is_plain && is_fine([from, middle, to], 1.0, aim)) {
            samples.extend([*middle, *to]);
        } else {
            refine(path, [from, middle, to], deflection, depth - 1, samples);
        }
    }
}

/// The curvature of the circle through three samples.
fn curvature(samples: [&Sample; 3]) -> f64 {
    let [a, b, c] = samples.map(|sample| sample.1.point);
    2.0 * (b - a).cross(c - b).length() / (a.distance(b) * b.distance(c) * a.distance(c))
}

/// Whether the two chords between three samples are close enough to the curve, give or take a `factor`.
fn is_fine(samples: [&Sample; 3], factor: f64, deflection: f64) -> bool {
    let [a, b, c] = samples.map(|sample| sample.1.point);
    let (longer, width) = (a.distance(b).max(b.distance(c)), samples[1].1.width);
    // An arc sags by its chord squared times its curvature, over eight.
    let sag = 0.125 * longer * longer * curvature(samples);
    // A bend or a chord that is small beside the curve's own width is noise, and halving would never settle it.
    let is_round = sag <= factor * ROUNDNESS * longer || sag <= 0.25 * width;
    longer <= (2.0 * width).min(deflection) || (is_round && sag <= factor * deflection && (b - a).dot(c - b) > 0.0)
}
