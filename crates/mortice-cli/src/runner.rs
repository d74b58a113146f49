//! What each command does.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::CommandFactory;
use clap::error::ErrorKind;
use indicatif::ProgressBar;
use mortice::{
    Assembly, Boundary, Error, Format, Merging, Operation, Options, Picture, Scene, Section, Sheet, SheetOrSolid, Solid,
};
use serde::Serialize;

use crate::arguments::{Arguments, Boolean, Clash, Command, Fragment, Render};
use crate::cells::CellReport;
use crate::clashes::ClashReport;
use crate::listing::Listing;
use crate::report::{Report, Seconds, SectionReport, SheetReport, Verdict};
use crate::words::shown;
use crate::{FAILED, input};

pub struct Runner {
    pub options: Options,
    pub json: bool,
    /// The patterns of `--part`.
    pub parts: Vec<String>,
    pub keep_parts: bool,
    pub bar: ProgressBar,
}

impl Runner {
    pub fn run(&self, command: &Command) -> Result<ExitCode, Error> {
        self.require_sense(command);
        match command {
            Command::Union(boolean) => self.combine(Operation::Union, boolean),
            Command::Intersect(boolean) => self.combine(Operation::Intersection, boolean),
            Command::Subtract(boolean) => self.combine(Operation::Difference, boolean),
            Command::Xor(boolean) => self.combine(Operation::Xor, boolean),
            Command::Eval { scene: input, output } | Command::Convert { input, output } if self.keep_parts => {
                self.evaluate_apart(Operation::Union, input, &[], Some(&output.path))
            }
            Command::Eval { scene, output } => self.evaluate(|| self.scene(scene), &output.path),
            Command::Convert { input, output } => self.convert(input, &output.path),
            Command::Section { a, b, output } => self.section(a, b, &output.path),
            Command::Info { input } if self.keep_parts => self.evaluate_apart(Operation::Union, input, &[], None),
            Command::Info { input } => self.info(input),
            Command::Check { input } => {
                let verdict = Verdict::new(mortice::check_file(input, &self.options)?);
                self.print(&[], &verdict, &verdict.text(input));
                Ok(if verdict.valid { ExitCode::SUCCESS } else { FAILED.into() })
            }
            Command::Fragment(fragment) => self.fragment(fragment),
            Command::Sheet { operation, boolean } => self.sheet((*operation).into(), boolean),
            Command::Clash(clash) => self.clash(clash),
            Command::Render(render) => self.render(render),
            Command::Schema => Ok(self.print_text(Scene::SCHEMA.trim_end())),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "mortice", &mut script);
                Ok(self.print_text(String::from_utf8_lossy(&script).trim_end()))
            }
        }
    }

    /// Exits if the command cannot do what is asked.
    fn require_sense(&self, command: &Command) {
        let (picks, keeps) = (!self.parts.is_empty(), self.keep_parts);
        let (kind, cause) = match command {
            Command::Intersect(boolean) | Command::Subtract(boolean) | Command::Xor(boolean)
                if boolean.operands.len() < 2 =>
            {
                (ErrorKind::TooFewValues, "this Boolean needs at least two operands; `union` and `convert` take one")
            }
            Command::Check { .. } | Command::Render(Render { faults: true, .. }) if picks || keeps => {
                (ErrorKind::ArgumentConflict, "a file is checked as it stands, without --part and --keep-parts")
            }
            Command::Xor(_) | Command::Section { .. } if keeps => (
                ErrorKind::ArgumentConflict,
                "`xor` and `section` take each operand as one solid, without --keep-parts",
            ),
            Command::Sheet { .. } if picks || keeps => {
                (ErrorKind::ArgumentConflict, "`sheet` takes each operand whole, without --part and --keep-parts")
            }
            _ if command.files_only().into_iter().any(|path| input::is_standard(path)) => {
                (ErrorKind::InvalidValue, "this command reads files, and not standard input")
            }
            _ => return,
        };
        self.bar.finish_and_clear();
        Arguments::command().error(kind, cause).exit();
    }

    fn read_scene(&self, path: &Path) -> Result<Scene, Error> {
        if input::is_standard(path) { input::scene(&self.options) } else { Scene::read(path, &self.options) }
    }

    fn read_assembly(&self, path: &Path) -> Result<Assembly, Error> {
        match input::is_standard(path) {
            true => Ok(Assembly::part("scene", self.read_scene(path)?.evaluate(&self.options)?)),
            false => Assembly::read(path, &self.options),
        }
    }

    /// The first operand, with just the parts that are picked.
    fn assembly(&self, path: &Path) -> Result<Assembly, Error> {
        let whole = self.read_assembly(path)?;
        if self.parts.is_empty() { Ok(whole) } else { whole.select(&self.parts).map_err(|error| about(path, error)) }
    }

    /// The parts of the first operand that are picked, and all those of the others.
    fn gathered(&self, first: &Path, others: &[PathBuf]) -> Result<Assembly, Error> {
        let whole = self.assembly(first)?;
        let others = others.iter().map(|path| self.read_assembly(path)).collect::<Result<Vec<_>, _>>()?;
        if others.is_empty() { Ok(whole) } else { Assembly::group("", [whole].into_iter().chain(others)) }
    }

    /// The first operand, as the union of the parts that are picked.
    fn scene(&self, path: &Path) -> Result<Scene, Error> {
        match self.parts.is_empty() {
            true => self.read_scene(path),
            false => self.assembly(path)?.to_scene().map_err(|error| about(path, error)),
        }
    }

    fn convert(&self, input: &Path, output: &Path) -> Result<ExitCode, Error> {
        let mut solids = 0;
        let done = self.evaluate(|| self.scene(input).inspect(|scene| solids = scene.operands().len()), output)?;
        if solids > 1 && keeps_parts(input)? && keeps_parts(output)? {
            eprintln!("note: {solids} parts were united; --keep-parts keeps them apart, with their names and colours");
        }
        Ok(done)
    }

    fn combine(&self, operation: Operation, Boolean { operands, output }: &Boolean) -> Result<ExitCode, Error> {
        let (first, others) = operands.split_first().expect("an operand is required");
        if self.keep_parts {
            return self.evaluate_apart(operation, first, others, Some(&output.path));
        }
        if self.parts.is_empty() && !operands.iter().any(|path| input::is_standard(path)) {
            return self.evaluate(|| Scene::read_all(operation, operands, &self.options), &output.path);
        }
        let read = || {
            let others = others.iter().map(|path| self.read_scene(path));
            [self.scene(first)].into_iter().chain(others).collect::<Result<Vec<_>, _>>()
        };
        self.evaluate(|| Ok(Scene::combine(operation, read()?)), &output.path)
    }

    fn evaluate(&self, read: impl FnOnce() -> Result<Scene, Error>, output: &Path) -> Result<ExitCode, Error> {
        let (format, mut seconds) = (Format::of_output(output)?, Seconds::default());
        let scene = timed(&mut seconds.read, read)?;
        let solid = timed(&mut seconds.compute, || {
            let solid = scene.evaluate(&self.options)?.without_history();
            if let Format::Mesh(format) = format { solid.meshed_for(format, &self.options) } else { Ok(solid) }
        })?;
        drop(scene);
        timed(&mut seconds.write, || solid.write(output, &self.options))?;
        Ok(self.report(&Report::new(&solid, seconds), Some(output)))
    }

    /// A union gathers the parts of all operands. The other operations cut each part of the first.
    fn evaluate_apart(
        &self,
        operation: Operation,
        first: &Path,
        others: &[PathBuf],
        output: Option<&Path>,
    ) -> Result<ExitCode, Error> {
        let (format, mut seconds) = (output.map(Format::of_assembly_output).transpose()?, Seconds::default());
        let options = &self.options;
        let (whole, tools) = timed(&mut seconds.read, || {
            let (parts, tools) = if operation == Operation::Union { (others, &[][..]) } else { (&[][..], others) };
            let whole = self.gathered(first, parts)?;
            Ok::<_, Error>((whole, tools.iter().map(|path| self.read_scene(path)).collect::<Result<Vec<_>, _>>()?))
        })?;
        let whole = timed(&mut seconds.compute, || {
            let tools = tools.iter().map(|tool| tool.evaluate(options)).collect::<Result<Vec<Solid>, _>>()?;
            let whole = match operation {
                Operation::Difference => whole.difference(&tools, options).map_err(|error| about(first, error))?,
                Operation::Intersection => whole.intersection(&tools, options).map_err(|error| about(first, error))?,
                _ => whole,
            };
            if let Some(Format::Mesh(format)) = format { whole.meshed_for(format, options) } else { Ok(whole) }
        })?;
        // Measuring can fail, and then the output must be as it was.
        let mut report = Report::of_parts(&whole, seconds).map_err(|error| about(first, error))?;
        timed(&mut report.seconds.write, || output.map(|output| whole.write(output, options)).transpose())?;
        Ok(self.report(&report, output))
    }

    /// Measures the union, and lists the parts.
    fn info(&self, input: &Path) -> Result<ExitCode, Error> {
        let mut seconds = Seconds::default();
        let has_parts = keeps_parts(input)? || !self.parts.is_empty();
        let (scene, parts) = timed(&mut seconds.read, || {
            let parts = has_parts.then(|| self.assembly(input));
            let placed = parts.iter().flatten().find_map(|whole| whole.to_scene().ok());
            // A file with too many parts, or with a flattened one, may still be one solid. If not, this says why.
            placed.map_or_else(|| self.scene(input), Ok).map(|scene| (scene, parts))
        })?;
        let solid = timed(&mut seconds.compute, || scene.evaluate(&self.options))?;
        drop(scene);
        let mut report = Report::new(&solid, seconds);
        match parts.map(|parts| Listing::of(&parts?)).transpose() {
            Ok(parts) => report.parts = parts,
            Err(error) => report.warnings.push(format!("the parts cannot be listed: {error}")),
        }
        Ok(self.report(&report, None))
    }

    fn render(&self, render: &Render) -> Result<ExitCode, Error> {
        let (Render { input, output, .. }, view) = (render, render.camera.view());
        if render.faults {
            let (picture, faults) = Picture::of_faults(input, &view, &self.options)?;
            picture.write(output)?;
            let verdict = Verdict::new(faults);
            return Ok(self.print(&[], &verdict, &verdict.summary(output)));
        }
        if self.keep_parts {
            let mut seconds = Seconds::default();
            let whole = timed(&mut seconds.read, || self.assembly(input))?;
            let picture = timed(&mut seconds.compute, || whole.render(&view, &self.options));
            let mut report = Report::of_parts(&whole, seconds).map_err(|error| about(input, error))?;
            timed(&mut report.seconds.write, || picture.map_err(|error| about(input, error))?.write(output))?;
            return Ok(self.report(&report, Some(output)));
        }
        // Merging across operands would smear their colours.
        let (options, mut seconds) = (self.options.clone().merging(Merging::WithinOperands), Seconds::default());
        let scene = timed(&mut seconds.read, || self.scene(input))?;
        let solid = timed(&mut seconds.compute, || scene.evaluate(&options))?;
        timed(&mut seconds.write, || solid.render(&view, &options)?.write(output))?;
        let report = Report::new(&solid, seconds);
        Ok(self.report(&report, Some(output)))
    }

    fn fragment(&self, Fragment { inputs, imprint, sheets, output }: &Fragment) -> Result<ExitCode, Error> {
        let (format, mut seconds) = (Format::of_assembly_output(&output.path)?, Seconds::default());
        let (first, others) = inputs.split_first().expect("an input is required");
        let (whole, sheets) = timed(&mut seconds.read, || {
            let sheets = sheets.iter().map(|path| Sheet::read(path, &self.options));
            Ok::<_, Error>((self.gathered(first, others)?, sheets.collect::<Result<Vec<_>, _>>()?))
        })?;
        let fragments = timed(&mut seconds.compute, || {
            let all = whole.fragments_by(&sheets, &self.options).map_err(|error| about(first, error))?;
            let all = if *imprint { all.without_overlaps()? } else { all };
            if let Format::Mesh(format) = format { all.meshed_for(format, &self.options) } else { Ok(all) }
        })?;
        timed(&mut seconds.write, || fragments.write(&output.path, &self.options))?;
        let report = CellReport::new(&fragments, seconds);
        Ok(self.print(&report.warnings, &report, &report.table(&output.path)))
    }

    fn sheet(&self, operation: Operation, Boolean { operands, output }: &Boolean) -> Result<ExitCode, Error> {
        Format::of_output(&output.path)?;
        let (options, mut seconds) = (&self.options, Seconds::default());
        let read = |(place, path): (usize, &PathBuf)| match operation {
            Operation::Intersection | Operation::Difference if place > 0 => SheetOrSolid::read(path, options),
            _ => Sheet::read(path, options).map(SheetOrSolid::Sheet),
        };
        let operands =
            timed(&mut seconds.read, || operands.iter().enumerate().map(read).collect::<Result<Vec<_>, _>>())?;
        let sheet = timed(&mut seconds.compute, || Sheet::combine(operation, operands, options))?;
        timed(&mut seconds.write, || sheet.write(&output.path, options))?;
        let report = SheetReport::new(&sheet, seconds);
        Ok(self.print(sheet.warnings(), &report, &report.summary(&output.path)))
    }

    fn clash(&self, Clash { inputs, output, camera }: &Clash) -> Result<ExitCode, Error> {
        let ((first, others), mut seconds) = (inputs.split_first().expect("an input is required"), Seconds::default());
        let whole = timed(&mut seconds.read, || self.gathered(first, others))?;
        let clashes =
            timed(&mut seconds.compute, || whole.clashes(&self.options)).map_err(|error| about(first, error))?;
        if let Some(output) = output {
            timed(&mut seconds.write, || whole.render_clashes(&clashes, &camera.view(), &self.options)?.write(output))?;
        }
        let report = ClashReport::new(whole.parts().len(), &clashes, whole.warnings().to_vec(), seconds);
        self.print(&report.warnings, &report, &report.table());
        Ok(if report.may_overlap { FAILED.into() } else { ExitCode::SUCCESS })
    }

    fn section(&self, a: &Path, b: &Path, output: &Path) -> Result<ExitCode, Error> {
        Section::check_output(output)?;
        let mut seconds = Seconds::default();
        let read = |path| Boundary::read(path, &self.options);
        let picked =
            || if self.parts.is_empty() { read(a) } else { Ok(self.assembly(a)?.united(&self.options)?.into()) };
        let (a, b) = timed(&mut seconds.read, || rayon::join(picked, || read(b)));
        let (a, b) = (a?, b?);
        let section = timed(&mut seconds.compute, || a.section(&b, &self.options))?;
        timed(&mut seconds.write, || section.write(output))?;
        let report = SectionReport::new(&section, seconds);
        Ok(self.print(&section.warnings, &report, &report.summary(output)))
    }

    fn report(&self, report: &Report, output: Option<&Path>) -> ExitCode {
        self.print(&report.warnings, report, &report.text(output))
    }

    fn print(&self, warnings: &[String], report: &impl Serialize, text: &str) -> ExitCode {
        self.bar.finish_and_clear();
        warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
        if self.json { self.print_line(|out| Ok(serde_json::to_writer(out, report)?)) } else { self.print_text(text) }
    }

    fn print_text(&self, text: &str) -> ExitCode {
        self.print_line(|out| out.write_all(text.as_bytes()))
    }

    fn print_line(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> ExitCode {
        self.bar.finish_and_clear();
        let mut out = BufWriter::new(io::stdout().lock());
        let printed = write(&mut out).and_then(|()| writeln!(out)).and_then(|()| out.flush());
        // A reader that has gone, such as `head`, is no failure.
        if let Some(error) = printed.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
            eprintln!("warning: cannot print the report: {error}");
        }
        ExitCode::SUCCESS
    }
}

fn keeps_parts(path: &Path) -> Result<bool, Error> {
    Ok(!input::is_standard(path) && Format::of(path)?.keeps_parts())
}

/// Names the file in an error about an assembly, which knows of none.
fn about(path: &Path, error: Error) -> Error {
    if let Error::Argument(cause) = error { Error::Argument(format!("{}: {cause}", shown(path))) } else { error }
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds = start.elapsed().as_secs_f64();
    result
}
