//! Times each stage on suites of cases, with peak memory, and compares with a saved run.

mod meshes;
mod plate;
mod stages;

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use mortice::{Options, Scene};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::regress::case::Case;
use crate::regress::fixture_suites;
use stages::Stages;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files of one JSON case a line, as for `regress` [default: fixtures/suites/*]
    suites: Vec<PathBuf>,
    /// Only the cases whose id contains this
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Only every Nth case
    #[arg(long, value_name = "N", default_value = "1")]
    every: NonZeroUsize,
    /// The best of this many runs counts
    #[arg(long, value_name = "N", default_value = "3")]
    runs: NonZeroUsize,
    /// Save the figures to this file
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Compare with the figures saved in this file
    #[arg(long, value_name = "FILE")]
    compare: Option<PathBuf>,
    /// In place of suites, show how the cost of a drilled plate grows with its holes
    #[arg(long)]
    plate: bool,
    /// In place of suites, show how the cost of a mesh Boolean grows with its triangles, and that of dragging a tool
    #[arg(long)]
    meshes: bool,
}

#[derive(Serialize, Deserialize)]
struct Figures {
    seconds: f64,
    stages: BTreeMap<String, f64>,
    megabytes: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    if arguments.plate {
        return plate::run(arguments.runs.get()).map(|()| true);
    }
    if arguments.meshes {
        return meshes::run(arguments.runs.get()).map(|()| true);
    }
    let saved: BTreeMap<String, Figures> = match &arguments.compare {
        Some(path) => serde_json::from_slice(&fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?)?,
        None => BTreeMap::new(),
    };
    let (stages, mut all, mut failed) = (Stages::record(), BTreeMap::new(), false);
    let suites = if arguments.suites.is_empty() { fixture_suites()? } else { arguments.suites.clone() };
    for suite in &suites {
        let cases = Case::load(suite)?.into_iter().filter(|case| case.id.contains(&arguments.only));
        for case in cases.step_by(arguments.every.get()) {
            match best_of(&case, arguments.runs.get(), &stages) {
                Ok(figures) => {
                    let change = saved.get(&case.id).map(|old| format!("{:.2}x saved", figures.seconds / old.seconds));
                    let memory = figures.megabytes.map_or("-".into(), |megabytes| format!("{megabytes:.0}"));
                    println!(
                        "{:44} {:9.2} ms {memory:>5} MB  {}",
                        case.id,
                        1e3 * figures.seconds,
                        change.unwrap_or_default()
                    );
                    all.insert(case.id, figures);
                }
                Err(error) => {
                    println!("{:44} {error}", case.id);
                    failed = true;
                }
            }
        }
    }
    summarize(&all, &saved);
    if let Some(path) = &arguments.save {
        fs::write(path, serde_json::to_string(&all)?)?;
    }
    Ok(!failed)
}

/// The scene is read afresh for each run, so that none gains from what the last one left with the operands.
fn best_of(case: &Case, runs: usize, stages: &Stages) -> Result<Figures> {
    let options = Options::new().deflection(case.deflection);
    let run = |_| {
        reset_peak_memory();
        let scene = Scene::from_json(&case.scene, "", &options)?;
        stages.take();
        let start = Instant::now();
        let _result = scene.evaluate(&options)?;
        Ok(Figures { seconds: start.elapsed().as_secs_f64(), stages: stages.take(), megabytes: peak_megabytes() })
    };
    let runs: Vec<Figures> = (0..runs).map(run).collect::<Result<_>>()?;
    Ok(runs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).ok_or("there was no run")?)
}

fn summarize(all: &BTreeMap<String, Figures>, saved: &BTreeMap<String, Figures>) {
    let geometric_mean =
        |values: Vec<f64>| (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp();
    let mut shares: BTreeMap<&str, f64> = BTreeMap::new();
    for figures in all.values() {
        for (stage, seconds) in &figures.stages {
            *shares.entry(stage).or_default() += seconds / figures.seconds / all.len() as f64;
        }
    }
    println!("\nmean share of each stage, with the stages within it:");
    shares.iter().for_each(|(stage, share)| println!("  {stage:16} {:5.1}%", 100.0 * share));
    println!("geometric mean: {:.2} ms", 1e3 * geometric_mean(all.values().map(|figures| figures.seconds).collect()));
    let ratios: Vec<f64> =
        all.iter().filter_map(|(id, figures)| Some(figures.seconds / saved.get(id)?.seconds)).collect();
    if !ratios.is_empty() {
        println!("{} cases take {:.3} times as long as saved", ratios.len(), geometric_mean(ratios));
    }
}

/// Only Linux tells. Elsewhere there is no peak to reset.
fn reset_peak_memory() {
    let _ = fs::write("/proc/self/clear_refs", "5");
}

/// The most resident memory since the last reset, with whatever the allocator has kept from before.
fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1024.0)
}
