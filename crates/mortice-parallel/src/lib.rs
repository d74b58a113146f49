#![doc = include_str!("../README.md")]

mod abandon;
#[cfg(target_family = "wasm")]
mod poll;
#[cfg(not(feature = "parallel"))]
mod sequential;

pub use abandon::{abandon_when, checkpoint};
#[cfg(target_family = "wasm")]
pub use poll::poll_with;
#[cfg(feature = "parallel")]
pub use rayon::{current_num_threads, join, prelude};
#[cfg(not(feature = "parallel"))]
pub use sequential::{current_num_threads, join, prelude};

/// Maps in parallel. The error is that of the first item that fails, however the threads ran.
pub fn try_map<T: Sync, U: Send, E: Send>(
    items: &[T],
    map: impl Fn(&T) -> Result<U, E> + Sync + Send,
) -> Result<Vec<U>, E> {
    use prelude::*;
    items.par_iter().inspect(|_| checkpoint()).map(map).collect::<Vec<_>>().into_iter().collect()
}
