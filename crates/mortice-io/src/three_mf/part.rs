//! The XML of one model part of a 3MF archive.

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};
use mortice_tree::Operation;
use quick_xml::NsReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{NamespaceResolver, QName};

use super::part_name;
use super::properties::{Paint, Properties};
use super::xml::{UNDECLARED, attributes, foreign, index, integer, namespace, ours, real};
use crate::text::{line_at, printable, quoted};
use crate::{Label, ParseError, Place};

/// The elements by which extensions that are not read describe shapes.
const OTHER_SHAPES: [&str; 3] = ["beamlattice", "displacementmesh", "levelset"];

/// The attributes of a triangle, and then those in which slicers keep what their brushes paint.
const TRIANGLE: [&str; 15] = [
    "v1",
    "v2",
    "v3",
    "pid",
    "p1",
    "p2",
    "p3",
    "slic3rpe:mmu_segmentation",
    "slic3rpe:custom_supports",
    "slic3rpe:custom_seam",
    "slic3rpe:fuzzy_skin",
    "paint_color",
    "paint_supports",
    "paint_seam",
    "paint_fuzzy_skin",
];

/// What the namespace of an extension has in its name: those that are read, and those that leave shapes alone.
const PRODUCTION: &str = "/3dmanufacturing/production/";
const BOOLEANS: &str = "/3dmanufacturing/booleanoperations/";
const MATERIALS: &str = "/3dmanufacturing/material/";
const HARMLESS: [&str; 3] = ["/3dmanufacturing/core/", "/3dmanufacturing/slice/", "/3dmanufacturing/trianglesets/"];

#[derive(Default)]
pub(super) struct Part {
    /// The length of its unit.
    pub millimetres: f64,
    pub objects: BTreeMap<i64, Object>,
    pub items: Vec<Reference>,
    pub properties: Properties,
    pub warnings: Vec<String>,
    /// Why the first property that could not be read could not. Such a fault leaves the shapes whole.
    pub property_fault: Option<String>,
}

pub(super) struct Object {
    pub label: Label,
    /// Whether it is part of the model, rather than a support or a surface.
    pub is_solid: bool,
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// What a triangle has unless it says otherwise.
    pub paint: Option<Paint>,
    /// What each triangle says, up to the last that says anything.
    paints: Vec<Option<Paint>>,
    /// Whether a slicer's brush has marked a triangle.
    pub is_brushed: bool,
    /// In our own files: a number that the copies of one object share, and whether this is its mirror image.
    pub original: Option<u32>,
    pub is_mirrored: bool,
    pub components: Vec<Reference>,
    /// What is done with the components.
    pub operation: Operation,
}

impl Object {
    pub fn is_painted(&self) -> bool {
        self.paint.is_some() || !self.paints.is_empty()
    }

    pub fn paint_of(&self, triangle: usize) -> Option<Paint> {
        *self.paints.get(triangle)?
    }

    /// Reads the `pid`, `p1`, `p2` and `p3` of the last triangle.
    fn paint_last(&mut self, [group, first, second, third]: [Option<Cow<'_, str>>; 4]) -> Result<(), String> {
        self.paints.resize(self.triangles.len(), None);
        let read = |text: Option<Cow<'_, str>>| text.map(|text| index(Some(&text))).transpose();
        let group = read(group)?.or(self.paint.map(|paint| paint.group)).ok_or("a triangle names no group")?;
        let Some(first) = read(first)? else { return Ok(()) };
        let indices = [first, read(second)?.unwrap_or(first), read(third)?.unwrap_or(first)];
        self.paints[self.triangles.len() - 1] = Some(Paint { group, indices });
        Ok(())
    }
}

/// A build item or a component.
pub(super) struct Reference {
    pub part: String,
    pub id: i64,
    pub map: DAffine3,
    pub label: Label,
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
        let part = Self { millimetres: 1.0, ..Self::default() };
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
                let [a, b, c, group, first, second, third, brushes @ ..] = attributes(element, TRIANGLE)?;
                let paint = [group, first, second, third];
                object.is_brushed |= brushes.iter().flatten().any(|marks| !marks.is_empty());
                let [a, b, c] = [a, b, c].map(|text| match integer(text.as_deref())? {
                    index if (0..object.vertices.len() as i64).contains(&index) => Ok(index as u32),
                    index => {
                        Err(format!("a triangle uses vertex {index}, but there are only {}", object.vertices.len()))
                    }
                });
                object.triangles.push([a?, b?, c?]);
                if paint.iter().any(Option::is_some) {
                    let read = object.paint_last(paint);
                    self.tolerate(read);
                }
            }
            ("component", Some(object)) if is_core => object.components.push(reference(element, names, self.name)?),
            ("booleanshape" | "boolean", Some(object)) if space.contains(BOOLEANS) => {
                if local == "booleanshape" {
                    object.operation = operation(attributes(element, ["operation"])?[0].as_deref())?;
                }
                object.components.push(reference(element, names, self.name)?);
            }
            ("item", _) if is_core => self.part.items.push(reference(element, names, self.name)?),
            ("object", _) if is_core => self.begin_object(element, names)?,
            _ if OTHER_SHAPES.contains(&local) => {
                let name = quoted(element.name().as_ref().as_bytes());
                self.part.warnings.push(format!("skipped a {name}: only meshes and components are read"));
            }
            _ if is_core || space.contains(MATERIALS) => {
                let read = self.part.properties.element(local, element, names);
                self.tolerate(read);
            }
            _ => {}
        }
        Ok(())
    }

    /// The value of a property, or `None` and a warning.
    fn tolerate<T>(&mut self, read: Result<T, String>) -> Option<T> {
        read.map_err(|cause| _ = self.part.property_fault.get_or_insert(cause)).ok()
    }

    fn root(&mut self, element: &BytesStart<'_>, names: &NamespaceResolver) -> Result<(), String> {
        let [units, required] = attributes(element, ["unit", "requiredextensions"])?;
        self.part.millimetres = unit(units.as_deref())?;
        for prefix in required.iter().flat_map(|prefixes| prefixes.split_whitespace()) {
            let space = namespace(names.resolve_element(QName(&format!("{prefix}:model"))).0);
            if ![PRODUCTION, BOOLEANS, MATERIALS].iter().chain(&HARMLESS).any(|known| space.contains(known)) {
                return Err(format!("the model requires an extension that is not read: {}", printable(space)));
            }
        }
        Ok(())
    }

    fn begin_object(&mut self, element: &BytesStart<'_>, names: &NamespaceResolver) -> Result<(), String> {
        self.part.objects.extend(self.open.take());
        let [id, kind, name, group, at] = attributes(element, ["id", "type", "name", "pid", "pindex"])?;
        let (id, is_solid) = (integer(id.as_deref())?, matches!(kind.as_deref(), None | Some("model")));
        if self.part.objects.contains_key(&id) {
            return Err(format!("object {id} is defined twice"));
        }
        let read =
            |group: &str| Ok(Paint { group: index(Some(group))?, indices: [index(at.as_deref().or(Some("0")))?; 3] });
        let paint = group.and_then(|group| self.tolerate(read(&group)));
        let object = Object {
            label: named(name),
            is_solid,
            vertices: Vec::new(),
            triangles: Vec::new(),
            paint,
            paints: Vec::new(),
            is_brushed: false,
            original: ours(element, names, "original").and_then(|number| number.parse().ok()),
            is_mirrored: ours(element, names, "mirrored").is_some(),
            components: Vec::new(),
            operation: Operation::Union,
        };
        self.open = Some((id, object));
        Ok(())
    }
}

fn reference(element: &BytesStart<'_>, names: &NamespaceResolver, part: &str) -> Result<Reference, String> {
    let [id, transform, number] = attributes(element, ["objectid", "transform", "partnumber"])?;
    let numbers = transform.iter().flat_map(|text| text.split_whitespace()).map(|word| real(Some(word)));
    let map = match numbers.collect::<Result<Vec<_>, _>>()?.as_slice() {
        [] => DAffine3::IDENTITY,
        numbers if numbers.len() == 12 => DAffine3::from_cols_slice(numbers),
        numbers => return Err(format!("a transform has 12 numbers, not {}", numbers.len())),
    };
    let path = foreign(element, names, "path", |space| space.contains(PRODUCTION) || ["", UNDECLARED].contains(&space));
    let part = path.map_or(part.into(), |path| part_name(&path));
    let label = named(ours(element, names, "name").or(number));
    Ok(Reference { part, id: integer(id.as_deref())?, map, label })
}

fn named(name: Option<Cow<'_, str>>) -> Label {
    Label::new().with_name(name.as_deref().unwrap_or_default())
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
