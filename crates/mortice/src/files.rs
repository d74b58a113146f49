//! Reading and writing solids, in the format that a file's name gives.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mortice_io::{MeshFormat, MeshModel, ParseError, SideFile};

use crate::cancel::watched;
use crate::error::shown;
use crate::solid::Shape;
use crate::{Error, Fault, Operation, Options, Scene, Solid, brep_pipeline, native, objects, openscad};

/// What messages call a file that is in memory.
const IN_MEMORY: &str = "<bytes>";
const NO_SCENE_OUTPUT: &str = "a solid cannot be written as a scene: use STEP, .mortice or a mesh format";
/// The bytes written between two looks at the watch: a few milliseconds of a disk's time.
const WATCHED_PIECE: usize = 1 << 20;

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A mesh.
    Mesh(MeshFormat),
    /// B-reps, in ISO 10303-21.
    Step,
    /// `.mortice`: a mesh or a B-rep exactly as it is in memory. Every later release can read it.
    Native,
    /// A CSG tree, in JSON. It is only read.
    Scene,
    /// A CSG tree as OpenSCAD exports it, in `.csg`. It is only read. See [`Options::target`].
    OpenScad,
}

impl Format {
    /// The format that a file's extension names, in upper or lower case.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match extension(path).as_str() {
            "step" | "stp" | "p21" => Ok(Self::Step),
            _ if is_packed(path) => Ok(Self::Step),
            "mortice" => Ok(Self::Native),
            "json" => Ok(Self::Scene),
            "csg" => Ok(Self::OpenScad),
            "scad" => Err(unsuitable(path, "OpenSCAD source is not read: export it with `openscad -o model.csg model.scad`")),
            other => MeshFormat::from_extension(other).map(Self::Mesh).ok_or_else(|| {
                unsuitable(
                    path,
                    "its extension names no known format: use .step, .stp, .stpZ, .stl, .obj, .ply, .off, .3mf, .glb, .gltf, .mortice, .csg or .json",
                )
            }),
        }
    }

    /// Like [`Self::of`], but only for a format that can be written.
    pub fn of_output(path: impl AsRef<Path>) -> Result<Self, Error> {
        match Self::of(&path)? {
            Self::Scene | Self::OpenScad => Err(unsuitable(path.as_ref(), NO_SCENE_OUTPUT)),
            format => Ok(format),
        }
    }

    /// Whether it holds a CSG tree, and not solids.
    pub(crate) fn is_tree(self) -> bool {
        matches!(self, Self::Scene | Self::OpenScad)
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Whether a name is that of compressed STEP.
fn is_packed(path: &Path) -> bool {
    let before = extension(Path::new(path.file_stem().unwrap_or_default()));
    matches!((before.as_str(), extension(path).as_str()), (_, "stpz" | "stepz") | ("step" | "stp", "gz"))
}

fn unsuitable(path: &Path, cause: &str) -> Error {
    Error::Format { path: path.into(), cause: cause.into() }
}

/// What keeps a file from being a valid solid as it stands, unmended. For a scene, its result is checked.
pub fn check_file(path: impl AsRef<Path>, options: &Options) -> Result<Vec<Fault>, Error> {
    Ok(Contents::as_written(path.as_ref(), options)?.faults(options))
}

/// The solids of one file. The operand is their union.
#[derive(Default)]
pub(crate) struct Contents {
    pub solids: Vec<Solid>,
    pub warnings: Vec<String>,
    /// What was wrong with the file, and was mended as it was parsed.
    defects: Vec<String>,
}

impl Contents {
    /// Reads a file without refusing an invalid solid. For a scene, gives its result.
    pub fn as_written(path: &Path, options: &Options) -> Result<Self, Error> {
        match Format::of(path)? {
            Format::Scene | Format::OpenScad => {
                Ok(Self { solids: vec![Solid::read(path, options)?], ..Self::default() })
            }
            format => Self::parse(&read_bytes(path)?, format, path),
        }
    }

    /// What keeps the file from being a valid solid as it stands.
    pub fn faults(&self, options: &Options) -> Vec<Fault> {
        let mended = self.defects.iter().map(|defect| Fault::new(format!("{defect}, which reading mends"), None));
        mended.chain(self.solids.iter().flat_map(|solid| solid.check(options))).collect()
    }

    /// Reads a file that is not a scene, and mends what can be mended. Each B-rep from STEP is valid.
    pub fn read(path: &Path, format: Format, options: &Options) -> Result<Self, Error> {
        let _span = tracing::info_span!("read", file = %shown(path)).entered();
        Self::mended(&read_bytes(path)?, format, path, options)
    }

    fn mended(bytes: &[u8], format: Format, path: &Path, options: &Options) -> Result<Self, Error> {
        let contents = match format {
            Format::Mesh(format) => {
                let (solid, warnings) = objects::mended(read_model(bytes, format, path)?, path, options)?;
                Self { solids: vec![solid], warnings, defects: Vec::new() }
            }
            _ => Self::parse(bytes, format, path)?.with_valid_solids(path, format, options)?,
        };
        let warnings = contents.warnings.iter().map(|warning| format!("{}: {warning}", shown(path))).collect();
        let solids = contents.solids.into_iter().map(|solid| solid.wanted_by(options)).collect();
        Ok(Self { solids, warnings, ..contents })
    }

    fn with_valid_solids(self, path: &Path, format: Format, options: &Options) -> Result<Self, Error> {
        let Self { solids, mut warnings, defects } = self;
        let mended = solids.into_iter().map(|solid| match solid.shape {
            Shape::Brep(ref body) => match brep_pipeline::opening(body) {
                Some(fault) => Err(Error::Open { path: path.into(), fault }),
                // What was once stored always opens. It is validated when it is first an operand.
                None if format == Format::Native => Ok(solid),
                None => {
                    let valid = solid.validated().map_err(|fault| Error::InvalidFile { path: path.into(), fault })?;
                    warnings.extend_from_slice(valid.warnings());
                    Ok(Solid::new(valid.shape))
                }
            },
            Shape::Mesh(mesh) => {
                let mesh = objects::mend(Arc::unwrap_or_clone(mesh), options.holes, path, &mut warnings)?;
                Ok(Solid::from(mesh).with_rounding(solid.rounding))
            }
        });
        let solids = mended.collect::<Result<_, Error>>()?;
        Ok(Self { solids, warnings, defects })
    }

    fn parse(bytes: &[u8], format: Format, path: &Path) -> Result<Self, Error> {
        let located = |source: ParseError| Error::Parse { path: path.into(), source };
        match format {
            Format::Mesh(format) => {
                let (solids, warnings) = objects::as_written(read_model(bytes, format, path)?, path)?;
                Ok(Self { solids, warnings, defects: Vec::new() })
            }
            Format::Step => {
                let model = mortice_step::read(bytes).map_err(located)?;
                let solids = model.bodies.into_iter().map(Solid::from).chain(model.meshes.into_iter().map(Solid::from));
                Ok(Self { solids: solids.collect(), warnings: model.warnings, defects: model.defects })
            }
            Format::Native => Ok(Self { solids: vec![native::read(bytes).map_err(located)?], ..Self::default() }),
            Format::Scene | Format::OpenScad => {
                Err(unsuitable(path, "a scene is read from its text, with the folder of its files"))
            }
        }
    }
}

/// The objects of a mesh file, with the materials and textures that lie beside it.
fn read_model(bytes: &[u8], format: MeshFormat, path: &Path) -> Result<MeshModel, Error> {
    let model = match path.parent().filter(|_| path != Path::new(IN_MEMORY)) {
        Some(folder) => mortice_io::read_model_in(folder, bytes, format),
        None => mortice_io::read_model(bytes, format),
    };
    model.map_err(|source| Error::Parse { path: path.into(), source })
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|source| Error::Read { path: path.into(), source })
}

impl Solid {
    /// Reads the contents of a file, as [`Self::read`] would. For a scene, see [`Scene::from_json`].
    /// An OpenSCAD model can import nothing here.
    ///
    /// [`Format::Native`] gives back exactly the solid that [`Self::to_bytes`] was given, without its warnings.
    ///
    /// ```
    /// use mortice::{Format, Options, Solid};
    ///
    /// let (ball, options) = (Solid::sphere(2.0)?, Options::new());
    /// let bytes = ball.to_bytes(Format::Native, &options)?;
    /// assert_eq!(Solid::from_bytes(&bytes, Format::Native, &options)?.measure(), ball.measure());
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn from_bytes(bytes: &[u8], format: Format, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            return watched((bytes.to_vec(), format), options, |(bytes, format), options| {
                Self::from_bytes(bytes, *format, options)
            });
        }
        let path = Path::new(IN_MEMORY);
        if format == Format::OpenScad {
            let (tree, warnings) = openscad::read(bytes, path, None, options)?;
            return Ok(Scene::from_node(&tree, path, options)?.evaluate(options)?.with_warnings(warnings));
        }
        if format == Format::Native {
            return Ok(Contents::parse(bytes, format, path)?.solids.remove(0).wanted_by(options));
        }
        let Contents { mut solids, warnings, .. } = Contents::mended(bytes, format, path, options)?;
        let scene = if solids.len() == 1 { solids.remove(0).into() } else { Scene::combine(Operation::Union, solids) };
        Ok(scene.evaluate(options)?.with_warnings(warnings))
    }

    /// The contents of the file that [`Self::write`] would make in this format.
    ///
    /// That leaves out what would go beside it: the material library of an OBJ, and the textures of an OBJ or a PLY.
    pub fn to_bytes(&self, format: Format, options: &Options) -> Result<Vec<u8>, Error> {
        Output { solid: self.clone(), format, path: IN_MEMORY.into() }.into_bytes(options).map(|(bytes, _)| bytes)
    }
}

pub(crate) fn write(solid: &Solid, path: &Path, options: &Options) -> Result<(), Error> {
    let _span = tracing::info_span!("write", file = %shown(path)).entered();
    let output = Output { solid: solid.clone(), format: Format::of_output(path)?, path: path.into() };
    if !options.watch.is_set() {
        return output.emit(options, |print, beside| write_with(path, print, &beside));
    }
    // Only this thread touches the disk, so that a call that was given up can never replace the file later.
    let (bytes, beside) = output.into_bytes(options)?;
    let print: Print = &|out| {
        let mut pieces = bytes.chunks(WATCHED_PIECE);
        pieces.try_for_each(|piece| out.write_all(piece).and_then(|()| options.watch.check().map_err(io::Error::other)))
    };
    write_with(path, print, &beside)
        .map_err(|source| source.downcast().unwrap_or_else(|source| Error::Write { path: path.into(), source }))
}

/// The file is put in place last, so that it never names a side file that is not there.
fn write_with(path: &Path, print: Print<'_>, beside: &[SideFile]) -> io::Result<()> {
    mortice_io::write_atomically(path, |out| {
        print(out)?;
        out.flush()?;
        beside.iter().try_for_each(|SideFile { name, bytes, .. }| {
            mortice_io::write_atomically(&path.with_file_name(name), |out| out.write_all(bytes))
                .map_err(|error| io::Error::new(error.kind(), format!("{name} beside it: {error}")))
        })
    })
}

/// Writes the bytes of a file.
type Print<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// A solid on its way to a file.
struct Output {
    solid: Solid,
    format: Format,
    path: PathBuf,
}

impl Output {
    fn into_bytes(self, options: &Options) -> Result<(Vec<u8>, Vec<SideFile>), Error> {
        let bytes = |output: &Self, options: &Options| {
            let mut bytes = Vec::new();
            output.emit(options, |print, beside| print(&mut bytes).map(|()| beside)).map(|beside| (bytes, beside))
        };
        if options.watch.is_set() { watched(self, options, bytes) } else { bytes(&self, options) }
    }

    /// Makes the solid fit for the format, and then hands its printer and its side files to `sink`.
    fn emit<T>(
        &self,
        options: &Options,
        sink: impl FnOnce(Print<'_>, Vec<SideFile>) -> io::Result<T>,
    ) -> Result<T, Error> {
        let Self { solid, format, path } = self;
        let written = match *format {
            Format::Mesh(format) => {
                let solid = solid.meshed_for(format, options)?;
                let mesh = solid.as_mesh().expect("a cleaned mesh is a mesh");
                match path.file_stem().filter(|_| path != Path::new(IN_MEMORY)).map(|stem| stem.to_string_lossy()) {
                    Some(stem) => sink(
                        &|out| mortice_io::write_mesh_as(&stem, mesh, format, options.encoding, out),
                        mortice_io::side_files(&stem, mesh, format),
                    ),
                    None => sink(&|out| mortice_io::write_mesh(mesh, format, options.encoding, out), Vec::new()),
                }
            }
            Format::Step => {
                let cause = "the result is a mesh, with no true surfaces for STEP: use a mesh format";
                let body = solid.as_brep().ok_or_else(|| unsuitable(path, cause))?;
                let name = if path == Path::new(IN_MEMORY) { Path::new("solid") } else { path };
                let print: Print =
                    &|out| mortice_step::write(body, &name.file_stem().unwrap_or_default().to_string_lossy(), out);
                let packed: Print = &|out| mortice_io::packing::gzip(out, print);
                sink(if is_packed(path) { packed } else { print }, Vec::new())
            }
            Format::Native => sink(&|out| native::write(&solid.clone().wanted_by(options), out), Vec::new()),
            Format::Scene | Format::OpenScad => return Err(unsuitable(path, NO_SCENE_OUTPUT)),
        };
        written.map_err(|source| Error::Write { path: path.clone(), source })
    }
}
