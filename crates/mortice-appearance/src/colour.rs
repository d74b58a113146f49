//! Colours, with their opacity.

use std::fmt;

/// A colour as CAD files give it, in sRGB, with each channel from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour([f64; 4]);

impl Colour {
    /// An opaque colour. Channels are clamped to their range, and NaN counts as 0.
    pub fn new(red: f64, green: f64, blue: f64) -> Self {
        Self([red, green, blue, 1.0].map(channel))
    }

    /// The colour of red, green, blue and opacity, which are clamped as in [`Self::new`].
    pub fn from_rgba(rgba: [f64; 4]) -> Self {
        Self(rgba.map(channel))
    }

    /// The same colour, from clear at 0 to opaque at 1.
    #[must_use]
    pub fn with_opacity(mut self, opacity: f64) -> Self {
        self.0[3] = channel(opacity);
        self
    }

    /// Red, green and blue.
    pub fn rgb(self) -> [f64; 3] {
        [self.0[0], self.0[1], self.0[2]]
    }

    /// Red, green, blue and opacity.
    pub fn rgba(self) -> [f64; 4] {
        self.0
    }

    /// From clear at 0 to opaque at 1.
    pub fn opacity(self) -> f64 {
        self.0[3]
    }

    /// The colour of `#RRGGBB` or `#RRGGBBAA`, in either case.
    pub fn from_hex(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('#').filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
        let packed = u32::from_str_radix(digits, 16).ok()?;
        match digits.len() {
            6 => Some(Self::from_bytes((packed << 8 | 0xff).to_be_bytes())),
            8 => Some(Self::from_bytes(packed.to_be_bytes())),
            _ => None,
        }
    }

    /// The colour of red, green, blue and opacity from 0 to 255.
    pub fn from_bytes(bytes: [u8; 4]) -> Self {
        Self(bytes.map(|byte| f64::from(byte) / 255.0))
    }

    /// Red, green, blue and opacity, rounded to whole numbers from 0 to 255.
    pub fn to_bytes(self) -> [u8; 4] {
        self.0.map(|channel| (channel * 255.0).round() as u8)
    }
}

/// As `#RRGGBB`, or `#RRGGBBAA` if it is not opaque.
impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue, opacity] = self.to_bytes();
        write!(f, "#{red:02X}{green:02X}{blue:02X}")?;
        if opacity == u8::MAX { Ok(()) } else { write!(f, "{opacity:02X}") }
    }
}

pub(crate) fn channel(value: f64) -> f64 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}
