//! Turns errors and panics into a status, and keeps the last one's message.

use std::cell::RefCell;
use std::ffi::CString;
use std::panic::{self, AssertUnwindSafe};

use mortice::{DVec3, Error};

/// MORTICE_OK, or a MORTICE_ERROR. Later versions may add more.
pub type MorticeStatus = i32;

/// Done. An empty result is done.
pub const MORTICE_OK: MorticeStatus = 0;
/// A pointer is NULL, or a number or a choice is out of range.
pub const MORTICE_ERROR_ARGUMENT: MorticeStatus = 1;
/// A file could not be opened or read.
pub const MORTICE_ERROR_READ: MorticeStatus = 2;
/// The contents of a file, or a scene, could not be understood.
pub const MORTICE_ERROR_PARSE: MorticeStatus = 3;
/// The format is unknown, or cannot hold the solid.
pub const MORTICE_ERROR_FORMAT: MorticeStatus = 4;
/// The faces or triangles bound no valid solid: they have a hole, for instance.
pub const MORTICE_ERROR_INVALID: MorticeStatus = 5;
/// The operation could not be done.
pub const MORTICE_ERROR_FAILED: MorticeStatus = 6;
/// A file could not be written. An existing file is as it was.
pub const MORTICE_ERROR_WRITE: MorticeStatus = 7;
/// The call was cancelled.
pub const MORTICE_ERROR_CANCELLED: MorticeStatus = 8;
/// The call ran past its timeout.
pub const MORTICE_ERROR_TIMED_OUT: MorticeStatus = 9;
/// A bug in mortice stopped the call. Your handles are still good.
pub const MORTICE_ERROR_INTERNAL: MorticeStatus = 10;

pub(crate) type Outcome<T> = Result<T, Failure>;

pub(crate) struct Failure {
    status: MorticeStatus,
    pub message: CString,
    pub position: Option<DVec3>,
}

thread_local! {
    static LAST_FAILURE: RefCell<Option<Failure>> = const { RefCell::new(None) };
}

impl Failure {
    pub fn new(status: MorticeStatus, message: &str, position: Option<DVec3>) -> Self {
        Self { status, message: c_string(message), position }
    }

    pub fn argument(message: impl AsRef<str>) -> Self {
        Self::new(MORTICE_ERROR_ARGUMENT, message.as_ref(), None)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let (status, position) = match &error {
            Error::Argument(_) => (MORTICE_ERROR_ARGUMENT, None),
            Error::Read { .. } => (MORTICE_ERROR_READ, None),
            Error::Parse { .. } => (MORTICE_ERROR_PARSE, None),
            Error::Format { .. } => (MORTICE_ERROR_FORMAT, None),
            Error::Open { fault, .. } | Error::InvalidFile { fault, .. } | Error::Invalid { fault, .. } => {
                (MORTICE_ERROR_INVALID, fault.position)
            }
            Error::Failed { fault, .. } => (MORTICE_ERROR_FAILED, fault.position),
            Error::Write { .. } => (MORTICE_ERROR_WRITE, None),
            Error::Cancelled => (MORTICE_ERROR_CANCELLED, None),
            Error::TimedOut => (MORTICE_ERROR_TIMED_OUT, None),
            _ => (MORTICE_ERROR_FAILED, None),
        };
        Self::new(status, &error.to_string(), position)
    }
}

/// The barrier around each call: a panic that reached C would abort the caller's process.
pub(crate) fn guarded(call: impl FnOnce() -> Outcome<()>) -> MorticeStatus {
    // Solids are never changed, so a call that stops halfway leaves none of them broken.
    let outcome = panic::catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        let message = format!("a bug in mortice: {}", cause.unwrap_or("it panicked"));
        Err(Failure::new(MORTICE_ERROR_INTERNAL, &message, None))
    });
    let Err(failure) = outcome else { return MORTICE_OK };
    let status = failure.status;
    // A destructor that runs as the thread ends may find no place for the message.
    LAST_FAILURE.try_with(|last| last.replace(Some(failure))).ok();
    status
}

pub(crate) fn of_last_failure<T>(read: impl FnOnce(&Failure) -> T) -> Option<T> {
    LAST_FAILURE.try_with(|last| last.borrow().as_ref().map(read)).ok().flatten()
}

/// Text as C can hold it.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\\0")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;
    use crate::last_error::mortice_error_message;

    fn message() -> String {
        // SAFETY: It is never null, and is copied before the next failure.
        unsafe { CStr::from_ptr(mortice_error_message()) }.to_string_lossy().into()
    }

    #[test]
    fn a_panic_on_any_thread_becomes_a_status() {
        assert_eq!(guarded(|| panic!("plain")), MORTICE_ERROR_INTERNAL);
        assert_eq!(message(), "a bug in mortice: plain");
        let on_a_worker = || rayon::join(|| Ok(()), || panic!("face {}\0", std::hint::black_box(7))).0;
        assert_eq!(guarded(on_a_worker), MORTICE_ERROR_INTERNAL);
        assert_eq!(message(), "a bug in mortice: face 7\\0");
    }

    #[test]
    fn each_thread_keeps_its_own_last_failure() {
        assert_eq!(guarded(|| Err(Error::TimedOut.into())), MORTICE_ERROR_TIMED_OUT);
        assert_eq!(guarded(|| Ok(())), MORTICE_OK);
        assert_eq!(std::thread::spawn(message).join().unwrap(), "");
        assert_eq!(message(), Error::TimedOut.to_string());
    }
}
