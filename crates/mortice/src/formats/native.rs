//! `.mortice`, the native format: a solid, a sheet or an assembly, exactly as it is in memory.
//!
//! A header of 24 bytes is followed by the records of the version that it names. Records never change once released:
//! a new kind of data gets a new version with a module of its own, and every older module stays.

mod attributes;
mod model;
mod restore;
mod store;
mod v1;
mod v2;

use std::io::{self, Write};

use mortice_brep::Body;
use mortice_csg::Rounding;
use mortice_io::{Model, ParseError, Place};
use serde::{Deserialize, Serialize};

use crate::Solid;

/// Starts every file. The first byte is not ASCII, so that no tool takes the file for text.
const MAGIC: &[u8; 8] = b"\x89mortice";
/// The newest version. A solid is written in the oldest that holds it whole, so that more releases can read it.
const VERSION: u32 = 2;

/// Little-endian, with integers at their full width.
const ENCODING: bincode::config::Configuration<bincode::config::LittleEndian, bincode::config::Fixint> =
    bincode::config::legacy();

/// What a file holds.
pub(crate) enum Stored {
    Solid(Solid),
    Assembly(Model<Solid>),
}

pub(crate) fn write(solid: &Solid, out: &mut dyn Write) -> io::Result<()> {
    match solid.as_mesh() {
        Some(mesh) if mesh.attributes().is_some() || solid.rounding != Rounding::NONE => {
            write_records(2, v2::File::Mesh(attributes::store(mesh, solid.rounding)?), out)
        }
        _ => write_records(1, store::solid(solid)?, out),
    }
}

pub(crate) fn write_model(model: &Model<Solid>, out: &mut dyn Write) -> io::Result<()> {
    write_records(2, v2::File::Assembly(model::store(model)?), out)
}

pub(crate) fn write_sheet(sheet: &Body, out: &mut dyn Write) -> io::Result<()> {
    write_records(2, v2::File::Sheet(store::body(sheet)?), out)
}

fn write_records(version: u32, records: impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let records = bincode::serde::encode_to_vec(records, ENCODING).map_err(io::Error::other)?;
    out.write_all(MAGIC)?;
    out.write_all(&version.to_le_bytes())?;
    out.write_all(&crc32fast::hash(&records).to_le_bytes())?;
    out.write_all(&(records.len() as u64).to_le_bytes())?;
    out.write_all(&records)
}

pub(crate) fn read(bytes: &[u8]) -> Result<Stored, ParseError> {
    match checked_records(bytes).map_err(refusal)? {
        (1, records) => restore::solid(decoded(records)?).map(Stored::Solid),
        (_, records) => match decoded(records)? {
            v2::File::Mesh(mesh) => attributes::restore(mesh).map(Stored::Solid),
            v2::File::Assembly(assembly) => model::restore(assembly).map(Stored::Assembly),
            v2::File::Sheet(_) => Err(refusal("the file holds a sheet, and no solid".into())),
        },
    }
}

/// Nothing if the file holds solids.
pub(crate) fn read_sheet(bytes: &[u8]) -> Result<Option<Body>, ParseError> {
    match checked_records(bytes).map_err(refusal)? {
        (1, _) => Ok(None),
        (_, records) => match decoded(records)? {
            v2::File::Sheet(sheet) => restore::sheet(sheet).map(Some),
            _ => Ok(None),
        },
    }
}

fn refusal(cause: String) -> ParseError {
    ParseError::new(Place::Whole, cause)
}

fn decoded<'a, T: Deserialize<'a>>(records: &'a [u8]) -> Result<T, ParseError> {
    let (solid, length) = bincode::serde::borrow_decode_from_slice(records, ENCODING)
        .map_err(|error| refusal(format!("the records cannot be decoded: {error}")))?;
    if length != records.len() {
        return Err(refusal("there are bytes after the last record".into()));
    }
    Ok(solid)
}

/// The version, and what follows the header, once that has vouched for it.
fn checked_records(bytes: &[u8]) -> Result<(u32, &[u8]), String> {
    const CUT_SHORT: &str = "the file is cut short";
    let rest = bytes.strip_prefix(MAGIC).ok_or(match bytes {
        [] => "the file is empty",
        _ if MAGIC.starts_with(bytes) => CUT_SHORT,
        _ => "this is not a .mortice file: it does not start as one",
    })?;
    let (&version, rest) = rest.split_first_chunk().ok_or(CUT_SHORT)?;
    let version = u32::from_le_bytes(version);
    match version {
        0 => return Err("the file is damaged: there is no version 0".into()),
        1..=VERSION => {}
        newer => {
            let ours = env!("CARGO_PKG_VERSION");
            return Err(format!(
                "the file is in version {newer} of the format, and mortice {ours} reads up to version {VERSION}: \
                 use a newer mortice"
            ));
        }
    }
    let (&checksum, rest) = rest.split_first_chunk().ok_or(CUT_SHORT)?;
    let (&length, records) = rest.split_first_chunk().ok_or(CUT_SHORT)?;
    let length = u64::from_le_bytes(length);
    if (records.len() as u64) < length {
        return Err(CUT_SHORT.into());
    }
    if records.len() as u64 > length || crc32fast::hash(records) != u32::from_le_bytes(checksum) {
        return Err("the file is damaged: its checksum does not match".into());
    }
    Ok((version, records))
}
