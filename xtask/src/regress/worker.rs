//! The process that runs cases: it reads one a line, and answers each with a verdict.

use std::io;
use std::panic;
use std::sync::Mutex;
use std::time::Instant;

use mortice::{Engine, Error, MeshFormat, Options, Scene, Solid};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::prelude::*;

use super::Arguments;
use super::case::Case;
use super::verdict::{Outcome, Verdict};
use crate::Result;

/// Marks a verdict among whatever else debugging prints.
pub const VERDICT_MARK: &str = "verdict ";

static FIRST_PANIC: Mutex<Option<String>> = Mutex::new(None);

pub fn serve(arguments: &Arguments) -> Result<()> {
    if let Ok(filter) = std::env::var("MORTICE_LOG") {
        let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).with_span_events(FmtSpan::CLOSE);
        tracing_subscriber::registry().with(lines).with(filter.parse::<Targets>()?).init();
    }
    if std::env::var_os("RUST_BACKTRACE").is_none_or(|value| value == "0") {
        panic::set_hook(Box::new(|panic| {
            if let Ok(mut first) = FIRST_PANIC.lock() {
                first.get_or_insert(panic.to_string());
            }
        }));
    }
    for line in io::stdin().lines() {
        let case: Case = serde_json::from_str(&line?)?;
        let verdict = match panic::catch_unwind(|| judge(&case, arguments)) {
            Ok(verdict) => verdict.unwrap_or_else(|error| Verdict::of_error(&error)),
            Err(_) => {
                let message = FIRST_PANIC.lock().ok().and_then(|mut first| first.take());
                Verdict::new(Outcome::Crash, "panic", message.unwrap_or_default().replace('\n', " "))
            }
        };
        println!("\n{VERDICT_MARK}{}", serde_json::to_string(&verdict)?);
    }
    Ok(())
}

fn judge(case: &Case, arguments: &Arguments) -> std::result::Result<Verdict, Error> {
    let options =
        Options::new().deflection(case.deflection).engine(if arguments.fast { Engine::Fast } else { Engine::Auto });
    let start = Instant::now();
    let scene = Scene::from_json(&case.scene, "", &options)?;
    let read_seconds = start.elapsed().as_secs_f64();
    let mut solid = scene.evaluate(&options)?;
    if let Some(format) = MeshFormat::from_extension(&case.output) {
        solid = solid.meshed_for(format, &options)?;
    }
    let compute_seconds = start.elapsed().as_secs_f64() - read_seconds;
    if arguments.round_trip {
        let folder = tempfile::tempdir().expect("a temporary folder can be made");
        let path = folder.path().join("result").with_extension(&case.output);
        solid.write(&path, &options)?;
        solid = Solid::read(&path, &options)?;
    }
    let mut verdict = Verdict::of_measures(&solid.measure(), &case.expect);
    if verdict.outcome != Outcome::Wrong
        && !arguments.no_check
        && let Some(fault) = solid.check(&options).first()
    {
        verdict = Verdict::new(Outcome::Invalid, "check", fault);
    }
    Ok(Verdict { read_seconds, compute_seconds, ..verdict })
}
