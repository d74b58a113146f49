//! From the vertex attributes of a mesh's primitives to its channels.

use std::collections::BTreeMap;

use glam::{DVec2, DVec4};
use gltf_json::mesh::{Primitive, Semantic as Name};
use gltf_json::validation::Checked::Valid;
use rustc_hash::FxHashMap;

use super::accessor::Accessor;
use super::buffer::Buffers;
use super::materials::Surface;
use super::{MAX_WIDTH, continuation};
use crate::builder::Origin;
use crate::limits::Budget;
use crate::text::printable;
use crate::{AttributeError, Attributes, Channel, Material, Semantic, linear};

/// The vertices that one primitive adds to its mesh.
pub(super) struct Vertices<'a> {
    /// The index of the first, among those of all primitives.
    pub first: u32,
    /// Their rows in the primitive's accessors, of which there are `count`.
    pub rows: &'a [u32],
    pub count: u32,
}

struct Rows {
    width: usize,
    values: Vec<f64>,
    /// The first row of each primitive that has any.
    starts: FxHashMap<usize, u32>,
}

/// The attributes of the primitives so far.
#[derive(Default)]
pub(super) struct Channels {
    /// The first vertex of each primitive, and its material.
    firsts: Vec<u32>,
    materials: Vec<Material>,
    channels: BTreeMap<Semantic, Rows>,
    pub skipped: Vec<String>,
}

impl Channels {
    pub fn add(
        &mut self,
        buffers: &Buffers<'_>,
        primitive: &Primitive,
        surface: &Surface,
        vertices: &Vertices<'_>,
        budget: &mut Budget,
    ) {
        for (semantic, accessors) in sources(primitive, surface) {
            let added = read(buffers, &semantic, &accessors, surface, vertices, budget)
                .and_then(|(width, values)| self.extend(&semantic, width, values));
            if let Err(cause) = added {
                self.skipped.push(format!("{} ({cause})", printable(&semantic.to_string())));
            }
        }
        let has =
            |semantic| self.channels.get(&semantic).is_some_and(|rows| rows.starts.contains_key(&self.firsts.len()));
        let mut material = surface.material.clone();
        if material.texture().is_some() && !has(Semantic::TexCoord) {
            self.skipped.push("a texture that has no coordinates".into());
            material = material.with_texture(None);
        }
        // White is what a factor is when it has nothing to say.
        if (material.texture().is_some() || has(Semantic::Colour))
            && material.colour().is_some_and(|colour| colour.rgba() == [1.0; 4])
        {
            material = material.with_colour(None);
        }
        self.firsts.push(vertices.first);
        self.materials.push(material);
    }

    fn extend(&mut self, semantic: &Semantic, width: usize, values: Vec<f64>) -> Result<(), String> {
        let new = || Rows { width, values: Vec::new(), starts: FxHashMap::default() };
        let rows = self.channels.entry(semantic.clone()).or_insert_with(new);
        if rows.width != width {
            return Err("its type differs between primitives".into());
        }
        rows.starts.insert(self.firsts.len(), (rows.values.len() / width) as u32);
        rows.values.extend(values);
        Ok(())
    }

    /// Whether they give no triangle anything.
    pub fn is_empty(&self) -> bool {
        self.channels.is_empty() && self.materials.iter().all(|material| *material == Material::new())
    }

    pub fn finish(self, origins: &[Origin], budget: &mut Budget) -> Result<Attributes, String> {
        budget.spend_bytes(self.channels.len().saturating_mul(origins.len() * size_of::<[u32; 3]>()))?;
        self.attributes(origins).map_err(|error| error.to_string())
    }

    fn attributes(self, origins: &[Origin]) -> Result<Attributes, AttributeError> {
        let primitive = |origin: &Origin| self.firsts.partition_point(|&first| first <= origin.vertices[0]) - 1;
        let is_set: Vec<_> = self.materials.iter().map(|material| *material != Material::new()).collect();
        let indices = origins.iter().map(primitive).map(|at| is_set[at].then_some(at as u32));
        let mut attributes = Attributes::new(origins.len()).with_materials(&self.materials, indices)?;
        for (semantic, Rows { width, values, starts }) in self.channels {
            let rows = |origin: &Origin| {
                let at = primitive(origin);
                starts.get(&at).map(|start| origin.vertices.map(|vertex| start + (vertex - self.firsts[at])))
            };
            attributes =
                attributes.with_channel(semantic, Channel::indexed(width, values, origins.iter().map(rows))?)?;
        }
        Ok(attributes)
    }
}

/// The accessors of each channel. Only a wide property has more than one.
fn sources(primitive: &Primitive, surface: &Surface) -> Vec<(Semantic, Vec<usize>)> {
    let mut left: BTreeMap<_, _> =
        primitive.attributes.iter().map(|(name, index)| (name.clone(), index.value())).collect();
    let mut sources = Vec::new();
    while let Some((name, first)) = left.pop_first() {
        let mut accessors = vec![first];
        let semantic = match name {
            Valid(Name::Colors(0)) => Semantic::Colour,
            Valid(Name::Normals) => Semantic::Normal,
            Valid(Name::TexCoords(set)) if set == surface.coordinates.0 => Semantic::TexCoord,
            Valid(Name::Extras(name)) => {
                accessors.extend((1..).map_while(|part| left.remove(&Valid(Name::Extras(continuation(&name, part))))));
                Semantic::property(&name)
            }
            _ => continue,
        };
        sources.push((semantic, accessors));
    }
    sources
}

/// The width of a channel, and its rows at these vertices.
fn read(
    buffers: &Buffers<'_>,
    semantic: &Semantic,
    accessors: &[usize],
    surface: &Surface,
    vertices: &Vertices<'_>,
    budget: &mut Budget,
) -> Result<(usize, Vec<f64>), String> {
    let widths: &[usize] = match semantic {
        Semantic::Colour => &[4, 3],
        Semantic::Normal => &[3],
        Semantic::TexCoord => &[2],
        _ => &[1, 2, 3, MAX_WIDTH],
    };
    let accessors = accessors.iter().map(|&index| Accessor::open(buffers, index, widths, budget));
    let accessors = accessors.collect::<Result<Vec<_>, _>>()?;
    if let Some(other) = accessors.iter().find(|accessor| accessor.count != vertices.count) {
        return Err(format!("there are {} for {} vertices", other.count, vertices.count));
    }
    let width = if *semantic == Semantic::Colour { 4 } else { accessors.iter().map(|accessor| accessor.width).sum() };
    budget.spend_bytes(width.saturating_mul(vertices.rows.len() * size_of::<f64>()))?;
    let mut values = Vec::with_capacity(width * vertices.rows.len());
    for (&vertex, accessor) in vertices.rows.iter().flat_map(|vertex| accessors.iter().map(move |it| (vertex, it))) {
        let row = DVec4::from(accessor.row(vertex));
        if !row.is_finite() {
            return Err("a number is not finite".into());
        }
        match semantic {
            Semantic::Colour => {
                values.extend(linear::to_colour(if surface.is_blended { row } else { row.with_w(1.0) }).rgba())
            }
            Semantic::TexCoord => {
                let DVec2 { x, y } = surface.coordinates.1.transform_point2(DVec2::new(row.x, row.y));
                values.extend([x, 1.0 - y]);
            }
            _ => values.extend(&row.to_array()[..accessor.width]),
        }
    }
    values.iter().all(|value| value.is_finite()).then_some((width, values)).ok_or("a number is not finite".into())
}
