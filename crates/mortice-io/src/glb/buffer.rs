//! The bytes that views refer to. They are all in the file: no other file or address is ever opened.

use std::cell::OnceCell;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;

use super::document::{Document, Lenient};
use super::get;
use crate::text::quoted;

pub(super) struct Buffers<'a> {
    pub document: &'a Document,
    pub file_length: usize,
    binary: Option<&'a [u8]>,
    /// The data URI of each buffer, once it is needed.
    decoded: Vec<OnceCell<Result<Vec<u8>, String>>>,
}

impl<'a> Buffers<'a> {
    pub fn new(document: &'a Document, binary: Option<&'a [u8]>, file_length: usize) -> Self {
        Self { document, file_length, binary, decoded: vec![OnceCell::new(); document.buffers.len()] }
    }

    /// The bytes of a view, and its stride.
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>), String> {
        let view = Lenient::get(&self.document.buffer_views, index, "buffer view")?;
        let bytes = self.buffer(view.buffer.value())?;
        let bytes = slice(bytes, view.byte_offset.unwrap_or_default().0, view.byte_length.0)
            .ok_or_else(|| format!("buffer view {index} reaches past the {} bytes of its buffer", bytes.len()))?;
        Ok((bytes, view.byte_stride.map(|stride| stride.0)))
    }

    fn buffer(&self, index: usize) -> Result<&[u8], String> {
        match (&get(&self.document.buffers, index, "buffer")?.uri, self.binary) {
            (Some(uri), _) => {
                let decoded = self.decoded[index].get_or_init(|| embedded(uri));
                decoded.as_deref().map_err(|cause| format!("buffer {index} {cause}"))
            }
            (None, Some(binary)) if index == 0 => Ok(binary),
            (None, _) => Err(format!("buffer {index} has no data")),
        }
    }
}

pub(super) fn slice(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(length).ok()?)
}

/// The contents of a data URI. An error is a predicate, whose subject the caller knows.
pub(super) fn embedded(uri: &str) -> Result<Vec<u8>, String> {
    let Some(rest) = uri.strip_prefix("data:") else {
        return Err(format!("is in {}, and other files are not read: export one .glb", quoted(uri.as_bytes())));
    };
    let (_, digits) = rest.split_once(";base64,").ok_or("is not in base 64")?;
    STANDARD_PAD_INDIFFERENT.decode(digits).map_err(|error| format!("is not in base 64 ({error})"))
}
