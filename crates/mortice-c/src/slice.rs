//! The outlines of a solid in a plane.

use std::ptr;

use mortice::Outline;

use crate::options::MorticeOptions;
use crate::pointers::{give_new, numbers};
use crate::solid::{MorticeSolid, run_on};
use crate::status::MorticeStatus;

/// The closed polygons of a slice. Seen from where the normal points, the material is on their left.
pub struct MorticeOutlines(Vec<Outline>);

fn outline(outlines: Option<&MorticeOutlines>, index: usize) -> Option<&Outline> {
    outlines?.0.get(index)
}

/// A solid's outlines in a plane, within the options' deflection. Where faces lie in the plane, the slice is of the
/// material that the normal points into.
/// cbindgen:ptrs-as-arrays=[[point; 3], [normal; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_slice(
    solid: Option<&MorticeSolid>,
    point: *const f64,
    normal: *const f64,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeOutlines,
) -> MorticeStatus {
    give_new(out, || {
        let (point, normal) = (numbers::<3>("point", point)?, numbers::<3>("normal", normal)?);
        run_on(solid, options, |solid, options| solid.slice(point, normal, options)).map(MorticeOutlines)
    })
}

/// The number of outlines.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_outlines_count(outlines: Option<&MorticeOutlines>) -> usize {
    outlines.map_or(0, |outlines| outlines.0.len())
}

/// The number of corners of one outline, or 0 past the last.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_outlines_point_count(outlines: Option<&MorticeOutlines>, index: usize) -> usize {
    outline(outlines, index).map_or(0, |outline| outline.points.len())
}

/// The x, y and z of each of those corners, or NULL past the last outline. The first corner is not repeated.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_outlines_points(outlines: Option<&MorticeOutlines>, index: usize) -> *const f64 {
    outline(outlines, index).map_or(ptr::null(), |outline| outline.points.as_ptr().cast())
}

/// The area of one outline, which is negative for a hole, or 0 past the last.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_outlines_area(outlines: Option<&MorticeOutlines>, index: usize) -> f64 {
    outline(outlines, index).map_or(0.0, |outline| outline.area)
}

/// Frees outlines.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_outlines_free(outlines: Option<Box<MorticeOutlines>>) {
    drop(outlines);
}
