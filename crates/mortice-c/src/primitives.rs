//! The primitives, which are B-reps.

use mortice::Solid;

use crate::pointers::give_new;
use crate::solid::MorticeSolid;
use crate::status::MorticeStatus;

/// The solid with nothing in it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_empty(out: *mut *mut MorticeSolid) -> MorticeStatus {
    give_new(out, || Ok(Solid::empty()))
}

/// The box from the origin to the corner (x, y, z).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_box(x: f64, y: f64, z: f64, out: *mut *mut MorticeSolid) -> MorticeStatus {
    give_new(out, || Ok(Solid::cuboid([x, y, z])?))
}

/// The ball around the origin.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_sphere(radius: f64, out: *mut *mut MorticeSolid) -> MorticeStatus {
    give_new(out, || Ok(Solid::sphere(radius)?))
}

/// The cylinder on the z axis, from z = 0 to `height`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_cylinder(
    radius: f64,
    height: f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || Ok(Solid::cylinder(radius, height)?))
}

/// The cone on the z axis, from z = 0 to `height`. One radius may be 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_cone(
    bottom_radius: f64,
    top_radius: f64,
    height: f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || Ok(Solid::cone(bottom_radius, top_radius, height)?))
}

/// The ring around the z axis, centred on the origin.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_torus(
    major_radius: f64,
    minor_radius: f64,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || Ok(Solid::torus(major_radius, minor_radius)?))
}
