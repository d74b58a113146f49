//! Files that are compressed as a whole.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Write};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use zip::ZipArchive;

use crate::text::printable;
use crate::{ParseError, Place};

/// A few megabytes can unpack to any size. Reading takes several times this much memory.
const MAX_UNPACKED: u64 = 1 << 30;

/// The contents of a gzip file or of a zip archive of one file. Anything else is its own contents.
///
/// A damaged file is refused, and so is one that holds more than 1 GiB.
pub fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>, ParseError> {
    let contents = match bytes {
        [0x1f, 0x8b, ..] => read_limited(MultiGzDecoder::new(bytes)),
        [b'P', b'K', 3, 4, ..] => only_member(bytes),
        _ => return Ok(bytes.into()),
    };
    let refuse = |error: io::Error| format!("it cannot be unpacked: {}", printable(&error.to_string()));
    contents.map(Cow::Owned).map_err(|error| ParseError::new(Place::Whole, refuse(error)))
}

fn only_member(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes))?;
    match archive.len() {
        1 => read_limited(archive.by_index(0)?),
        count => Err(io::Error::other(format!("the archive holds {count} files, not one"))),
    }
}

fn read_limited(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut contents = Vec::new();
    match reader.take(MAX_UNPACKED + 1).read_to_end(&mut contents)? as u64 {
        0..=MAX_UNPACKED => Ok(contents),
        _ => Err(io::Error::other(format!("it holds more than {} GiB", MAX_UNPACKED >> 30))),
    }
}

/// Writes what `print` does, as a gzip file.
pub fn gzip(out: &mut dyn Write, print: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut encoder = GzEncoder::new(out, Compression::default());
    print(&mut encoder)?;
    encoder.try_finish()
}
