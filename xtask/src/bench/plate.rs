//! How the cost of a drilled plate follows the work: for ten times the holes, and for one hole more.

use std::time::Instant;

use mortice::brep::Body;
use mortice::{DAffine3, DVec3, Operation, Options, Scene, Solid};

use super::peak_megabytes;
use crate::Result;

pub fn run(runs: usize) -> Result<()> {
    println!("{:>6} {:>12} {:>9} {:>16}", "holes", "making, ms", "peak, MB", "one more, ms");
    for holes in [100_usize, 1000, 10_000] {
        let side = holes.isqrt() + 1;
        let drill = |place: usize| -> Result<Solid> {
            let centre = DVec3::new(3.0 * (place % side) as f64 + 2.0, 3.0 * (place / side) as f64 + 2.0, -1.0);
            Ok(Body::cylinder(1.0, 4.0)?.transformed(&DAffine3::from_translation(centre)).into())
        };
        let (mut making, mut one_more) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..runs {
            let blank = Body::cuboid(DVec3::new(3.0 * side as f64 + 1.0, 3.0 * side as f64 + 1.0, 2.0))?;
            let operands = std::iter::once(Ok(blank.into())).chain((0..holes).map(drill)).collect::<Result<_>>()?;
            let plate = subtract(operands, &mut making)?;
            subtract(vec![plate, drill(holes)?], &mut one_more)?;
        }
        println!(
            "{holes:6} {:12.2} {:9.0} {:16.3}",
            1e3 * making,
            peak_megabytes().unwrap_or(f64::NAN),
            1e3 * one_more
        );
    }
    Ok(())
}

/// The first minus the others. Lowers `best` to the seconds that it took.
fn subtract(operands: Vec<Solid>, best: &mut f64) -> Result<Solid> {
    let scene = Scene::combine(Operation::Difference, operands);
    let start = Instant::now();
    let result = scene.evaluate(&Options::new())?;
    *best = best.min(start.elapsed().as_secs_f64());
    Ok(result)
}
