//! Profiles, and the solids that they sweep.

use std::mem;

use mortice::{DVec2, Profile};

use crate::options::{MorticeOptions, run};
use crate::pointers::{give_new, required};
use crate::solid::MorticeSolid;
use crate::status::{MorticeStatus, guarded};

/// A plane region within a chain of lines and arcs, in either winding. A line closes the chain. It is checked when it
/// is extruded or revolved.
pub struct MorticeProfile(Profile);

fn extend(profile: Option<&mut MorticeProfile>, step: impl FnOnce(Profile) -> Profile) -> MorticeStatus {
    guarded(|| {
        let MorticeProfile(profile) = required("profile", profile)?;
        *profile = step(mem::replace(profile, Profile::new(DVec2::ZERO)));
        Ok(())
    })
}

/// A chain that begins at (x, y).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_profile_new(x: f64, y: f64, out: *mut *mut MorticeProfile) -> MorticeStatus {
    give_new(out, || Ok(MorticeProfile(Profile::new([x, y]))))
}

/// The disc around (x, y).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_profile_circle(
    x: f64,
    y: f64,
    radius: f64,
    out: *mut *mut MorticeProfile,
) -> MorticeStatus {
    give_new(out, || Ok(MorticeProfile(Profile::circle([x, y], radius))))
}

/// Frees a profile.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_profile_free(profile: Option<Box<MorticeProfile>>) {
    drop(profile);
}

/// Goes straight on to (x, y).
#[unsafe(no_mangle)]
pub extern "C" fn mortice_profile_line_to(profile: Option<&mut MorticeProfile>, x: f64, y: f64) -> MorticeStatus {
    extend(profile, |profile| profile.line_to([x, y]))
}

/// Goes on along the arc that passes through one point to (x, y).
#[unsafe(no_mangle)]
pub extern "C" fn mortice_profile_arc_to(
    profile: Option<&mut MorticeProfile>,
    through_x: f64,
    through_y: f64,
    x: f64,
    y: f64,
) -> MorticeStatus {
    extend(profile, |profile| profile.arc_to([through_x, through_y], [x, y]))
}

/// The B-rep that a profile sweeps from the xy plane to z = `height`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_profile_extrude(
    profile: Option<&MorticeProfile>,
    height: f64,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let MorticeProfile(profile) = required("profile", profile)?;
        run(options, |options| profile.extrude(height, options))
    })
}

/// The B-rep that a profile sweeps around the z axis, from the xz plane through at most 2 pi. The profile's x is the
/// radius, and its y the height.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_profile_revolve(
    profile: Option<&MorticeProfile>,
    radians: f64,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let MorticeProfile(profile) = required("profile", profile)?;
        run(options, |options| profile.revolve(radians, options))
    })
}
