//! A mirror that an operation and its history both hold.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mortice_cascade::mirror;

/// Python lets one operation at a time use a mirror. Only the history of an earlier one may wait for this lock.
#[derive(Clone, Default)]
pub struct Shared(Arc<Mutex<mirror::Mirror>>);

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, mirror::Mirror> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
