#![doc = include_str!("../README.md")]

mod part21;
mod read;
mod write;

pub use mortice_brep::Body;
pub use mortice_io::ParseError;
pub use read::{Model, Shape, read, read_assembly, read_sheets};
pub use write::{write, write_assembly};
