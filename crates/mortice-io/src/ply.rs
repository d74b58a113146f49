//! Stanford PLY: text, and binary in either byte order.

use std::io::{self, Write};
use std::ops::Range;

use glam::DVec3;
use mortice_mesh::Mesh;

use crate::builder::MeshBuilder;
use crate::text::{decode, quoted};
use crate::values::{Binary, Scalar, Values, whole};
use crate::words::{Words, keyword};
use crate::{Encoding, MeshFile, ParseError, off, pieces, print};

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
    Other(Scalar),
    OtherList(Scalar, Scalar),
}

pub(crate) fn read(bytes: &[u8]) -> Result<MeshFile, ParseError> {
    let text = decode(bytes);
    let mut words = Words::new(&text);
    if !words.anywhere().is_some_and(|word| word.eq_ignore_ascii_case(b"ply")) {
        return Err(words.error("a PLY file starts with `ply`"));
    }
    let (mut elements, mut big_endian, mut buffer) = (Vec::<Element>::new(), None, [0; 24]);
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
                element.properties.push(read_property(&mut words, &element.name)?);
            }
            b"end_header" => break,
            b"comment" | b"obj_info" => {}
            // Some programs sign their name at the top without marking it as a comment.
            _ if elements.is_empty() => {}
            _ => return Err(words.error(format!("{} is not a keyword of a PLY header", quoted(word)))),
        }
    }
    let vertices = vertex_count(&elements).map_err(|cause| words.error(cause))?;
    elements.retain(|element| !element.properties.is_empty());
    let count = elements.iter().fold(0, |count, element| element.count.saturating_add(count));
    match big_endian {
        None => pieces::records(words, count, |words, records, builder| {
            read_records(words, &elements, vertices, records, builder)
        }),
        Some(big_endian) => whole(Binary::after_line(&text, words, big_endian), |values, builder| {
            read_records(values, &elements, vertices, 0..count, builder)
        }),
    }
}

fn lower_case(words: &mut Words<'_>, what: &str) -> Result<Vec<u8>, ParseError> {
    words.on_line().map(<[u8]>::to_ascii_lowercase).ok_or_else(|| words.missing(what))
}

fn read_property(words: &mut Words<'_>, element: &[u8]) -> Result<Property, ParseError> {
    let first = lower_case(words, "a type")?;
    if first == b"list" {
        let size = scalar(&lower_case(words, "a type")?, words)?;
        let item = scalar(&lower_case(words, "a type")?, words)?;
        return Ok(match (element, lower_case(words, "a name")?.as_slice()) {
            (b"face", b"vertex_indices" | b"vertex_index") => Property::Face(size, item),
            (b"tristrips", b"vertex_indices" | b"vertex_index") => Property::Strips(size, item),
            _ => Property::OtherList(size, item),
        });
    }
    let scalar = scalar(&first, words)?;
    Ok(match (element, lower_case(words, "a name")?.as_slice()) {
        (b"vertex", &[axis @ b'x'..=b'z']) => Property::Coordinate(scalar, usize::from(axis - b'x')),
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

pub(crate) fn write(mesh: &Mesh, encoding: Encoding, out: &mut dyn Write) -> io::Result<()> {
    let format = if encoding == Encoding::Text { "ascii" } else { "binary_little_endian" };
    writeln!(out, "ply\nformat {format} 1.0\ncomment mortice, millimetres")?;
    writeln!(
        out,
        "element vertex {}\nproperty double x\nproperty double y\nproperty double z",
        mesh.positions().len()
    )?;
    writeln!(out, "element face {}\nproperty list uchar int vertex_indices\nend_header", mesh.triangles().len())?;
    if encoding == Encoding::Text {
        return off::write_records(mesh, out);
    }
    print::records(out, mesh.positions(), |bytes, position| {
        bytes.extend_from_slice(position.to_array().map(f64::to_le_bytes).as_flattened());
    })?;
    print::records(out, mesh.triangles(), |bytes, triangle| {
        bytes.push(3);
        bytes.extend_from_slice(triangle.map(u32::to_le_bytes).as_flattened());
    })
}
