//! Running the library without the GIL, where Ctrl-C can stop it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc;
use std::time::Duration;

use mortice::{Cancellation, Error, Options};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::options::Keywords;
use crate::threads::Lease;

/// How often a waiting call lets Python look at its signals.
const POLL: Duration = Duration::from_millis(20);

/// Runs `work` with the options that `keywords` give.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    keywords: Option<&Keywords<'_>>,
    work: impl FnOnce(&Options) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let cancellation = Cancellation::new();
    let (options, threads) = crate::options::parse(keywords)?;
    let (options, pool) = (options.cancellation(&cancellation), Lease::take(py, threads)?);
    let (sender, mut receiver) = mpsc::channel();
    pool.spawn(move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(|| work(&options))))));
    loop {
        let waiting = &mut receiver;
        if let Ok(outcome) = py.detach(move || waiting.recv_timeout(POLL)) {
            pool.release();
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
