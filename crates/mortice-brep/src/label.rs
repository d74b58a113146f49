//! The names and colours of solids and faces.

use std::sync::Arc;

/// A colour as CAD files give it, with each channel from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour([f64; 4]);

impl Colour {
    /// An opaque colour. Channels are clamped to their range, and NaN counts as 0.
    pub fn new(red: f64, green: f64, blue: f64) -> Self {
        Self([red, green, blue, 1.0].map(channel))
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

    /// From clear at 0 to opaque at 1.
    pub fn opacity(self) -> f64 {
        self.0[3]
    }
}

fn channel(value: f64) -> f64 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

/// The name and the colour of a solid or a face. Either may be absent. Clones share their data.
///
/// ```
/// use mortice_brep::{Colour, Label};
///
/// let label = Label::new().with_name("bore").with_colour(Colour::new(1.0, 0.5, 0.0));
/// assert_eq!(label.name(), Some("bore"));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label(Option<Arc<Contents>>);

#[derive(Debug, PartialEq)]
struct Contents {
    name: Option<Arc<str>>,
    colour: Option<Colour>,
}

impl Label {
    /// No name and no colour.
    pub fn new() -> Self {
        Self::default()
    }

    fn of(name: Option<Arc<str>>, colour: Option<Colour>) -> Self {
        Self((name.is_some() || colour.is_some()).then(|| Arc::new(Contents { name, colour })))
    }

    fn shared_name(&self) -> Option<Arc<str>> {
        self.0.as_ref()?.name.clone()
    }

    /// The same label with this name. An empty name is none.
    #[must_use]
    pub fn with_name(&self, name: &str) -> Self {
        Self::of((!name.is_empty()).then(|| name.into()), self.colour())
    }

    /// The same label with this colour, or with none.
    #[must_use]
    pub fn with_colour(&self, colour: impl Into<Option<Colour>>) -> Self {
        Self::of(self.shared_name(), colour.into())
    }

    /// The name.
    pub fn name(&self) -> Option<&str> {
        self.0.as_ref()?.name.as_deref()
    }

    /// The colour.
    pub fn colour(&self) -> Option<Colour> {
        self.0.as_ref()?.colour
    }

    /// Whether it has neither.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// This label, with what it lacks taken from `other`.
    #[must_use]
    pub fn or(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (_, None) => self.clone(),
            (None, _) => other.clone(),
            _ => Self::of(self.shared_name().or_else(|| other.shared_name()), self.colour().or(other.colour())),
        }
    }
}
