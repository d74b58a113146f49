//! From the primitives of a mesh to one welded shape.

use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use mortice_mesh::Mesh;

use super::accessor::Accessor;
use super::buffer::Buffers;
use crate::builder::MeshBuilder;
use crate::indexed::add_triangles;
use crate::limits::Budget;

/// The shape of these primitives. What they lose is added to `skipped`.
pub(super) fn shape(
    buffers: &Buffers<'_>,
    primitives: &[Primitive],
    budget: &mut Budget,
    skipped: &mut Vec<String>,
) -> Result<Mesh, String> {
    let mut builder = MeshBuilder::default();
    for primitive in primitives {
        let Valid(mode) = primitive.mode else { return Err("a primitive has an unknown mode".into()) };
        if !matches!(mode, Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan) {
            skipped.push("points or lines".into());
            continue;
        }
        let Some(positions) = primitive.attributes.get(&Valid(Semantic::Positions)) else {
            skipped.push("a primitive with no positions".into());
            continue;
        };
        if primitive.targets.as_ref().is_some_and(|targets| !targets.is_empty()) {
            skipped.push("morph targets".into());
        }
        let positions = Accessor::open(buffers, positions.value(), &[3], budget)?;
        let indices =
            primitive.indices.map(|index| Accessor::open(buffers, index.value(), &[1], budget)).transpose()?;
        let triangles = triangles(mode, indices.as_ref(), positions.count, budget)?;
        budget.spend(add_triangles(&mut builder, &triangles, |vertex| positions.row(vertex).into())?.len() as u64)?;
    }
    builder.finish().map(|file| file.mesh).map_err(|error| error.cause)
}

fn triangles(
    mode: Mode,
    indices: Option<&Accessor<'_>>,
    vertices: u32,
    budget: &mut Budget,
) -> Result<Vec<[u32; 3]>, String> {
    let corners = indices.map_or(vertices, |indices| indices.count);
    if indices.is_some_and(|indices| !indices.is_unsigned()) {
        return Err("its indices are not unsigned integers".into());
    }
    if mode == Mode::Triangles && !corners.is_multiple_of(3) {
        return Err(format!("{corners} corners do not make whole triangles"));
    }
    let count = if mode == Mode::Triangles { corners / 3 } else { corners.saturating_sub(2) };
    budget.spend(count.into())?;
    let triangle = |at: u32| {
        let corners = match mode {
            Mode::TriangleStrip => [at, at + 1 + at % 2, at + 2 - at % 2],
            Mode::TriangleFan => [at + 1, at + 2, 0],
            _ => [3 * at, 3 * at + 1, 3 * at + 2],
        };
        corners.map(|corner| indices.map_or(corner, |indices| indices.row::<1>(corner)[0] as u32))
    };
    let triangles: Vec<_> = (0..count).map(triangle).collect();
    match triangles.as_flattened().iter().find(|&&vertex| vertex >= vertices) {
        Some(vertex) => Err(format!("a triangle uses vertex {vertex}, but there are only {vertices}")),
        None => Ok(triangles),
    }
}
