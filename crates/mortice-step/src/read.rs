//! Reads the solids of a STEP file.

mod assembly;
mod composite;
mod curve;
mod flat;
mod labels;
mod links;
mod path;
mod product_graph;
mod shapes;
mod soup;
mod space;
mod spline;
mod surface;
mod tessellated;
mod tree;
mod uv_curve;

use mortice_brep::Body;
use mortice_io::{ParseError, packing};
use mortice_mesh::Mesh;

use crate::part21::Exchange;
use assembly::Assembly;
use shapes::{Shapes, Wanted};

/// The solids of a file, in millimetres, each where its assembly puts it. They may touch or overlap.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// One body for each solid. In one that could not be mended, [`Body::check`] finds faults.
    pub bodies: Vec<Body>,
    /// The tessellated shapes of the products that have no exact solid.
    pub meshes: Vec<Mesh>,
    /// What was mended, assumed or skipped.
    pub warnings: Vec<String>,
    /// The defects that were mended, for which the file is not a valid solid as it stands.
    pub defects: Vec<String>,
}

/// The shape of a part.
#[derive(Clone, Debug)]
pub enum Shape {
    /// One solid. In one that could not be mended, [`Body::check`] finds faults.
    Brep(Body),
    /// The triangles of a product that has no exact solid.
    Mesh(Mesh),
}

/// Reads the contents of a STEP file, which may be gzipped or zipped.
pub fn read(bytes: &[u8]) -> Result<Model, ParseError> {
    read_with(bytes, Wanted::Solids, |_, shapes| flat::model(shapes))
}

/// Like [`read`], but the faces of surface models are kept whether they close or not, as [sheets](Body::is_sheet).
pub fn read_sheets(bytes: &[u8]) -> Result<Model, ParseError> {
    read_with(bytes, Wanted::Faces, |_, shapes| flat::model(shapes))
}

/// Like [`read`], but keeps the tree of products, and each part once however often it is placed.
///
/// A product that is one solid is a shape. One that has several is a group, in which those are shapes with no name.
pub fn read_assembly(bytes: &[u8]) -> Result<mortice_io::Model<Shape>, ParseError> {
    read_with(bytes, Wanted::Solids, |assembly, shapes| Ok(tree::model(assembly, shapes)))
}

fn read_with<T>(
    bytes: &[u8],
    wanted: Wanted,
    arrange: impl FnOnce(&Assembly<'_>, Shapes<'_>) -> Result<T, ParseError>,
) -> Result<T, ParseError> {
    let bytes = packing::unpacked(bytes)?;
    let text = mortice_io::text::decode(&bytes);
    let file = tracing::debug_span!("parse").in_scope(|| Exchange::parse(&text))?;
    let mut warnings = Vec::new();
    let assembly = tracing::debug_span!("assembly").in_scope(|| Assembly::of(&file, &mut warnings))?;
    arrange(&assembly, Shapes::read(&assembly, wanted, warnings)?)
}
