//! Prints the results of a suite, and remembers them for the next run.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use super::verdict::{Outcome, Verdict};
use crate::Result;

const EXAMPLES_IN_GROUP: usize = 4;
const SLOWEST_SHOWN: usize = 5;
const CHANGES_SHOWN: usize = 25;
/// Shorter times are the clock's noise, and would sway a geometric mean.
const LEAST_SECONDS: f64 = 1e-6;

type Results<'a> = [(&'a str, Verdict)];

/// The latest verdict of each case that has ever run.
pub struct History {
    path: PathBuf,
    verdicts: BTreeMap<String, Verdict>,
}

impl History {
    pub fn load(path: PathBuf) -> Self {
        let verdicts = fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default();
        Self { path, verdicts }
    }

    pub fn failed(&self, id: &str) -> bool {
        self.verdicts.get(id).is_some_and(|verdict| verdict.outcome != Outcome::Pass)
    }

    pub fn record(&mut self, results: &Results<'_>) -> Result<()> {
        self.verdicts.extend(results.iter().map(|(id, verdict)| (id.to_string(), verdict.clone())));
        Ok(fs::write(&self.path, serde_json::to_vec(&self.verdicts)?)?)
    }
}

pub fn print(suite: &str, results: &Results<'_>, history: &History, all: bool) {
    print_failures(results, if all { usize::MAX } else { EXAMPLES_IN_GROUP });
    print_changes(results, history, if all { usize::MAX } else { CHANGES_SHOWN });
    print_times(results, history);
    let mut counts = BTreeMap::new();
    results.iter().for_each(|(_, verdict)| *counts.entry(verdict.outcome).or_insert(0_u32) += 1);
    let share = |count| 100.0 * f64::from(count) / results.len() as f64;
    let counts: Vec<_> = counts
        .into_iter()
        .map(|(outcome, count)| format!("{count} {} ({:.1}%)", outcome.name(), share(count)))
        .collect();
    println!("{suite}: {} cases: {}", results.len(), counts.join(", "));
}

fn print_failures(results: &Results<'_>, examples: usize) {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (id, verdict) in results.iter().filter(|(_, verdict)| verdict.outcome != Outcome::Pass) {
        groups.entry((verdict.outcome, &verdict.group)).or_default().push((id, &verdict.detail));
    }
    let mut groups: Vec<_> = groups.into_iter().collect();
    groups.sort_by_key(|(_, cases)| Reverse(cases.len()));
    for ((outcome, group), cases) in groups {
        println!("{} {}, {group}", cases.len(), outcome.name());
        cases.iter().take(examples).for_each(|(id, detail)| println!("    {id}: {detail}"));
    }
}

fn print_changes(results: &Results<'_>, history: &History, shown: usize) {
    let with_past = results.iter().filter_map(|(id, now)| Some((id, history.verdicts.get(*id)?.outcome, now.outcome)));
    let (worse, better): (Vec<_>, Vec<_>) =
        with_past.filter(|(_, was, is)| was != is).partition(|(_, was, is)| is > was);
    for (title, changes) in
        [("better", better), ("worse", worse)].into_iter().filter(|(_, changes)| !changes.is_empty())
    {
        println!("{} {title} than in the last run", changes.len());
        changes.iter().take(shown).for_each(|(id, was, is)| println!("    {id}: {} → {}", was.name(), is.name()));
    }
}

fn print_times(results: &Results<'_>, history: &History) {
    let mut passed: Vec<_> = results.iter().filter(|(_, verdict)| verdict.outcome == Outcome::Pass).collect();
    let milliseconds = |seconds: f64| 1e3 * seconds.max(LEAST_SECONDS);
    let mean =
        |seconds: fn(&Verdict) -> f64| geometric_mean(passed.iter().map(|(_, verdict)| milliseconds(seconds(verdict))));
    let (Some(read), Some(compute)) = (mean(|verdict| verdict.read_seconds), mean(|verdict| verdict.compute_seconds))
    else {
        return;
    };
    let ratios = passed.iter().filter_map(|(id, now)| {
        let before = history.verdicts.get(*id).filter(|before| before.outcome == Outcome::Pass)?;
        Some(milliseconds(now.compute_seconds) / milliseconds(before.compute_seconds))
    });
    let change = geometric_mean(ratios).map(|ratio| format!(" ({ratio:.2} times the last run)")).unwrap_or_default();
    println!("geometric means of the passes: read {read:.2} ms, compute {compute:.2} ms{change}");
    passed.sort_by(|a, b| b.1.compute_seconds.total_cmp(&a.1.compute_seconds));
    let slowest =
        passed.iter().take(SLOWEST_SHOWN).map(|(id, verdict)| format!("{id} {:.1} ms", 1e3 * verdict.compute_seconds));
    println!("slowest: {}", slowest.collect::<Vec<_>>().join(", "));
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value.ln(), count + 1));
    (count > 0).then(|| (sum / f64::from(count)).exp())
}
