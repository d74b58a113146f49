//! The XML of one model part of a 3MF archive.

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::part_name;
use crate::text::{line_at, printable, quoted};
use crate::words::Words;
use crate::{ParseError, Place};

/// The elements by which extensions describe shapes.
const OTHER_SHAPES: [&str; 4] = ["beamlattice", "booleanshape", "displacementmesh", "levelset"];

pub(super) struct Model {
    /// The length of its unit.
    pub millimetres: f64,
    pub objects: BTreeMap<i64, Object>,
    pub items: Vec<Reference>,
    pub warnings: Vec<String>,
}

#[derive(Default)]
pub(super) struct Object {
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub components: Vec<Reference>,
}

/// A build item or a component.
pub(super) struct Reference {
    pub part: String,
    pub id: i64,
    pub map: DAffine3,
}

/// The object whose elements are being read.
struct OpenObject {
    id: i64,
    is_solid: bool,
    contents: Object,
}

impl Model {
    pub fn parse(text: &str, part: &str) -> Result<Self, ParseError> {
        let mut model = Self { millimetres: 1.0, objects: BTreeMap::new(), items: Vec::new(), warnings: Vec::new() };
        let (mut reader, mut open) = (Reader::from_str(text), None);
        loop {
            let step = match reader.read_event() {
                Ok(Event::Start(element) | Event::Empty(element)) => model.element(&element, part, &mut open),
                Ok(Event::End(element)) if element.local_name().as_ref() == "model" => break,
                Ok(Event::Eof) => Err("the model is cut short".into()),
                Ok(_) => Ok(()),
                Err(error) => Err(printable(&error.to_string())),
            };
            step.map_err(|cause| {
                let line = line_at(text.as_bytes(), reader.buffer_position() as usize);
                ParseError::new(Place::Named(format!("{}, line {line}", printable(part))), cause)
            })?;
        }
        model.close(open);
        Ok(model)
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.items.iter().chain(self.objects.values().flat_map(|object| &object.components))
    }

    fn element(&mut self, element: &BytesStart<'_>, part: &str, open: &mut Option<OpenObject>) -> Result<(), String> {
        // Extensions have elements of the same names, under a prefix.
        match (element.name().as_ref(), open.as_mut().map(|open| &mut open.contents)) {
            ("vertex", Some(object)) => {
                let [x, y, z] = attributes(element, ["x", "y", "z"])?.map(|text| real(text.as_deref()));
                object.vertices.push(DVec3::new(x?, y?, z?));
            }
            ("triangle", Some(object)) => {
                let [a, b, c] = attributes(element, ["v1", "v2", "v3"])?.map(|text| match integer(text.as_deref())? {
                    index if (0..object.vertices.len() as i64).contains(&index) => Ok(index as u32),
                    index => {
                        Err(format!("a triangle uses vertex {index}, but there are only {}", object.vertices.len()))
                    }
                });
                object.triangles.push([a?, b?, c?]);
            }
            ("component", Some(object)) => object.components.push(reference(element, part)?),
            ("item", _) => self.items.push(reference(element, part)?),
            ("object", _) => {
                self.close(open.take());
                let [id, kind] = attributes(element, ["id", "type"])?;
                let (id, is_solid) =
                    (integer(id.as_deref())?, matches!(kind.as_deref(), None | Some("model" | "solidsupport")));
                if self.objects.contains_key(&id) {
                    return Err(format!("object {id} is defined twice"));
                }
                *open = Some(OpenObject { id, is_solid, contents: Object::default() });
            }
            ("model", _) => self.millimetres = unit(attributes(element, ["unit"])?[0].as_deref())?,
            (name, _) if OTHER_SHAPES.contains(&element.local_name().as_ref()) => {
                self.warnings
                    .push(format!("skipped a {}: only meshes and components are read", quoted(name.as_bytes())));
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, open: Option<OpenObject>) {
        let Some(OpenObject { id, is_solid, mut contents }) = open else { return };
        if !is_solid && !contents.triangles.is_empty() {
            self.warnings.push(format!("skipped object {id}, which is a support, a surface or a modifier"));
            (contents.vertices, contents.triangles) = Default::default();
        }
        self.objects.insert(id, contents);
    }
}

/// The part that the package's relationships name as its model.
pub(super) fn start_part(relationships: &str) -> Option<String> {
    let mut reader = Reader::from_str(relationships);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => {
                if let Ok([Some(kind), Some(target)]) = attributes(&element, ["Type", "Target"])
                    && kind.ends_with("/3dmodel")
                {
                    return Some(unescaped(&target));
                }
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

fn unescaped(text: &str) -> String {
    quick_xml::escape::unescape(text).unwrap_or(text.into()).into_owned()
}

fn attributes<'a, const N: usize>(
    element: &'a BytesStart<'_>,
    names: [&str; N],
) -> Result<[Option<Cow<'a, str>>; N], String> {
    let mut values = [const { None }; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        if let Some(index) = names.iter().position(|&name| name == attribute.key.local_name().as_ref()) {
            values[index] = Some(attribute.value);
        }
    }
    Ok(values)
}

fn word(text: Option<&str>) -> Result<Option<&[u8]>, String> {
    text.map(|text| Some(text.trim().as_bytes())).ok_or_else(|| "the element lacks an attribute that it needs".into())
}

fn real(text: Option<&str>) -> Result<f64, String> {
    Words::new(b"").number(word(text)?).map_err(|error| error.cause)
}

fn integer(text: Option<&str>) -> Result<i64, String> {
    Words::new(b"").integer(word(text)?).map_err(|error| error.cause)
}

fn reference(element: &BytesStart<'_>, part: &str) -> Result<Reference, String> {
    let [id, path, transform] = attributes(element, ["objectid", "path", "transform"])?;
    let numbers = transform.iter().flat_map(|text| text.split_whitespace()).map(|word| real(Some(word)));
    let map = match numbers.collect::<Result<Vec<_>, _>>()?.as_slice() {
        [] => DAffine3::IDENTITY,
        numbers if numbers.len() == 12 => DAffine3::from_cols_slice(numbers),
        numbers => return Err(format!("a transform has 12 numbers, not {}", numbers.len())),
    };
    Ok(Reference {
        part: path.map_or(part.into(), |path| part_name(&unescaped(&path))),
        id: integer(id.as_deref())?,
        map,
    })
}

fn unit(name: Option<&str>) -> Result<f64, String> {
    match name.unwrap_or("millimeter").to_ascii_lowercase().as_str() {
        "micron" => Ok(0.001),
        "millimeter" => Ok(1.0),
        "centimeter" => Ok(10.0),
        "inch" => Ok(25.4),
        "foot" => Ok(304.8),
        "meter" => Ok(1000.0),
        other => Err(format!("{} is not a 3MF unit", quoted(other.as_bytes()))),
    }
}
