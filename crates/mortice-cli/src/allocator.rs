//! The allocator of the command.

use std::ffi::c_long;

use libmimalloc_sys::{mi_option_set, mi_option_t};

/// A Boolean makes many small allocations on several threads, and in a new process each fresh page is a fault.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay` of `mimalloc.h`, for which the crate has no name.
const PURGE_DELAY: mi_option_t = 15;

/// Longer than a small Boolean takes. The default of a second raises the peak memory of a large one by a third.
const MILLISECONDS: c_long = 10;

/// Has freed memory go back to the system soon. It must be called before any other thread starts.
#[expect(unsafe_code, reason = "mimalloc has no safe way to set an option")]
pub fn return_memory_soon() {
    // SAFETY: It only stores a number in mimalloc's table of options, which no other thread reads yet.
    unsafe { mi_option_set(PURGE_DELAY, MILLISECONDS) };
}
