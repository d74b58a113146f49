//! Parses the record of a shape, which may refer to all that the file has given before it.

use super::Result;
use super::file::File;
use super::location::Locations;
use super::scanner::Scanner;
use super::shape::{Data, EdgeData, Image, Located, Orientation, Shape, Size, Use};
use super::surface::control_points;

/// What one use of a shape and one control point take, in bytes, once they are placed.
const USE_MEMORY: u64 = 150;
const POINT_MEMORY: u64 = 32;

impl Shape {
    pub fn parse(scanner: &mut Scanner<'_>, file: &File<'_>, locations: &Locations) -> Result<Self> {
        let (word, offset) = (scanner.word("a shape")?, scanner.offset());
        let mut reader = Reader { scanner, file, locations };
        let data = match &<[u8; 2]>::try_from(word).unwrap_or_default().map(|letter| letter.to_ascii_lowercase()) {
            b"ve" => reader.vertex()?,
            b"ed" => reader.edge()?,
            b"wi" => Data::Wire,
            b"fa" => reader.face()?,
            b"sh" => Data::Shell,
            b"so" => Data::Solid,
            b"cs" | b"co" => Data::Compound,
            _ => return Err(scanner.unexpected(word, "a shape")),
        };
        let flags = scanner.word("a word of seven flags")?;
        if flags.len() != 7 || flags.iter().any(|flag| !matches!(flag, b'0' | b'1')) {
            return Err(scanner.unexpected(flags, "a word of seven flags"));
        }
        let (mut uses, mut size) = (Vec::new(), data.own_size(file));
        let each = Size { placements: matches!(data, Data::Compound).into(), bytes: USE_MEMORY, ..Size::default() };
        while let Some(used) = Use::parse(scanner, file, locations)? {
            let member = &file.shapes[used.shape];
            if !data.may_hold(&member.data) {
                let (own, held, number) = (data.name(), member.data.name(), file.number(used.shape));
                return Err(scanner.error(format!("this {own} cannot hold {held} #{number}")));
            }
            size = size.plus(each).plus(member.size);
            uses.push(used);
        }
        Ok(Self { offset, data, uses, size })
    }
}

impl Use {
    /// The next of a list, or none at its end.
    pub fn parse(scanner: &mut Scanner<'_>, file: &File<'_>, locations: &Locations) -> Result<Option<Self>> {
        const WHAT: &str = "a shape's number with its orientation, or `*`";
        let (orientation, digits) = match scanner.word(WHAT)? {
            b"*" => return Ok(None),
            [b'+', digits @ ..] => (Orientation::Forward, digits),
            [b'-', digits @ ..] => (Orientation::Reversed, digits),
            [b'i' | b'e' | b'I' | b'E', digits @ ..] => (Orientation::Apart, digits),
            word => return Err(scanner.unexpected(word, WHAT)),
        };
        let number = scanner.count_in(digits)?;
        let shape = file.shape_count.checked_sub(number).filter(|&place| place < file.shapes.len());
        let shape = shape.ok_or_else(|| scanner.error(format!("no shape #{number} has come before this")))?;
        Ok(Some(Self { shape, orientation, location: locations.reference(scanner)? }))
    }

    /// A use by its shape, as the user of this one sees it.
    pub fn then(self, inner: Self, file: &File<'_>, locations: &mut Locations) -> Result<Self> {
        let orientation = match (self.orientation, inner.orientation) {
            (Orientation::Apart, _) | (_, Orientation::Apart) => Orientation::Apart,
            (outer, inner) if outer == inner => Orientation::Forward,
            _ => Orientation::Reversed,
        };
        let location =
            locations.product(self.location, inner.location).map_err(|cause| file.error(self.shape, cause))?;
        Ok(Self { shape: inner.shape, orientation, location })
    }
}

impl Data {
    fn own_size(&self, file: &File<'_>) -> Size {
        let of = |points: usize| Size { bytes: POINT_MEMORY * points as u64, ..Size::default() };
        match self {
            Self::Edge(EdgeData { curve, images, .. }) => {
                let points = curve.map_or(0, |(curve, _)| control_points(&file.curves[curve.record].basis));
                Size { edges: 1, ..of(points + images.len()) }
            }
            Self::Face(surface) => {
                Size { faces: 1, ..of(surface.map_or(0, |surface| file.surfaces[surface.record].control_points())) }
            }
            _ => Size::default(),
        }
    }
}

/// Reads the geometry of a shape. Tolerances are passed over, since they are measured afresh.
struct Reader<'a, 'text> {
    scanner: &'a mut Scanner<'text>,
    file: &'a File<'a>,
    locations: &'a Locations,
}

impl Reader<'_, '_> {
    fn vertex(&mut self) -> Result<Data> {
        self.scanner.skip(1)?;
        let point = self.scanner.point(3)?;
        // Its parameters on curves and surfaces.
        loop {
            self.scanner.skip(1)?;
            match self.scanner.count()? {
                0 => return Ok(Data::Vertex(point)),
                1 => self.scanner.skip(2)?,
                2 | 3 => self.scanner.skip(3)?,
                kind => {
                    return Err(self.scanner.error(format!("a vertex has no representation with the number {kind}")));
                }
            }
        }
    }

    fn edge(&mut self) -> Result<Data> {
        self.scanner.skip(1)?;
        let is_synchronous = self.scanner.flag()? & self.scanner.flag()?;
        let mut edge =
            EdgeData { is_synchronous, is_degenerate: self.scanner.flag()?, curve: None, images: Vec::new() };
        loop {
            match self.scanner.count()? {
                0 => return Ok(Data::Edge(edge)),
                1 => {
                    let (curve, range) = (self.located(self.file.curves.len(), "curve")?, self.scanner.range()?);
                    edge.curve = edge.curve.or(curve.map(|curve| (curve, range)));
                }
                kind @ (2 | 3) => edge.images.extend(self.image(kind == 3)?),
                // The continuity between two faces.
                4 => self.scanner.word("a continuity").and_then(|_| self.scanner.skip(4))?,
                // Polygons.
                kind @ 5..=7 => self.scanner.skip(kind - 3)?,
                kind => {
                    return Err(self.scanner.error(format!("an edge has no representation with the number {kind}")));
                }
            }
        }
    }

    fn image(&mut self, is_seam: bool) -> Result<Option<Image>> {
        const KIND: &str = "curve in uv";
        let count = self.file.uv_curves.len();
        let along = self.scanner.reference(count, KIND)?;
        let mut against = along;
        if is_seam {
            // The continuity may follow with no space.
            let word = self.scanner.word("a number")?;
            let digits = word.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let number = self.scanner.count_in(if digits == 0 { word } else { &word[..digits] })?;
            against = self.scanner.place(number, count, KIND)?;
            if digits == word.len() {
                self.scanner.word("a continuity")?;
            }
        }
        let (surface, range) = (self.located(self.file.surfaces.len(), "surface")?, self.scanner.range()?);
        // Only version 2 repeats the ends of the curve.
        self.scanner.skip(if self.file.version == 2 { 4 } else { 0 })?;
        Ok(along.zip(against).zip(surface).map(|(curves, surface)| Image { curves: curves.into(), surface, range }))
    }

    fn face(&mut self) -> Result<Data> {
        self.scanner.skip(2)?;
        let surface = self.located(self.file.surfaces.len(), "surface")?;
        // Its triangulation.
        if self.scanner.peek() == Some(b"2") {
            self.scanner.skip(2)?;
        }
        Ok(Data::Face(surface))
    }

    fn located(&mut self, count: usize, kind: &str) -> Result<Option<Located>> {
        let (record, location) = (self.scanner.reference(count, kind)?, self.locations.reference(self.scanner)?);
        Ok(record.map(|record| Located { record, location }))
    }
}
