//! Reads the solids and the free faces of a file.

mod curve;
mod draft;
mod file;
mod layout;
mod location;
mod loose;
mod scanner;
mod shape;
mod shape_parser;
mod soup;
mod spline;
mod surface;
mod wire;

use glam::DAffine3;
use mortice_brep::{Body, Label};
use mortice_exchange::import::{Mends, Role, counted};
use mortice_io::{Content, Instance, MAX_COORDINATE, ParseError, Place};
use mortice_parallel::prelude::*;
use mortice_parallel::try_map;

use draft::Draft;
use file::File;
use layout::Layout;
use location::Locations;
pub(crate) use loose::{LooseFace, LooseFaces};

type Result<T> = std::result::Result<T, ParseError>;

/// What a file holds, with everything in its place. The format has no units, so lengths are taken as they are.
///
/// The `tag` of each face is the number of its shape in the file. A face that two solids share is in both, with one
/// tag.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// One body for each solid, in the file's order. In one that could not be mended, [`Body::check`] finds faults.
    pub bodies: Vec<Body>,
    /// The faces that bound no solid, as a body with no solids. It has not been checked.
    pub sheets: Body,
    /// What was mended or skipped.
    pub warnings: Vec<String>,
    /// The defects that were mended, for which the file is not a valid solid as it stands.
    pub defects: Vec<String>,
}

/// Reads the contents of a file. One that holds something, but no face, is an error.
pub fn read(bytes: &[u8]) -> std::result::Result<Model, ParseError> {
    Parts::read(bytes, Wanted::Everything).map(Parts::into_model)
}

/// Like [`read`], but skips free faces with a warning. A file that holds something, but no solid, is an error.
pub fn read_solids(bytes: &[u8]) -> std::result::Result<Model, ParseError> {
    Parts::read(bytes, Wanted::Solids).map(Parts::into_model)
}

/// Like [`read_solids`], but keeps each solid once however often it is placed. There is an item for each use.
pub fn read_assembly(bytes: &[u8]) -> std::result::Result<mortice_io::Model<Body>, ParseError> {
    let Parts { solids, placements, mends, .. } = Parts::read(bytes, Wanted::Instances)?;
    let mut model = mortice_io::Model::default();
    let mut add = |body| model.add(Label::new(), Content::Shape(body));
    let objects: Vec<Vec<usize>> =
        solids.into_iter().map(|bodies| bodies.into_iter().map(&mut add).collect()).collect();
    let items = placements
        .iter()
        .flat_map(|&(solid, map)| objects[solid].iter().map(move |&object| Instance::new(object, map)));
    (model.items, model.warnings) = (items.collect(), mends.warnings);
    Ok(model)
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Everything,
    Solids,
    Instances,
}

/// The distinct solids of a file in their own coordinates, and its free faces.
struct Parts {
    /// One of the file's solids is several of ours if it has several outer shells.
    solids: Vec<Vec<Body>>,
    /// Each with its place in `solids`.
    placements: Vec<(usize, DAffine3)>,
    sheets: Body,
    mends: Mends,
}

impl Parts {
    fn read(bytes: &[u8], wanted: Wanted) -> Result<Self> {
        let text = mortice_io::text::decode(bytes);
        let (file, mut locations) = tracing::debug_span!("parse").in_scope(|| File::parse(&text))?;
        let layout = Layout::of(&file, &mut locations, wanted != Wanted::Instances)?;
        let mut parts = Self::of_solids(&file, &mut locations, &layout)?;
        let free_faces = counted(layout.free_faces.len(), "face");
        if wanted == Wanted::Everything {
            parts.sheets = Draft::of(&file, &mut locations, &layout.free_faces)?.soup(Role::Loose)?.into_sheets();
        } else if !layout.free_faces.is_empty() {
            parts.mends.note(format!("skipped {free_faces} on the boundary of no solid"));
        }
        if layout.strays > 0 {
            parts.mends.note(format!("skipped {} of no face", counted(layout.strays, "wire, edge or point")));
        }
        if parts.solids.iter().all(Vec::is_empty) && parts.sheets.faces().is_empty() && !parts.mends.warnings.is_empty()
        {
            let cause = format!("the file holds no solid: {}", parts.mends.warnings.join("; "));
            return Err(ParseError::new(Place::Whole, cause));
        }
        Ok(parts)
    }

    fn of_solids(file: &File<'_>, locations: &mut Locations, layout: &Layout) -> Result<Self> {
        let drafts = layout.solids.iter().map(|solid| Ok((solid.shape, Draft::of(file, locations, &solid.boundary)?)));
        let read = try_map(&drafts.collect::<Result<Vec<_>>>()?, |(shape, draft)| {
            let _span = tracing::debug_span!("solid", shape = file.number(*shape)).entered();
            let mut mends = Mends::default();
            let bodies = draft.soup(Role::Outer)?.into_solids(None, &mut mends);
            Ok::<_, ParseError>((bodies.map_err(|cause| file.error(*shape, cause))?, mends))
        })?;
        let placements = layout.placements.iter().map(|&(solid, location)| (solid, locations.map(location))).collect();
        let mut parts = Self { solids: Vec::new(), placements, sheets: Body::default(), mends: Mends::default() };
        let mut extents = Vec::new();
        for (solid, (bodies, mends)) in layout.solids.iter().zip(read) {
            let named = |text: String| format!("solid #{}: {text}", file.number(solid.shape));
            parts.mends.warnings.extend(mends.warnings.into_iter().map(named));
            parts.mends.defects.extend(mends.defects.into_iter().map(named));
            let corners = bodies.iter().map(Body::rough_bounds).flat_map(|bounds| [bounds.min, bounds.max]);
            extents.push(
                corners
                    .filter(|corner| corner.is_finite())
                    .fold(glam::DVec3::ZERO, |most, corner| most.max(corner.abs())),
            );
            parts.solids.push(bodies);
        }
        for &(solid, map) in &parts.placements {
            if (map.matrix3.abs() * extents[solid] + map.translation.abs()).max_element() > MAX_COORDINATE {
                return Err(file.error(layout.solids[solid].shape, format!("it is placed beyond ±{MAX_COORDINATE:e}")));
            }
        }
        Ok(parts)
    }

    fn into_model(self) -> Model {
        let Self { solids, placements, sheets, mends } = self;
        let copies = placements.par_iter().flat_map_iter(|(solid, map)| {
            solids[*solid]
                .iter()
                .map(|body| if *map == DAffine3::IDENTITY { body.clone() } else { body.transformed(map) })
        });
        Model { bodies: copies.collect(), sheets, warnings: mends.warnings, defects: mends.defects }
    }
}
