//! Finds where a smooth signed distance along a curve is within a tolerance of zero.
//!
//! The range is halved until a cubic describes the distance well enough to show that it keeps clear of zero, is
//! monotonic, or has one extreme. That leaves a list of samples between which it does not turn.

use mortice_geom::Interval;
use mortice_geom::numeric::bracketed_root;
use smallvec::SmallVec;

/// Halving ends here at a kink or a jump of the distance, which no cubic describes.
const MAX_DEPTH: u32 = 16;
/// A distance that needs more samples than this on one nearly straight piece is noise.
const MAX_SAMPLES: usize = 400;

/// A bend under this share of the tolerance has no reliable sign.
const LEAST_BEND: f64 = 1e-3;

/// A slope under this share of the speed is rounding.
const LEVEL_SLOPE: f64 = 1e-14;

/// A crossing becomes a vertex, so it is found to this share of the tolerance.
const ROOT_PRECISION: f64 = 1e-7;

/// And to this share of the rise between its samples, for a curve that never leaves the tolerance.
const RELATIVE_PRECISION: f64 = 1e-9;

/// The cubic's error is measured only in the middle, so its values are trusted to this many times that.
const VALUE_MARGIN: f64 = 2.0;

/// Each derivative magnifies the error, so slopes need a wider margin. Empirical: wider costs samples, and narrower may
/// overlook a turn.
const RISE_MARGIN: f64 = 8.0;

/// The same for second derivatives.
const BEND_MARGIN: f64 = 20.0;

/// The end of a stretch only bounds it, so this share of the tolerance is close enough.
const EDGE_PRECISION: f64 = 0.1;

/// Between two samples, the curve may be this much faster than at either.
const SPEED_MARGIN: f64 = 1.25;

/// The signed distance at a parameter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub t: f64,
    pub value: f64,
    /// The derivative of the value.
    pub slope: f64,
    /// The curve's speed, which bounds the slope.
    pub speed: f64,
}

/// A stretch over which the distance is within the tolerance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub span: Interval,
    pub t: f64,
    /// Whether `t` is a root or an extreme, and not merely the nearest sample.
    pub is_definite: bool,
}

pub(super) type Stretches = SmallVec<[Stretch; 2]>;

pub(super) struct Scan<F> {
    probe: F,
    tolerance: f64,
    /// Each with whether it is an extreme.
    samples: SmallVec<[(Sample, bool); 8]>,
}

impl<F: FnMut(f64) -> Sample> Scan<F> {
    /// The stretches within `range`, over which the curve must be nearly straight.
    pub fn run(range: Interval, tolerance: f64, mut probe: F) -> Stretches {
        let (start, end) = (probe(range.start), probe(range.end));
        if is_too_far(&start, &end, tolerance) {
            return Stretches::new();
        }
        let mut scan = Self { probe, tolerance, samples: SmallVec::new() };
        scan.samples.push((start, false));
        scan.refine(start, end, 0);
        scan.stretches()
    }

    /// Adds the samples after `a`, up to `b`.
    fn refine(&mut self, a: Sample, b: Sample, depth: u32) {
        let width = b.t - a.t;
        let exhausted = depth == MAX_DEPTH || self.samples.len() > MAX_SAMPLES;
        if exhausted || width * a.speed.max(b.speed) <= self.tolerance || is_too_far(&a, &b, self.tolerance) {
            return self.samples.push((b, false));
        }
        let middle = (self.probe)(0.5 * (a.t + b.t));
        let [rise_a, rise_middle, rise_b] = [a, middle, b].map(|sample| sample.slope * width);
        // How far the middle's value and slope are from those of the Hermite cubic on the ends.
        let error = (middle.value - 0.5 * (a.value + b.value) - (rise_a - rise_b) / 8.0).abs()
            + (rise_middle - 1.5 * (b.value - a.value) + (rise_a + rise_b) / 4.0).abs() / 4.0;
        let hull = [a.value, a.value + rise_a / 3.0, b.value - rise_b / 3.0, b.value];
        let values = hull.into_iter().fold(Interval::EMPTY, Interval::including).widened(VALUE_MARGIN * error);
        let rises = [rise_a, 3.0 * (hull[2] - hull[1]), rise_b];
        let bends = [rises[1] - rises[0], rises[2] - rises[1]];
        let keeps_sign =
            |values: &[f64], margin: f64| values.iter().all(|&v| v > margin) || values.iter().all(|&v| v < -margin);

        let clear = values.start > self.tolerance || values.end < -self.tolerance;
        let convex = keeps_sign(&bends, BEND_MARGIN * error + LEAST_BEND * self.tolerance);
        let within = -self.tolerance <= values.start && values.end <= self.tolerance;
        if !clear && convex && a.slope * b.slope <= 0.0 && a.slope != b.slope {
            let precision = LEVEL_SLOPE * a.speed;
            let t = bracketed_root(Interval::new(a.t, b.t), [a.slope, b.slope], precision, |t| (self.probe)(t).slope);
            let extreme = (self.probe)(t);
            self.samples.extend([(extreme, true), (b, false)]);
        } else if clear || convex || within || keeps_sign(&rises, RISE_MARGIN * error) {
            self.samples.extend([(middle, false), (b, false)]);
        } else {
            self.refine(a, middle, depth + 1);
            self.refine(middle, b, depth + 1);
        }
    }

    fn stretches(&mut self) -> Stretches {
        let mut stretches = Stretches::new();
        let mut index = 0;
        while index < self.samples.len() {
            let sample = self.samples[index].0;
            let count = self.samples[index..].iter().take_while(|other| other.0.value.abs() <= self.tolerance).count();
            if count > 0 {
                stretches.push(self.stretch_over(index, index + count - 1));
            } else if let Some(&(next, _)) = self.samples.get(index + 1)
                && next.value.abs() > self.tolerance
                && sample.value * next.value < 0.0
            {
                let t = self.level(sample, next, 0.0);
                let slope = (self.probe)(t).slope.abs();
                let span =
                    Interval::new(t, t).widened(self.tolerance / slope).intersection(Interval::new(sample.t, next.t));
                stretches.push(Stretch { span, t, is_definite: true });
            }
            index += count.max(1);
        }
        stretches
    }

    /// The stretch around the samples `first..=last`, which are within the tolerance.
    fn stretch_over(&mut self, first: usize, last: usize) -> Stretch {
        let (before, after) = (first.saturating_sub(1), (last + 1).min(self.samples.len() - 1));
        let [start, end] = [(first, before), (last, after)].map(|(inner, outer)| {
            let (inner, outer) = (self.samples[inner].0, self.samples[outer].0);
            if inner.t == outer.t { inner.t } else { self.level(inner, outer, self.tolerance.copysign(outer.value)) }
        });
        let span = Interval::new(start, end);
        let run = &self.samples[first..=last];
        let nearest = |a: &&(Sample, bool), b: &&(Sample, bool)| a.0.value.abs().total_cmp(&b.0.value.abs());
        let (low, high) = (self.samples[before].0, self.samples[after].0);
        if let Some((extreme, _)) = run.iter().filter(|sample| sample.1).min_by(nearest) {
            Stretch { span, t: extreme.t, is_definite: true }
        } else if low.value * high.value < 0.0 {
            Stretch { span, t: self.level(low, high, 0.0), is_definite: true }
        } else {
            Stretch { span, t: run.iter().min_by(nearest).map_or(start, |sample| sample.0.t), is_definite: false }
        }
    }

    /// Where the distance is `level`, between two samples on either side of that.
    fn level(&mut self, a: Sample, b: Sample, level: f64) -> f64 {
        let (a, b) = if a.t < b.t { (a, b) } else { (b, a) };
        let precision = if level == 0.0 { ROOT_PRECISION * self.tolerance } else { EDGE_PRECISION * self.tolerance };
        let precision = precision.min(RELATIVE_PRECISION * (a.value - b.value).abs() + level.abs());
        let values = [a.value - level, b.value - level];
        bracketed_root(Interval::new(a.t, b.t), values, precision, |t| (self.probe)(t).value - level)
    }
}

/// Whether the curve is too short between two samples to reach the surface and return.
fn is_too_far(a: &Sample, b: &Sample, tolerance: f64) -> bool {
    let length = SPEED_MARGIN * (b.t - a.t) * a.speed.max(b.speed);
    // Speeds that differ by a factor of two or more say too little of the length between.
    a.value * b.value > 0.0
        && a.speed > 0.5 * b.speed
        && b.speed > 0.5 * a.speed
        && (a.value + b.value).abs() > length + 2.0 * tolerance
}
