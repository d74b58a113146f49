//! The `mortice` command.

mod arguments;
mod report;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};
use mortice::{Boundary, Error, Format, Operation, Options, Scene, Section};
use serde::Serialize;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::uptime;
use tracing_subscriber::prelude::*;

use arguments::{Arguments, Boolean, Command};
use report::{Report, Seconds, SectionReport, Verdict};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let Arguments { command, settings } = Arguments::parse();
    start_log();
    let threads = rayon::ThreadPoolBuilder::new().num_threads(settings.threads.map_or(0, Into::into));
    // Sharing the work with this thread spares a hand-over at each parallel stage.
    if let Err(error) = threads.use_current_thread().build_global() {
        eprintln!("error: cannot start the threads: {error}");
        return FAILED.into();
    }
    Runner { options: settings.options(), json: settings.json }.run(&command).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        if matches!(&error, Error::Open { path, .. } if matches!(Format::of(path), Ok(Format::Mesh(_)))) {
            eprintln!("help: `mortice check` lists the open edges; pass --fill-holes to close them");
        }
        if error.is_bad_input() { BAD_INPUT } else { FAILED }.into()
    })
}

/// Prints events and the time of each span, as `MORTICE_LOG` asks: `debug`, or `mortice_step=trace,info`.
fn start_log() {
    let Some(filter) = std::env::var("MORTICE_LOG").ok().filter(|filter| !filter.is_empty()) else { return };
    match filter.parse::<Targets>() {
        Ok(targets) => {
            let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).with_timer(uptime());
            tracing_subscriber::registry().with(lines.with_span_events(FmtSpan::CLOSE)).with(targets).init();
        }
        Err(error) => eprintln!("warning: MORTICE_LOG: {error}"),
    }
}

struct Runner {
    options: Options,
    json: bool,
}

impl Runner {
    fn run(&self, command: &Command) -> Result<ExitCode, Error> {
        match command {
            Command::Union(boolean) => self.combine(Operation::Union, boolean),
            Command::Intersect(boolean) => self.combine(Operation::Intersection, boolean),
            Command::Subtract(boolean) => self.combine(Operation::Difference, boolean),
            Command::Xor(boolean) => self.combine(Operation::Xor, boolean),
            Command::Eval { scene: input, output } | Command::Convert { input, output } => {
                self.evaluate(|| Scene::read(input, &self.options), Some(&output.path))
            }
            Command::Section { a, b, output } => self.section(a, b, &output.path),
            Command::Info { input } => self.evaluate(|| Scene::read(input, &self.options), None),
            Command::Check { input } => {
                let verdict = Verdict::new(mortice::check_file(input, &self.options)?);
                self.print(&verdict, &verdict.text(input));
                Ok(if verdict.valid { ExitCode::SUCCESS } else { FAILED.into() })
            }
        }
    }

    fn combine(&self, operation: Operation, Boolean { operands, output }: &Boolean) -> Result<ExitCode, Error> {
        if operands.len() < 2 && operation != Operation::Union {
            let cause = "this Boolean needs at least two operands; `union` and `convert` take one";
            Arguments::command().error(clap::error::ErrorKind::TooFewValues, cause).exit();
        }
        self.evaluate(|| Scene::read_all(operation, operands, &self.options), Some(&output.path))
    }

    fn evaluate(&self, read: impl FnOnce() -> Result<Scene, Error>, output: Option<&Path>) -> Result<ExitCode, Error> {
        let format = output.map(Format::of_output).transpose()?;
        let mut seconds = Seconds::default();
        let scene = timed(&mut seconds.read, read)?;
        let solid = timed(&mut seconds.compute, || {
            let solid = scene.evaluate(&self.options)?;
            if let Some(Format::Mesh(format)) = format { solid.meshed_for(format, &self.options) } else { Ok(solid) }
        })?;
        drop(scene);
        if let Some(output) = output {
            timed(&mut seconds.write, || solid.write(output, &self.options))?;
        }
        let report = Report::new(&solid, seconds);
        report.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        self.print(&report, &output.map_or_else(|| report.table(), |output| report.summary(output)));
        Ok(ExitCode::SUCCESS)
    }

    fn section(&self, a: &Path, b: &Path, output: &Path) -> Result<ExitCode, Error> {
        Section::check_output(output)?;
        let mut seconds = Seconds::default();
        let read = |path| Boundary::read(path, &self.options);
        let (a, b) = timed(&mut seconds.read, || rayon::join(|| read(a), || read(b)));
        let (a, b) = (a?, b?);
        let section = timed(&mut seconds.compute, || a.section(&b, &self.options))?;
        timed(&mut seconds.write, || section.write(output))?;
        section.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        let report = SectionReport::new(&section, seconds);
        self.print(&report, &report.summary(output));
        Ok(ExitCode::SUCCESS)
    }

    fn print(&self, report: &impl Serialize, text: &str) {
        let line = if self.json { &serde_json::to_string(report).expect("a report has only text keys") } else { text };
        // A reader that has gone, such as `head`, is no failure.
        if let Some(error) =
            writeln!(io::stdout(), "{line}").err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            eprintln!("warning: cannot print the report: {error}");
        }
    }
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds = start.elapsed().as_secs_f64();
    result
}
