//! Lets a caller stop waiting for an operation.

mod workers;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use web_time::Instant;
use workers::Workers;

use crate::{Error, Options};

/// How often a waiting caller looks up: well under the tenth of a second that a person notices.
const POLL: Duration = Duration::from_millis(5);

/// A switch that any thread can throw, to cancel the calls whose [`Options`] hold it. Clones share the switch.
///
/// A cancelled call returns [`Error::Cancelled`] at once. Its work, which is on threads of its own, ends at the next
/// face or batch of triangles.
///
/// ```
/// use mortice::{Cancellation, Error, Options, Solid};
///
/// let cancellation = Cancellation::new();
/// let options = Options::new().cancellation(&cancellation);
/// cancellation.cancel();
/// assert!(matches!(Solid::sphere(1.0)?.tessellated(&options), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels the calls that are running, and all later ones.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been thrown.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The reasons that a caller has given for stopping.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watch {
    pub cancellation: Option<Cancellation>,
    pub deadline: Option<Instant>,
}

impl Watch {
    pub fn is_set(&self) -> bool {
        self.cancellation.is_some() || self.deadline.is_some()
    }

    pub fn check(&self) -> Result<(), Error> {
        if self.cancellation.as_ref().is_some_and(Cancellation::is_cancelled) {
            return Err(Error::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) { Err(Error::TimedOut) } else { Ok(()) }
    }
}

/// Runs `work` on `input` while this thread keeps the watch. It is given the same options without one.
pub(crate) fn watched<I: Send + 'static, T: Send + 'static>(
    input: I,
    options: &Options,
    work: fn(&I, &Options) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut options = options.clone();
    let watch = std::mem::take(&mut options.watch);
    watch.check()?;
    let (sender, outcome) = mpsc::channel();
    let run = move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(|| work(&input, &options)))));
    let workers = Workers::start(run)?;
    loop {
        match outcome.recv_timeout(POLL) {
            Ok(outcome) => {
                workers.release();
                return outcome.unwrap_or_else(|payload| panic::resume_unwind(payload));
            }
            Err(RecvTimeoutError::Timeout) => watch.check().inspect_err(|_| workers.abandon())?,
            Err(RecvTimeoutError::Disconnected) => unreachable!("the work always sends its outcome"),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::{Operation, Scene, Solid};

    #[test]
    #[cfg(feature = "parallel")]
    fn the_caller_is_back_while_the_work_still_runs() {
        let (cancellation, barrier) = (Cancellation::new(), Arc::new(Barrier::new(2)));
        let options = Options::new().cancellation(&cancellation);
        let outcome = watched((cancellation, barrier.clone()), &options, |(cancellation, barrier), _| {
            cancellation.cancel();
            Ok(barrier.wait())
        });
        assert!(matches!(outcome, Err(Error::Cancelled)));
        barrier.wait();
    }

    #[test]
    #[cfg(feature = "parallel")]
    fn abandoned_work_ends() {
        let (cancellation, (alive, ended)) = (Cancellation::new(), mpsc::channel::<()>());
        let options = Options::new().cancellation(&cancellation);
        let outcome = watched((cancellation, alive), &options, |(cancellation, _), options| -> Result<(), Error> {
            cancellation.cancel();
            loop {
                Solid::sphere(1.0)?.difference(&Solid::cuboid([1.0; 3])?, options)?;
            }
        });
        assert!(matches!(outcome, Err(Error::Cancelled)));
        assert_eq!(ended.recv_timeout(Duration::from_secs(600)), Err(RecvTimeoutError::Disconnected));
    }

    #[test]
    #[cfg(feature = "parallel")]
    fn calls_take_turns_on_the_same_threads() {
        let options = Options::new().cancellation(&Cancellation::new());
        let threads = || watched((), &options, |(), _| Ok(rayon::broadcast(|_| std::thread::current().id()))).unwrap();
        // A number of threads that no other test asks for, and so takes away.
        let caller = rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads() + 11).build().unwrap();
        assert_eq!(caller.install(threads), caller.install(threads));
    }

    #[test]
    fn a_deadline_matters_only_once_it_has_passed() {
        let boxes = [[2.0, 2.0, 2.0], [1.0, 1.0, 3.0]].map(|size| Solid::cuboid(size).unwrap());
        let scene = Scene::combine(Operation::Difference, boxes);
        let within = |seconds| scene.evaluate(&Options::new().deadline(Instant::now() + Duration::from_secs(seconds)));
        assert!(matches!(within(0), Err(Error::TimedOut)));
        assert!((within(100_000).unwrap().measure().volume - 6.0).abs() < 1e-12);
    }
}
