//! Reading a file with its parts apart, each mended alone.

use std::path::Path;

use mortice_brep::Label;
use mortice_io::{Content, Holes, Model, Object};
use mortice_parallel::try_map;
use mortice_step::Shape;

use super::Assembly;
use crate::control::cancel::watched;
use crate::error::shown;
use crate::formats::files::{Contents, IN_MEMORY, mended_solid, read_bytes, read_model};
use crate::formats::native::{self, Stored};
use crate::{Error, Format, Options, Scene, Solid, Task};

const ONE_PART: &str = "its objects are closed only together, so they were read as one part";

impl Assembly {
    /// Reads a file with its parts apart. One in a format that does not [keep parts](Format::keeps_parts) is one part,
    /// which has the file's name.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let path = path.as_ref();
        if options.watch.is_set() {
            return watched(path.to_owned(), options, |path, options| Self::read(path, options));
        }
        let (format, name) = (Format::of(path)?, path.file_stem().unwrap_or_default().to_string_lossy());
        if !format.keeps_parts() {
            return Ok(Self::part(&name, Solid::read(path, options)?));
        }
        let _span = tracing::info_span!("read", file = %shown(path)).entered();
        let steps = options.progress.begin(Task::Reading, 1);
        let whole = steps.count(Reader { path, format, options }.assembly(&read_bytes(path)?))?;
        let is_unnamed_part = whole.as_solid().is_some() && whole.name().is_none();
        Ok(if is_unnamed_part { whole.relabelled(&Label::new().with_name(&name)) } else { whole })
    }

    /// Reads the contents of a file, as [`Self::read`] would.
    pub fn from_bytes(bytes: &[u8], format: Format, options: &Options) -> Result<Self, Error> {
        if options.watch.is_set() {
            let input = (bytes.to_vec(), format);
            return watched(input, options, |(bytes, format), options| Self::from_bytes(bytes, *format, options));
        }
        match format.keeps_parts() {
            true => Reader { path: Path::new(IN_MEMORY), format, options }.assembly(bytes),
            false => Solid::from_bytes(bytes, format, options).map(Self::from),
        }
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    path: &'a Path,
    format: Format,
    options: &'a Options,
}

impl Reader<'_> {
    fn assembly(self, bytes: &[u8]) -> Result<Assembly, Error> {
        self.options.validate()?;
        let model = self.model(bytes)?.map(|solid| solid.wanted_by(self.options));
        // A pickle gives back exactly what was stored.
        if self.format == Format::Native && self.path == Path::new(IN_MEMORY) {
            return Assembly::from_model(model, self.path);
        }
        let refusing = Options { holes: Holes::Refuse, ..self.options.clone() };
        let mut outcome = Reader { options: &refusing, ..self }.mended(&model);
        if matches!(outcome, Err(Error::Open { .. })) {
            // Some programs make an object of each colour's triangles.
            if let Ok(Contents { solids, mut warnings, .. }) =
                Contents::mended(bytes, self.format, self.path, &refusing)
            {
                warnings.push(format!("{}: {ONE_PART}", shown(self.path)));
                return Scene::union_of(solids, warnings).evaluate(&refusing).map(Assembly::from);
            }
            if self.options.holes != Holes::Refuse {
                outcome = self.mended(&model);
            }
        }
        Assembly::from_model(outcome?, self.path)
    }

    fn model(self, bytes: &[u8]) -> Result<Model<Solid>, Error> {
        let located = |source| Error::Parse { path: self.path.into(), source };
        Ok(match self.format {
            Format::Mesh(format) => read_model(bytes, format, self.path)?.in_millimetres().map(Solid::from),
            Format::Native => match native::read(bytes).map_err(located)? {
                Stored::Solid(solid) => Model::of_one(solid),
                Stored::Assembly(model) => model,
            },
            Format::Brep => mortice_cascade::read_assembly(bytes).map_err(located)?.map(Solid::from),
            _ => mortice_step::read_assembly(bytes).map_err(located)?.map(|shape| match shape {
                Shape::Brep(body) => body.into(),
                Shape::Mesh(mesh) => mesh.into(),
            }),
        })
    }

    /// Each part is mended alone.
    fn mended(self, model: &Model<Solid>) -> Result<Model<Solid>, Error> {
        let mend = |object: &Object<Solid>| {
            let (mut object, mut warnings) = (object.clone(), Vec::new());
            if let Content::Shape(solid) = &mut object.content {
                *solid = mended_solid(solid.clone(), self.format, self.path, self.options, &mut warnings)?;
            }
            Ok::<_, Error>((object, warnings))
        };
        let mut mended = Model::default();
        (mended.items, mended.warnings) = (model.items.clone(), model.warnings.clone());
        for (object, warnings) in try_map(&model.objects, mend)? {
            mended.objects.push(object);
            mended.warnings.extend(warnings);
        }
        Ok(mended)
    }
}
