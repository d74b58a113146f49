//! A mesh as primitives, each of which has one material, and the same attributes at all its vertices.

use std::collections::BTreeMap;
use std::io;

use gltf_json::Index;
use gltf_json::mesh::{Mode, Primitive, Semantic as Name};
use gltf_json::validation::Checked::Valid;

use super::arrays::Arrays;
use super::palette::Palette;
use crate::distinct::Distinct;
use crate::glb::{MAX_WIDTH, continuation};
use crate::variants::{portable_texture, refusal};
use crate::{Attributes, Colour, Material, Mesh, Semantic, linear};

/// A primitive but for its material, which can depend on where the mesh is used.
pub(super) struct Patch {
    primitive: Primitive,
    material: Material,
    has_clear_corners: bool,
}

pub(super) fn of(mesh: &Mesh, arrays: &mut Arrays) -> io::Result<Vec<Patch>> {
    match mesh.attributes() {
        Some(attributes) => alike(attributes)
            .iter()
            .map(|triangles| Patch::new(&mesh.subset(triangles).split_at_seams(), arrays))
            .collect(),
        None => Ok(vec![Patch::new(mesh, arrays)?]),
    }
}

/// The triangles, by their material and by the channels in which they have values that glTF can hold.
fn alike(attributes: &Attributes) -> Vec<Vec<u32>> {
    let mut kinds = Distinct::default();
    let mut kind_of: Vec<_> =
        (0..attributes.triangle_count()).map(|at| kinds.index(attributes.material_index(at))).collect();
    for (_, channel) in attributes.channels() {
        let mut kinds = Distinct::default();
        for (triangle, kind) in kind_of.iter_mut().enumerate() {
            let fits = |rows: [&[f64]; 3]| rows.into_iter().flatten().all(|&number| (number as f32).is_finite());
            *kind = kinds.index((*kind, channel.corners(triangle).map(fits)));
        }
    }
    let mut lists = vec![Vec::new(); kind_of.iter().max().map_or(0, |&last| last as usize + 1)];
    (0..).zip(kind_of).for_each(|(triangle, kind)| lists[kind as usize].push(triangle));
    lists
}

impl Patch {
    /// The triangles must be [`alike`], and have no seams.
    fn new(mesh: &Mesh, arrays: &mut Arrays) -> io::Result<Self> {
        let positions: Vec<f32> = mesh.positions().iter().flat_map(|position| position.as_vec3().to_array()).collect();
        if !positions.iter().all(|number| number.is_finite()) {
            return Err(refusal(format!("glTF cannot hold a coordinate beyond ±{:e}", f32::MAX)));
        }
        let mut attributes = BTreeMap::from([(Valid(Name::Positions), arrays.rows(3, &positions, true))]);
        for (semantic, channel) in mesh.attributes().into_iter().flat_map(Attributes::channels) {
            let rows: Vec<&[f64]> = channel.at_vertices(mesh).into_iter().flatten().flatten().collect();
            let numbers: Vec<f32> = rows.into_iter().fold(Vec::new(), |numbers, row| with_row(numbers, semantic, row));
            if !numbers.iter().all(|number| number.is_finite()) {
                continue;
            }
            for (part, start) in (0..channel.width()).step_by(MAX_WIDTH).enumerate() {
                let end = channel.width().min(start + MAX_WIDTH);
                let columns: Vec<_> =
                    numbers.chunks(channel.width()).flat_map(|row| &row[start..end]).copied().collect();
                attributes
                    .extend(name(semantic, part).map(|name| (Valid(name), arrays.rows(end - start, &columns, false))));
            }
        }
        let material = mesh.attributes().and_then(|attributes| attributes.material(0)).cloned().unwrap_or_default();
        let texture =
            portable_texture(&material).filter(|_| attributes.contains_key(&Valid(Name::TexCoords(0)))).cloned();
        let colours = mesh.attributes().and_then(Attributes::colours);
        let primitive = Primitive {
            attributes,
            indices: Some(arrays.indices(mesh.triangles().as_flattened())),
            mode: Valid(Mode::Triangles),
            material: None,
            targets: None,
            extensions: None,
            extras: None,
        };
        let has_clear_corners = colours.is_some_and(|colours| colours.rows().any(|row| row[3] < 1.0));
        Ok(Self { primitive, material: material.with_texture(texture), has_clear_corners })
    }

    /// `colour` is for if it has none.
    pub fn primitive(&self, colour: Option<Colour>, palette: &mut Palette) -> Primitive {
        let has_colours = self.primitive.attributes.contains_key(&Valid(Name::Colors(0)));
        let colour = colour.filter(|_| !has_colours && self.material.texture().is_none());
        let material = self.material.clone().with_colour(self.material.colour().or(colour));
        // trimesh sees corner colours only where there is no material, so none is written that says nothing.
        let is_needed = self.has_clear_corners || material != Material::new();
        let index = is_needed.then(|| palette.index((material, self.has_clear_corners)));
        Primitive { material: index.map(Index::new), ..self.primitive.clone() }
    }
}

fn with_row(mut numbers: Vec<f32>, semantic: &Semantic, row: &[f64]) -> Vec<f32> {
    match (semantic, row) {
        (Semantic::Colour, &[red, green, blue, opacity]) => {
            numbers.extend(linear::of_colour(Colour::from_rgba([red, green, blue, opacity])).as_vec4().to_array());
        }
        (Semantic::TexCoord, &[u, v]) => numbers.extend([u as f32, (1.0 - v) as f32]),
        _ => numbers.extend(row.iter().map(|&number| number as f32)),
    }
    numbers
}

fn name(semantic: &Semantic, part: usize) -> Option<Name> {
    match semantic {
        Semantic::Colour => Some(Name::Colors(0)),
        Semantic::Normal => Some(Name::Normals),
        Semantic::TexCoord => Some(Name::TexCoords(0)),
        Semantic::Property(name) if part == 0 => Some(Name::Extras(name.to_string())),
        Semantic::Property(name) => Some(Name::Extras(continuation(name, part))),
        _ => None,
    }
}
