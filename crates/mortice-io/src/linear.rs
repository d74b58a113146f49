//! Colours as amounts of light, in which glTF stores them and 3MF mixes them. The curve is sRGB's.

use glam::DVec4;

use crate::Colour;

const TOE: f64 = 0.04045;
const TOE_SLOPE: f64 = 12.92;
const OFFSET: f64 = 0.055;
const GAMMA: f64 = 2.4;

/// Channels are most often bytes or short decimals. One such that rounds to the same `f32` is what was meant.
const USUAL_STEPS: [f64; 2] = [255.0, 1e5];

fn to_linear(value: f64) -> f64 {
    if value <= TOE { value / TOE_SLOPE } else { ((value + OFFSET) / (1.0 + OFFSET)).powf(GAMMA) }
}

fn from_linear(value: f64) -> f64 {
    if value <= TOE / TOE_SLOPE { value * TOE_SLOPE } else { (1.0 + OFFSET) * value.powf(1.0 / GAMMA) - OFFSET }
}

/// Red, green, blue and opacity, which is linear on both sides.
pub(crate) fn of_colour(colour: Colour) -> DVec4 {
    let [red, green, blue] = colour.rgb().map(to_linear);
    DVec4::new(red, green, blue, colour.opacity())
}

pub(crate) fn to_colour(linear: DVec4) -> Colour {
    let channel = |linear: f64| meant(from_linear(linear), |value| to_linear(value) as f32 == linear as f32);
    Colour::from_rgba([channel(linear.x), channel(linear.y), channel(linear.z), fraction(linear.w)])
}

/// What was meant by a fraction that is stored as `f32`.
pub(crate) fn fraction(stored: f64) -> f64 {
    meant(stored, |value| value as f32 == stored as f32)
}

fn meant(value: f64, fits: impl Fn(f64) -> bool) -> f64 {
    USUAL_STEPS.into_iter().map(|steps| (value * steps).round() / steps).find(|&round| fits(round)).unwrap_or(value)
}
