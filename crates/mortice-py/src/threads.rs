//! The threads of each call. Calls that run at once share the cores.

use std::num::NonZeroUsize;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyDict;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// So many pools wait for the next call at most. Starting threads takes as long as a small Boolean.
const MOST_IDLE: usize = 8;

/// It is locked only with the GIL, which a `fork` holds, so a child never finds it locked.
static POOLS: Mutex<Pools> = Mutex::new(Pools { process: 0, running: 0, idle: Vec::new() });

struct Pools {
    process: u32,
    /// The number of calls that have a pool.
    running: usize,
    idle: Vec<ThreadPool>,
}

/// A pool that one call has to itself. Drop it with the GIL.
pub struct Lease {
    pool: Option<ThreadPool>,
}

impl Lease {
    /// A pool of the `wanted` size, or else of this call's share of the cores.
    pub fn take(py: Python<'_>, wanted: Option<NonZeroUsize>) -> PyResult<Self> {
        // Dask starts as many tasks as it has cores for, in each of its processes.
        let wanted = wanted.map(NonZeroUsize::get).or_else(|| is_dask_task(py).then_some(1));
        let mut pools = pools();
        let count = wanted.unwrap_or_else(|| (cores() / (pools.running + 1)).max(1));
        let pool = match pools.idle.iter().rposition(|pool| pool.current_num_threads() == count) {
            Some(place) => Ok(pools.idle.remove(place)),
            None => ThreadPoolBuilder::new().num_threads(count).build(),
        };
        let pool = pool.map_err(|error| PyOSError::new_err(error.to_string()))?;
        pools.running += 1;
        Ok(Self { pool: Some(pool) })
    }

    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        self.pool.as_ref().expect("a lease has its pool until it ends").spawn(work);
    }

    /// Leaves the pool for another call. One whose work may still be running is just dropped instead.
    pub fn release(mut self) {
        let mut pools = pools();
        pools.idle.extend(self.pool.take());
        let excess = pools.idle.len().saturating_sub(MOST_IDLE);
        pools.idle.drain(..excess);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut pools = pools();
        pools.running = pools.running.saturating_sub(1);
    }
}

/// Those of this process. A child of `multiprocessing` inherits its parent's pools, but not their threads.
fn pools() -> MutexGuard<'static, Pools> {
    let (mut pools, process) = (POOLS.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if pools.process != process {
        // Dropping the parent's pools would signal threads that are not there.
        std::mem::forget(std::mem::replace(&mut *pools, Pools { process, running: 0, idle: Vec::new() }));
    }
    pools
}

/// As many as Rayon would use.
fn cores() -> usize {
    // Finding the number of cores reads files.
    static AVAILABLE: OnceLock<usize> = OnceLock::new();
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok()).filter(|&count| count > 0);
    asked
        .unwrap_or_else(|| *AVAILABLE.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZeroUsize::get)))
}

/// Whether this thread is running a task of a Dask worker. It never imports Dask.
fn is_dask_task(py: Python<'_>) -> bool {
    static MODULES: PyOnceLock<Py<PyDict>> = PyOnceLock::new();
    let loaded = MODULES.import(py, "sys", "modules").and_then(|modules| modules.get_item(intern!(py, "distributed")));
    loaded.ok().flatten().is_some_and(|distributed| distributed.call_method0(intern!(py, "get_worker")).is_ok())
}
