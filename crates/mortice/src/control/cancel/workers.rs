//! The threads that one watched call works on. They are its own, so abandoned work cannot hold up the next call.

#[cfg(feature = "parallel")]
pub(super) use pooled::Workers;

#[cfg(feature = "parallel")]
mod pooled {
    use std::sync::{Mutex, MutexGuard, TryLockError};

    use rayon::{ThreadPool, ThreadPoolBuilder};

    use crate::{Cancellation, Error};

    /// So many pools wait for the next call at most. More are needed only while more calls run at once.
    const MOST_IDLE: usize = 8;

    /// Starting threads takes as long as a small Boolean.
    static IDLE: Mutex<Vec<Workers>> = Mutex::new(Vec::new());

    pub(crate) struct Workers {
        pool: ThreadPool,
        abandoned: Cancellation,
        /// A child of `fork` inherits its parent's pools, but not their threads.
        process: u32,
    }

    impl Workers {
        /// Starts `work` on as many threads as the caller has.
        pub fn start(work: impl FnOnce() + Send + 'static) -> Result<Self, Error> {
            let (count, process) = (rayon::current_num_threads(), std::process::id());
            let waiting = idle().and_then(|mut idle| {
                // Dropping the parent's pool would signal threads that are not there.
                idle.extract_if(.., |workers| workers.process != process).for_each(std::mem::forget);
                let place = idle.iter().rposition(|workers| workers.pool.current_num_threads() == count)?;
                Some(idle.remove(place))
            });
            let workers = waiting.map_or_else(|| Self::new(count), Ok)?;
            workers.pool.spawn(work);
            Ok(workers)
        }

        fn new(count: usize) -> Result<Self, Error> {
            let abandoned = Cancellation::new();
            let flag = abandoned.0.clone();
            let pool = ThreadPoolBuilder::new().num_threads(count);
            let pool = pool.start_handler(move |_| mortice_parallel::abandon_when(flag.clone())).build();
            let pool = pool.map_err(|error| Error::failed("starting threads", error, None))?;
            Ok(Self { pool, abandoned, process: std::process::id() })
        }

        /// Ends their work at its next checkpoint.
        pub fn abandon(&self) {
            self.abandoned.cancel();
        }

        /// Leaves them for another call, once their work is done.
        pub fn release(self) {
            if let Some(mut idle) = idle() {
                idle.push(self);
                let excess = idle.len().saturating_sub(MOST_IDLE);
                idle.drain(..excess);
            }
        }
    }

    /// Nothing if the list is in use. It is never waited for, since after a `fork` its holder may not be there.
    fn idle() -> Option<MutexGuard<'static, Vec<Workers>>> {
        match IDLE.try_lock() {
            Ok(idle) => Some(idle),
            Err(TryLockError::Poisoned(idle)) => Some(idle.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}

/// With no other thread, a call that has begun runs to its end.
#[cfg(not(feature = "parallel"))]
pub(super) struct Workers;

#[cfg(not(feature = "parallel"))]
impl Workers {
    pub fn start(work: impl FnOnce()) -> Result<Self, crate::Error> {
        work();
        Ok(Self)
    }

    pub fn abandon(&self) {}

    pub fn release(self) {}
}
