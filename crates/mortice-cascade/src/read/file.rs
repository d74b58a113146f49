//! The sections of a file, as lists of records.

use mortice_io::text::{line_at, quoted};
use mortice_io::{ParseError, Place};

use super::Result;
use super::curve::CurveRecord;
use super::location::Locations;
use super::scanner::Scanner;
use super::shape::{Shape, Use};
use super::surface::SurfaceRecord;

const BINARY: &str =
    "this is OpenCASCADE's binary format, which is not read: write it as text, with `BRepTools::Write`";
const NO_HEADER: &str = "this is no .brep file: it lacks the line `CASCADE Topology V1`, or that of V2 or V3";

pub(super) struct File<'a> {
    text: &'a [u8],
    pub version: u8,
    pub uv_curves: Vec<CurveRecord>,
    pub curves: Vec<CurveRecord>,
    pub surfaces: Vec<SurfaceRecord>,
    /// Each comes after those that it uses.
    pub shapes: Vec<Shape>,
    /// How many shapes the file declares. The last has the number 1.
    pub shape_count: usize,
    pub root: Option<Use>,
}

impl<'a> File<'a> {
    pub fn parse(text: &'a [u8]) -> Result<(Self, Locations)> {
        let scanner = &mut Scanner::new(text);
        let version = version(scanner)?;
        scanner.skip_to("Locations")?;
        let locations = Locations::parse(scanner)?;
        scanner.expect("Curve2ds")?;
        let uv_curves = scanner.list(|scanner| scanner.curve(2))?;
        scanner.expect("Curves")?;
        let curves = scanner.list(|scanner| scanner.curve(3))?;
        scanner.expect("Polygon3D")?;
        scanner.skip_to("Surfaces")?;
        let surfaces = scanner.list(Scanner::surface)?;
        scanner.expect("Triangulations")?;
        scanner.skip_to("TShapes")?;
        let shape_count = scanner.count()?;
        let mut file = Self { text, version, uv_curves, curves, surfaces, shapes: Vec::new(), shape_count, root: None };
        for _ in 0..shape_count {
            let shape = Shape::parse(scanner, &file, &locations)?;
            file.shapes.push(shape);
        }
        file.root = Use::parse(scanner, &file, &locations)?;
        Ok((file, locations))
    }

    /// The number by which the file knows the shape at this place.
    pub fn number(&self, shape: usize) -> usize {
        self.shape_count - shape
    }

    /// An error that names the shape at this place, and its line.
    pub fn error(&self, shape: usize, cause: impl std::fmt::Display) -> ParseError {
        let Shape { offset, data, .. } = &self.shapes[shape];
        ParseError::new(
            Place::Line(line_at(self.text, *offset)),
            format!("{} #{}: {cause}", data.name(), self.number(shape)),
        )
    }
}

/// Passes over what comes before the version, such as the line `DBRep_DrawableShape`.
fn version(scanner: &mut Scanner<'_>) -> Result<u8> {
    let whole = |cause: &str| ParseError::new(Place::Whole, cause);
    scanner.peek().ok_or_else(|| whole("the file is empty"))?;
    let mut last: [&[u8]; 3] = [b""; 3];
    while !(last[1].eq_ignore_ascii_case(b"CASCADE") && last[2].eq_ignore_ascii_case(b"Topology")) {
        last = [last[1], last[2], scanner.word("the header").map_err(|_| whole(NO_HEADER))?];
    }
    if last[0] == b"Open" {
        return Err(whole(BINARY));
    }
    match scanner.word("the version")? {
        [b'V' | b'v', digit @ b'1'..=b'3'] | [b'V' | b'v', digit @ b'1'..=b'3', b',', ..] => Ok(digit - b'0'),
        other => Err(scanner.error(format!("the version is {}, and only V1, V2 and V3 are read", quoted(other)))),
    }
}
