//! Runs suites of cases through the library, and says what failed, what was slow and what changed.

pub mod case;
mod pool;
mod summary;
mod verdict;
mod worker;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::{Result, root};
use case::Case;
use verdict::Outcome;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of one JSON case a line; paths in them start at the folder above theirs [default: fixtures/suites/*]
    suites: Vec<PathBuf>,
    /// Only the case with this id, or else those whose id contains it
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Only every Nth case
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
    /// Only the cases that did not pass when they last ran
    #[arg(long)]
    failed: bool,
    /// How many cases run at once; they share the cores [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Seconds after which a case is stopped
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,
    /// Write this case's scene to a file that `mortice eval` takes, and run nothing
    #[arg(long, value_name = "ID")]
    scene: Option<String>,
    /// List every failure, not only the first few of each group
    #[arg(long)]
    all: bool,
    /// Use the fast engine for meshes
    #[arg(long)]
    fast: bool,
    /// Do not check that results are valid
    #[arg(long)]
    no_check: bool,
    /// Write each result to a file, and judge what is read back
    #[arg(long)]
    round_trip: bool,
    /// Serve cases from standard input
    #[arg(long, hide = true)]
    worker: bool,
}

/// Whether every case passed.
pub fn run(arguments: &Arguments) -> Result<bool> {
    if arguments.worker {
        return worker::serve(arguments).map(|()| true);
    }
    let suites = if arguments.suites.is_empty() { &fixture_suites()? } else { &arguments.suites };
    let folder = root().join("target/regress");
    fs::create_dir_all(&folder)?;
    if let Some(id) = &arguments.scene {
        let cases = suites.iter().map(|suite| Case::load(suite)).collect::<Result<Vec<_>>>()?;
        let case = cases.iter().flatten().find(|case| case.id == *id).ok_or(format!("no case has the id {id}"))?;
        let path = folder.join(format!("{}.json", id.replace(['/', '\\'], "-")));
        fs::write(&path, &case.scene)?;
        println!("{}", path.display());
        return Ok(true);
    }
    let (mut ran, mut passed) = (0, 0);
    for suite in suites {
        let name = suite.file_stem().unwrap_or_default().to_string_lossy();
        let mut history = summary::History::load(folder.join(format!("{name}.history")));
        let mut cases = selected(Case::load(suite)?, arguments);
        cases.retain(|case| !arguments.failed || history.failed(&case.id));
        let verdicts = pool::run(&cases, arguments)?;
        let results: Vec<_> = cases.iter().map(|case| case.id.as_str()).zip(verdicts).collect();
        summary::print(&name, &results, &history, arguments.all);
        history.record(&results)?;
        ran += results.len();
        passed += results.iter().filter(|(_, verdict)| verdict.outcome == Outcome::Pass).count();
    }
    println!("{passed} passed, {} failed", ran - passed);
    Ok(passed == ran && (ran > 0 || arguments.failed))
}

pub fn fixture_suites() -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(root().join("fixtures/suites"))?;
    let mut suites = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    suites.sort();
    Ok(suites)
}

fn selected(mut cases: Vec<Case>, arguments: &Arguments) -> Vec<Case> {
    let is_id = cases.iter().any(|case| case.id == arguments.only);
    cases.retain(|case| if is_id { case.id == arguments.only } else { case.id.contains(&arguments.only) });
    cases.into_iter().step_by(arguments.every.get()).collect()
}
