//! Questions about a solid.

use mortice::{DVec3, Location, Solid};

use crate::options::MorticeOptions;
use crate::pointers::{array, give, required, store_if_wanted};
use crate::solid::{MorticeSolid, run_on, solid_of};
use crate::status::{Failure, MORTICE_ERROR_INVALID, MorticeStatus, guarded};

/// Where a point is: MORTICE_INSIDE, MORTICE_BOUNDARY or MORTICE_OUTSIDE.
pub type MorticeLocation = i32;

/// In the material.
pub const MORTICE_INSIDE: MorticeLocation = 0;
/// Within the tolerance of the boundary.
pub const MORTICE_BOUNDARY: MorticeLocation = 1;
/// Outside, or in a void.
pub const MORTICE_OUTSIDE: MorticeLocation = 2;

/// The volume. A B-rep is measured on its true surfaces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_volume(solid: Option<&MorticeSolid>, out: *mut f64) -> MorticeStatus {
    give("out", out, || solid_of("solid", solid).map(Solid::volume))
}

/// The area of the boundary.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_area(solid: Option<&MorticeSolid>, out: *mut f64) -> MorticeStatus {
    give("out", out, || solid_of("solid", solid).map(Solid::area))
}

/// The least x, y and z, and then the greatest. For an empty solid the least are infinity, and the greatest -infinity.
/// cbindgen:ptrs-as-arrays=[[out; 6]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_bounds(solid: Option<&MorticeSolid>, out: *mut f64) -> MorticeStatus {
    give("out", out.cast::<[[f64; 3]; 2]>(), || {
        Ok(solid_of("solid", solid)?.bounds().unwrap_or([DVec3::INFINITY, DVec3::NEG_INFINITY]).map(Into::into))
    })
}

/// The number of faces of a B-rep, or of triangles of a mesh.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solid_face_count(solid: Option<&MorticeSolid>) -> usize {
    let count = |solid: &Solid| {
        solid.as_brep().map(|body| body.faces().len()).or(solid.as_mesh().map(|mesh| mesh.triangles().len()))
    };
    solid_of("solid", solid).ok().and_then(count).unwrap_or(0)
}

/// Says where each of `count` points is. `points` has x, y and z for each, and `out` room for as many locations.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_classify(
    solid: Option<&MorticeSolid>,
    points: *const f64,
    count: usize,
    options: Option<&MorticeOptions>,
    out: *mut MorticeLocation,
) -> MorticeStatus {
    guarded(|| {
        let points = array("points", points.cast::<DVec3>(), count)?;
        required("out", (count == 0 || !out.is_null()).then_some(()))?;
        let locations = run_on(solid, options, |solid, options| solid.classify_all(points, options))?;
        for (index, location) in locations.into_iter().enumerate() {
            let location = match location {
                Location::Inside => MORTICE_INSIDE,
                Location::Boundary => MORTICE_BOUNDARY,
                Location::Outside => MORTICE_OUTSIDE,
            };
            store_if_wanted(out.wrapping_add(index), location);
        }
        Ok(())
    })
}

/// MORTICE_OK if it is a valid solid, in which no faces cross. Otherwise MORTICE_ERROR_INVALID, with a line of the
/// message for each fault, and the position of the first.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solid_check(solid: Option<&MorticeSolid>, options: Option<&MorticeOptions>) -> MorticeStatus {
    guarded(|| {
        let faults = run_on(solid, options, |solid, options| Ok(solid.check(options)))?;
        let lines: Vec<_> = faults.iter().map(ToString::to_string).collect();
        faults
            .first()
            .map_or(Ok(()), |first| Err(Failure::new(MORTICE_ERROR_INVALID, &lines.join("\n"), first.position)))
    })
}
