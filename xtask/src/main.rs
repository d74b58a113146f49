//! Tasks for working on mortice. Run them with `cargo xtask`.

mod bench;
mod fuzz;
mod inspect;
mod regress;
mod stress;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run suites of cases, and compare our measures with the expected ones
    Regress(regress::Arguments),
    /// Feed mutations of the fixtures to the parsers, and stop at the first panic or hang
    Fuzz(fuzz::Arguments),
    /// Time each stage on suites of cases, with peak memory, and compare with a saved run
    Bench(bench::Arguments),
    /// Check random scenes of touching primitives or free-form solids, and save those that fail
    Stress(stress::Arguments),
    /// Draw faces in their parameters, and save their surfaces for replay with `mortice section`
    Inspect(inspect::Arguments),
}

fn main() -> ExitCode {
    let passed = match Task::parse() {
        Task::Regress(arguments) => regress::run(&arguments),
        Task::Stress(arguments) => stress::run(&arguments),
        Task::Inspect(arguments) => inspect::run(&arguments),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Fuzz(arguments) => fuzz::run(&arguments),
    };
    match passed {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// The root of the checkout.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is a folder of the checkout")
}
