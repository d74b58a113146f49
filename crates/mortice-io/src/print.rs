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
    numbered(out, items.len(), |bytes, index| record(bytes, &items[index]))
}

/// Writes the bytes that `record` gives for each number below `count`, in order.
pub(crate) fn numbered(
    out: &mut dyn Write,
    count: usize,
    record: impl Fn(&mut Vec<u8>, usize) + Sync,
) -> io::Result<()> {
    let format = |&start: &usize| {
        let chunk = start..count.min(start + CHUNK);
        let mut bytes = Vec::with_capacity(64 * chunk.len());
        chunk.for_each(|index| record(&mut bytes, index));
        bytes
    };
    for batch in (0..count).step_by(CHUNK).collect::<Vec<_>>().chunks(CHUNKS_IN_BATCH) {
        for bytes in batch.par_iter().map(format).collect::<Vec<_>>() {
            out.write_all(&bytes)?;
        }
    }
    Ok(())
}

/// A name as one word, with nothing that starts a comment or continues a line.
pub(crate) fn word(name: &str) -> String {
    let is_special = |letter: char| {
        letter.is_whitespace() || letter.is_control() || matches!(letter, '#' | '\\' | '\u{80}'..='\u{bf}' | '\u{feff}')
    };
    if name.is_empty() { "_".into() } else { name.replace(is_special, "_") }
}

/// Each number after a space.
pub(crate) fn reals(bytes: &mut Vec<u8>, values: &[f64]) {
    for &value in values {
        bytes.push(b' ');
        real(bytes, value);
    }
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
