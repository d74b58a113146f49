//! Archives and GLB files, whose contents are changed while their checksums and lengths stay right.

use std::io::{Cursor, Read, Write};

use fastrand::Rng;
use zip::write::SimpleFileOptions;

use super::mutate::mutated;
use crate::Result;

/// The file's header and the first chunk's length and type; and just the last two.
const JSON_START: usize = 20;
const CHUNK_HEADER: usize = 8;

pub fn gzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    mortice_io::packing::gzip(&mut packed, |out| out.write_all(bytes))?;
    Ok(packed)
}

pub fn zip(parts: impl IntoIterator<Item = (impl AsRef<str>, Vec<u8>)>) -> Result<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        archive.start_file(name.as_ref(), SimpleFileOptions::default().compression_level(Some(1)))?;
        archive.write_all(&bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}

/// Changes the part that holds a random byte, so most often the largest.
pub fn mutated_zip(bytes: &[u8], random: &mut Rng) -> Result<Vec<u8>> {
    let (mut source, mut parts) = (zip::ZipArchive::new(Cursor::new(bytes))?, Vec::new());
    for index in 0..source.len() {
        let (mut part, mut bytes) = (source.by_index(index)?, Vec::new());
        part.read_to_end(&mut bytes)?;
        parts.push((part.name()?.into_owned(), bytes));
    }
    let mut place = random.usize(..=parts.iter().map(|(_, bytes)| bytes.len()).sum::<usize>());
    for (_, bytes) in &mut parts {
        if place <= bytes.len() {
            *bytes = mutated(bytes, random);
            break;
        }
        place -= bytes.len();
    }
    zip(parts)
}

pub fn glb(json: &[u8], binary: &[u8]) -> Vec<u8> {
    let word = |number: usize| (number as u32).to_le_bytes();
    let length = JSON_START + json.len() + CHUNK_HEADER + binary.len();
    [b"glTF", &word(2)[..], &word(length), &word(json.len()), b"JSON", json, &word(binary.len()), b"BIN\0", binary]
        .concat()
}

pub fn mutated_glb(bytes: &[u8], random: &mut Rng) -> Result<Vec<u8>> {
    let length =
        bytes.get(JSON_START - CHUNK_HEADER..).and_then(<[u8]>::first_chunk).map(|&word| u32::from_le_bytes(word));
    let chunks = length.and_then(|length| bytes.get(JSON_START..)?.split_at_checked(length as usize));
    let (json, rest) = chunks.ok_or("a GLB sample is cut short")?;
    let mut binary = rest.get(CHUNK_HEADER..).unwrap_or_default().to_vec();
    if binary.is_empty() || random.bool() {
        return Ok(glb(&mutated(json, random), &binary));
    }
    // Overwriting keeps the arrays in place, and two such bytes make an `f32` huge or NaN.
    for _ in 0..random.usize(1..4) {
        let (at, byte) = (random.usize(..binary.len()), [0, 1, 0x7f, 0xff, random.u8(..)][random.usize(..5)]);
        binary.iter_mut().skip(at).take(random.usize(1..=2)).for_each(|old| *old = byte);
    }
    Ok(glb(json, &binary))
}
