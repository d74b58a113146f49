//! The `mortice` command.

mod arguments;
mod bar;
mod report;
mod stages;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};
use indicatif::ProgressBar;
use mortice::{Boundary, Error, Format, Merging, Operation, Options, Picture, Scene, Section};
use serde::Serialize;

use arguments::{Arguments, Boolean, Command, Render};
use report::{Report, Seconds, SectionReport, Verdict};
use stages::Stages;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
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
    let runner = Runner { options, json: settings.json, bar };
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

struct Runner {
    options: Options,
    json: bool,
    bar: ProgressBar,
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
                self.print(&[], &verdict, &verdict.text(input));
                Ok(if verdict.valid { ExitCode::SUCCESS } else { FAILED.into() })
            }
            Command::Render(render) => self.render(render),
            Command::Schema => Ok(self.print_text(Scene::SCHEMA.trim_end())),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "mortice", &mut script);
                Ok(self.print_text(String::from_utf8_lossy(&script).trim_end()))
            }
        }
    }

    fn combine(&self, operation: Operation, Boolean { operands, output }: &Boolean) -> Result<ExitCode, Error> {
        if operands.len() < 2 && operation != Operation::Union {
            let cause = "this Boolean needs at least two operands; `union` and `convert` take one";
            self.bar.finish_and_clear();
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
        let text = output.map_or_else(|| report.table(), |output| report.summary(output));
        Ok(self.print(solid.warnings(), &report, &text))
    }

    fn render(&self, render: &Render) -> Result<ExitCode, Error> {
        let (Render { input, output, .. }, view) = (render, render.view());
        if render.faults {
            let (picture, faults) = Picture::of_faults(input, &view, &self.options)?;
            picture.write(output)?;
            let verdict = Verdict::new(faults);
            return Ok(self.print(&[], &verdict, &verdict.summary(output)));
        }
        // Merging across operands would smear their colours.
        let (options, mut seconds) = (self.options.clone().merging(Merging::WithinOperands), Seconds::default());
        let scene = timed(&mut seconds.read, || Scene::read(input, &options))?;
        let solid = timed(&mut seconds.compute, || scene.evaluate(&options))?;
        timed(&mut seconds.write, || solid.render(&view, &options)?.write(output))?;
        let report = Report::new(&solid, seconds);
        Ok(self.print(solid.warnings(), &report, &report.summary(output)))
    }

    fn section(&self, a: &Path, b: &Path, output: &Path) -> Result<ExitCode, Error> {
        Section::check_output(output)?;
        let mut seconds = Seconds::default();
        let read = |path| Boundary::read(path, &self.options);
        let (a, b) = timed(&mut seconds.read, || rayon::join(|| read(a), || read(b)));
        let (a, b) = (a?, b?);
        let section = timed(&mut seconds.compute, || a.section(&b, &self.options))?;
        timed(&mut seconds.write, || section.write(output))?;
        let report = SectionReport::new(&section, seconds);
        Ok(self.print(&section.warnings, &report, &report.summary(output)))
    }

    fn print(&self, warnings: &[String], report: &impl Serialize, text: &str) -> ExitCode {
        self.bar.finish_and_clear();
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        let line = if self.json { &serde_json::to_string(report).expect("a report has only text keys") } else { text };
        self.print_text(line)
    }

    fn print_text(&self, line: &str) -> ExitCode {
        self.bar.finish_and_clear();
        // A reader that has gone, such as `head`, is no failure.
        if let Some(error) =
            writeln!(io::stdout(), "{line}").err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
        {
            eprintln!("warning: cannot print the report: {error}");
        }
        ExitCode::SUCCESS
    }
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds = start.elapsed().as_secs_f64();
    result
}
