//! Meshes as flat arrays.

use mortice::{DVec3, Mesh};
use mortice_render::Shading;
use wasm_bindgen::prelude::*;

/// What has no colour of its own takes that of the caller's material, which multiplies these.
const WHITE: [f64; 3] = [1.0; 3];

#[wasm_bindgen(raw_module = "../dist/host.js")]
extern "C" {
    #[wasm_bindgen(js_name = meshArrays)]
    fn mesh_arrays(positions: &[f64], indices: &[u32]) -> JsValue;

    #[wasm_bindgen(js_name = renderArrays)]
    fn render_arrays(positions: &[f32], normals: &[f32], colours: &[f32], creases: &[f32]) -> JsValue;
}

/// Shared vertices at full precision.
pub fn indexed(mesh: &Mesh) -> JsValue {
    let positions: Vec<_> = mesh.positions().iter().map(DVec3::to_array).collect();
    mesh_arrays(positions.as_flattened(), mesh.triangles().as_flattened())
}

/// Three corners for each triangle, with normals and any colours, and two ends for each crease.
pub fn shaded(mesh: &Mesh) -> JsValue {
    let shading = Shading::new(mesh.positions(), mesh.triangles());
    let triangles = 0..mesh.triangles().len();
    let position = |&vertex: &u32| mesh.positions()[vertex as usize];
    let positions = singles(mesh.triangles().as_flattened().iter().map(position));
    let creases = singles(shading.creases().as_flattened().iter().map(position));
    let normals = singles((0..3 * triangles.len()).map(|corner| shading.normal(corner / 3, corner % 3)));
    let colours = match mesh.attributes().filter(|all| triangles.clone().any(|triangle| all.is_coloured(triangle))) {
        Some(attributes) => {
            let of = |triangle| attributes.corner_colours(triangle).map_or([WHITE; 3], |all| all.map(|one| one.rgb()));
            singles(triangles.flat_map(of).map(|rgb| DVec3::from(rgb).map(linear)))
        }
        None => Vec::new(),
    };
    render_arrays(&positions, &normals, &colours, &creases)
}

fn singles(vectors: impl Iterator<Item = DVec3>) -> Vec<f32> {
    vectors.map(|vector| vector.as_vec3().to_array()).collect::<Vec<_>>().into_flattened()
}

/// Decodes a part of an sRGB colour, by IEC 61966-2-1. Renderers take the colours of vertices as linear.
fn linear(part: f64) -> f64 {
    if part <= 0.04045 { part / 12.92 } else { ((part + 0.055) / 1.055).powf(2.4) }
}
