//! What the caller can ask about a call that failed.

use std::ffi::c_char;

use crate::pointers::store_if_wanted;
use crate::status::of_last_failure;

/// Why this thread's last failed call failed, or "" if none has. The text lasts until its next failure.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_error_message() -> *const c_char {
    of_last_failure(|failure| failure.message.as_ptr()).unwrap_or(c"".as_ptr())
}

/// Whether this thread's last failure has a place in space. If so, it is stored in `position`, unless that is NULL.
/// cbindgen:ptrs-as-arrays=[[position; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_error_position(position: *mut f64) -> bool {
    let place = of_last_failure(|failure| failure.position).flatten();
    place.inspect(|place| store_if_wanted(position.cast(), place.to_array())).is_some()
}
