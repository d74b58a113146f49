//! Wavefront OBJ.

mod extras;
mod mtl;
mod write;

use std::path::Path;

use mortice_parallel::prelude::*;

use crate::builder::{MeshBuilder, Numbering};
use crate::text::{decode, quoted};
use crate::words::{Words, keyword};
use crate::{MeshFile, ParseError, pieces};
use extras::Extras;
pub(crate) use write::{side_files, vertex_colours, write};

/// `folder` is where its materials are looked for.
pub(crate) fn read(bytes: &[u8], folder: Option<&Path>) -> Result<MeshFile, ParseError> {
    let text = decode(bytes);
    let in_pieces = || {
        let pieces = pieces::cut(&text, pieces::is_whole)?;
        let read = pieces.par_iter().map(|piece| {
            read_statements(piece, Numbering::Piece).ok().filter(|(builder, _)| builder.warnings.is_empty())
        });
        let (mut builders, mut extras, mut before) = (Vec::new(), Extras::default(), [0; 3]);
        for (builder, more) in read.collect::<Option<Vec<_>>>()? {
            extras.append(more, before);
            let counts = [builder.vertex_count(), builder.face_count(), builder.corner_count()];
            before = [0, 1, 2].map(|kind| before[kind] + counts[kind]);
            builders.push(builder);
        }
        extras.finish(MeshBuilder::joined(builders, Numbering::Whole), folder).ok()
    };
    let whole =
        || read_statements(&text, Numbering::Whole).and_then(|(builder, extras)| extras.finish(builder, folder));
    in_pieces().map_or_else(whole, Ok)
}

/// A piece does not know how many vertices come before it, so it refuses indices that count backwards.
fn read_statements(text: &[u8], known: Numbering) -> Result<(MeshBuilder, Extras<'_>), ParseError> {
    let mut words = Words::new(text);
    let (mut builder, mut extras) = (MeshBuilder::default(), Extras::default());
    let (mut unknown, mut free_form, mut buffer) = (None, false, [0; 24]);
    while let Some(word) = words.anywhere() {
        match keyword(word, &mut buffer) {
            b"v" => {
                builder.vertex(words.point()?).map_err(|cause| words.error(cause))?;
                extras.read_colour(&mut words, builder.vertex_count() - 1);
            }
            b"vt" => extras.tex_coords.read_row(&mut words, 1),
            b"vn" => extras.normals.read_row(&mut words, 3),
            b"f" | b"fo" => read_face(&mut words, &mut builder, &mut extras, known)?,
            b"surf" => free_form = true,
            // These end with a name, in which a last backslash does not continue the line.
            b"usemtl" => extras.materials.push((builder.face_count(), words.rest_of_line())),
            b"mtllib" => extras.libraries.push(words.rest_of_line()),
            b"o" | b"g" | b"s" | b"usemap" | b"maplib" => words.skip_line(),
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
    Ok((builder, extras))
}

fn read_face(
    words: &mut Words<'_>,
    builder: &mut MeshBuilder,
    extras: &mut Extras<'_>,
    known: Numbering,
) -> Result<(), ParseError> {
    let mut corners = 0;
    while let Some(word) = words.on_line() {
        let mut parts = word.split(|&byte| byte == b'/');
        let number = words.integer(parts.next())?;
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
        if let Some(second) = parts.next() {
            let corner = builder.corner_count();
            if !(extras.tex_coords.refer(corner, Some(second), known)
                && extras.normals.refer(corner, parts.next(), known))
            {
                return Err(words.error("a piece cannot count backwards"));
            }
        }
        builder.corner(index as usize).map_err(|cause| words.error(cause))?;
        corners += 1;
    }
    if corners < 3 && words.rest().is_empty() {
        return Err(words.missing("the corner of a face"));
    }
    builder.end_face().map_err(|cause| words.error(cause))
}
