//! Random pairs of free-form solids, whose Booleans are compared with quadrature or the mesh engine.

mod bodies;
mod case;
mod copies;
mod gap;
mod height_field;
mod lofts;
mod pair;
mod primitives;
mod quadrature;
mod random;
mod screw;
mod spokes;
mod springs;
mod sweeps;
#[cfg(test)]
mod tests;
mod threads;
mod vases;
mod verdict;
mod waves;
mod worker;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::Result;
use case::Case;
pub use case::Family;
use verdict::{Failure, FailureKind};
use worker::Worker;

#[derive(Clone, Copy, Default)]
struct Tally {
    scenes: u32,
    /// By [`FailureKind`].
    failures: [u32; 4],
    time: Duration,
    /// The part of `time` that the scene's own Boolean took, where it passed.
    boolean_time: Duration,
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.scenes += other.scenes;
        self.failures.iter_mut().zip(other.failures).for_each(|(sum, count)| *sum += count);
        self.time += other.time;
        self.boolean_time += other.boolean_time;
    }

    fn print(&self, name: &str) {
        let [wrong, refused, panics, slow] = self.failures;
        let mean = |time: Duration, count: u32| 1e3 * time.as_secs_f64() / f64::from(count.max(1));
        let passed = self.scenes - self.failures.iter().sum::<u32>();
        let (scenes, time, boolean) = (self.scenes, mean(self.time, self.scenes), mean(self.boolean_time, passed));
        println!("{name:8} {scenes:8} {passed:8} {refused:8} {wrong:8} {panics:8} {slow:8} {time:8.1} {boolean:11.1}");
    }
}

/// Runs a scene for each seed, saves failures in `folder`, and says whether all were right or refused.
pub fn run(seeds: impl Iterator<Item = u64> + Send, only: Option<Family>, folder: &Path) -> Result<bool> {
    worker::record_panics();
    let (seeds, tallies) = (Mutex::new(seeds), Mutex::new(BTreeMap::<Family, Tally>::new()));
    let next_seed = || seeds.lock().expect("counting does not panic").next();
    let work = || -> Result<()> {
        let mut worker = Worker::new();
        while let Some(seed) = next_seed() {
            let family = only.unwrap_or_else(|| Family::of_seed(seed));
            let tally = run_scene(&mut worker, family, seed, folder)?;
            tallies.lock().expect("adding does not panic").entry(family).or_default().add(&tally);
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..rayon::current_num_threads()).map(|_| scope.spawn(work)).collect();
        threads.into_iter().try_for_each(|thread| thread.join().map_err(|_| "a thread of the run panicked")?)
    })?;

    println!("family     scenes    right  refused    wrong    panic  timeout  mean ms  Boolean ms");
    let mut total = Tally::default();
    for (family, tally) in tallies.into_inner()? {
        tally.print(&family.to_string());
        total.add(&tally);
    }
    total.print("all");
    Ok(total.failures.iter().sum::<u32>() == total.failures[FailureKind::Refused as usize])
}

fn run_scene(worker: &mut Worker, family: Family, seed: u64, folder: &Path) -> Result<Tally> {
    let (start, mut tally) = (Instant::now(), Tally { scenes: 1, ..Tally::default() });
    let mut report = |variant: &str, failure: &Failure| {
        tally.failures[failure.kind as usize] += 1;
        let operations: Vec<_> = failure.operations.iter().map(ToString::to_string).collect();
        println!("seed {seed}: {family}/{variant}: {}: {}: {}", failure.kind, operations.join(", "), failure.cause);
    };
    match worker.run(move || Ok(Case::new(family, seed))) {
        Err(failure) => report("making the operands", &failure),
        Ok(case) => {
            let copy = case.clone();
            match worker.run(move || verdict::verify(&copy)) {
                Ok(time) => tally.boolean_time = time,
                Err(mut failure) => {
                    if failure.operations.is_empty() {
                        failure.operations = case.operations();
                    }
                    report(&case.pair.variant, &failure);
                    case.save(folder, &format!("{family}-{seed}"), &failure.operations)?;
                }
            }
        }
    }
    Ok(Tally { time: start.elapsed(), ..tally })
}
