//! The `mortice` command.

mod allocator;
mod arguments;
mod bar;
mod cells;
mod clashes;
mod figures;
mod input;
mod listing;
mod report;
mod runner;
mod stages;
mod words;

use std::process::ExitCode;

use clap::Parser;
use mortice::{Error, Format};

use arguments::Arguments;
use runner::Runner;
use stages::Stages;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    allocator::return_memory_soon();
    let Arguments { command, settings } = Arguments::parse();
    let threads = rayon::ThreadPoolBuilder::new().num_threads(settings.threads.map_or(0, Into::into));
    // Sharing the work with this thread spares a hand-over at each parallel stage.
    if let Err(error) = threads.use_current_thread().build_global() {
        eprintln!("error: cannot start the threads: {error}");
        return FAILED.into();
    }
    let bar = bar::start(settings.verbose < 2 && std::env::var_os("MORTICE_LOG").is_none());
    let (stages, shown) = (Stages::listen(settings.verbose, &bar), bar.clone());
    let options = settings.options().target(command.target()).progress(move |progress| bar::show(&shown, progress));
    let runner = Runner { options, json: settings.json, parts: settings.parts, keep_parts: settings.keep_parts, bar };
    let outcome = runner.run(&command);
    runner.bar.finish_and_clear();
    if settings.verbose > 0 {
        eprint!("{}", stages.table());
    }
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        if matches!(&error, Error::Open { path, .. } if matches!(Format::of(path), Ok(Format::Mesh(_)))) {
            eprintln!("help: `mortice check` lists the open edges; pass --fill-holes to close them");
        }
        if matches!(error, Error::InvalidFile { .. }) {
            eprintln!("help: `mortice check` lists the faults, and `mortice render --faults` draws them");
        }
        if error.is_bad_input() { BAD_INPUT } else { FAILED }.into()
    })
}
