//! Ending work where there is no other thread to ask for that.

use std::cell::Cell;

thread_local! {
    static POLL: Cell<Option<fn()>> = const { Cell::new(None) };
}

/// Has every [`checkpoint`](crate::checkpoint) call `poll`, until it is replaced. Only WebAssembly has this.
///
/// Nothing unwinds there, so `poll` ends the work by having the host throw. That runs no destructor, and leaves
/// caches half filled: the host must then replace the instance.
pub fn poll_with(poll: Option<fn()>) {
    POLL.set(poll);
}

#[inline]
pub(crate) fn poll() {
    if let Some(poll) = POLL.get() {
        poll();
    }
}
