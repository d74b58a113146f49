//! The handles of a solid and of a list of them.

use std::ffi::{CString, c_char};
use std::ptr;

use mortice::{Error, Options, Solid};

use crate::options::{MorticeOptions, run};
use crate::pointers::{give_new, required};
use crate::status::c_string;
use crate::status::{MorticeStatus, Outcome};

/// A region of space: a B-rep with true surfaces, or a mesh, of any number of pieces.
#[derive(Clone)]
pub struct MorticeSolid {
    solid: Solid,
    warnings: Vec<CString>,
}

/// A list of solids.
pub struct MorticeSolids(Vec<MorticeSolid>);

impl From<Solid> for MorticeSolid {
    fn from(solid: Solid) -> Self {
        Self { warnings: solid.warnings().iter().map(|warning| c_string(warning)).collect(), solid }
    }
}

pub(crate) fn solid_of<'a>(name: &str, handle: Option<&'a MorticeSolid>) -> Outcome<&'a Solid> {
    required(name, handle).map(|handle| &handle.solid)
}

/// Runs `work` on the parameter `solid`, under the caller's options.
pub(crate) fn run_on<T: Send>(
    solid: Option<&MorticeSolid>,
    options: Option<&MorticeOptions>,
    work: impl FnOnce(&Solid, &Options) -> Result<T, Error> + Send,
) -> Outcome<T> {
    let solid = solid_of("solid", solid)?;
    run(options, |options| work(solid, options))
}

/// Frees a solid. Solids that were made from it stay good.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solid_free(solid: Option<Box<MorticeSolid>>) {
    drop(solid);
}

/// Another handle to the same solid. It is cheap, since they share their data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_clone(
    solid: Option<&MorticeSolid>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || required("solid", solid).cloned())
}

/// Whether it is a mesh, and not a B-rep.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solid_is_mesh(solid: Option<&MorticeSolid>) -> bool {
    solid.is_some_and(|handle| handle.solid.as_mesh().is_some())
}

/// Whether it has no faces.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solid_is_empty(solid: Option<&MorticeSolid>) -> bool {
    solid.is_some_and(|handle| handle.solid.is_empty())
}

/// The number of things that were mended, assumed or skipped on the way to this solid.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solid_warning_count(solid: Option<&MorticeSolid>) -> usize {
    solid.map_or(0, |handle| handle.warnings.len())
}

/// One of them, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solid_warning(solid: Option<&MorticeSolid>, index: usize) -> *const c_char {
    solid.and_then(|handle| handle.warnings.get(index)).map_or(ptr::null(), |warning| warning.as_ptr())
}

/// Its separate pieces, each with its voids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_components(
    solid: Option<&MorticeSolid>,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolids,
) -> MorticeStatus {
    give_new(out, || {
        Ok(MorticeSolids(run_on(solid, options, Solid::components)?.into_iter().map(Into::into).collect()))
    })
}

/// The number of solids in a list.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solids_count(solids: Option<&MorticeSolids>) -> usize {
    solids.map_or(0, |solids| solids.0.len())
}

/// One of them, or NULL past the last. Clone it to keep it longer than the list.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solids_get(solids: Option<&MorticeSolids>, index: usize) -> Option<&MorticeSolid> {
    solids?.0.get(index)
}

/// Frees a list, with its solids.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_solids_free(solids: Option<Box<MorticeSolids>>) {
    drop(solids);
}
