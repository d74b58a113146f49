//! What slicers say, beside the model, of each object: its name, and its volumes, of which some are holes or modifiers.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::xml::{attributes, integer};
use crate::Label;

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
    pub label: Label,
}

#[derive(Default)]
pub(super) struct Object {
    pub label: Label,
    pub volumes: Vec<Volume>,
}

/// The root model's objects, by their ids.
pub(super) type Settings = BTreeMap<i64, Object>;

pub(super) fn parse(text: &str) -> Result<Settings, String> {
    let (mut reader, mut settings, mut object) = (Reader::from_str(text), Settings::new(), None);
    // Slicers have written names without escaping them.
    reader.config_mut().allow_dangling_amp = true;
    let mut is_in_volume = false;
    loop {
        let event = reader.read_event().map_err(|error| error.to_string())?;
        match &event {
            Event::Start(element) if element.name().as_ref() == "object" => {
                object = Some(integer(attributes(element, ["id"])?[0].as_deref())?);
            }
            Event::End(element) if element.name().as_ref() == "object" => object = None,
            Event::End(element) if is_volume(element.name().as_ref()) => is_in_volume = false,
            Event::Start(element) | Event::Empty(element) => {
                let Some(object) = object.map(|id| settings.entry(id).or_default()) else { continue };
                if is_volume(element.name().as_ref()) {
                    object.volumes.push(volume(element)?);
                    is_in_volume = matches!(event, Event::Start(_));
                } else if element.name().as_ref() == "metadata"
                    && let Ok([Some(key), Some(value)]) = attributes(element, ["key", "value"])
                {
                    describe(object, is_in_volume, &key, &value);
                }
            }
            Event::Eof => return Ok(settings),
            _ => {}
        }
    }
}

fn is_volume(name: &str) -> bool {
    matches!(name, "volume" | "part")
}

fn volume(element: &BytesStart<'_>) -> Result<Volume, String> {
    let [id, first, last, kind] = attributes(element, ["id", "firstid", "lastid", "subtype"])?;
    let index = |text: Option<&str>| usize::try_from(integer(text)?).map_err(|error| error.to_string());
    let extent = match first {
        Some(first) => Extent::Triangles(index(Some(&first))?..=index(last.as_deref())?),
        None => Extent::Component(integer(id.as_deref())?),
    };
    Ok(Volume { extent, role: kind.map_or(Role::Material, |kind| role(&kind)), label: Label::new() })
}

fn describe(object: &mut Object, is_in_volume: bool, key: &str, value: &str) {
    match (key, object.volumes.last_mut()) {
        ("name", Some(volume)) if is_in_volume => volume.label = Label::new().with_name(value),
        ("name", _) => object.label = Label::new().with_name(value),
        ("volume_type" | "part_type", Some(volume)) => volume.role = role(value),
        ("modifier", Some(volume)) if value == "1" && volume.role == Role::Material => volume.role = Role::Modifier,
        _ => {}
    }
}

fn role(kind: &str) -> Role {
    match kind {
        "NegativeVolume" | "negative_part" => Role::Hole,
        "ParameterModifier" | "SupportEnforcer" | "SupportBlocker" => Role::Modifier,
        "modifier_part" | "support_enforcer" | "support_blocker" => Role::Modifier,
        _ => Role::Material,
    }
}
