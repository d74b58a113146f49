//! Options, and the cancellation that they may hold.

use std::time::{Duration, Instant};

use mortice::{Cancellation, Encoding, Engine, Error, Options};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::pointers::{give_new, required};
use crate::status::{Failure, MORTICE_ERROR_FAILED, MorticeStatus, Outcome, guarded};

/// More is a mistake, such as a negative number, and starting them would take minutes.
const MAX_THREADS: usize = 1024;

/// Choices for reading, combining and writing.
#[derive(Default)]
pub struct MorticeOptions {
    options: Options,
    timeout: Option<Duration>,
    threads: Option<ThreadPool>,
}

/// A switch that any thread can throw, to cancel the calls whose options hold it.
#[derive(Default)]
pub struct MorticeCancellation(Cancellation);

/// Which engine combines meshes: a MORTICE_ENGINE.
pub type MorticeEngine = i32;

/// The library's choice, which is always exact.
pub const MORTICE_ENGINE_AUTO: MorticeEngine = 0;
/// Exact predicates. Operands may intersect themselves.
pub const MORTICE_ENGINE_EXACT: MorticeEngine = 1;
/// Casts edges as rays, and trusts that no operand intersects itself.
pub const MORTICE_ENGINE_FAST: MorticeEngine = 2;

/// Runs `work` on the threads and within the time that the caller chose.
pub(crate) fn run<T: Send>(
    chosen: Option<&MorticeOptions>,
    work: impl FnOnce(&Options) -> Result<T, Error> + Send,
) -> Outcome<T> {
    let Some(MorticeOptions { options, timeout, threads }) = chosen else { return Ok(work(&Options::new())?) };
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let options = deadline.into_iter().fold(options.clone(), Options::deadline);
    Ok(match threads {
        Some(threads) => threads.install(|| work(&options))?,
        None => work(&options)?,
    })
}

fn set(options: Option<&mut MorticeOptions>, change: impl FnOnce(Options) -> Outcome<Options>) -> MorticeStatus {
    guarded(|| {
        let chosen = required("options", options)?;
        chosen.options = change(chosen.options.clone())?;
        Ok(())
    })
}

/// Nothing for 0, which stands for the default.
fn positive(name: &str, value: f64) -> Outcome<Option<f64>> {
    match value.is_finite() && value >= 0.0 {
        true => Ok((value > 0.0).then_some(value)),
        false => Err(Failure::argument(format!("the {name} must be positive, or 0 for the default, not {value}"))),
    }
}

/// The default options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_options_new(out: *mut *mut MorticeOptions) -> MorticeStatus {
    give_new(out, || Ok(MorticeOptions::default()))
}

/// Frees options.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_free(options: Option<Box<MorticeOptions>>) {
    drop(options);
}

/// Sets the distance under which two entities are one. 0, the default, follows the operands' size.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_tolerance(options: Option<&mut MorticeOptions>, tolerance: f64) -> MorticeStatus {
    set(options, |options| Ok(options.tolerance(positive("tolerance", tolerance)?)))
}

/// Sets the largest distance between a surface and its tessellation. 0, the default, follows the solid's size.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_deflection(
    options: Option<&mut MorticeOptions>,
    deflection: f64,
) -> MorticeStatus {
    set(options, |options| Ok(options.deflection(positive("deflection", deflection)?)))
}

/// Sets how far a curve or face may turn along one edge of its tessellation: from pi / 360 to pi. 0, the default, is
/// pi / 12, or more if the deflection is coarse.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_angular_deflection(
    options: Option<&mut MorticeOptions>,
    radians: f64,
) -> MorticeStatus {
    set(options, |options| match positive("angular deflection", radians)? {
        Some(angle) if !Options::ANGULAR_DEFLECTIONS.contains(&angle) => {
            Err(Failure::argument(format!("the angular deflection must be from pi / 360 to pi radians, not {angle}")))
        }
        angle => Ok(options.angular_deflection(angle)),
    })
}

/// Chooses the engine for meshes.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_engine(
    options: Option<&mut MorticeOptions>,
    engine: MorticeEngine,
) -> MorticeStatus {
    set(options, |options| match engine {
        MORTICE_ENGINE_AUTO => Ok(options.engine(Engine::Auto)),
        MORTICE_ENGINE_EXACT => Ok(options.engine(Engine::Exact)),
        MORTICE_ENGINE_FAST => Ok(options.engine(Engine::Fast)),
        _ => Err(Failure::argument(format!("{engine} is no engine"))),
    })
}

/// Whether the holes of a mesh are spanned with triangles as it is read or made. By default it is refused.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_fill_holes(options: Option<&mut MorticeOptions>, fill: bool) -> MorticeStatus {
    set(options, |options| Ok(options.fill_holes(fill)))
}

/// Whether the faces of a B-rep result stay divided where those of different operands are flush. By default they merge.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_keep_imprints(options: Option<&mut MorticeOptions>, keep: bool) -> MorticeStatus {
    set(options, |options| Ok(options.keep_imprints(keep)))
}

/// Whether the colours, materials and other attributes of meshes are left out. By default they are kept.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_ignore_attributes(
    options: Option<&mut MorticeOptions>,
    ignore: bool,
) -> MorticeStatus {
    set(options, |options| Ok(options.ignore_attributes(ignore)))
}

/// Whether STL and PLY are written as text. By default they are binary.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_ascii(options: Option<&mut MorticeOptions>, ascii: bool) -> MorticeStatus {
    set(options, |options| Ok(options.encoding(if ascii { Encoding::Text } else { Encoding::Binary })))
}

/// Starts up to 1024 threads, which the calls with these options share. With 0, the default, they use the library's
/// own: one for each core. Results do not depend on it.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_threads(options: Option<&mut MorticeOptions>, count: usize) -> MorticeStatus {
    guarded(|| {
        let chosen = required("options", options)?;
        if count > MAX_THREADS {
            return Err(Failure::argument(format!("there can be at most {MAX_THREADS} threads, not {count}")));
        }
        let threads = (count > 0).then(|| ThreadPoolBuilder::new().num_threads(count).build()).transpose();
        chosen.threads = threads
            .map_err(|error| Failure::new(MORTICE_ERROR_FAILED, &format!("cannot start the threads: {error}"), None))?;
        Ok(())
    })
}

/// Gives each call so many seconds, after which it returns MORTICE_ERROR_TIMED_OUT. 0, the default, is no limit.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_timeout(options: Option<&mut MorticeOptions>, seconds: f64) -> MorticeStatus {
    guarded(|| {
        // A time too long to be held is no limit either.
        let timeout = positive("timeout", seconds)?.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        required("options", options).map(|chosen| chosen.timeout = timeout)
    })
}

/// Has calls return MORTICE_ERROR_CANCELLED once this switch is thrown. It replaces any earlier one. The options share
/// the switch, so either handle may be freed first.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_options_set_cancellation(
    options: Option<&mut MorticeOptions>,
    cancellation: Option<&MorticeCancellation>,
) -> MorticeStatus {
    set(options, |options| Ok(options.cancellation(&required("cancellation", cancellation)?.0)))
}

/// A switch that has not been thrown.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_cancellation_new(out: *mut *mut MorticeCancellation) -> MorticeStatus {
    give_new(out, || Ok(MorticeCancellation::default()))
}

/// Frees a switch.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_cancellation_free(cancellation: Option<Box<MorticeCancellation>>) {
    drop(cancellation);
}

/// Cancels the calls that are running, and all later ones. It only sets a flag, so a signal handler may call it.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_cancellation_cancel(cancellation: Option<&MorticeCancellation>) {
    if let Some(MorticeCancellation(switch)) = cancellation {
        switch.cancel();
    }
}
