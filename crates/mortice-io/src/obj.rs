//! Wavefront OBJ.

use std::io::{self, Write};

use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;

use crate::builder::{MeshBuilder, Numbering};
use crate::text::{decode, quoted};
use crate::words::{Words, keyword};
use crate::{MeshFile, ParseError, pieces, print};

pub(crate) fn read(bytes: &[u8]) -> Result<MeshFile, ParseError> {
    let text = decode(bytes);
    let in_pieces = || {
        let pieces = pieces::cut(&text, pieces::is_whole)?;
        let plain =
            |piece: &&[u8]| read_statements(piece, Numbering::Piece).ok().filter(|read| read.warnings.is_empty());
        MeshBuilder::joined(pieces.par_iter().map(plain).collect::<Option<_>>()?, Numbering::Whole).finish().ok()
    };
    in_pieces().map_or_else(|| read_statements(&text, Numbering::Whole)?.finish(), Ok)
}

/// A piece does not know how many vertices come before it, so it refuses indices that count backwards.
fn read_statements(text: &[u8], known: Numbering) -> Result<MeshBuilder, ParseError> {
    let mut words = Words::new(text);
    let mut builder = MeshBuilder::default();
    let (mut unknown, mut free_form, mut buffer) = (None, false, [0; 24]);
    while let Some(word) = words.anywhere() {
        match keyword(word, &mut buffer) {
            b"v" => builder.vertex(words.point()?).map_err(|cause| words.error(cause))?,
            b"f" | b"fo" => read_face(&mut words, &mut builder, known)?,
            b"surf" => free_form = true,
            // These end with a name, in which a last backslash does not continue the line.
            b"vt" | b"vn" | b"o" | b"g" | b"s" | b"usemtl" | b"mtllib" | b"usemap" | b"maplib" => words.skip_line(),
            b"shadow_obj" | b"trace_obj" => words.skip_line(),
            b"bevel" | b"c_interp" | b"d_interp" | b"lod" | b"ctech" | b"stech" => {}
            b"bmat" | b"step" | b"scrv" | b"sp" | b"con" => {}
            b"vp" | b"l" | b"p" | b"mg" | b"cstype" | b"deg" | b"curv" | b"curv2" | b"parm" | b"trim" | b"hole"
            | b"end" => {}
            _ => drop(unknown.get_or_insert_with(|| words.error(format!("{} is not an OBJ statement", quoted(word))))),
        }
        while words.on_line().is_some() {}
    }
    if free_form {
        if builder.face_count() == 0 {
            return Err(words.error("the file has only free-form surfaces: export it as polygons, or as STEP"));
        }
        builder.warnings.push("skipped free-form surfaces (`surf`): only polygons are read".into());
    }
    match unknown {
        Some(error) if builder.face_count() == 0 => return Err(error),
        Some(error) => builder.warnings.push(format!("{error}; skipped it and any like it")),
        None => {}
    }
    Ok(builder)
}

fn read_face(words: &mut Words<'_>, builder: &mut MeshBuilder, known: Numbering) -> Result<(), ParseError> {
    let mut corners = 0;
    while let Some(word) = words.on_line() {
        let number = words.integer(word.split(|&byte| byte == b'/').next())?;
        let count = builder.vertex_count() as i64;
        let index = if number < 0 { count.saturating_add(number) } else { number - 1 };
        // A face may come before its vertices, but each of those needs a line of the file.
        let is_possible = match known {
            Numbering::Whole => (0..count + (words.rest().len() / "v 0 0 0".len()) as i64).contains(&index),
            Numbering::Piece => number > 0,
        };
        if !is_possible {
            return Err(words.error(format!("a face uses vertex {number}, but there are only {count}, counted from 1")));
        }
        builder.corner(index as usize).map_err(|cause| words.error(cause))?;
        corners += 1;
    }
    if corners < 3 && words.rest().is_empty() {
        return Err(words.missing("the corner of a face"));
    }
    builder.end_face().map_err(|cause| words.error(cause))
}

pub(crate) fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(b"# mortice, millimetres\n")?;
    print::records(out, mesh.positions(), |bytes, &position| print::point_line(bytes, "v ", position))?;
    print::records(out, mesh.triangles(), |bytes, triangle| print::index_line(bytes, "f ", triangle.map(|at| at + 1)))
}
