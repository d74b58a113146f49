//! Reads and writes B-reps as STEP (ISO 10303) files: AP203, AP214 and AP242.

mod part21;
mod read;
mod write;

pub use read::{Model, read};
pub use write::write;
