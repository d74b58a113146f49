//! How the cost of a mesh Boolean follows the work: for more triangles, and for a tool that is dragged over a scan.

use std::f64::consts::TAU;
use std::time::Instant;

use mortice::{DVec3, Engine, Mesh, Options, Solid};

use crate::Result;

pub fn run(runs: usize) -> Result<()> {
    println!("{:>10} {:>10} {:>10}", "triangles", "exact, ms", "fast, ms");
    for steps in [256, 1024] {
        let mut best = [f64::INFINITY; 2];
        for (best, engine) in best.iter_mut().zip([Engine::Exact, Engine::Fast]) {
            for _ in 0..runs {
                let (ring, link) =
                    (scan(steps), scan(steps).rotated([1.0, 0.1, 0.0], 1.0)?.translated([0.7, 0.0, 0.0])?);
                *best = best.min(milliseconds(|| ring.difference(&link, &Options::new().engine(engine)))?);
            }
        }
        println!("{:10} {:10.1} {:10.1}", 2 * steps * steps, best[0], best[1]);
    }
    let (options, tool) = (Options::new(), scan(32).scaled([0.03; 3])?);
    for moves_scan in [false, true] {
        let part = scan(1024);
        let steps = (1..=8).map(|step| {
            let shift = DVec3::new(0.0, 0.01 * f64::from(step), 0.0);
            let (part, shift) =
                if moves_scan { (part.translated(-shift)?, DVec3::ZERO) } else { (part.clone(), shift) };
            let tool = tool.translated(DVec3::new(2.8, 0.0, 0.0) + shift)?;
            milliseconds(|| part.difference(&tool, &options))
        });
        let steps = steps.collect::<Result<Vec<f64>>>()?;
        let moved = if moves_scan { "the scan itself" } else { "a tool over a scan of a million triangles" };
        println!("dragging {moved}, ms a step: {steps:.1?}");
    }
    Ok(())
}

/// A rippled ring of `steps` squared triangles.
fn scan(steps: u32) -> Solid {
    let around = steps / 2;
    let position = |index: u32| {
        let (u, v) =
            (TAU * f64::from(index / around) / f64::from(steps), TAU * f64::from(index % around) / f64::from(around));
        let radius = 0.8 + 0.05 * (9.0 * u).sin() * (5.0 * v).sin();
        DVec3::new((2.0 + radius * v.cos()) * u.cos(), (2.0 + radius * v.cos()) * u.sin(), radius * v.sin())
    };
    let quad = |index: u32| {
        let at = |du: u32, dv: u32| (index / around + du) % steps * around + (index + dv) % around;
        [[at(0, 0), at(1, 0), at(1, 1)], [at(0, 0), at(1, 1), at(0, 1)]]
    };
    Mesh::new((0..steps * around).map(position).collect(), (0..steps * around).flat_map(quad).collect()).into()
}

fn milliseconds(work: impl FnOnce() -> std::result::Result<Solid, mortice::Error>) -> Result<f64> {
    let start = Instant::now();
    let _result = work()?;
    Ok(1e3 * start.elapsed().as_secs_f64())
}
