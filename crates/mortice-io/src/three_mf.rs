//! 3MF: a zip archive of XML models, whose build items place objects made of meshes and other objects.

mod build;
mod palette;
mod part;
mod properties;
mod slicer;
mod submeshes;
mod write;
mod xml;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io::{Cursor, Read};

use glam::{DAffine3, DVec3};
use quick_xml::Reader;
use quick_xml::events::Event;
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use crate::text::{decode, printable};
use crate::{MeshModel, ParseError, Place, Texture, memory};
use part::Part;
pub(crate) use write::write;

/// The most XML unpacked from one archive: about 20 million triangles.
const MAX_UNZIPPED: u64 = 2 << 30;
/// Decoding and parsing take up to this many times the size of the XML.
const MEMORY_PER_BYTE: u64 = 3;

const RELATIONSHIPS: &str = "_rels/.rels";
const USUAL_MODEL: &str = "3D/3dmodel.model";

/// What is baked into an object that is placed in a mirror.
const MIRROR: DAffine3 = DAffine3::from_cols(DVec3::NEG_X, DVec3::Y, DVec3::Z, DVec3::ZERO);

pub(crate) fn read(bytes: &[u8]) -> Result<MeshModel, ParseError> {
    let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| {
        let cause = if bytes.starts_with(b"PK") {
            "the archive is cut short or damaged"
        } else {
            "a 3MF file is a zip archive, and this is not"
        };
        ParseError::new(Place::Whole, format!("{cause} ({error})"))
    })?;
    let index_of_part =
        (0..zip.len()).filter_map(|index| Some((part_name(&zip.name_for_index(index)?.ok()?), index))).collect();
    let mut archive = Archive { zip, index_of_part, unzipped: 0 };
    let root = archive.root()?;
    let mut parts = BTreeMap::new();
    let mut wanted = vec![root.clone()];
    while let Some(part) = wanted.pop() {
        if let Entry::Vacant(entry) = parts.entry(part.clone()) {
            let model = entry.insert(Part::parse(&archive.text(&part)?, &part)?);
            wanted.extend(model.references().map(|reference| &reference.part).filter(|other| **other != part).cloned());
        }
    }
    let mut settings = slicer::Settings::new();
    for part in slicer::SETTINGS {
        if archive.index_of_part.contains_key(part) {
            settings.extend(slicer::parse(&archive.text(part)?).map_err(|cause| error_in(part, cause))?);
        }
    }
    // Images come last, so that they take no room from what is needed.
    let mut images = BTreeMap::new();
    for part in parts.values_mut() {
        part.properties
            .load_textures(|name| images.entry(name.to_owned()).or_insert_with(|| archive.image(name)).clone().ok());
    }
    let mut model = build::model(&parts, &root, &settings)?;
    model
        .warnings
        .extend(images.into_values().filter_map(Result::err).map(|error| format!("skipped a texture: {error}")));
    Ok(model)
}

/// Names of parts ignore case and a leading slash, and may be percent-encoded.
fn part_name(name: &str) -> String {
    let mut pieces = name.trim_start_matches('/').split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).replace('\\', "/").to_lowercase()
}

fn error_in(part: &str, cause: impl ToString) -> ParseError {
    ParseError::new(Place::Named(printable(part)), printable(&cause.to_string()))
}

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    index_of_part: FxHashMap<String, usize>,
    unzipped: u64,
}

impl Archive<'_> {
    fn root(&mut self) -> Result<String, ParseError> {
        let named = match self.index_of_part.contains_key(RELATIONSHIPS) {
            true => start_part(&self.text(RELATIONSHIPS)?),
            false => None,
        };
        Ok(part_name(named.as_deref().unwrap_or(USUAL_MODEL)))
    }

    fn text(&mut self, part: &str) -> Result<String, ParseError> {
        Ok(String::from_utf8_lossy(&decode(&self.bytes(part)?)).into_owned())
    }

    fn image(&mut self, part: &str) -> Result<Texture, ParseError> {
        Texture::from_bytes(self.bytes(part)?).ok_or_else(|| error_in(part, "it is neither a PNG nor a JPEG"))
    }

    fn bytes(&mut self, part: &str) -> Result<Vec<u8>, ParseError> {
        let index = *self.index_of_part.get(part).ok_or_else(|| error_in(part, "the archive has no such part"))?;
        let file = self.zip.by_index(index).map_err(|error| error_in(part, error))?;
        let size = file.size();
        self.unzipped = self.unzipped.saturating_add(size);
        if self.unzipped > MAX_UNZIPPED {
            return Err(error_in(part, format!("the models unzip to more than {} GiB", MAX_UNZIPPED >> 30)));
        }
        if !memory::has_room(size * MEMORY_PER_BYTE) {
            return Err(error_in(part, format!("there is not enough memory for its {size} bytes")));
        }
        let mut bytes = Vec::new();
        // Asking for one byte more makes the reader reach the end, where it verifies the checksum.
        file.take(size + 1).read_to_end(&mut bytes).map_err(|error| error_in(part, error))?;
        if bytes.len() as u64 != size {
            return Err(error_in(part, "its size is not the one that the archive states"));
        }
        Ok(bytes)
    }
}

/// The part that the package's relationships name as its model.
fn start_part(relationships: &str) -> Option<String> {
    let mut reader = Reader::from_str(relationships);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => {
                if let Ok([Some(kind), Some(target)]) = xml::attributes(&element, ["Type", "Target"])
                    && kind.ends_with("/3dmodel")
                {
                    return Some(target.into_owned());
                }
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}
