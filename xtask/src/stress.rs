//! Random scenes of aligned and tangent primitives, held to the laws of sets, and of free-form solids.

mod freeform;
mod laws;
mod shape;

use std::time::{Duration, Instant};

use crate::Result;
use laws::Trial;

#[derive(clap::Args)]
pub struct Arguments {
    /// How long to run
    #[arg(long, default_value_t = 60)]
    seconds: u64,
    /// How many scenes to run, however long they take
    #[arg(long, conflicts_with = "seconds")]
    scenes: Option<u64>,
    /// The seed of the first scene; each next one adds 1
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The most primitives in a scene
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u32).range(2..))]
    primitives: u32,
    /// Compare with the exact mesh engine too, which takes far longer
    #[arg(long)]
    meshes: bool,
    /// Combine solids with spline faces instead, on all cores
    #[arg(long, conflicts_with_all = ["primitives", "meshes"])]
    freeform: bool,
    /// Run only this family of free-form scenes
    #[arg(long, requires = "freeform")]
    family: Option<freeform::Family>,
}

impl Arguments {
    /// The seeds to run. Without a count, they end when the time is up.
    fn seeds(&self) -> impl Iterator<Item = u64> + Send {
        let (start, limit) = (Instant::now(), Duration::from_secs(self.seconds));
        (self.seed..).take_while(move |seed| match self.scenes {
            Some(count) => seed - self.seed < count,
            None => *seed == self.seed || start.elapsed() < limit,
        })
    }
}

/// Writes each failure to `target/stress/` as a scene. One of primitives is shrunk first.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let folder = crate::root().join("target/stress");
    std::fs::create_dir_all(&folder)?;
    if arguments.freeform {
        return freeform::run(arguments.seeds(), arguments.family, &folder);
    }
    let (mut passed, mut failed) = (0, 0);
    for seed in arguments.seeds() {
        match Trial::new(seed, arguments.primitives, arguments.meshes).smallest_failure() {
            None => passed += 1,
            Some(failure) => {
                failed += 1;
                std::fs::write(folder.join(format!("{seed}.json")), failure.scene.to_string())?;
                println!("seed {seed}: {}: {}", failure.primitives.join(", "), failure.cause);
            }
        }
    }
    println!("{passed} passed, {failed} failed");
    Ok(failed == 0)
}

#[cfg(test)]
mod tests {
    use super::Trial;

    #[track_caller]
    fn assert_lawful(seeds: std::ops::Range<u64>, primitives: u32, meshes: bool) {
        for seed in seeds {
            let failure = Trial::new(seed, primitives, meshes).smallest_failure();
            assert_eq!(failure.map(|failure| format!("{}: {}", failure.cause, failure.scene)), None, "seed {seed}");
        }
    }

    #[test]
    fn volumes_add_up_and_rigid_motions_change_nothing() {
        assert_lawful(0..100, 3, false);
    }

    #[test]
    fn the_mesh_engine_agrees() {
        assert_lawful(100..110, 2, true);
    }
}
