//! Turns an OpenSCAD model into the nodes of a scene: meshes with OpenSCAD's facets, or B-reps.

mod extrusion;
mod faceted;
mod hull;
mod import;
mod loft;
mod outline;
mod region;
mod shapes;
mod translate;
mod triangulate;

use std::path::Path;

use mortice_io::{ParseError, Place};
use mortice_openscad::Resolution;

use crate::error::shown;
use crate::scene::Node;
use crate::{Error, Format, Kind, Options};
use translate::{Refusal, Translator};

/// People write a `$fn` up to this for the polygon, as for a nut, and a greater one for smoothness.
const MEANT_SIDES: u32 = 12;

/// Which curves of an OpenSCAD model keep their facets. The others become true circles, spheres and so on.
///
/// ```
/// use mortice::{Facets, Format, Options, Solid};
///
/// let faces = |facets| {
///     let nut = b"cylinder($fn = 6, h = 2, r1 = 5, r2 = 5);";
///     Solid::from_bytes(nut, Format::OpenScad, &Options::new().facets(facets)).map(|solid| solid.measure().faces)
/// };
/// assert_eq!((faces(Facets::Auto)?, faces(Facets::UpTo(0))?), (8, 3));
/// # Ok::<(), mortice::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Facets {
    /// `All` if the [target](Options::target) is a mesh format, and otherwise `UpTo(12)`.
    #[default]
    Auto,
    /// Every curve, as OpenSCAD renders it. The model is a mesh, or a B-rep of planes if the target is STEP.
    All,
    /// Those whose `$fn` is from 3 to this. The model is a B-rep.
    UpTo(u32),
}

/// How a model is built.
#[derive(Clone, Copy, PartialEq)]
struct Form {
    kind: Kind,
    /// The greatest `$fn` that keeps its facets, or `None` if every curve does.
    most_sides: Option<u32>,
}

impl Form {
    const MESH: Self = Self { kind: Kind::Mesh, most_sides: None };

    fn of(options: &Options) -> Self {
        let brep = |most_sides| Self { kind: Kind::Brep, most_sides };
        match (options.facets, options.target) {
            (Facets::All, Some(target)) if target.needs_brep() => brep(None),
            (Facets::All, _) | (Facets::Auto, Some(Format::Mesh(_))) => Self::MESH,
            (Facets::Auto, _) => brep(Some(MEANT_SIDES)),
            (Facets::UpTo(sides), _) => brep(Some(sides)),
        }
    }

    fn keeps_facets(self, resolution: Resolution) -> bool {
        self.most_sides.is_none_or(|most| (3..=most as usize).contains(&resolution.requested()))
    }
}

/// The tree of a `.csg` file, and its warnings. Imports start at `folder`, and are refused if there is none.
pub(crate) fn read(
    bytes: &[u8],
    path: &Path,
    folder: Option<&Path>,
    options: &Options,
) -> Result<(Node, Vec<String>), Error> {
    let _span = tracing::info_span!("read", file = %crate::error::shown(path)).entered();
    if mortice_io::slim::IS_SLIM {
        return Err(crate::formats::format::unsuitable(path, mortice_io::slim::LEFT_OUT));
    }
    options.validate()?;
    let model = mortice_openscad::parse(bytes).map_err(|source| Error::Parse { path: path.into(), source })?;
    let translate = |form| Translator::new(path, folder, form, options).model(&model.root);
    let (mut warnings, form) = (model.warnings.clone(), Form::of(options));
    let outcome = match translate(form).map_err(|refusal| *refusal) {
        Err(Refusal::NoTrueForm { line, cause }) if !options.target.is_some_and(Format::needs_brep) => {
            warnings.push(format!("line {line}: {cause}; read the whole model as OpenSCAD's mesh"));
            translate(Form::MESH).map_err(|refusal| *refusal)
        }
        outcome => outcome,
    };
    match outcome {
        Ok((tree, more)) => {
            Ok((tree, warnings.iter().chain(&more).map(|warning| format!("{}: {warning}", shown(path))).collect()))
        }
        Err(Refusal::Error(error)) => Err(error),
        Err(Refusal::NoTrueForm { line, cause }) => {
            let or_facets = if form.most_sides.is_some() { ", or ask for all facets (`--facets all`)" } else { "" };
            let source = ParseError::new(Place::Line(line), format!("{cause}; use a mesh format{or_facets}"));
            Err(Error::Parse { path: path.into(), source })
        }
    }
}
