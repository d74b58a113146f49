//! Running the library without the GIL, where Ctrl-C can stop it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use mortice::{Cancellation, Engine, Error, Facets, Options};
use pyo3::exceptions::{PyOSError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{bad_argument, exception};
use crate::functions::format;

/// How often a waiting call lets Python look at its signals.
const POLL: Duration = Duration::from_millis(20);

/// The keyword arguments that every long call takes.
pub type Keywords<'py> = Bound<'py, PyDict>;

/// Runs `work` with the options that `keywords` give.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    keywords: Option<&Keywords<'_>>,
    work: impl FnOnce(&Options) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let cancellation = Cancellation::new();
    let options = options(keywords)?.cancellation(&cancellation);
    let (sender, mut receiver) = mpsc::channel();
    pool()?.spawn(move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(|| work(&options))))));
    loop {
        let waiting = &mut receiver;
        if let Ok(outcome) = py.detach(move || waiting.recv_timeout(POLL)) {
            return outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)).map_err(exception);
        }
        py.check_signals().inspect_err(|_| cancellation.cancel())?;
    }
}

/// A class that holds one value of the library, which is cheap to clone.
pub trait Wrapper {
    type Inner: Clone + Send + 'static;

    fn inner(&self) -> &Self::Inner;

    /// Like [`run`], on that value.
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        keywords: Option<&Keywords<'_>>,
        work: impl FnOnce(&Self::Inner, &Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let inner = self.inner().clone();
        run(py, keywords, move |options| work(&inner, options))
    }
}

/// Makes each of these classes a [`Wrapper`] of the library's type of the same name.
macro_rules! wrappers {
    ($($module:ident::$class:ident),*) => {$(
        impl Wrapper for crate::$module::$class {
            type Inner = mortice::$class;

            fn inner(&self) -> &Self::Inner {
                &self.0
            }
        }
    )*};
}

wrappers!(assembly::Assembly, fragments::Fragments, profile::Profile, sheet::Sheet, solid::Solid);

/// The threads of this process. A child of `multiprocessing` inherits its parent's pool, but not the threads.
fn pool() -> PyResult<Arc<ThreadPool>> {
    static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = slot.as_ref().filter(|(process, _)| *process == std::process::id()) {
        return Ok(pool.clone());
    }
    let pool = Arc::new(ThreadPoolBuilder::new().build().map_err(|error| PyOSError::new_err(error.to_string()))?);
    // Dropping the parent's pool would signal threads that are not there.
    std::mem::forget(slot.replace((std::process::id(), pool.clone())));
    Ok(pool)
}

fn options(keywords: Option<&Keywords<'_>>) -> PyResult<Options> {
    let mut options = Options::new();
    for (name, value) in keywords.into_iter().flatten() {
        options = match name.extract::<String>()?.as_str() {
            "deflection" => options.deflection(value.extract::<Option<f64>>()?),
            "angular_deflection" => options.angular_deflection(value.extract::<Option<f64>>()?),
            "tolerance" => options.tolerance(value.extract::<Option<f64>>()?),
            "fill_holes" => options.fill_holes(value.extract()?),
            "ignore_attributes" => options.ignore_attributes(value.extract()?),
            "facets" => options.facets(facets(&value)?),
            "target" => options.target(value.extract::<Option<String>>()?.as_deref().map(format).transpose()?),
            "engine" => options.engine(engine(&value.extract::<String>()?)?),
            "timeout" => deadline(value.extract()?)?.into_iter().fold(options, Options::deadline),
            other => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{other}'"))),
        };
    }
    Ok(options)
}

fn facets(value: &Bound<'_, PyAny>) -> PyResult<Facets> {
    match (value.extract::<String>().as_deref(), value.extract()) {
        (Ok("auto"), _) => Ok(Facets::Auto),
        (Ok("all"), _) => Ok(Facets::All),
        (Ok("none"), _) => Ok(Facets::UpTo(0)),
        (_, Ok(sides)) => Ok(Facets::UpTo(sides)),
        _ => Err(bad_argument(format!("facets must be 'auto', 'all', 'none' or a number of sides, not {value:?}"))),
    }
}

fn engine(name: &str) -> PyResult<Engine> {
    match name {
        "auto" => Ok(Engine::Auto),
        "exact" => Ok(Engine::Exact),
        "fast" => Ok(Engine::Fast),
        _ => Err(bad_argument(format!("the engine must be 'auto', 'exact' or 'fast', not '{name}'"))),
    }
}

fn deadline(seconds: Option<f64>) -> PyResult<Option<Instant>> {
    match seconds {
        Some(seconds @ 0.0..) => {
            Ok(Duration::try_from_secs_f64(seconds).ok().and_then(|wait| Instant::now().checked_add(wait)))
        }
        Some(seconds) => Err(bad_argument(format!("the timeout must be zero or more seconds, not {seconds}"))),
        None => Ok(None),
    }
}
