//! Reading and writing solids, in the format that a file's name gives.

mod output;

use std::fs;
use std::path::Path;
use std::sync::Arc;

use mortice_io::slim::{IS_SLIM, LEFT_OUT};
use mortice_io::{MeshFormat, MeshModel, ParseError, Place};

use crate::control::cancel::watched;
use crate::error::shown;
use crate::formats::format::{Format, unsuitable};
use crate::formats::native::Stored;
use crate::formats::{native, objects, openscad};
use crate::pipeline::brep_pipeline;
use crate::solid::Shape;
use crate::{Assembly, Error, Fault, Options, Scene, Solid, Task};
pub(crate) use output::{Subject, to_bytes, write};

/// What messages call a file that is in memory.
pub(crate) const IN_MEMORY: &str = "<bytes>";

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

    /// Reads a file that is not a scene, and mends what can be mended. Each B-rep from another kernel is valid.
    pub fn read(path: &Path, format: Format, options: &Options) -> Result<Self, Error> {
        let _span = tracing::info_span!("read", file = %shown(path)).entered();
        Self::mended(&read_bytes(path)?, format, path, options)
    }

    pub fn mended(bytes: &[u8], format: Format, path: &Path, options: &Options) -> Result<Self, Error> {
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
        let mended = solids.into_iter().map(|solid| mended_solid(solid, format, path, options, &mut warnings));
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
            Format::Brep if IS_SLIM => Err(unsuitable(path, LEFT_OUT)),
            Format::Brep => {
                let model = mortice_cascade::read_solids(bytes).map_err(located)?;
                let solids = model.bodies.into_iter().map(Solid::from).collect();
                Ok(Self { solids, warnings: model.warnings, defects: model.defects })
            }
            Format::Native => {
                let solids = match native::read(bytes).map_err(located)? {
                    Stored::Solid(solid) => vec![solid],
                    Stored::Assembly(model) => {
                        let placed = Assembly::from_model(model, path)?.to_scene();
                        placed
                            .map_err(|error| located(ParseError::new(Place::Whole, error.to_string())))?
                            .operands()
                            .to_vec()
                    }
                };
                Ok(Self { solids, ..Self::default() })
            }
            Format::Scene | Format::OpenScad => {
                Err(unsuitable(path, "a scene is read from its text, with the folder of its files"))
            }
        }
    }
}

/// The objects of a mesh file, with the materials and textures that lie beside it.
pub(crate) fn read_model(bytes: &[u8], format: MeshFormat, path: &Path) -> Result<MeshModel, Error> {
    let model = match path.parent().filter(|_| path != Path::new(IN_MEMORY)) {
        Some(folder) => mortice_io::read_model_in(folder, bytes, format),
        None => mortice_io::read_model(bytes, format),
    };
    model.map_err(|source| Error::Parse { path: path.into(), source })
}

/// One solid of a file, closed and valid. What that took is added to `warnings`.
pub(crate) fn mended_solid(
    solid: Solid,
    format: Format,
    path: &Path,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Solid, Error> {
    match solid.shape {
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
            let mesh = objects::mend(Arc::unwrap_or_clone(mesh), options.holes, path, warnings)?;
            Ok(Solid::from(mesh).with_rounding(solid.rounding))
        }
    }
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
        let is_native = format == Format::Native;
        let contents = if is_native {
            Contents::parse(bytes, format, path)
        } else {
            Contents::mended(bytes, format, path, options)
        };
        let Contents { mut solids, warnings, .. } = contents?;
        if is_native && solids.len() == 1 {
            return Ok(solids.remove(0).wanted_by(options));
        }
        Scene::union_of(solids, warnings).evaluate(options)
    }

    /// The contents of the file that [`Self::write`] would make in this format.
    ///
    /// That leaves out what would go beside it: the material library of an OBJ, and the textures of an OBJ or a PLY.
    pub fn to_bytes(&self, format: Format, options: &Options) -> Result<Vec<u8>, Error> {
        to_bytes(Subject::Solid(self.clone()), format, options)
    }
}

impl Solid {
    /// Reads a file in any format, or evaluates a scene file. A file that holds several solids gives their union.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        Scene::read(path, options)?.evaluate(options)
    }

    /// Writes the solid in the format that the extension names. On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<(), Error> {
        options.progress.begin(Task::Writing, 1).count(write(Subject::Solid(self.clone()), path.as_ref(), options))
    }
}
