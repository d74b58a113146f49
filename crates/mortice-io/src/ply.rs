//! Stanford PLY: text, and binary in either byte order.

mod columns;
mod write;

use std::ops::Range;
use std::path::Path;

use glam::DVec3;

use crate::builder::MeshBuilder;
use crate::text::{decode, quoted};
use crate::values::{Binary, Scalar, Values, whole};
use crate::words::{Words, keyword};
use crate::{MeshFile, ParseError, pieces};
use columns::{Column, Domain};
pub(crate) use write::write;

/// Starts a comment that names a texture.
const TEXTURE_FILE: &[u8] = b"TextureFile ";

struct Element {
    name: Vec<u8>,
    count: usize,
    properties: Vec<Property>,
}

/// What to do with a property. A list has the type of its length, then that of its items.
#[derive(Clone, Copy)]
enum Property {
    Coordinate(Scalar, usize),
    Face(Scalar, Scalar),
    Strips(Scalar, Scalar),
    /// With the index of its column.
    Kept(Scalar, usize),
    KeptList(Scalar, Scalar, usize),
    Other(Scalar),
    OtherList(Scalar, Scalar),
}

/// `folder` is where its textures are looked for.
pub(crate) fn read(bytes: &[u8], folder: Option<&Path>) -> Result<MeshFile, ParseError> {
    let text = decode(bytes);
    let mut words = Words::new(&text);
    if !words.anywhere().is_some_and(|word| word.eq_ignore_ascii_case(b"ply")) {
        return Err(words.error("a PLY file starts with `ply`"));
    }
    let (mut elements, mut big_endian, mut buffer) = (Vec::<Element>::new(), None, [0; 24]);
    let (mut columns, mut textures) = (Vec::new(), Vec::new());
    loop {
        words.skip_line();
        let word = words.anywhere().ok_or_else(|| words.missing("`end_header`"))?;
        match keyword(word, &mut buffer) {
            b"format" => {
                big_endian = match lower_case(&mut words, "a format")?.as_slice() {
                    b"ascii" => None,
                    b"binary_little_endian" => Some(false),
                    b"binary_big_endian" => Some(true),
                    other => return Err(words.error(format!("{} is not a PLY format", quoted(other)))),
                }
            }
            b"element" => {
                let (name, count) = (lower_case(&mut words, "a name")?, words.on_line());
                elements.push(Element { name, count: words.count(count)?, properties: Vec::new() });
            }
            b"property" => {
                let element = elements.last_mut().ok_or_else(|| words.error("a property comes before any element"))?;
                element.properties.push(read_property(&mut words, &element.name, &mut columns)?);
            }
            b"end_header" => break,
            b"comment" => {
                let comment = words.rest_of_line().split_at_checked(TEXTURE_FILE.len());
                let named = comment.filter(|(start, _)| start.eq_ignore_ascii_case(TEXTURE_FILE));
                textures.extend(named.map(|(_, name)| name.trim_ascii()));
            }
            b"obj_info" => {}
            // Some programs sign their name at the top without marking it as a comment.
            _ if elements.is_empty() => {}
            _ => return Err(words.error(format!("{} is not a keyword of a PLY header", quoted(word)))),
        }
    }
    let vertices = vertex_count(&elements).map_err(|cause| words.error(cause))?;
    elements.retain(|element| !element.properties.is_empty());
    let count = elements.iter().fold(0, |count, element| element.count.saturating_add(count));
    let finish = &|builder| columns::finish(builder, &columns, &textures, folder);
    match big_endian {
        None => pieces::records(words, count, finish, |words, records, builder| {
            read_records(words, &elements, vertices, records, builder)
        }),
        Some(big_endian) => whole(Binary::after_line(&text, words, big_endian), finish, |values, builder| {
            read_records(values, &elements, vertices, 0..count, builder)
        }),
    }
}

fn lower_case(words: &mut Words<'_>, what: &str) -> Result<Vec<u8>, ParseError> {
    words.on_line().map(<[u8]>::to_ascii_lowercase).ok_or_else(|| words.missing(what))
}

fn read_property(words: &mut Words<'_>, element: &[u8], columns: &mut Vec<Column>) -> Result<Property, ParseError> {
    let mut kind = lower_case(words, "a type")?;
    let mut size = None;
    if kind == b"list" {
        size = Some(scalar(&lower_case(words, "a type")?, words)?);
        kind = lower_case(words, "a type")?;
    }
    let scalar = scalar(&kind, words)?;
    let name = words.on_line().ok_or_else(|| words.missing("a name"))?;
    let mut keep = |domain| {
        columns.push(Column { name: String::from_utf8_lossy(name).into(), domain, scalar });
        columns.len() - 1
    };
    Ok(match (element, size, name.to_ascii_lowercase().as_slice()) {
        (b"face", Some(size), b"vertex_indices" | b"vertex_index") => Property::Face(size, scalar),
        (b"tristrips", Some(size), b"vertex_indices" | b"vertex_index") => Property::Strips(size, scalar),
        (b"face", Some(size), _) => Property::KeptList(size, scalar, keep(Domain::Corner)),
        (_, Some(size), _) => Property::OtherList(size, scalar),
        (b"vertex", None, &[axis @ b'x'..=b'z']) => Property::Coordinate(scalar, usize::from(axis - b'x')),
        // MeshLab saves the bits with which it marks its own work.
        (_, None, b"flags") if scalar == Scalar::I32 => Property::Other(scalar),
        (b"vertex", None, _) => Property::Kept(scalar, keep(Domain::Vertex)),
        (b"face", None, _) => Property::Kept(scalar, keep(Domain::Face)),
        _ => Property::Other(scalar),
    })
}

fn scalar(name: &[u8], words: &Words<'_>) -> Result<Scalar, ParseError> {
    Ok(match name {
        b"char" | b"int8" => Scalar::I8,
        b"uchar" | b"uint8" => Scalar::U8,
        b"short" | b"int16" => Scalar::I16,
        b"ushort" | b"uint16" => Scalar::U16,
        b"int" | b"int32" => Scalar::I32,
        b"uint" | b"uint32" => Scalar::U32,
        b"int64" => Scalar::I64,
        b"uint64" => Scalar::U64,
        b"float" | b"float32" => Scalar::F32,
        b"double" | b"float64" => Scalar::F64,
        _ => return Err(words.error(format!("{} is not a PLY type", quoted(name)))),
    })
}

fn vertex_count(elements: &[Element]) -> Result<usize, &'static str> {
    let element =
        elements.iter().find(|element| element.name == b"vertex").ok_or("the header has no `vertex` element")?;
    let has_axis =
        |axis| element.properties.iter().any(|&property| matches!(property, Property::Coordinate(_, at) if at == axis));
    if (0..3).all(has_axis) { Ok(element.count) } else { Err("the vertices lack one of the properties x, y and z") }
}

/// Reads these `records`, which are counted through all the elements.
fn read_records(
    values: &mut impl Values,
    elements: &[Element],
    vertices: usize,
    records: Range<usize>,
    builder: &mut MeshBuilder,
) -> Result<(), ParseError> {
    let mut end = 0;
    for element in elements {
        let (is_vertex, start) = (element.name == b"vertex", end);
        end = element.count.saturating_add(start);
        for _ in records.start.max(start)..records.end.min(end) {
            let mut position = DVec3::ZERO;
            for &property in &element.properties {
                match property {
                    Property::Coordinate(scalar, axis) => position[axis] = values.real(scalar)?,
                    Property::Face(size, index) => values.face(size, index, vertices, builder)?,
                    Property::Strips(size, index) => read_strips(values, size, index, builder)?,
                    Property::Kept(scalar, column) => builder.column(column).push(values.extra(scalar)?),
                    Property::KeptList(size, item, column) => {
                        let (length, column) = (values.count(size)?, builder.column(column));
                        column.push(length as f64);
                        (0..length).try_for_each(|_| values.extra(item).map(|value| column.push(value)))?;
                    }
                    Property::Other(scalar) => values.skip(scalar)?,
                    Property::OtherList(size, item) => (0..values.count(size)?).try_for_each(|_| values.skip(item))?,
                }
            }
            if is_vertex {
                builder.vertex(position).map_err(|cause| values.fault(cause))?;
            }
        }
    }
    Ok(())
}

/// Triangle strips, parted by the index −1.
fn read_strips(
    values: &mut impl Values,
    size: Scalar,
    index: Scalar,
    builder: &mut MeshBuilder,
) -> Result<(), ParseError> {
    let mut strip = Vec::new();
    for _ in 0..values.count(size)? {
        match values.real(index)? {
            ..0.0 => strip.clear(),
            vertex => strip.push(vertex as usize),
        }
        if let [.., a, b, c] = strip[..] {
            let triangle = if strip.len() % 2 == 1 { [a, b, c] } else { [b, a, c] };
            let added = triangle.into_iter().try_for_each(|vertex| builder.corner(vertex));
            added.and_then(|()| builder.end_face()).map_err(|cause| values.fault(cause))?;
        }
    }
    Ok(())
}
