//! Formats the records of a mesh file on all cores.

use std::io::{self, Write};

use glam::DVec3;
use mortice_parallel::prelude::*;

/// Records formatted by one task: enough to outweigh its scheduling.
const CHUNK: usize = 4096;
/// Chunks held in memory at once.
const CHUNKS_IN_BATCH: usize = 64;

/// Writes the bytes that `record` gives for each item, in order.
pub(crate) fn records<T: Sync>(
    out: &mut dyn Write,
    items: &[T],
    record: impl Fn(&mut Vec<u8>, &T) + Sync,
) -> io::Result<()> {
    let format = |chunk: &[T]| {
        let mut bytes = Vec::with_capacity(64 * chunk.len());
        chunk.iter().for_each(|item| record(&mut bytes, item));
        bytes
    };
    for batch in items.chunks(CHUNK * CHUNKS_IN_BATCH) {
        for bytes in batch.par_chunks(CHUNK).map(format).collect::<Vec<_>>() {
            out.write_all(&bytes)?;
        }
    }
    Ok(())
}

/// A number in the shortest form that reads back exactly.
pub(crate) fn real(bytes: &mut Vec<u8>, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    bytes.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
}

pub(crate) fn real_text(value: f64) -> String {
    let mut bytes = Vec::new();
    real(&mut bytes, value);
    bytes.into_iter().map(char::from).collect()
}

pub(crate) fn index(bytes: &mut Vec<u8>, value: u32) {
    bytes.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

pub(crate) fn point_line(bytes: &mut Vec<u8>, prefix: &str, point: DVec3) {
    line(bytes, prefix, point.to_array(), real);
}

pub(crate) fn index_line(bytes: &mut Vec<u8>, prefix: &str, indices: [u32; 3]) {
    line(bytes, prefix, indices, index);
}

fn line<T>(bytes: &mut Vec<u8>, prefix: &str, values: [T; 3], print: impl Fn(&mut Vec<u8>, T)) {
    bytes.extend_from_slice(prefix.as_bytes());
    for (value, separator) in values.into_iter().zip(*b"  \n") {
        print(bytes, value);
        bytes.push(separator);
    }
}
