//! Geomview OFF, with its variants `[ST][C][N][4][n]OFF [BINARY]`.

use std::io::{self, Write};
use std::ops::Range;

use glam::DVec3;
use mortice_mesh::Mesh;

use crate::builder::MeshBuilder;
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
        let layout = Layout { vertices: counts[0], homogeneous };
        return whole(values, |values, builder| layout.read(values, 0..counts[0] + counts[1], builder, end_record));
    }
    let counts = [words.count(word)?, words.next_count()?];
    // The count of edges is not needed, nor are the normals and colours that end the lines. Where it is not beside
    // the others, it is alone on a line, which no vertex is.
    let (mut ahead, has_edges) = (words.clone(), words.on_line().is_some());
    if !has_edges && ahead.next_count().is_ok() && ahead.on_line().is_none() {
        words = ahead;
    }
    words.skip_line();
    let layout = Layout { vertices: counts[0], homogeneous };
    pieces::records(words, counts[0].saturating_add(counts[1]), |words, records, builder| {
        layout.read(words, records, builder, |words, _| {
            words.skip_line();
            Ok(())
        })
    })
}

struct Layout {
    vertices: usize,
    homogeneous: bool,
}

impl Layout {
    /// Reads these records. The vertices come first, and then the faces.
    fn read<V: Values>(
        &self,
        values: &mut V,
        records: Range<usize>,
        builder: &mut MeshBuilder,
        end_record: impl Fn(&mut V, bool) -> Result<(), ParseError>,
    ) -> Result<(), ParseError> {
        for is_face in records.map(|record| record >= self.vertices) {
            if is_face {
                values.face(Scalar::I32, Scalar::I32, self.vertices, builder)?;
            } else {
                let point = DVec3::new(values.real(Scalar::F32)?, values.real(Scalar::F32)?, values.real(Scalar::F32)?);
                let weight = if self.homogeneous { values.real(Scalar::F32)? } else { 1.0 };
                builder.vertex(point / weight).map_err(|cause| values.fault(cause))?;
            }
            end_record(values, is_face)?;
        }
        Ok(())
    }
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
