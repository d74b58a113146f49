//! Tells a caller how far the work has come.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

/// A kind of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Task {
    /// A step is a file.
    Reading,
    /// A step is a B-rep.
    Tessellating,
    /// A step is a whole tree, since that is evaluated as a whole.
    Combining,
    /// A step is a file.
    Writing,
}

impl fmt::Display for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reading => "reading",
            Self::Tessellating => "tessellating",
            Self::Combining => "combining",
            Self::Writing => "writing",
        })
    }
}

/// What [`Options::progress`](crate::Options::progress) is told as a task begins, and after each of its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The task.
    pub task: Task,
    /// The steps that are over.
    pub done: usize,
    /// All its steps.
    pub total: usize,
}

/// The caller's function, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Listener(pub Option<Arc<dyn Fn(Progress) + Send + Sync>>);

impl Listener {
    pub fn begin(&self, task: Task, total: usize) -> Steps<'_> {
        let start = Progress { task, done: 0, total };
        self.0.iter().filter(|_| total > 0).for_each(|listener| listener(start));
        Steps { listener: self, state: Mutex::new(start) }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}

pub(crate) struct Steps<'a> {
    listener: &'a Listener,
    state: Mutex<Progress>,
}

impl Steps<'_> {
    /// Counts the step that has given `outcome`.
    pub fn count<T>(&self, outcome: T) -> T {
        if let Some(listener) = &self.listener.0 {
            // Holding the lock through the call keeps the counts in order.
            let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
            state.done += 1;
            listener(*state);
        }
        outcome
    }
}
