//! The colour of a mesh, whether its materials or its corners give it.

use std::sync::Arc;

use mortice_appearance::{Colour, Material};

use super::channel::push_row;
use super::{Attributes, Channel, NONE, Semantic};
use crate::Mesh;

impl Mesh {
    /// The same mesh, all of one colour or material. Its materials and corner colours go, and other channels stay.
    #[must_use]
    pub fn painted(mut self, material: impl Into<Material>) -> Self {
        let mut attributes = self.take_attributes().without_channel(&Semantic::Colour);
        attributes.set_materials(&[material.into()], vec![0; attributes.triangle_count]);
        self.carrying(attributes)
    }

    /// The same mesh, with this colour on each triangle that has no colour and no texture.
    #[must_use]
    pub fn painted_where_bare(mut self, colour: Colour) -> Self {
        let mut attributes = self.take_attributes();
        // The materials as they are, then each with the colour, then the colour alone.
        let (own, count) = (attributes.materials.iter().cloned(), attributes.materials.len() as u32);
        let tinted = own.clone().map(|material| material.with_colour(colour));
        let materials: Vec<Material> = own.chain(tinted).chain([colour.into()]).collect();
        let indices = (0..attributes.triangle_count).map(|triangle| match attributes.material_index(triangle) {
            index if attributes.is_coloured(triangle) => index.unwrap_or(NONE),
            index => count + index.unwrap_or(count),
        });
        attributes.set_materials(&materials, indices.collect());
        self.carrying(attributes)
    }

    /// Its colour, if every triangle has the same one and it has no other attribute, not even a material's name.
    pub fn uniform_colour(&self) -> Option<Colour> {
        let attributes = self.attributes()?;
        let is_plain = attributes.materials.iter().all(|material| material.plain_colour().is_some())
            && attributes.channels().all(|(semantic, _)| *semantic == Semantic::Colour);
        is_plain.then(|| attributes.common_colour())?
    }

    fn take_attributes(&mut self) -> Attributes {
        self.attributes.take().map_or_else(|| Attributes::new(self.triangles().len()), Arc::unwrap_or_clone)
    }
}

impl Attributes {
    /// The colours at the corners of a triangle: its own, times its material's. A texture is left out.
    pub fn corner_colours(&self, triangle: usize) -> Option<[Colour; 3]> {
        let base = self.material(triangle).and_then(Material::colour);
        let Some(rows) = self.colours().and_then(|colours| colours.corners(triangle)) else {
            return base.map(|colour| [colour; 3]);
        };
        let base = base.map_or([1.0; 4], Colour::rgba);
        Some(rows.map(|row| Colour::from_rgba(std::array::from_fn(|part| row[part] * base[part]))))
    }

    /// Whether a triangle has colours at its corners, or a material with a colour or a texture.
    pub fn is_coloured(&self, triangle: usize) -> bool {
        self.material(triangle).is_some_and(|material| material.colour().is_some() || material.texture().is_some())
            || self.colours().is_some_and(|colours| colours.indices(triangle).is_some())
    }

    /// The colour that every corner has.
    fn common_colour(&self) -> Option<Colour> {
        let [colour, ..] = self.corner_colours(0)?;
        (0..self.triangle_count).all(|triangle| self.corner_colours(triangle) == Some([colour; 3])).then_some(colour)
    }
}

/// The material and the corner colour that all the triangles of a mesh share, to be put on other triangles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paint {
    material: Option<Material>,
    colour: Option<Vec<f64>>,
}

impl Paint {
    /// The paint of a mesh. `None` if triangles differ, or have a texture, which cannot be continued over other
    /// triangles.
    pub fn of(mesh: &Mesh) -> Option<Self> {
        let Some(attributes) = mesh.attributes() else { return Some(Self::default()) };
        let (material, indices) = (attributes.material(0), &attributes.material_indices);
        if material.is_some_and(|material| material.texture().is_some())
            || indices.iter().any(|&index| index != indices[0])
        {
            return None;
        }
        let colour = match attributes.colours() {
            Some(colours) => {
                let [first, ..] = colours.corners(0)?;
                let is_uniform = (0..attributes.triangle_count).all(|at| colours.corners(at) == Some([first; 3]));
                Some(is_uniform.then(|| first.to_vec())?)
            }
            None => None,
        };
        Some(Self { material: material.cloned(), colour })
    }

    /// Whether it has neither a material nor a colour.
    pub fn is_bare(&self) -> bool {
        self.material.is_none() && self.colour.is_none()
    }

    /// The mesh with this paint all over.
    pub fn applied_to(&self, mut mesh: Mesh) -> Mesh {
        let (mut attributes, count) = (mesh.take_attributes(), mesh.triangles().len());
        if let Some(material) = &self.material {
            attributes.set_materials(std::slice::from_ref(material), vec![0; count]);
        }
        if let Some(colour) = &self.colour {
            attributes.set_channel(Semantic::Colour, Channel::from_parts(4, colour.clone(), vec![[0; 3]; count]));
        }
        mesh.carrying(attributes)
    }

    /// The mesh with a paint on each triangle for which `choice` gives an index into `paints`.
    pub fn applied_in_places(paints: &[Self], mut mesh: Mesh, choice: impl Fn(usize) -> Option<usize>) -> Mesh {
        let mut attributes = mesh.take_attributes();
        let (triangles, mut materials) = (0..attributes.triangle_count, attributes.materials.clone());
        let mut values: Vec<f64> = attributes.colours().iter().flat_map(|it| it.rows().flatten()).copied().collect();
        let mut add = |paint: &Self| {
            materials.extend(paint.material.clone());
            let row = paint.colour.as_ref().map(|colour| [push_row(&mut values, colour); 3]);
            (paint.material.as_ref().map(|_| materials.len() as u32 - 1), row)
        };
        let places: Vec<_> = paints.iter().map(&mut add).collect();
        let (indices, rows) = triangles
            .map(|triangle| {
                let own =
                    || (attributes.material_index(triangle), attributes.colours().and_then(|it| it.indices(triangle)));
                let (material, rows) = choice(triangle).map_or_else(own, |paint| places[paint]);
                (material.unwrap_or(NONE), rows.unwrap_or([NONE; 3]))
            })
            .unzip();
        attributes.set_materials(&materials, indices);
        attributes.set_channel(Semantic::Colour, Channel::from_parts(4, values, rows));
        mesh.carrying(attributes)
    }
}
