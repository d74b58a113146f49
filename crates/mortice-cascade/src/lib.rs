#![doc = include_str!("../README.md")]

// Its plans are a protocol with the Python package's accelerator, and change together with that.
#[doc(hidden)]
pub mod mirror;
mod read;
mod write;

pub use mortice_brep::{Body, Complex};
pub use mortice_io::ParseError;
pub use read::{Model, read, read_assembly, read_solids};
pub use write::{write, write_assembly};
