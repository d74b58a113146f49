//! Restores the rotations that were printed with six digits.

use std::f64::consts::FRAC_1_SQRT_2;

use glam::{DMat3, DVec3};
use mortice_geom::nearest_orthogonal;

/// Half of the sixth digit, as a fraction of a number that starts with 1.
const ROUNDING: f64 = 5e-6;

/// What is left of a zero after some products of sines and cosines.
const NOISE: f64 = 1e-14;

/// Entries under 1 are rounded by 5e-7, and the nearest rotation moves each by up to three times that.
const NEAR_ROTATION: f64 = 1.5e-6;

/// The most equal parts of a quarter turn that are tried. Finer ones would match by chance.
const MOST_PARTS: u32 = 180;

/// The sine and cosine of an angle in degrees. They are exact where they can be, and have the symmetries of a square.
///
/// ```
/// assert_eq!(mortice_openscad::sin_cos_degrees(90.0), (1.0, 0.0));
/// assert_eq!(mortice_openscad::sin_cos_degrees(150.0).0, 0.5);
/// ```
pub fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let (quarters, rest) = ((degrees.abs() % 360.0 / 90.0) as u8, degrees.abs() % 90.0);
    let (sin, cos) = match rest.min(90.0 - rest) {
        30.0 => (0.5, 0.75_f64.sqrt()),
        45.0 => (FRAC_1_SQRT_2, FRAC_1_SQRT_2),
        acute => acute.to_radians().sin_cos(),
    };
    let (sin, cos) = if rest > 45.0 { (cos, sin) } else { (sin, cos) };
    let (sin, cos) = (0..quarters).fold((sin, cos), |(sin, cos), _| (cos, -sin));
    // Adding zero turns -0 into 0.
    (sin * degrees.signum() + 0.0, cos + 0.0)
}

/// The rotation or mirror, with any even scale, that was rounded to `matrix`. Any other matrix is returned as it is.
pub(crate) fn snapped(matrix: DMat3) -> DMat3 {
    let is_axial = |axis: usize| matrix.col(axis).cmpne(DVec3::ZERO).bitmask().count_ones() <= 1;
    // A scale of 0.999999 is meant, as a clearance.
    if (0..3).all(is_axial) {
        return matrix;
    }
    let (scale, mirror) = (matrix.determinant().abs().cbrt(), DVec3::new(1.0, 1.0, matrix.determinant().signum()));
    let (printed, rotation) =
        (matrix.mul_diagonal_scale(mirror), nearest_orthogonal(matrix.mul_diagonal_scale(mirror / scale)));
    let proper = if rotation.abs_diff_eq(printed, NEAR_ROTATION) {
        by_round_angles(rotation).find(|round| prints_as(round, &printed)).unwrap_or(rotation)
    } else if (rotation * scale).abs_diff_eq(printed, ROUNDING * scale) {
        rotation * scale
    } else {
        printed
    };
    proper.mul_diagonal_scale(mirror)
}

/// Rotations near this one, by angles around x, y and z that a person would write.
///
/// The nearest rotation is still 1e-7 off the one that was meant, which would leave slivers between parts that meet.
fn by_round_angles(rotation: DMat3) -> impl Iterator<Item = DMat3> {
    let DMat3 { x_axis, y_axis, z_axis } = rotation;
    let level = x_axis.x.hypot(x_axis.y);
    // With x turned onto the z axis, the first and the last turn are one.
    let (roll, yaw) = match level < NEAR_ROTATION {
        true => (0.0, (-y_axis.x).atan2(y_axis.y)),
        false => (y_axis.z.atan2(z_axis.z), x_axis.y.atan2(x_axis.x)),
    };
    let [rolls, pitches, yaws] = [roll, (-x_axis.z).atan2(level), yaw].map(|angle| round_angles(angle.to_degrees()));
    (0..8).map(move |choice| {
        let [(sx, cx), (sy, cy), (sz, cz)] = [rolls[choice & 1], pitches[choice >> 1 & 1], yaws[choice >> 2]];
        DMat3::from_cols(
            DVec3::new(cy * cz, cy * sz, -sy),
            DVec3::new(cz * sx * sy - cx * sz, cx * cz + sx * sy * sz, cy * sx),
            DVec3::new(cx * cz * sy + sx * sz, cx * sy * sz - cz * sx, cx * cy),
        )
    })
}

/// The sines and cosines of the nearest thousandth of a degree, and of the nearest simple fraction of a quarter turn.
fn round_angles(degrees: f64) -> [(f64, f64); 2] {
    let nearest = |parts: u32| (degrees / 90.0 * f64::from(parts)).round() * 90.0 / f64::from(parts);
    let is_near = |angle: &f64| (angle - degrees).abs() <= NEAR_ROTATION.to_degrees();
    let decimal = nearest(90_000);
    [(1..=MOST_PARTS).map(nearest).find(is_near).unwrap_or(decimal), decimal].map(sin_cos_degrees)
}

fn prints_as(exact: &DMat3, printed: &DMat3) -> bool {
    exact
        .to_cols_array()
        .into_iter()
        .zip(printed.to_cols_array())
        .all(|(exact, printed)| (exact - printed).abs() <= ROUNDING * 10_f64.powf(exact.abs().log10().floor()) + NOISE)
}
