#![doc = include_str!("../README.md")]

mod arguments;
mod lexer;
mod model;
mod read;
mod resolution;
mod rotation;
mod syntax;

pub use mortice_io::{ParseError, Place};

pub use model::{Kind, LinearExtrusion, Model, Node, RotaryExtrusion};
pub use resolution::Resolution;
pub use rotation::sin_cos_degrees;

/// The deepest nesting of nodes. Trees are walked by recursion, on stacks of 2 MB.
pub const MAX_DEPTH: usize = 1000;

/// Reads the contents of a `.csg` file.
pub fn parse(bytes: &[u8]) -> Result<Model, ParseError> {
    read::model(&syntax::statements(&mortice_io::text::decode(bytes))?)
}

fn error(line: usize, cause: impl Into<String>) -> ParseError {
    ParseError::new(Place::Line(line), cause)
}
