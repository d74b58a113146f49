#![doc = include_str!("../README.md")]

mod write;

pub use mortice_brep::{Body, Complex};
pub use write::{write, write_assembly};
