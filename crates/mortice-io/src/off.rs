//! Geomview OFF, with its variants `[ST][C][N][4][n]OFF [BINARY]`.

use std::io::{self, Write};

use glam::DVec3;
use mortice_mesh::Mesh;

use crate::builder::MeshBuilder;
use crate::text::{decode, quoted};
use crate::values::{Binary, Scalar, Values};
use crate::words::Words;
use crate::{MeshFile, ParseError, print};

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
    let word = if digits.is_empty() { words.anywhere() } else { Some(digits) };
    if word.is_some_and(|word| word.eq_ignore_ascii_case(b"BINARY")) {
        let extras = [(b'N', 3), (b'C', 4), (b'T', 2)]
            .iter()
            .filter(|(flag, _)| flags.contains(flag))
            .map(|extra| extra.1)
            .sum();
        let mut values = Binary::after_line(&text, words, true);
        let counts = [values.count(Scalar::I32)?, values.count(Scalar::I32)?, values.count(Scalar::I32)?];
        let end_record = |values: &mut Binary<'_>, is_face| {
            let count = if is_face { values.count(Scalar::I32)? } else { extras };
            (0..count).try_for_each(|_| values.skip(Scalar::F32))
        };
        return read_body(values, [counts[0], counts[1]], homogeneous, end_record);
    }
    let counts = [words.count(word)?, words.next_count()?];
    // The count of edges is not needed, nor are the normals and colours that end the lines.
    words.skip_line();
    read_body(words, counts, homogeneous, |words, _| {
        words.skip_line();
        Ok(())
    })
}

fn read_body<V: Values>(
    mut values: V,
    [vertices, faces]: [usize; 2],
    homogeneous: bool,
    end_record: impl Fn(&mut V, bool) -> Result<(), ParseError>,
) -> Result<MeshFile, ParseError> {
    let mut builder = MeshBuilder::default();
    for _ in 0..vertices {
        let point = DVec3::new(values.real(Scalar::F32)?, values.real(Scalar::F32)?, values.real(Scalar::F32)?);
        let weight = if homogeneous { values.real(Scalar::F32)? } else { 1.0 };
        builder.vertex(point / weight).map_err(|cause| values.fault(cause))?;
        end_record(&mut values, false)?;
    }
    for _ in 0..faces {
        values.face(Scalar::I32, Scalar::I32, vertices, &mut builder)?;
        end_record(&mut values, true)?;
    }
    builder.warnings.extend(values.leftovers());
    builder.finish()
}

pub(crate) fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "OFF\n{} {} 0", mesh.positions().len(), mesh.triangles().len())?;
    write_records(mesh, out)
}

/// Vertices, then faces, as OFF and text PLY both have them.
pub(crate) fn write_records(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    print::records(out, mesh.positions(), |bytes, &position| print::point_line(bytes, "", position))?;
    print::records(out, mesh.triangles(), |bytes, &triangle| print::index_line(bytes, "3 ", triangle))
}
