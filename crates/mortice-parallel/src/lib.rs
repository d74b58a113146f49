//! The part of rayon that mortice uses. Without the `parallel` feature, the same names run on the calling thread.

#[cfg(not(feature = "parallel"))]
mod sequential;

#[cfg(feature = "parallel")]
pub use rayon::{current_num_threads, join, prelude};
#[cfg(not(feature = "parallel"))]
pub use sequential::{current_num_threads, join, prelude};
