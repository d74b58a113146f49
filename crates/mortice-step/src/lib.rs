//! Reads and writes B-reps as STEP (ISO 10303) files.

mod part21;
mod read;
