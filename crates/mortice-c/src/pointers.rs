//! Every use of a caller's raw pointer.
//!
//! # Safety
//!
//! Each function needs what the header asks of the caller: its pointer is null, or valid for the length of the call.

#![warn(unsafe_op_in_unsafe_fn)]

use std::ffi::{CStr, c_char};
use std::path::Path;

use crate::status::{Failure, MorticeStatus, Outcome, guarded};

/// `name` is that of the parameter.
pub(crate) fn required<T>(name: &str, pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or_else(|| Failure::argument(format!("`{name}` is NULL")))
}

pub(crate) unsafe fn array<'a, T>(name: &str, start: *const T, count: usize) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    required(name, (!start.is_null()).then_some(()))?;
    // This catches a negative number that was cast to `size_t`.
    if count > isize::MAX.unsigned_abs() / size_of::<T>() {
        return Err(Failure::argument(format!("`{name}` cannot have {count} items")));
    }
    // SAFETY: It is not null, so it has `count` items.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

pub(crate) unsafe fn numbers<const N: usize>(name: &str, start: *const f64) -> Outcome<[f64; N]> {
    // SAFETY: If it is not null, it has as many numbers as the header says.
    required(name, unsafe { start.cast::<[f64; N]>().as_ref() }).copied()
}

pub(crate) unsafe fn text<'a>(name: &str, start: *const c_char) -> Outcome<&'a [u8]> {
    required(name, (!start.is_null()).then_some(()))?;
    // SAFETY: It is not null, so it ends in a NUL.
    Ok(unsafe { CStr::from_ptr(start) }.to_bytes())
}

pub(crate) unsafe fn path<'a>(name: &str, start: *const c_char) -> Outcome<&'a Path> {
    // SAFETY: The contract is the same.
    let bytes = unsafe { text(name, start) }?;
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let path = str::from_utf8(bytes).map_err(|_| Failure::argument(format!("`{name}` is not UTF-8")))?;
    Ok(Path::new(path))
}

pub(crate) unsafe fn store_if_wanted<T>(out: *mut T, value: T) {
    if !out.is_null() {
        // SAFETY: It is not null, so it can be written.
        unsafe { out.write(value) };
    }
}

/// A whole call that gives one value. `out` is written last, so it may point to where an input came from.
pub(crate) unsafe fn give<T>(name: &str, out: *mut T, make: impl FnOnce() -> Outcome<T>) -> MorticeStatus {
    guarded(|| {
        required(name, (!out.is_null()).then_some(()))?;
        // SAFETY: The contract is the same.
        make().map(|value| unsafe { store_if_wanted(out, value) })
    })
}

/// A whole call that gives a new handle.
pub(crate) unsafe fn give_new<T, U: Into<T>>(out: *mut *mut T, make: impl FnOnce() -> Outcome<U>) -> MorticeStatus {
    // SAFETY: The contract is the same.
    unsafe { give("out", out, || make().map(handle)) }
}

pub(crate) fn handle<T>(value: impl Into<T>) -> *mut T {
    Box::into_raw(Box::new(value.into()))
}
