//! Runs the kernel on one thread, and outlives its panics and hangs.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::verdict::{Failure, FailureKind};

/// Hundreds of times the usual scene, so that a busy machine does not reach it.
const TIME_LIMIT: Duration = Duration::from_secs(30);

thread_local! {
    /// The place and message of the latest panic, if this is a worker's thread.
    static LAST_PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Keeps the panics of workers for their failures' lines, instead of printing them.
pub fn record_panics() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        LAST_PANIC.with_borrow_mut(|last| match last {
            Some(text) => *text = info.to_string().replace('\n', " "),
            None => print(info),
        });
    }));
}

/// A pool of one thread. The façade's own deadline would not cover measuring and checking.
pub struct Worker {
    pool: rayon::ThreadPool,
    abandoned: Arc<AtomicBool>,
}

impl Worker {
    pub fn new() -> Self {
        let abandoned = Arc::new(AtomicBool::new(false));
        let flag = abandoned.clone();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).start_handler(move |_| {
            mortice_parallel::abandon_when(flag.clone());
            LAST_PANIC.set(Some(String::new()));
        });
        Self { pool: pool.build().expect("a thread can be started"), abandoned }
    }

    pub fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (sender, receiver) = mpsc::channel();
        self.pool.spawn(move || {
            let panicked = |_| {
                Err(Failure::new(FailureKind::Panic, &[], LAST_PANIC.with_borrow(Clone::clone).unwrap_or_default()))
            };
            // Nobody listens once the time is up.
            _ = sender.send(panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked));
        });
        receiver.recv_timeout(TIME_LIMIT).unwrap_or_else(|_| {
            self.abandoned.store(true, Ordering::Relaxed);
            *self = Self::new();
            Err(Failure::new(FailureKind::Timeout, &[], format!("no answer in {TIME_LIMIT:?}")))
        })
    }
}
