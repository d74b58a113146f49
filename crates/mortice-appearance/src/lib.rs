#![doc = include_str!("../README.md")]

mod colour;
mod label;

pub use colour::Colour;
pub use label::Label;
