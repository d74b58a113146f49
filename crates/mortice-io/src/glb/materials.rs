//! Reading materials and their textures. What is malformed is left out, since the shapes do not depend on it.

use glam::{DAffine2, DVec2, DVec4};
use gltf_json::material::AlphaMode;
use gltf_json::texture::{Info, WrappingMode};
use gltf_json::validation::Checked::{self, Valid};
use rustc_hash::FxHashMap;

use super::buffer::{Buffers, embedded};
use super::document::Lenient;
use crate::limits::{Budget, material_named};
use crate::{Material, Texture, Wrap, linear};

/// A material, and how a primitive's attributes are to be read for it.
#[derive(Clone, Default)]
pub(super) struct Surface {
    pub material: Material,
    /// Whether opacity counts.
    pub is_blended: bool,
    /// The set of coordinates that its texture uses, and the map that they take first.
    pub coordinates: (u32, DAffine2),
}

/// The materials and images that have been read.
#[derive(Default)]
pub(super) struct Materials {
    surfaces: FxHashMap<usize, Surface>,
    images: FxHashMap<usize, Result<Texture, String>>,
    pub warnings: Vec<String>,
    /// Many images can be views of the same bytes.
    budget: Budget,
}

impl Materials {
    pub fn get(&mut self, buffers: &Buffers<'_>, index: usize) -> Surface {
        if !self.surfaces.contains_key(&index) {
            let surface = self.read(buffers, index).unwrap_or_else(|cause| {
                self.warnings.push(format!("skipped a material: {cause}"));
                Surface::default()
            });
            self.surfaces.insert(index, surface);
        }
        self.surfaces[&index].clone()
    }

    fn read(&mut self, buffers: &Buffers<'_>, index: usize) -> Result<Surface, String> {
        let json = Lenient::get(&buffers.document.materials, index, "material")?;
        let (factors, is_blended) = (&json.pbr_metallic_roughness, json.alpha_mode == Valid(AlphaMode::Blend));
        if json.normal_texture.is_some()
            || json.occlusion_texture.is_some()
            || json.emissive_texture.is_some()
            || factors.metallic_roughness_texture.is_some()
        {
            self.warnings.push("skipped the textures that are not of a base colour".into());
        }
        let texture = factors.base_color_texture.as_ref().and_then(|info| {
            let texture = self.texture(buffers, info.index.value());
            texture.map_err(|cause| self.warnings.push(format!("skipped a texture: {cause}"))).ok()
        });
        let colour = DVec4::from(factors.base_color_factor.0.map(f64::from));
        let material = material_named(json.name.as_deref().unwrap_or_default())
            .with_colour(linear::to_colour(if is_blended { colour } else { colour.with_w(1.0) }))
            .with_texture(texture)
            .with_metallic(linear::fraction(factors.metallic_factor.0.into()))
            .with_roughness(linear::fraction(factors.roughness_factor.0.into()));
        Ok(Surface {
            material,
            is_blended,
            coordinates: factors.base_color_texture.as_ref().map(coordinates).unwrap_or_default(),
        })
    }

    fn texture(&mut self, buffers: &Buffers<'_>, index: usize) -> Result<Texture, String> {
        let json = Lenient::get(&buffers.document.textures, index, "texture")?;
        let sampler =
            json.sampler.map(|at| Lenient::get(&buffers.document.samplers, at.value(), "sampler")).transpose()?;
        let source = json.source.value();
        // That is how the crate says that only an extension gives an image.
        if source == u32::MAX as usize {
            return Err(format!("texture {index} has neither a PNG nor a JPEG"));
        }
        let image = self.images.entry(source).or_insert_with(|| image(buffers, source, &mut self.budget)).clone()?;
        Ok(image.with_wrap(sampler.map(|sampler| [sampler.wrap_s, sampler.wrap_t].map(wrap)).unwrap_or_default()))
    }
}

fn image(buffers: &Buffers<'_>, index: usize, budget: &mut Budget) -> Result<Texture, String> {
    let json = Lenient::get(&buffers.document.images, index, "image")?;
    let texture = match (json.buffer_view, &json.uri) {
        (Some(view), _) => {
            let (bytes, _) = buffers.view(view.value())?;
            budget.spend_bytes(bytes.len())?;
            Texture::from_bytes(bytes)
        }
        (None, Some(uri)) => Texture::from_bytes(embedded(uri).map_err(|cause| format!("image {index} {cause}"))?),
        (None, None) => None,
    };
    texture.ok_or_else(|| format!("image {index} is neither a PNG nor a JPEG"))
}

fn coordinates(info: &Info) -> (u32, DAffine2) {
    let Some(transform) = info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.as_ref()) else {
        return (info.tex_coord, DAffine2::IDENTITY);
    };
    let [scale, offset] = [transform.scale.0, transform.offset.0].map(|pair| DVec2::from(pair.map(f64::from)));
    // The turn is counter-clockwise as seen, and v runs down.
    let map = DAffine2::from_scale_angle_translation(scale, -f64::from(transform.rotation.0), offset);
    (transform.tex_coord.unwrap_or(info.tex_coord), map)
}

fn wrap(mode: Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
