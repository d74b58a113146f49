//! Materials, in both directions.

use gltf_json::material::{AlphaMode, PbrBaseColorFactor, StrengthFactor};
use gltf_json::validation::Checked::Valid;

use super::linear;
use crate::Colour;

pub(super) fn colour(json: &gltf_json::Material) -> Colour {
    let [red, green, blue, opacity] = linear::decode(json.pbr_metallic_roughness.base_color_factor.0.map(f64::from));
    Colour::new(red, green, blue).with_opacity(if json.alpha_mode == Valid(AlphaMode::Blend) { opacity } else { 1.0 })
}

pub(super) fn plain(colour: Colour) -> gltf_json::Material {
    let ([red, green, blue], mut json) = (colour.rgb(), gltf_json::Material::default());
    json.pbr_metallic_roughness.base_color_factor =
        PbrBaseColorFactor(linear::encode([red, green, blue, colour.opacity()]));
    json.pbr_metallic_roughness.metallic_factor = StrengthFactor(0.0);
    json.alpha_mode = Valid(if colour.opacity() < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque });
    json
}
