//! What slicers say, beside the model, of the volumes of each object: some are holes, and some only change settings.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::xml::{attributes, integer};

/// Where PrusaSlicer and its kin keep them, and where Bambu Studio and its kin do.
pub(super) const SETTINGS: [&str; 2] = ["metadata/slic3r_pe_model.config", "metadata/model_settings.config"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Material,
    Hole,
    /// A region of other settings, or of more or less support.
    Modifier,
}

pub(super) enum Extent {
    Triangles(RangeInclusive<usize>),
    /// The component that places the object with this id.
    Component(i64),
}

pub(super) struct Volume {
    pub extent: Extent,
    pub role: Role,
}

/// The volumes of the root model's objects, by their ids.
pub(super) type Volumes = BTreeMap<i64, Vec<Volume>>;

pub(super) fn parse(text: &str) -> Result<Volumes, String> {
    let (mut reader, mut volumes, mut object) = (Reader::from_str(text), Volumes::new(), None);
    // Slicers have written names without escaping them.
    reader.config_mut().allow_dangling_amp = true;
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(element) if element.name().as_ref() == "object" => {
                object = Some(integer(attributes(&element, ["id"])?[0].as_deref())?);
            }
            Event::End(element) if element.name().as_ref() == "object" => object = None,
            Event::Start(element) | Event::Empty(element) => {
                object.map(|id| describe(&element, volumes.entry(id).or_default())).transpose()?;
            }
            Event::Eof => return Ok(volumes),
            _ => {}
        }
    }
}

fn describe(element: &BytesStart<'_>, volumes: &mut Vec<Volume>) -> Result<(), String> {
    match element.name().as_ref() {
        "volume" | "part" => {
            let [id, first, last, kind] = attributes(element, ["id", "firstid", "lastid", "subtype"])?;
            let index = |text: Option<&str>| usize::try_from(integer(text)?).map_err(|error| error.to_string());
            let extent = match first {
                Some(first) => Extent::Triangles(index(Some(&first))?..=index(last.as_deref())?),
                None => Extent::Component(integer(id.as_deref())?),
            };
            volumes.push(Volume { extent, role: kind.map_or(Role::Material, |kind| role(&kind)) });
        }
        "metadata" => {
            if let (Ok([Some(key), Some(value)]), Some(volume)) =
                (attributes(element, ["key", "value"]), volumes.last_mut())
            {
                match (&*key, &*value) {
                    ("volume_type" | "part_type", kind) => volume.role = role(kind),
                    ("modifier", "1") if volume.role == Role::Material => volume.role = Role::Modifier,
                    _ => {}
                }
            }
        }
        _ => {}
    }
    Ok(())
}

fn role(kind: &str) -> Role {
    match kind {
        "NegativeVolume" | "negative_part" => Role::Hole,
        "ParameterModifier" | "SupportEnforcer" | "SupportBlocker" => Role::Modifier,
        "modifier_part" | "support_enforcer" | "support_blocker" => Role::Modifier,
        _ => Role::Material,
    }
}
