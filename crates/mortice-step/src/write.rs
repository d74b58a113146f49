//! Writes a body or an assembly as an AP214 file.

mod assembly;
mod geometry;
mod product;
mod solids;
mod styles;
mod text;
mod topology;

use std::io::{self, Write};

use mortice_brep::Body;
use mortice_io::Model;

use product::Writer;

/// Writes `body` with its true surfaces, in millimetres, as a product called `name`.
///
/// A [sheet](Body::is_sheet) is a surface model. Names and colours are kept, and a lone solid with a name gives it to the product.
///
/// Faces get the seam edges and the curves in uv that other readers expect. The same body always gives the same bytes.
pub fn write(body: &Body, name: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = Writer::begin(out, name);
    let own_name = if let [only] = body.solids() { only.label.name() } else { None };
    writer.part(own_name.unwrap_or(name), &[body]);
    writer.finish()
}

/// Writes a tree of products, each once however often it is placed. The model must be [a union](Model::is_union).
///
/// Items that are several, or placed, are held by a product called `name`. A group whose members are all shapes with no
/// name, and not moved, is one product of several solids. STEP has only rigid placements, so a part that is mirrored or
/// scaled is a product of its own.
pub fn write_assembly(model: &Model<Body>, name: &str, out: &mut dyn Write) -> io::Result<()> {
    model.check_writable()?;
    let mut writer = Writer::begin(out, name);
    assembly::write(&mut writer, model, name);
    writer.finish()
}
