#![doc = include_str!("../README.md")]

mod canvas;
mod drawing;
mod features;
mod image;
mod shading;
mod surface;
mod texels;
mod view;

pub use drawing::Drawing;
pub use glam::DVec3;
pub use image::Image;
pub use shading::Shading;
pub use view::View;
