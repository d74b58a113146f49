#![doc = include_str!("../README.md")]

mod colour;
mod label;
mod material;

pub use colour::Colour;
pub use label::Label;
pub use material::{Material, Texture, Wrap};
