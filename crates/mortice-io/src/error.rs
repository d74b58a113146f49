//! Why a file could not be read, and where.

use std::fmt;

/// A position in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// No one position.
    Whole,
    /// A line, counted from 1.
    Line(usize),
    /// An offset, counted from 0.
    Byte(usize),
    /// Something that the file names: an entity, a key, a member of an archive.
    Named(String),
}

/// A file's contents could not be understood.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ParseError {
    /// Where.
    pub place: Place,
    /// What is wrong there.
    pub cause: String,
}

impl ParseError {
    /// An error with this place and cause.
    pub fn new(place: Place, cause: impl Into<String>) -> Self {
        Self { place, cause: cause.into() }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Place::Whole => {}
            Place::Line(line) => write!(f, "line {line}: ")?,
            Place::Byte(offset) => write!(f, "byte {offset}: ")?,
            Place::Named(name) => write!(f, "{name}: ")?,
        }
        f.write_str(&self.cause)
    }
}
