//! Feeds mutations of our fixtures to our parsers, which must never panic or hang.

mod containers;
mod models;
mod mutate;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, panic, thread};

use mortice::{Assembly, Encoding, Format, Mesh, MeshFormat, Options, Scene, Sheet, Solid};
use mortice_io::Holes;

use crate::{Result, root};

/// The check of a forged B-rep may use all its allowance for a tangled face: 8 s of one core, in a release build.
const HANG: Duration = Duration::from_secs(90);

/// The magic number, version, checksum and length that start a `.mortice` file.
const NATIVE_HEADER: usize = 8 + 4 + 4 + 8;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files to mutate [default: those in fixtures/, with the meshes in every format]
    files: Vec<PathBuf>,
    /// Only the samples whose name contains this
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// The same seed gives the same inputs
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many mutations of each sample to try
    #[arg(long, value_name = "N", default_value_t = 500)]
    rounds: u64,
    /// Run for this long, instead of a number of rounds
    #[arg(long, value_name = "SECONDS")]
    seconds: Option<u64>,
}

struct Sample {
    name: String,
    format: Format,
    bytes: Vec<u8>,
}

/// Whether every input was survived. The first that is not is saved.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let mut samples = samples(&arguments.files)?;
    samples.retain(|sample| sample.name.contains(&arguments.only));
    let (inputs, queue) = mpsc::channel::<(Format, Vec<u8>)>();
    let (reply, replies) = mpsc::channel();
    thread::spawn(move || {
        queue.iter().try_for_each(|(format, bytes)| reply.send(panic::catch_unwind(|| parse(format, &bytes)).ok()))
    });
    let (start, mut random) = (Instant::now(), fastrand::Rng::with_seed(arguments.seed));
    let goes_on = |round: &u64| {
        arguments.seconds.map_or(*round < arguments.rounds, |seconds| start.elapsed().as_secs() < seconds)
    };
    let (mut tried, mut accepted) = (0, 0);
    for sample in (0..).take_while(goes_on).flat_map(|_| &samples) {
        let input = sample.mutated(&mut random)?;
        inputs.send((sample.format, input.clone()))?;
        match replies.recv_timeout(HANG) {
            Ok(Some(was_read)) => (tried, accepted) = (tried + 1, accepted + u64::from(was_read)),
            failure => {
                let path = root().join("target").join(format!("fuzz-{}", sample.name));
                fs::write(&path, input)?;
                println!(
                    "{}: {}",
                    path.display(),
                    if failure == Err(RecvTimeoutError::Timeout) { "hangs" } else { "panics" }
                );
                return Ok(false);
            }
        }
    }
    println!(
        "{tried} mutations of {} samples, of which {accepted} were still accepted: no panic, no hang",
        samples.len()
    );
    Ok(tried > 0)
}

/// Whether the input was accepted.
fn parse(format: Format, bytes: &[u8]) -> bool {
    let may_be_sheet = matches!(format, Format::Step | Format::Brep | Format::Native);
    parse_solids(format, bytes) || (may_be_sheet && Sheet::from_bytes(bytes, format, &Options::new()).is_ok())
}

fn parse_solids(format: Format, bytes: &[u8]) -> bool {
    match format {
        Format::Mesh(format) if format.keeps_parts() => {
            mortice_io::read_model(bytes, format).is_ok_and(models::survives)
        }
        Format::Mesh(format) => mortice_io::read_mesh(bytes, format)
            .is_ok_and(|file| mortice_io::mend(file.mesh, Holes::Fill).is_ok_and(|file| is_written(&file.mesh))),
        Format::Step => {
            mortice_step::read(bytes).is_ok_and(|model| model.bodies.iter().all(|body| body.check(1e-6).is_empty()))
                && keeps_parts(format, bytes)
        }
        Format::Brep => {
            let is_valid = |model: mortice_cascade::Model| model.bodies.iter().all(|body| body.check(1e-6).is_empty());
            mortice_cascade::read(bytes).is_ok_and(is_valid) && keeps_parts(format, bytes)
        }
        Format::Native => {
            Solid::from_bytes(bytes, format, &Options::new())
                .is_ok_and(|solid| solid.as_mesh().is_none_or(is_written) && solid.check(&Options::new()).is_empty())
                && keeps_parts(format, bytes)
        }
        Format::OpenScad => builds_shapes(bytes).expect("a temporary file can be written"),
        _ => Scene::from_json(&String::from_utf8_lossy(bytes), root().join("fixtures"), &Options::new()).is_ok(),
    }
}

/// Whether it can be read as an assembly, listed and written again.
fn keeps_parts(format: Format, bytes: &[u8]) -> bool {
    let whole = Assembly::from_bytes(bytes, format, &Options::new());
    whole.is_ok_and(|whole| whole.measure().is_ok() && whole.to_bytes(format, &Options::new()).is_ok())
}

/// Whether an OpenSCAD model gives its operands in any form. It lies beside the mesh that the samples import.
fn builds_shapes(bytes: &[u8]) -> Result<bool> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("openscad/model.csg");
    fs::create_dir(folder.path().join("openscad"))?;
    fs::copy(root().join("fixtures/wedge.obj"), folder.path().join("wedge.obj"))?;
    fs::write(&path, bytes)?;
    let forms = [Format::Step, Format::Mesh(MeshFormat::Obj)];
    Ok(forms.map(|target| Scene::read(&path, &Options::new().target(target)).is_ok()).contains(&true))
}

fn samples(files: &[PathBuf]) -> Result<Vec<Sample>> {
    if !files.is_empty() {
        return files.iter().map(|path| Sample::read(path)).collect();
    }
    let mut paths = Vec::new();
    for folder in ["fixtures", "fixtures/step", "fixtures/brep", "fixtures/native", "fixtures/openscad"] {
        paths.extend(
            fs::read_dir(root().join(folder))?
                .flatten()
                .map(|entry| entry.path())
                .filter(|path| Format::of(path).is_ok()),
        );
    }
    paths.sort();
    let mut samples = paths.iter().map(|path| Sample::read(path)).collect::<Result<Vec<_>>>()?;
    let mesh = mortice_io::read_mesh(&fs::read(root().join("fixtures/wedge.obj"))?, MeshFormat::Obj)?.mesh;
    let texts = ["text.stl", "text.ply", "text.off"].map(|name| (name, Encoding::Text));
    for (name, encoding) in
        texts.into_iter().chain(["binary.stl", "binary.ply", "zipped.3mf"].map(|name| (name, Encoding::Binary)))
    {
        let (format, mut bytes) = (Format::of(name)?, Vec::new());
        if let Format::Mesh(format) = format {
            mortice_io::write_mesh(&mesh, format, encoding, &mut bytes)?;
        }
        samples.push(Sample { name: name.into(), format, bytes });
    }
    samples.extend(with_attributes()?);
    let bracket = fs::read(root().join("fixtures/bracket.step"))?;
    let packed =
        [("packed.step.gz", containers::gzip(&bracket)?), ("packed.stpZ", containers::zip([("a.step", bracket)])?)];
    for (name, bytes) in models::samples()?.into_iter().chain(packed) {
        samples.push(Sample { name: name.into(), format: Format::of(name)?, bytes });
    }
    Ok(samples)
}

/// The mesh that has every kind of attribute, in the formats whose readers are ours alone.
fn with_attributes() -> Result<Vec<Sample>> {
    let solid = Solid::read(root().join("fixtures/native/mesh-v2.mortice"), &Options::new())?;
    let texts = ["attributes.obj", "attributes.off", "attributes-text.ply"].map(|name| (name, Encoding::Text));
    let samples = texts.into_iter().chain([("attributes-binary.ply", Encoding::Binary)]).map(|(name, encoding)| {
        let format = Format::of(name)?;
        Ok(Sample { name: name.into(), format, bytes: solid.to_bytes(format, &Options::new().encoding(encoding))? })
    });
    samples.collect()
}

/// Whether a mesh can be written in those formats, as it always should.
fn is_written(mesh: &Mesh) -> bool {
    let write = |format| mortice_io::write_mesh(mesh, format, Encoding::Text, &mut std::io::sink()).is_ok();
    [MeshFormat::Obj, MeshFormat::Ply, MeshFormat::Off].into_iter().all(write)
}

impl Sample {
    fn read(path: &Path) -> Result<Self> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, format: Format::of(path)?, bytes: fs::read(path)? })
    }

    fn mutated(&self, random: &mut fastrand::Rng) -> Result<Vec<u8>> {
        // A checksum or a length stops nearly every change to a file's bytes, so mostly what is inside is changed.
        match (self.format, random.u8(..4)) {
            (_, 1..) if self.bytes.starts_with(b"PK") => containers::mutated_zip(&self.bytes, random),
            (Format::Mesh(MeshFormat::Glb), 1..) => containers::mutated_glb(&self.bytes, random),
            (Format::Native, 1..) if self.bytes.len() > NATIVE_HEADER => Ok(self.resealed(random)),
            _ => Ok(mutate::mutated(&self.bytes, random)),
        }
    }

    fn resealed(&self, random: &mut fastrand::Rng) -> Vec<u8> {
        let mut records = self.bytes[NATIVE_HEADER..].to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..records.len());
            records[at] = [0, 1, 0x7f, 0xff, records[at] ^ 1 << random.u8(..8)][random.usize(..5)];
        }
        let (start, length) = (&self.bytes[..12], &self.bytes[16..NATIVE_HEADER]);
        [start, &crc32fast::hash(&records).to_le_bytes(), length, &records].concat()
    }
}
