//! glTF's colours are linear, and ours are in sRGB. The curve between them is that of IEC 61966-2-1.

const TOE: f64 = 0.04045;
const TOE_SLOPE: f64 = 12.92;
const OFFSET: f64 = 0.055;
const GAMMA: f64 = 2.4;

/// Channels are most often bytes or short decimals. One such that rounds to the file's `f32` is what was meant.
const USUAL_STEPS: [f64; 2] = [255.0, 1e5];

fn to_linear(value: f64) -> f64 {
    if value <= TOE { value / TOE_SLOPE } else { ((value + OFFSET) / (1.0 + OFFSET)).powf(GAMMA) }
}

fn from_linear(value: f64) -> f64 {
    if value <= TOE / TOE_SLOPE { value * TOE_SLOPE } else { (1.0 + OFFSET) * value.powf(1.0 / GAMMA) - OFFSET }
}

/// Opacity is linear on both sides.
pub(super) fn encode([red, green, blue, opacity]: [f64; 4]) -> [f32; 4] {
    [to_linear(red), to_linear(green), to_linear(blue), opacity].map(|value| value as f32)
}

pub(super) fn decode([red, green, blue, opacity]: [f64; 4]) -> [f64; 4] {
    let channel = |linear: f64| meant(from_linear(linear), |value| to_linear(value) as f32 == linear as f32);
    [channel(red), channel(green), channel(blue), fraction(opacity)]
}

/// What was meant by a fraction that is stored as `f32`.
pub(super) fn fraction(stored: f64) -> f64 {
    meant(stored, |value| value as f32 == stored as f32)
}

fn meant(value: f64, fits: impl Fn(f64) -> bool) -> f64 {
    USUAL_STEPS.into_iter().map(|steps| (value * steps).round() / steps).find(|&round| fits(round)).unwrap_or(value)
}
