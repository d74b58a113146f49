//! The XML of one model part of a 3MF archive.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};
use mortice_tree::Operation;
use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{NamespaceResolver, QName, ResolveResult};

use super::part_name;
use super::xml::{attributes, integer, real, unescaped};
use crate::text::{line_at, printable, quoted};
use crate::{ParseError, Place};

/// The elements by which extensions that are not read describe shapes.
const OTHER_SHAPES: [&str; 3] = ["beamlattice", "displacementmesh", "levelset"];

/// What the namespace of an extension has in its name: those that are read, and those that leave shapes alone.
const PRODUCTION: &str = "/3dmanufacturing/production/";
const BOOLEANS: &str = "/3dmanufacturing/booleanoperations/";
const HARMLESS: [&str; 4] = [
    "/3dmanufacturing/core/",
    "/3dmanufacturing/material/",
    "/3dmanufacturing/slice/",
    "/3dmanufacturing/trianglesets/",
];

pub(super) struct Part {
    /// The length of its unit.
    pub millimetres: f64,
    pub objects: BTreeMap<i64, Object>,
    pub items: Vec<Reference>,
    pub warnings: Vec<String>,
}

pub(super) struct Object {
    /// Whether it is part of the model, rather than a support or a surface.
    pub is_solid: bool,
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub components: Vec<Reference>,
    /// What is done with the components.
    pub operation: Operation,
}

/// A build item or a component.
pub(super) struct Reference {
    pub part: String,
    pub id: i64,
    pub map: DAffine3,
}

struct Parser<'a> {
    name: &'a str,
    part: Part,
    /// The namespace of the root, which is the core's in whichever version.
    core: Option<String>,
    /// The object whose elements are being read.
    open: Option<(i64, Object)>,
}

impl Part {
    pub fn parse(text: &str, name: &str) -> Result<Self, ParseError> {
        let part = Self { millimetres: 1.0, objects: BTreeMap::new(), items: Vec::new(), warnings: Vec::new() };
        let (mut reader, mut parser, mut depth) =
            (NsReader::from_str(text), Parser { name, part, core: None, open: None }, 0);
        loop {
            let event = reader.read_event();
            let step = match &event {
                Ok(Event::Start(element) | Event::Empty(element)) => parser.element(element, reader.resolver()),
                Ok(Event::Eof) => Err("the model is cut short".into()),
                Ok(_) => Ok(()),
                Err(error) => Err(printable(&error.to_string())),
            };
            step.map_err(|cause| {
                let line = line_at(text.as_bytes(), reader.buffer_position() as usize);
                ParseError::new(Place::Named(format!("{}, line {line}", printable(name))), cause)
            })?;
            depth += i64::from(matches!(event, Ok(Event::Start(_)))) - i64::from(matches!(event, Ok(Event::End(_))));
            if depth == 0 && parser.core.is_some() {
                parser.part.objects.extend(parser.open);
                return Ok(parser.part);
            }
        }
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.items.iter().chain(self.objects.values().flat_map(|object| &object.components))
    }
}

/// The name of a namespace. A prefix that was never declared has one that nothing else has.
fn namespace<'a>(resolved: ResolveResult<'a>) -> &'a str {
    match resolved {
        ResolveResult::Bound(namespace) => namespace.0,
        ResolveResult::Unbound => "",
        ResolveResult::Unknown(_) => UNDECLARED,
    }
}

const UNDECLARED: &str = "an undeclared prefix";

impl Parser<'_> {
    fn element(&mut self, element: &BytesStart<'_>, names: &NamespaceResolver) -> Result<(), String> {
        let (space, local) = names.resolve_element(element.name());
        let (space, local) = (namespace(space), local.into_inner());
        let Some(core) = &self.core else {
            self.core = Some(space.into());
            return if local == "model" {
                self.root(element, names)
            } else {
                Err(format!("expected a model, found {}", quoted(local.as_bytes())))
            };
        };
        let is_core = space == core;
        match (local, self.open.as_mut().map(|open| &mut open.1)) {
            ("vertex", Some(object)) if is_core => {
                let [x, y, z] = attributes(element, ["x", "y", "z"])?.map(|text| real(text.as_deref()));
                object.vertices.push(DVec3::new(x?, y?, z?));
            }
            ("triangle", Some(object)) if is_core => {
                let [a, b, c] = attributes(element, ["v1", "v2", "v3"])?.map(|text| match integer(text.as_deref())? {
                    index if (0..object.vertices.len() as i64).contains(&index) => Ok(index as u32),
                    index => {
                        Err(format!("a triangle uses vertex {index}, but there are only {}", object.vertices.len()))
                    }
                });
                object.triangles.push([a?, b?, c?]);
            }
            ("component", Some(object)) if is_core => object.components.push(reference(element, names, self.name)?),
            ("booleanshape" | "boolean", Some(object)) if space.contains(BOOLEANS) => {
                if local == "booleanshape" {
                    object.operation = operation(attributes(element, ["operation"])?[0].as_deref())?;
                }
                object.components.push(reference(element, names, self.name)?);
            }
            ("item", _) if is_core => self.part.items.push(reference(element, names, self.name)?),
            ("object", _) if is_core => self.begin_object(element)?,
            _ if OTHER_SHAPES.contains(&local) => {
                let name = quoted(element.name().as_ref().as_bytes());
                self.part.warnings.push(format!("skipped a {name}: only meshes and components are read"));
            }
            _ => {}
        }
        Ok(())
    }

    fn root(&mut self, element: &BytesStart<'_>, names: &NamespaceResolver) -> Result<(), String> {
        let [units, required] = attributes(element, ["unit", "requiredextensions"])?;
        self.part.millimetres = unit(units.as_deref())?;
        for prefix in required.iter().flat_map(|prefixes| prefixes.split_whitespace()) {
            let space = namespace(names.resolve_element(QName(&format!("{prefix}:model"))).0);
            if ![PRODUCTION, BOOLEANS].iter().chain(&HARMLESS).any(|known| space.contains(known)) {
                return Err(format!("the model requires an extension that is not read: {}", printable(space)));
            }
        }
        Ok(())
    }

    fn begin_object(&mut self, element: &BytesStart<'_>) -> Result<(), String> {
        self.part.objects.extend(self.open.take());
        let [id, kind] = attributes(element, ["id", "type"])?;
        let (id, is_solid) = (integer(id.as_deref())?, matches!(kind.as_deref(), None | Some("model")));
        if self.part.objects.contains_key(&id) {
            return Err(format!("object {id} is defined twice"));
        }
        let (vertices, triangles, components) = Default::default();
        self.open = Some((id, Object { is_solid, vertices, triangles, components, operation: Operation::Union }));
        Ok(())
    }
}

fn reference(element: &BytesStart<'_>, names: &NamespaceResolver, part: &str) -> Result<Reference, String> {
    let [id, transform] = attributes(element, ["objectid", "transform"])?;
    let numbers = transform.iter().flat_map(|text| text.split_whitespace()).map(|word| real(Some(word)));
    let map = match numbers.collect::<Result<Vec<_>, _>>()?.as_slice() {
        [] => DAffine3::IDENTITY,
        numbers if numbers.len() == 12 => DAffine3::from_cols_slice(numbers),
        numbers => return Err(format!("a transform has 12 numbers, not {}", numbers.len())),
    };
    let path = element.attributes().with_checks(false).flatten().find(|attribute| {
        let (space, local) = names.resolve_attribute(attribute.key);
        let space = namespace(space);
        local.as_ref() == "path" && (space.contains(PRODUCTION) || space.is_empty() || space == UNDECLARED)
    });
    let part = path.map_or(part.into(), |path| part_name(&unescaped(path.value)));
    Ok(Reference { part, id: integer(id.as_deref())?, map })
}

fn operation(name: Option<&str>) -> Result<Operation, String> {
    match name.unwrap_or("union") {
        "union" => Ok(Operation::Union),
        "difference" => Ok(Operation::Difference),
        "intersection" => Ok(Operation::Intersection),
        other => Err(format!("{} is not a Boolean operation", quoted(other.as_bytes()))),
    }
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
