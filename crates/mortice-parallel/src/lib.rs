#![doc = include_str!("../README.md")]

mod abandon;
#[cfg(not(feature = "parallel"))]
mod sequential;

pub use abandon::{abandon_when, checkpoint};
#[cfg(feature = "parallel")]
pub use rayon::{current_num_threads, join, prelude};
#[cfg(not(feature = "parallel"))]
pub use sequential::{current_num_threads, join, prelude};
