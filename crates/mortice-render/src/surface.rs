//! The colours, textures and normals that a mesh's attributes give its triangles.

use std::collections::HashMap;

use glam::{DVec2, DVec3};
use mortice_mesh::{Attributes, Material};

use crate::texels::{MOST_PIXELS, Texels};

pub(crate) struct Surface<'a> {
    attributes: &'a Attributes,
    images: Vec<Option<Texels>>,
    /// The place in `images` of each material's.
    of_materials: Vec<Option<usize>>,
}

impl<'a> Surface<'a> {
    pub fn new(attributes: &'a Attributes) -> Self {
        let (mut images, mut places, mut budget) = (Vec::new(), HashMap::new(), MOST_PIXELS);
        let of_materials = attributes.materials().iter().map(Material::texture).map(|texture| {
            Some(*places.entry(texture?).or_insert_with_key(|texture| {
                images.push(Texels::decode(texture, &mut budget));
                images.len() - 1
            }))
        });
        let of_materials = of_materials.collect();
        Self { attributes, images, of_materials }
    }

    /// The colours at a triangle's corners, from 0 to 255. They multiply its texture.
    pub fn colours(&self, triangle: usize) -> Option<[DVec3; 3]> {
        let own = self.attributes.corner_colours(triangle).map(|all| all.map(|it| DVec3::from_array(it.rgb())));
        Some(own.or(self.texture(triangle).map(|_| [DVec3::ONE; 3]))?.map(|colour| 255.0 * colour))
    }

    /// A triangle's image, and where its corners are in it.
    pub fn texture(&self, triangle: usize) -> Option<(&Texels, [DVec2; 3])> {
        let image = self.of_materials[self.attributes.material_index(triangle)? as usize]?;
        Some((self.images[image].as_ref()?, self.attributes.tex_coords()?.corners(triangle)?.map(DVec2::from_slice)))
    }

    pub fn normal(&self, triangle: usize, corner: usize) -> Option<DVec3> {
        Some(DVec3::from_slice(self.attributes.normals()?.corners(triangle)?[corner]))
    }
}
