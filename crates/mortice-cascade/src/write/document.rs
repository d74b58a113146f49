//! The sections of a file. They are held back until the end, since shapes are numbered from the last.

use std::io::{self, Write};

use glam::DMat3;
use mortice_geom::{Frame, nearest_orthogonal};

use super::text::{Section, Text};

/// Readers look for the second line letter by letter.
const HEADER: &str = "DBRep_DrawableShape\n\nCASCADE Topology V1, (c) Matra-Datavision\n";

/// Text is handed on in pieces of this many bytes.
const PIECE: usize = 1 << 16;

/// The place of a shape in the file, from the first.
#[derive(Clone, Copy)]
pub(super) struct ShapeId(usize);

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Vertex,
    Edge,
    Wire,
    Face,
    Shell {
        is_closed: bool,
    },
    Solid,
    Compound,
    /// A wire of one edge that lies within its face.
    Slit,
}

impl Kind {
    /// The keyword, and the flags: free, modified, checked, orientable, closed, infinite and convex.
    fn words(self) -> [&'static str; 2] {
        match self {
            Self::Vertex => ["Ve", "0101101"],
            Self::Edge => ["Ed", "0101000"],
            Self::Wire => ["Wi", "0101100"],
            Self::Slit => ["Wi", "0101000"],
            Self::Face => ["Fa", "0101000"],
            Self::Shell { is_closed: true } => ["Sh", "0101100"],
            Self::Shell { is_closed: false } => ["Sh", "0101000"],
            Self::Solid => ["So", "0100000"],
            Self::Compound => ["Co", "1100000"],
        }
    }
}

/// One use of a shape by another.
#[derive(Clone, Copy)]
pub(super) struct Use {
    sign: &'static str,
    shape: ShapeId,
    location: usize,
}

impl ShapeId {
    pub fn oriented(self, reversed: bool) -> Use {
        Use { sign: if reversed { "-" } else { "+" }, shape: self, location: 0 }
    }

    /// A use that has its user on both sides.
    pub fn internal(self) -> Use {
        Use { sign: "i", ..self.into() }
    }
}

impl From<ShapeId> for Use {
    fn from(shape: ShapeId) -> Self {
        shape.oriented(false)
    }
}

struct Record {
    kind: Kind,
    data_end: usize,
    uses_end: usize,
}

#[derive(Default)]
pub(super) struct Document {
    locations: Section,
    pub uv_curves: Section,
    pub curves: Section,
    pub surfaces: Section,
    records: Vec<Record>,
    data: Text,
    uses: Vec<Use>,
}

impl Document {
    /// Adds a shape that is made of others, and has no geometry of its own.
    pub fn group(&mut self, kind: Kind, uses: impl IntoIterator<Item = Use>) -> ShapeId {
        self.shape(kind, uses, |_| {})
    }

    /// Adds a shape, with the lines that `put` writes.
    pub fn shape(&mut self, kind: Kind, uses: impl IntoIterator<Item = Use>, put: impl FnOnce(&mut Text)) -> ShapeId {
        put(&mut self.data);
        self.uses.extend(uses);
        self.records.push(Record { kind, data_end: self.data.0.len(), uses_end: self.uses.len() });
        ShapeId(self.records.len() - 1)
    }

    /// A use of `shape` with its axes on those of `frame`.
    pub fn located(&mut self, shape: ShapeId, frame: Frame) -> Use {
        if frame == Frame::WORLD {
            return shape.into();
        }
        // OpenCASCADE takes a matrix that is off by 1e-14 for one that scales.
        let matrix = nearest_orthogonal(DMat3::from_cols(frame.x, frame.y, frame.z));
        let location = self.locations.add(|text| {
            text.raw("1");
            (0..3).for_each(|row| _ = text.end_line().vector(matrix.row(row)).reals([frame.origin[row]]));
        });
        Use { location, ..shape.into() }
    }

    pub fn finish(self, root: Use, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(HEADER.as_bytes())?;
        self.locations.print("Locations", out)?;
        self.uv_curves.print("Curve2ds", out)?;
        self.curves.print("Curves", out)?;
        out.write_all(b"Polygon3D 0\nPolygonOnTriangulations 0\n")?;
        self.surfaces.print("Surfaces", out)?;
        let count = self.records.len();
        let put = |text: &mut Text, used: &Use| _ = text.raw(used.sign).integers([count - used.shape.0, used.location]);
        let mut text = Text::default();
        text.raw("Triangulations 0\n\nTShapes ").integers([count]).end_line();
        let (mut data_start, mut uses_start) = (0, 0);
        for &Record { kind, data_end, uses_end } in &self.records {
            let [keyword, flags] = kind.words();
            text.raw(keyword).end_line().0.extend_from_slice(&self.data.0[data_start..data_end]);
            text.raw("\n").raw(flags).end_line();
            self.uses[uses_start..uses_end].iter().for_each(|used| put(&mut text, used));
            text.raw("*\n");
            (data_start, uses_start) = (data_end, uses_end);
            if text.0.len() >= PIECE {
                out.write_all(&text.0)?;
                text.0.clear();
            }
        }
        put(text.raw("\n"), &root);
        out.write_all(&text.end_line().0)
    }
}
