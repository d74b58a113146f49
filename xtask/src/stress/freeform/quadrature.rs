//! Integrals of functions with kinks, each with an estimate of its error.

use mortice::geometry::Interval;

/// Enough that a kink costs about a millionth of the integral. It must be even.
const STEPS: usize = 2048;

#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub fn scaled(self, factor: f64) -> Self {
        Self { value: factor * self.value, error: factor * self.error }
    }

    pub fn agrees_with(self, other: Self) -> bool {
        (self.value - other.value).abs() <= self.error + other.error
    }
}

/// The ends of `steps` equal parts of `range`.
pub fn nodes(range: Interval, steps: usize) -> Vec<f64> {
    (0..=steps).map(|index| range.at(index as f64 / steps as f64)).collect()
}

/// The integral of `f`, which is zero if the range is empty.
pub fn integrate(range: Interval, f: impl Fn(f64) -> f64) -> Estimate {
    if range.end <= range.start {
        return Estimate::default();
    }
    simpson(&nodes(range, STEPS).into_iter().map(f).collect::<Vec<_>>()).scaled(range.length() / STEPS as f64)
}

/// Simpson's rule on an odd number of values, a unit step apart.
pub fn simpson(values: &[f64]) -> Estimate {
    let value = values.windows(3).step_by(2).map(|v| (v[0] + 4.0 * v[1] + v[2]) / 3.0).sum();
    let fourth: Vec<f64> =
        values.windows(5).map(|v| (v[0] - 4.0 * v[1] + 6.0 * v[2] - 4.0 * v[3] + v[4]).abs()).collect();
    // The worst case is a jump: it costs up to 2/3 of its height, and adds 8 times that to the fourth differences.
    // Near an end only the outermost differences see it, so those count in full.
    let ends: f64 = fourth[..2].iter().chain(&fourth[fourth.len() - 2..]).sum();
    Estimate { value, error: fourth.iter().sum::<f64>() / 12.0 + ends }
}

/// The integral of the positive part of a smooth function, from an odd number of values a unit step apart.
pub fn positive_part(values: &[f64]) -> Estimate {
    let mut sum = Estimate::default();
    for start in (0..values.len() - 2).step_by(2) {
        let third = |first: usize| {
            let v = &values[first.min(values.len() - 4)..];
            (v[0] - 3.0 * v[1] + 3.0 * v[2] - v[3]).abs()
        };
        // A parabola misses a cubic by 0.064 of its third difference. Twice that allows for knots.
        let deviation = third(start).max(third(start.saturating_sub(1))) / 8.0;
        let [before, middle, after] = [0, 1, 2].map(|step| values[start + step]);
        let (linear, square) = (0.5 * (after - before), 0.5 * (after + before) - middle);
        let spread = linear.abs() + square.abs();
        if middle + spread + deviation > 0.0 {
            sum.error += 2.0 * deviation;
            sum.value += match middle > spread {
                true => 2.0 * (middle + square / 3.0),
                false => positive_parabola(middle, linear, square),
            };
        }
    }
    sum
}

/// The integral from -1 to 1 of the positive part of `c + b t + a t²`.
fn positive_parabola(c: f64, b: f64, a: f64) -> f64 {
    // This form of the roots does not cancel. One that does not exist is NaN or infinite, and lands on an end.
    let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
    let [first, second] = [q / a, c / q].map(|root| if root.abs() < 1.0 { root } else { 1.0 });
    let primitive = |t: f64| t * (c + t * (b / 2.0 + t * a / 3.0));
    let ends = [-1.0, first.min(second), first.max(second), 1.0];
    ends.windows(2).map(|piece| (primitive(piece[1]) - primitive(piece[0])).max(0.0)).sum()
}

/// The area of the disc of `radius` around the origin between the lines x = 0 and x = `x`, with the sign of `x`.
pub fn disc_strip(radius: f64, x: f64) -> f64 {
    let x = x.clamp(-radius, radius);
    let half_chord = ((radius - x) * (radius + x)).sqrt();
    x * half_chord + radius * radius * x.atan2(half_chord)
}
