//! Placements, which files can state only if they are rigid.

use glam::{DAffine3, DMat3};
use mortice_geom::{Frame, similarity_scale};

/// A map as a rigid motion after a linear one.
///
/// That is a multiple of the identity if it can be, negative for a mirror, so that all such uses share one product.
pub fn factored(map: DAffine3) -> (Frame, DMat3) {
    /// Twelve digits of the scale are kept, which leaves out the rounding of products of rotations.
    const DIGITS: usize = 11;
    let Some(scale) = similarity_scale(&map) else {
        return (Frame { origin: map.translation, ..Frame::WORLD }, map.matrix3);
    };
    let scale = format!("{scale:.DIGITS$e}").parse().unwrap_or(scale).copysign(map.matrix3.determinant());
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = map.matrix3 / scale;
    (Frame { origin: map.translation, x, y, z }, DMat3::from_diagonal([scale; 3].into()))
}
