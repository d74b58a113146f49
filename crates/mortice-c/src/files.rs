//! Files, their contents in memory, and scenes.

use std::ffi::{c_char, c_void};
use std::path::Path;
use std::ptr;

use mortice::{Error, Format, MeshFormat, Options, Scene, Solid};

use crate::options::{MorticeOptions, run};
use crate::pointers::{self, array, give_new, text};
use crate::solid::{MorticeSolid, run_on};
use crate::status::{Failure, MORTICE_ERROR_FORMAT, MorticeStatus, Outcome, guarded};

/// The contents of a file.
pub struct MorticeBytes(Vec<u8>);

fn format_of(extension: &[u8]) -> Outcome<Format> {
    let extension = String::from_utf8_lossy(extension).to_ascii_lowercase();
    match extension.trim_start_matches('.') {
        "step" | "stp" => Ok(Format::Step),
        "brep" => Ok(Format::Brep),
        "mortice" => Ok(Format::Native),
        "csg" => Ok(Format::OpenScad),
        other => MeshFormat::from_extension(other).map(Format::Mesh).ok_or_else(|| {
            let known = "step, brep, stl, obj, ply, off, 3mf, glb, gltf, mortice or csg";
            Failure::new(MORTICE_ERROR_FORMAT, &format!("{other:?} is no format of a solid: use {known}"), None)
        }),
    }
}

fn evaluated(json: &[u8], folder: &Path, options: &Options) -> Result<Solid, Error> {
    Ok(Scene::from_json_bytes(json, folder.join("<scene>"), options)?.evaluate(options)?.without_history())
}

/// Reads a file in the format that its extension names, or evaluates a scene file. Several solids give their union.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_read(
    path: *const c_char,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let path = pointers::path("path", path)?;
        run(options, |options| Ok(Solid::read(path, options)?.without_history()))
    })
}

/// Writes a file in the format that its extension names. A B-rep is tessellated for a mesh format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_write(
    solid: Option<&MorticeSolid>,
    path: *const c_char,
    options: Option<&MorticeOptions>,
) -> MorticeStatus {
    guarded(|| {
        let path = pointers::path("path", path)?;
        run_on(solid, options, |solid, options| solid.write(path, options))
    })
}

/// Evaluates a scene from its JSON text. Relative paths in it start at `folder`, or at the current one if that is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_from_scene(
    json: *const c_char,
    folder: *const c_char,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let folder = if folder.is_null() { Path::new("") } else { pointers::path("folder", folder)? };
        let json = text("json", json)?;
        run(options, |options| evaluated(json, folder, options))
    })
}

/// Reads the contents of a file. `format` is "step", "brep", "stl", "obj", "ply", "off", "3mf", "glb", "gltf",
/// "mortice" or "csg".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_from_bytes(
    data: *const c_void,
    size: usize,
    format: *const c_char,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeSolid,
) -> MorticeStatus {
    give_new(out, || {
        let (bytes, format) = (array("data", data.cast::<u8>(), size)?, format_of(text("format", format)?)?);
        run(options, |options| Ok(Solid::from_bytes(bytes, format, options)?.without_history()))
    })
}

/// The contents of a file in one of those formats, except "csg". "mortice" holds the solid bit for bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mortice_solid_to_bytes(
    solid: Option<&MorticeSolid>,
    format: *const c_char,
    options: Option<&MorticeOptions>,
    out: *mut *mut MorticeBytes,
) -> MorticeStatus {
    give_new(out, || {
        let format = format_of(text("format", format)?)?;
        run_on(solid, options, |solid, options| solid.to_bytes(format, options)).map(MorticeBytes)
    })
}

/// The first byte. No NUL follows the last.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_bytes_data(bytes: Option<&MorticeBytes>) -> *const u8 {
    bytes.map_or(ptr::null(), |bytes| bytes.0.as_ptr())
}

/// The number of bytes.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_bytes_size(bytes: Option<&MorticeBytes>) -> usize {
    bytes.map_or(0, |bytes| bytes.0.len())
}

/// Frees bytes.
#[unsafe(no_mangle)]
pub extern "C" fn mortice_bytes_free(bytes: Option<Box<MorticeBytes>>) {
    drop(bytes);
}
