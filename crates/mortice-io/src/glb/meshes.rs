//! From the primitives of a mesh to one welded shape.

use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use rustc_hash::FxHashMap;

use super::accessor::Accessor;
use super::buffer::Buffers;
use super::channels::{Channels, Vertices};
use super::materials::{Materials, Surface};
use crate::builder::MeshBuilder;
use crate::indexed::add_triangles;
use crate::limits::Budget;
use crate::sharing::recoloured;
use crate::{Content, Instance, Label, Material, Mesh, MeshModel};

#[derive(Default)]
pub(super) struct Shapes {
    pub materials: Materials,
    pub budget: Budget,
    /// The objects whose triangles have no colours of their own, by their names and their arrays.
    plain: FxHashMap<(Option<String>, String), usize>,
}

impl Shapes {
    /// A use of the object that these primitives make, unless they have no triangles. `skipped` is told what they lose.
    pub fn add(
        &mut self,
        buffers: &Buffers<'_>,
        (name, primitives): (Label, &[Primitive]),
        model: &mut MeshModel,
        skipped: &mut Vec<String>,
    ) -> Result<Option<Instance>, String> {
        let surface = |primitive: &Primitive| primitive.material.map(|at| self.materials.get(buffers, at.value()));
        let mut surfaces: Vec<Surface> = primitives.iter().map(surface).map(Option::unwrap_or_default).collect();
        let has_colours =
            primitives.iter().any(|primitive| primitive.attributes.contains_key(&Valid(Semantic::Colors(0))));
        let common = surfaces.first().map(|first| first.material.clone()).filter(|first| {
            !has_colours && first.texture().is_none() && surfaces.iter().all(|surface| surface.material == *first)
        });
        let colour = common.as_ref().and_then(Material::colour);
        let mut key = None;
        if common.is_some_and(|material| material.with_colour(None) == Material::new()) {
            surfaces.fill(Surface::default());
            key = Some((name.name().map(String::from), arrays(primitives)));
        }
        if let Some(known) = key.as_ref().and_then(|key| recoloured(model, *self.plain.get(key)?, colour)) {
            return Ok(Some(known));
        }
        let mesh = shape(buffers, primitives, &surfaces, &mut self.budget, skipped)?;
        let object = (!mesh.is_empty()).then(|| model.add(name.with_colour(colour), Content::Shape(mesh)));
        self.plain.extend(key.zip(object));
        Ok(object.and_then(|object| recoloured(model, object, colour)))
    }
}

/// What primitives are made of, apart from their materials.
fn arrays(primitives: &[Primitive]) -> String {
    let describe = |it: &Primitive| format!("{:?}", (&it.attributes, it.indices, it.mode, it.targets.is_some()));
    primitives.iter().map(describe).collect()
}

fn shape(
    buffers: &Buffers<'_>,
    primitives: &[Primitive],
    surfaces: &[Surface],
    budget: &mut Budget,
    skipped: &mut Vec<String>,
) -> Result<Mesh, String> {
    let (mut builder, mut channels) = (MeshBuilder::default(), Channels::default());
    for (primitive, surface) in primitives.iter().zip(surfaces) {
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
        let (triangles, first) =
            (triangles(mode, indices.as_ref(), positions.count, budget)?, builder.vertex_count() as u32);
        let rows = add_triangles(&mut builder, &triangles, |vertex| positions.row(vertex).into())?;
        budget.spend(rows.len() as u64)?;
        channels.add(buffers, primitive, surface, &Vertices { first, rows: &rows, count: positions.count }, budget);
    }
    skipped.append(&mut channels.skipped);
    if channels.is_empty() {
        return Ok(builder.finish().map_err(|error| error.cause)?.mesh);
    }
    let (file, origins) = builder.finish_with_origins().map_err(|error| error.cause)?;
    file.mesh.with_attributes(channels.finish(&origins, budget)?).map_err(|error| error.to_string())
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
