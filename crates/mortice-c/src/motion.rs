//! Affine maps. Each gives a new solid.

use mortice::{DAffine3, DVec3};

use crate::pointers::{give_new, numbers};
use crate::solid::{MorticeSolid, solid_of};
use crate::status::{Failure, MorticeStatus};

/// The solid moved by (x, y, z).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_translated(
    solid: Option<&MorticeSolid>,
    x: f64,
    y: f64,
    z: f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || Ok(solid_of("solid", solid)?.translated([x, y, z])?))
}

/// The solid turned counter-clockwise around the axis from the origin to (x, y, z).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_rotated(
    solid: Option<&MorticeSolid>,
    x: f64,
    y: f64,
    z: f64,
    radians: f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || Ok(solid_of("solid", solid)?.rotated([x, y, z], radians)?))
}

/// The solid scaled from the origin by a factor along each axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_scaled(
    solid: Option<&MorticeSolid>,
    x: f64,
    y: f64,
    z: f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || Ok(solid_of("solid", solid)?.scaled([x, y, z])?))
}

/// The solid reflected in the plane through the origin whose normal is (x, y, z).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_mirrored(
    solid: Option<&MorticeSolid>,
    x: f64,
    y: f64,
    z: f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || Ok(solid_of("solid", solid)?.mirrored([x, y, z])?))
}

/// The solid under an invertible 4 by 4 matrix, given row by row. The last row is 0, 0, 0, 1.
/// cbindgen:ptrs-as-arrays=[[matrix; 16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_transformed(
    solid: Option<&MorticeSolid>,
    matrix: *const f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let matrix = numbers::<16>("matrix", matrix)?;
        if matrix[12..] != [0.0, 0.0, 0.0, 1.0] {
            return Err(Failure::argument("the matrix is given row by row, and its last row must be 0, 0, 0, 1"));
        }
        let [x, y, z, offset] =
            [0, 1, 2, 3].map(|column| DVec3::new(matrix[column], matrix[column + 4], matrix[column + 8]));
        Ok(solid_of("solid", solid)?.transformed(&DAffine3::from_cols(x, y, z, offset))?)
    })
}
