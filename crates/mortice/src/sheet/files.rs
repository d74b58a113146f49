//! Sheets in files.

use std::path::Path;

use mortice_brep::{Body, Cell, Coface, Complex, FaceId, Label};
use mortice_geom::Surface;
use mortice_io::ParseError;

use super::{Sheet, SheetOrSolid};
use crate::control::cancel::watched;
use crate::create::builder::connected_faces;
use crate::error::shown;
use crate::formats::files::{self, IN_MEMORY, Subject, read_bytes};
use crate::formats::format::unsuitable;
use crate::formats::native;
use crate::{Error, Format, Operation, Options, Solid, Task, scene};

const NO_TRUE_FACES: &str = "a sheet needs true surfaces, and this is a mesh: use STEP, .brep or .mortice";

impl Sheet {
    /// Reads all the faces of a STEP, `.brep` or `.mortice` file, those of its solids too, or of a scene's result.
    ///
    /// A scene may also be a bare surface. Shells that touch or cross are joined where they do.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let path = path.as_ref();
        if options.watch.is_set() {
            return watched(path.to_owned(), options, |path, options| Self::read(path, options));
        }
        let _span = tracing::info_span!("read", file = %shown(path)).entered();
        Self::parse(Format::of(path)?, &read_bytes(path)?, path, || Solid::read(path, options), options)
    }

    /// Reads the contents of a file, as [`Self::read`] would.
    pub fn from_bytes(bytes: &[u8], format: Format, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            let input = (bytes.to_vec(), format);
            return watched(input, options, |(bytes, format), options| Self::from_bytes(bytes, *format, options));
        }
        Self::parse(format, bytes, Path::new(IN_MEMORY), || Solid::from_bytes(bytes, format, options), options)
    }

    /// Writes it in the format that the extension names, but for 3MF. On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>, options: &Options) -> Result<(), Error> {
        options.progress.begin(Task::Writing, 1).count(files::write(
            Subject::Sheet(self.clone()),
            path.as_ref(),
            options,
        ))
    }

    /// The contents of the file that [`Self::write`] would make in this format.
    pub fn to_bytes(&self, format: Format, options: &Options) -> Result<Vec<u8>, Error> {
        files::to_bytes(Subject::Sheet(self.clone()), format, options)
    }

    /// `solid` reads the same file as a solid.
    fn parse(
        format: Format,
        bytes: &[u8],
        path: &Path,
        solid: impl FnOnce() -> Result<Solid, Error>,
        options: &Options,
    ) -> Result<Self, Error> {
        let located = |source: ParseError| Error::Parse { path: path.into(), source };
        let valid = |body: Body| {
            let faces = Solid::from(body).validated().map_err(|fault| Error::InvalidFile { path: path.into(), fault });
            faces.map(|faces| Self { faces })
        };
        let boundary = || {
            let solid = solid()?;
            let count = solid.as_brep().ok_or_else(|| unsuitable(path, NO_TRUE_FACES))?.faces().len();
            Ok(Self::of_faces(&solid, (0..count).map(FaceId::new))?.with_warnings(solid.warnings().iter().cloned()))
        };
        let (bodies, warnings) = match format {
            Format::Mesh(_) => return Err(unsuitable(path, NO_TRUE_FACES)),
            Format::Native => return native::read_sheet(bytes).map_err(located)?.map_or_else(boundary, valid),
            Format::Scene => {
                let patch =
                    |spline: mortice_geom::NurbsSurface| Self::patch(Surface::Nurbs(spline.clone()), spline.domain());
                return scene::surface::parse(bytes).map_err(located)?.map_or_else(boundary, patch);
            }
            Format::OpenScad => return boundary(),
            Format::Step => match mortice_step::read_sheets(bytes).map_err(located)? {
                model if model.meshes.is_empty() => (model.bodies, model.warnings),
                _ => return Err(unsuitable(path, NO_TRUE_FACES)),
            },
            Format::Brep => {
                let model = mortice_cascade::read(bytes).map_err(located)?;
                (model.bodies.into_iter().chain([model.sheets]).collect(), model.warnings)
            }
        };
        // One operand is never intersected with itself, so each shell is an operand of its own.
        let shells = bodies.into_iter().flat_map(shells).map(valid).collect::<Result<Vec<_>, _>>()?;
        let whole = match &shells[..] {
            [only] => only.clone(),
            _ => Self { faces: Self::combine(Operation::Union, &shells, options)?.faces.without_history() },
        };
        Ok(whole.with_warnings(warnings.iter().map(|warning| format!("{}: {warning}", shown(path)))))
    }
}

impl SheetOrSolid {
    /// Reads a file as a solid if it holds one, and otherwise as a sheet.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        match Solid::read(&path, options) {
            Err(Error::Parse { .. }) if !matches!(Format::of(&path), Ok(Format::Mesh(_))) => {
                Sheet::read(path, options).map(Self::Sheet)
            }
            solid => solid.map(Self::Solid),
        }
    }
}

/// Each connected set of faces, as a sheet.
fn shells(body: Body) -> Vec<Body> {
    let shells = connected_faces(body.faces(), body.edges().len());
    let complex = Complex::from(body);
    let alone = |shell: Vec<FaceId>| {
        let cofaces = shell.into_iter().map(|face| Coface { face, reversed: false }).collect();
        let (vertices, edges, faces) = complex.body_of(&Cell::new(vec![cofaces], Label::new())).into_parts();
        Body::new(vertices, edges, faces, Vec::new())
    };
    shells.into_iter().map(alone).collect()
}
