//! The C library. `include/mortice.h` is made from these sources, and its first lines are the caller's contract.
//!
//! What a release exports is never changed or taken away. So every type is opaque, and every choice is a plain integer:
//! a Rust enum would be undefined for a value that it does not have.

#![expect(unsafe_code, reason = "C passes raw pointers")]
#![expect(
    unsafe_op_in_unsafe_fn,
    reason = "exported functions only hand their pointers to `pointers`, under the contract that the header states"
)]

mod boolean;
mod files;
mod last_error;
mod measures;
mod mesh;
mod motion;
mod options;
mod pointers;
mod primitives;
mod profile;
mod slice;
mod solid;
mod status;

/// The version of the library that is running, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn mortice_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
