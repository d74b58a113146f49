//! The materials, textures and images of a written file, each once.

use gltf_json::image::MimeType;
use gltf_json::material::{AlphaMode, PbrBaseColorFactor, StrengthFactor};
use gltf_json::texture::{Info, Sampler, WrappingMode};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Image, Index};

use super::arrays::Arrays;
use crate::distinct::Distinct;
use crate::glb::document::Document;
use crate::{Material, Texture, Wrap, linear};

/// Each material, and whether its triangles have corners that are not opaque.
pub(super) type Palette = Distinct<(Material, bool)>;

pub(super) fn write(palette: &Palette, document: &mut Document, arrays: &mut Arrays) {
    let (mut textures, mut images) = (Distinct::default(), Distinct::default());
    for (material, has_clear_corners) in &palette.values {
        let mut json = gltf_json::Material { name: material.name().map(String::from), ..Default::default() };
        let factors = &mut json.pbr_metallic_roughness;
        if let Some(colour) = material.colour() {
            factors.base_color_factor = PbrBaseColorFactor(linear::of_colour(colour).as_vec4().into());
        }
        factors.base_color_texture = material.texture().map(|texture| Info {
            index: Index::new(textures.index(texture)),
            tex_coord: 0,
            extensions: None,
            extras: None,
        });
        factors.metallic_factor = StrengthFactor(material.metallic() as f32);
        factors.roughness_factor = StrengthFactor(material.roughness() as f32);
        if *has_clear_corners || material.colour().is_some_and(|colour| colour.opacity() < 1.0) {
            json.alpha_mode = Valid(AlphaMode::Blend);
        }
        document.materials.push(json.into());
    }
    for (index, texture) in (0..).zip(textures.values) {
        let [wrap_s, wrap_t] = texture.wrap().map(mode).map(Valid);
        document.samplers.push(Sampler { wrap_s, wrap_t, ..Sampler::default() }.into());
        let source = Index::new(images.index(Texture::clone(texture).with_wrap(Default::default())));
        let sampler = Some(Index::new(index));
        document
            .textures
            .push(gltf_json::Texture { source, sampler, name: None, extensions: None, extras: None }.into());
    }
    for image in images.values {
        let buffer_view = Some(arrays.view(image.bytes().iter().copied(), None));
        let mime_type = Some(MimeType(image.media_type().into()));
        document
            .images
            .push(Image { buffer_view, mime_type, name: None, uri: None, extensions: None, extras: None }.into());
    }
}

fn mode(wrap: Wrap) -> WrappingMode {
    match wrap {
        Wrap::Clamp => WrappingMode::ClampToEdge,
        Wrap::Mirror => WrappingMode::MirroredRepeat,
        _ => WrappingMode::Repeat,
    }
}
