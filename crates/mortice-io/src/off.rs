//! Geomview OFF, with its variants `[ST][C][N][4][n]OFF [BINARY]`.

use std::io::{self, Write};
use std::ops::Range;

use glam::DVec3;
use mortice_mesh::{Attributes, Colour, Mesh, Semantic};

use crate::builder::MeshBuilder;
use crate::colouring::{VertexColours, colour_channel, neutral};
use crate::text::{decode, quoted};
use crate::values::{Binary, Scalar, Values, whole};
use crate::words::Words;
use crate::{MeshFile, ParseError, pieces, print};

pub(crate) fn read(bytes: &[u8]) -> Result<MeshFile, ParseError> {
    let text = decode(bytes);
    let mut words = Words::new(&text);
    let first = words.anywhere().ok_or_else(|| words.missing("`OFF`"))?;
    // The keyword is optional, and some programs put no space between it and the first count.
    let (name, digits) = first.split_at(first.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1));
    let name = name.to_ascii_uppercase();
    let flags = name.strip_suffix(b"OFF").unwrap_or(&name);
    if !flags.iter().all(|flag| b"STCN4".contains(flag)) {
        return Err(words.error(format!("expected `OFF`, found {}", quoted(first))));
    }
    if first.get(flags.len().wrapping_sub(1)) == Some(&b'n') && first.ends_with(b"OFF") && words.next_count()? != 3 {
        return Err(words.error("only three dimensions are read"));
    }
    let homogeneous = flags.contains(&b'4');
    let [normals, colours] = [(b'N', 3), (b'C', 4)].map(|(flag, count)| if flags.contains(&flag) { count } else { 0 });
    let word = if digits.is_empty() { words.anywhere() } else { Some(digits) };
    if word.is_some_and(|word| word.eq_ignore_ascii_case(b"BINARY")) {
        let extras = normals + colours + if flags.contains(&b'T') { 2 } else { 0 };
        let mut values = Binary::after_line(&text, words, true);
        let counts = [values.count(Scalar::I32)?, values.count(Scalar::I32)?, values.count(Scalar::I32)?];
        let end_record = |values: &mut Binary<'_>, is_face, rest: &mut [f64]| {
            let count = if is_face { values.count(Scalar::I32)? } else { extras };
            for at in 0..count {
                let value = values.real(Scalar::F32)?;
                rest.get_mut(at).into_iter().for_each(|place| *place = value);
            }
            Ok(if is_face { count } else { normals + colours })
        };
        let layout = Layout { vertices: counts[0], homogeneous, normals, has_colours: colours > 0 };
        return whole(values, &finish, |values, builder| {
            layout.read(values, 0..counts[0] + counts[1], builder, end_record)
        });
    }
    let counts = [words.count(word)?, words.next_count()?];
    // The count of edges is not needed. Where it is not beside the others, it is alone on a line, which no vertex is.
    let (mut ahead, has_edges) = (words.clone(), words.on_line().is_some());
    if !has_edges && ahead.next_count().is_ok() && ahead.on_line().is_none() {
        words = ahead;
    }
    words.skip_line();
    let layout = Layout { vertices: counts[0], homogeneous, normals, has_colours: colours > 0 };
    pieces::records(words, counts[0].saturating_add(counts[1]), &finish, |words, records, builder| {
        layout.read(words, records, builder, |words, _, rest| {
            let count = words.numbers(rest).unwrap_or(0);
            words.skip_line();
            Ok(count)
        })
    })
}

struct Layout {
    vertices: usize,
    homogeneous: bool,
    /// How many numbers come between a position and its colour.
    normals: usize,
    has_colours: bool,
}

impl Layout {
    /// Reads these records. The vertices come first, and then the faces.
    ///
    /// `end_record` is told whether it is a face. It reads the numbers that are left, and gives their count.
    fn read<V: Values>(
        &self,
        values: &mut V,
        records: Range<usize>,
        builder: &mut MeshBuilder,
        end_record: impl Fn(&mut V, bool, &mut [f64]) -> Result<usize, ParseError>,
    ) -> Result<(), ParseError> {
        for record in records {
            let is_face = record >= self.vertices;
            if is_face {
                values.face(Scalar::I32, Scalar::I32, self.vertices, builder)?;
            } else {
                let point = DVec3::new(values.real(Scalar::F32)?, values.real(Scalar::F32)?, values.real(Scalar::F32)?);
                let weight = if self.homogeneous { values.real(Scalar::F32)? } else { 1.0 };
                builder.vertex(point / weight).map_err(|cause| values.fault(cause))?;
            }
            let (mut rest, start) = ([f64::NAN; 7], if is_face { 0 } else { self.normals });
            // A single number is an index into a colour map, which no file has.
            if end_record(values, is_face, &mut rest[..start + 4])? >= start + 3 && (is_face || self.has_colours) {
                let index = if is_face { record - self.vertices } else { record };
                builder.column(2 * usize::from(is_face)).push(index as f64);
                builder.column(2 * usize::from(is_face) + 1).extend(&rest[start..start + 4]);
            }
        }
        Ok(())
    }
}

/// The columns are the vertices that have a colour and those colours, and then the same for faces, whose colours win.
fn finish(mut builder: MeshBuilder) -> Result<MeshFile, ParseError> {
    let mut columns = std::mem::take(&mut builder.columns);
    let of_faces = columns.len() > 2;
    let (Some(values), Some(records)) = (columns.pop(), columns.pop()) else { return builder.finish() };
    let mut rows = vec![None; if of_faces { builder.face_count() } else { builder.vertex_count() }];
    (0..).zip(records).for_each(|(row, record)| rows[record as usize] = Some(row));
    let (file, origins) = builder.finish_with_origins()?;
    let indices = origins.iter().map(|origin| {
        let [a, b, c] = if of_faces { [origin.face; 3] } else { origin.vertices }.map(|record| rows[record as usize]);
        Some([a?, b?, c?])
    });
    let channel = colour_channel(values, indices);
    Ok(file.with_attributes(Attributes::new(origins.len()), [(Semantic::Colour, channel)]))
}

/// Colours go with the faces, unless they vary over some.
pub(crate) fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let of_vertices = mesh.attributes().and_then(|attributes| VertexColours::unless_flat(mesh, attributes));
    let keyword = if of_vertices.is_some() { "COFF" } else { "OFF" };
    writeln!(out, "{keyword}\n{} {} 0", mesh.positions().len(), mesh.triangles().len())?;
    let print = |bytes: &mut Vec<u8>, colour: Option<Colour>| {
        colour.inspect(|colour| print::reals(bytes, &colour.to_bytes().map(f64::from)));
    };
    let of_faces = mesh.attributes().filter(|_| of_vertices.is_none());
    write_records(
        mesh,
        out,
        |bytes, vertex| print(bytes, of_vertices.as_ref().map(|all| all.colours[vertex].unwrap_or_else(neutral))),
        |bytes, face| print(bytes, of_faces.and_then(|all| Some(all.corner_colours(face)?[0]))),
    )
}

/// Vertices, then faces, as OFF and text PLY both have them. The functions add to the line of each.
pub(crate) fn write_records(
    mesh: &Mesh,
    out: &mut dyn Write,
    of_vertex: impl Fn(&mut Vec<u8>, usize) + Sync,
    of_face: impl Fn(&mut Vec<u8>, usize) + Sync,
) -> io::Result<()> {
    let extend = |bytes: &mut Vec<u8>, more: &dyn Fn(&mut Vec<u8>)| {
        let ending = bytes.pop();
        more(bytes);
        bytes.extend(ending);
    };
    print::numbered(out, mesh.positions().len(), |bytes, vertex| {
        print::point_line(bytes, "", mesh.positions()[vertex]);
        extend(bytes, &|bytes| of_vertex(bytes, vertex));
    })?;
    print::numbered(out, mesh.triangles().len(), |bytes, face| {
        print::index_line(bytes, "3 ", mesh.triangles()[face]);
        extend(bytes, &|bytes| of_face(bytes, face));
    })
}
