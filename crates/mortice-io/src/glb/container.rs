//! The two ways to hold the JSON and its buffer in one file.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use gltf_json::Buffer;

use super::document::Document;
use crate::text::decode;
use crate::variants::refusal;
use crate::{ParseError, Place};

const MAGIC: &[u8] = b"glTF";
const VERSION: u32 = 2;
const HEADER: usize = 12;
const CHUNK_HEADER: usize = 8;
const JSON: &[u8] = b"JSON";
const BINARY: &[u8] = b"BIN\0";
/// Chunks, and the arrays in a buffer, start at multiples of this.
pub(super) const ALIGNMENT: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    /// `.glb`.
    Binary,
    /// `.gltf`, with the buffer in a data URI.
    Text,
}

/// The JSON, and the binary chunk if there is one.
pub(super) fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), ParseError> {
    let refuse = |at: usize, cause: String| Err(ParseError::new(Place::Byte(at), cause));
    if !bytes.starts_with(MAGIC) {
        return match decode(bytes).trim_ascii_start().first() {
            Some(b'{') => Ok((bytes, None)),
            _ => refuse(0, "a glTF file starts with `glTF` or with `{`, and this does not".into()),
        };
    }
    let word = |at: usize| bytes.get(at..)?.first_chunk().map(|&word| u32::from_le_bytes(word) as usize);
    let length = match (word(4), word(8)) {
        (Some(version), _) if version != VERSION as usize => {
            return refuse(4, format!("version {version} of GLB is not read, only {VERSION}"));
        }
        (_, Some(length)) if length <= bytes.len() => length,
        _ => return refuse(bytes.len(), "the file is cut short".into()),
    };
    let (mut at, mut json, mut binary) = (HEADER, None, None);
    while at + CHUNK_HEADER <= length {
        let start = at + CHUNK_HEADER;
        let Some(data) = word(at).and_then(|size| bytes[start..length].get(..size)) else {
            return refuse(at, "a chunk is longer than the rest of the file".into());
        };
        match &bytes[at + 4..start] {
            JSON => json = json.or(Some(data)),
            BINARY => binary = binary.or(Some(data)),
            _ => {}
        }
        at = start + data.len();
    }
    json.map_or_else(|| refuse(HEADER, "the file has no JSON chunk".into()), |json| Ok((json, binary)))
}

/// `binary` is the document's one buffer, of an aligned length.
pub(super) fn write(
    mut document: Document,
    binary: &[u8],
    container: Container,
    out: &mut dyn Write,
) -> io::Result<()> {
    if !binary.is_empty() {
        let uri = (container == Container::Text)
            .then(|| format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(binary)));
        document.buffers.push(Buffer {
            byte_length: binary.len().into(),
            name: None,
            uri,
            extensions: None,
            extras: None,
        });
    }
    let mut json = serde_json::to_vec(&document)?;
    if container == Container::Text {
        json.push(b'\n');
        return out.write_all(&json);
    }
    json.resize(json.len().next_multiple_of(ALIGNMENT), b' ');
    let chunks = [(JSON, &json[..]), (BINARY, binary)].into_iter().filter(|(_, data)| !data.is_empty());
    let length = HEADER + chunks.clone().map(|(_, data)| CHUNK_HEADER + data.len()).sum::<usize>();
    let length = u32::try_from(length).map_err(|_| refusal("a GLB file cannot hold more than 4 GiB"))?;
    out.write_all(&[MAGIC, &VERSION.to_le_bytes(), &length.to_le_bytes()].concat())?;
    for (kind, data) in chunks {
        out.write_all(&[&(data.len() as u32).to_le_bytes(), kind].concat())?;
        out.write_all(data)?;
    }
    Ok(())
}
