//! Meshes from and to arrays.

use mortice::{DVec3, Solid};

use crate::options::{MorticeOptions, run};
use crate::pointers::{array, give_new, store_if_wanted};
use crate::solid::{MorticeSolid, run_on, solid_of};
use crate::status::{Failure, MorticeStatus, guarded};

// Arrays of points cross to C and back as they are.
const _: () = assert!(size_of::<DVec3>() == size_of::<[f64; 3]>() && align_of::<DVec3>() == align_of::<f64>());

/// The solid within some triangles. `positions` has x, y and z for each vertex, and `triangles` three indices for each
/// triangle, counter-clockwise seen from outside. Vertices at one position are one, and cracks are closed with a warning.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_from_triangles(
    positions: *const f64,
    vertex_count: usize,
    triangles: *const u32,
    triangle_count: usize,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let positions = array("positions", positions.cast::<DVec3>(), vertex_count)?;
        let triangles = array("triangles", triangles.cast::<[u32; 3]>(), triangle_count)?;
        run(options, |options| Solid::from_triangles(positions.to_vec(), triangles.to_vec(), options))
    })
}

/// The solid as a mesh, within the options' deflection. A mesh stays as it is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_tessellated(
    solid: Option<&MorticeSolid>,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || run_on(solid, options, Solid::tessellated))
}

/// Lends the arrays of a mesh, laid out as mortice_solid_from_triangles takes them. Any output may be NULL.
/// A B-rep has none: tessellate it first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_triangles(
    solid: Option<&MorticeSolid>,
    positions: *mut *const f64,
    vertex_count: *mut usize,
    triangles: *mut *const u32,
    triangle_count: *mut usize,
) -> MorticeStatus {
    guarded(|| {
        let no_mesh = || Failure::argument("a B-rep has no triangles: call mortice_solid_tessellated first");
        let mesh = solid_of("solid", solid)?.as_mesh().ok_or_else(no_mesh)?;
        store_if_wanted(positions, mesh.positions().as_ptr().cast());
        store_if_wanted(vertex_count, mesh.positions().len());
        store_if_wanted(triangles, mesh.triangles().as_ptr().cast());
        store_if_wanted(triangle_count, mesh.triangles().len());
        Ok(())
    })
}
