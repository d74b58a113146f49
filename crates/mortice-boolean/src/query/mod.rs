//! Questions about points, rays and edges against faces, which know nothing of the pipeline.

pub(crate) mod analytic;
mod face_index;
mod locate;
mod rays;
pub(crate) mod sample;

pub(crate) use self::face_index::{FaceIndex, Faces};
pub use self::locate::Locator;
