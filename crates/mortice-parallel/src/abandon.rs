//! Ending work that nobody waits for any more.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

thread_local! {
    static IS_ABANDONED: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Ties this thread, for the rest of its life, to a flag that says when its work is no longer wanted.
pub fn abandon_when(flag: Arc<AtomicBool>) {
    IS_ABANDONED.with(|own| _ = own.set(flag));
}

/// Unwinds, silently, if this thread's work was abandoned. Loops that can run for long call it on each round.
///
/// Unwinding spares every stage an error that it could only pass on. Where a panic aborts, the work runs out instead,
/// unless the host of a WebAssembly module ends it through `poll_with`.
#[inline]
pub fn checkpoint() {
    #[cfg(target_family = "wasm")]
    crate::poll::poll();
    if cfg!(panic = "unwind") && IS_ABANDONED.with(|own| own.get().is_some_and(|flag| flag.load(Relaxed))) {
        std::panic::resume_unwind(Box::new("the work was abandoned"));
    }
}
