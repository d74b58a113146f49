//! STL, text and binary.

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;

use crate::builder::{MeshBuilder, Numbering};
use crate::text::{decode, line_at, quoted};
use crate::words::{Words, keyword};
use crate::{Encoding, MeshFile, ParseError, Place, pieces, print};

/// Free text, then the number of triangles.
const HEADER: usize = 80 + 4;
/// A normal and three corners as `f32`, then two spare bytes.
const RECORD: usize = 4 * 12 + 2;
/// The records that are read and welded together: as many as stay in the cache.
const PIECE: usize = 8192;

const NO_END: &str = "the file is cut short: it has no `endsolid`";

pub(crate) fn read(bytes: &[u8]) -> Result<MeshFile, ParseError> {
    // Many binary headers start with `solid`, so the length decides first.
    if claimed_count(bytes).is_some_and(|count| (bytes.len() - HEADER) as u64 == count * RECORD as u64) {
        return read_binary(bytes);
    }
    let text = decode(bytes);
    // The count of a binary file below 800 MB has a zero byte. In text, zeros may only pad the name on the first line.
    let start = &text[..text.len().min(4 * HEADER)];
    let after_name =
        start.iter().position(|byte| matches!(byte, b'\n' | b'\r')).map(|end| start[end..].trim_ascii_start());
    let has_facet = after_name.is_some_and(|rest| {
        rest.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"facet")) && !rest.contains(&0)
    });
    if start[..start.len().min(HEADER + RECORD)].contains(&0) && !has_facet {
        read_binary(bytes)
    } else {
        read_text(&text)
    }
}

fn claimed_count(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(..HEADER)?.last_chunk()?).into())
}

fn read_binary(bytes: &[u8]) -> Result<MeshFile, ParseError> {
    let cut_short = |how: &str| ParseError::new(Place::Byte(bytes.len()), format!("the file is cut short{how}"));
    let claimed = claimed_count(bytes).ok_or_else(|| cut_short(" in its header"))? as usize;
    let (mut records, padding) = bytes[HEADER..].as_chunks::<RECORD>();
    let held = records.len();
    if claimed > held {
        return Err(cut_short(&format!(": its header claims {claimed} triangles, and it holds {held}")));
    }
    let mut warning = None;
    if claimed < held && padding.is_empty() {
        warning = Some(format!("the header claims {claimed} triangles; read all {held} that the file holds"));
    } else if claimed < held {
        warning = Some(format!("ignored {} bytes after the last triangle", (held - claimed) * RECORD + padding.len()));
        records = &records[..claimed];
    }
    let pieces = records.par_chunks(PIECE).enumerate().map(|(piece, records)| {
        let mut builder = MeshBuilder::default();
        for (index, record) in (piece * PIECE..).zip(records) {
            let place = Place::Byte(HEADER + index * RECORD);
            add_record(&mut builder, record).map_err(|cause| ParseError::new(place, cause))?;
        }
        Ok(builder.welded())
    });
    let pieces = pieces.collect::<Vec<_>>().into_iter().collect::<Result<_, ParseError>>()?;
    let mut builder = MeshBuilder::joined(pieces, Numbering::Piece);
    builder.warnings.extend(warning);
    builder.finish()
}

fn add_record(builder: &mut MeshBuilder, record: &[u8; RECORD]) -> Result<(), String> {
    for corner in record[12..48].as_chunks::<4>().0.as_chunks::<3>().0 {
        add_corner(builder, Vec3::from(corner.map(f32::from_le_bytes)).as_dvec3())?;
    }
    builder.end_face()
}

fn add_corner(builder: &mut MeshBuilder, position: DVec3) -> Result<(), String> {
    builder.corner(builder.vertex_count())?;
    builder.vertex(position)
}

fn read_text(text: &[u8]) -> Result<MeshFile, ParseError> {
    let in_pieces = || {
        let pieces =
            pieces::cut(text, |line| line.last_chunk::<8>().is_some_and(|end| end.eq_ignore_ascii_case(b"endfacet")))?;
        let parsed = pieces.par_iter().map(|piece| read_facets(piece).ok()).collect::<Option<Vec<_>>>()?;
        let (builders, ends): (_, Vec<_>) = parsed.into_iter().unzip();
        Some((MeshBuilder::joined(builders, Numbering::Piece), ends.into_iter().flatten().last()))
    };
    let (builder, ended) = in_pieces().map_or_else(|| read_facets(text), Ok)?;
    let (mut file, ended) = (builder.finish()?, ended == Some(true));
    // Some programs leave out the last line, which does no harm if the mesh is whole.
    if !ended && (file.mesh.is_empty() || !file.mesh.is_closed()) {
        return Err(ParseError::new(Place::Line(line_at(text, text.len())), NO_END));
    }
    file.warnings.extend((!ended).then(|| "the file has no `endsolid`: it may be cut short".into()));
    Ok(file)
}

/// The facets, and whether the last `solid` or `endsolid`, if there is one, is an `endsolid`.
fn read_facets(text: &[u8]) -> Result<(MeshBuilder, Option<bool>), ParseError> {
    let mut words = Words::new(text);
    let mut builder = MeshBuilder::default();
    let (mut corners, mut ended, mut buffer) = (0, None, [0; 24]);
    let mut in_facet = false;
    while let Some(word) = words.anywhere() {
        match keyword(word, &mut buffer) {
            b"vertex" => {
                let position = DVec3::new(words.next_number()?, words.next_number()?, words.next_number()?);
                add_corner(&mut builder, position).map_err(|cause| words.error(cause))?;
                corners += 1;
            }
            b"facet" => in_facet = true,
            b"endloop" | b"endfacet" if corners >= 3 => {
                builder.end_face().map_err(|cause| words.error(cause))?;
                (corners, in_facet) = (0, false);
            }
            b"endloop" | b"endfacet" | b"endsolid" if corners > 0 || in_facet => {
                return Err(words.error(format!("a facet ends after {corners} vertices")));
            }
            name @ (b"solid" | b"endsolid") => {
                ended = Some(name == b"endsolid");
                skip_name(&mut words);
            }
            _ if !in_facet && builder.face_count() == 0 && !word.eq_ignore_ascii_case(b"color") => {
                return Err(words.error(format!("expected `solid` or `facet`, found {}", quoted(word))));
            }
            b"color" => words.skip_line(),
            // Normals are implied by the order of the corners, and some programs add words of their own.
            _ => {}
        }
    }
    if corners > 0 || in_facet { Err(words.error(NO_END)) } else { Ok((builder.welded(), ended)) }
}

/// A name fills the rest of its line, unless the facets follow on the same line.
fn skip_name(words: &mut Words<'_>) {
    let starts_facet = |rest: &[u8]| {
        rest.trim_ascii_start().get(..12).is_some_and(|start| start.eq_ignore_ascii_case(b"facet normal"))
    };
    while !starts_facet(words.rest()) && words.on_line().is_some() {}
}

pub(crate) fn write(mesh: &Mesh, encoding: Encoding, out: &mut dyn Write) -> io::Result<()> {
    let facet = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|corner| mesh.positions()[corner as usize]);
        [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
    };
    if encoding == Encoding::Text {
        out.write_all(b"solid mortice\n")?;
        print::records(out, mesh.triangles(), |bytes, triangle| {
            let prefixes = ["facet normal ", "  outer loop\n    vertex ", "    vertex ", "    vertex "];
            prefixes
                .into_iter()
                .zip(facet(triangle))
                .for_each(|(prefix, point)| print::point_line(bytes, prefix, point));
            bytes.extend_from_slice(b"  endloop\nendfacet\n");
        })?;
        return out.write_all(b"endsolid mortice\n");
    }
    write!(out, "{:80}", "mortice, millimetres")?;
    out.write_all(&(mesh.triangles().len() as u32).to_le_bytes())?;
    print::records(out, mesh.triangles(), |bytes, triangle| {
        for point in facet(triangle) {
            bytes.extend_from_slice(point.as_vec3().to_array().map(f32::to_le_bytes).as_flattened());
        }
        bytes.extend_from_slice(&[0, 0]);
    })
}
