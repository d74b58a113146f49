//! The names and colours of parts, solids and faces.

use std::sync::Arc;

use crate::Colour;

/// The name and the colour of a part, a solid or a face. Either may be absent. Clones share their data.
///
/// ```
/// use mortice_appearance::{Colour, Label};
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
