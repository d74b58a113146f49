//! Where two boundaries meet.

use std::path::Path;

use glam::DVec3;
use mortice_brep::Body;
use mortice_geom::{Bounds, BoxTree, NurbsSurface, Surface, UvBox};
use mortice_mesh::Mesh;
use mortice_parallel::prelude::*;
use mortice_ssi::{BoundaryEdge, ContactKind, SectionOptions, Sheet};

use crate::formats::files::read_bytes;
use crate::solid::Shape;
use crate::{Error, Format, Options, Scene, Solid};

/// A face's uv box is widened by this fraction, so that its edges alone bound it.
const ROOM: f64 = 0.01;

/// An operand of a section: the boundary of a solid, or a bare surface.
#[derive(Clone, Debug)]
pub struct Boundary(Source);

#[derive(Clone, Debug)]
enum Source {
    Scene(Box<Scene>),
    Surface(NurbsSurface),
}

impl Boundary {
    /// Reads a solid in any format, or a scene, whose root may be a bare surface.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.is_file() && Format::of(path)? == Format::Scene {
            let surface = crate::scene::surface::parse(&read_bytes(path)?);
            if let Some(surface) = surface.map_err(|source| Error::Parse { path: path.into(), source })? {
                return Ok(surface.into());
            }
        }
        Scene::read(path, options).map(Self::from)
    }

    /// Where it meets `other`.
    ///
    /// ```
    /// use mortice::{Boundary, ContactKind, DAffine3, DVec3, Options, Solid};
    ///
    /// let ball = Solid::sphere(1.0)?;
    /// let pipe = Solid::cylinder(1.0, 4.0)?.transformed(&DAffine3::from_translation(-2.0 * DVec3::Z))?;
    /// let section = Boundary::from(ball).section(&pipe.into(), &Options::new())?;
    /// assert!(section.curves[0].closed && section.curves[0].contact == ContactKind::Tangential);
    /// # Ok::<(), mortice::Error>(())
    /// ```
    pub fn section(&self, other: &Self, options: &Options) -> Result<Section, Error> {
        let _span = tracing::info_span!("section").entered();
        options.validate()?;
        let operands = [self.evaluated(options)?, other.evaluated(options)?];
        let boxes = operands.each_ref().map(Operand::boxes);
        let wholes = boxes.each_ref().map(|boxes| boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union));
        let size = wholes[0].union(wholes[1]).diagonal();
        let tolerance = options.tolerance.unwrap_or(SectionOptions::TOLERANCE * size);
        let [a, b] =
            [0, 1].map(|side| operands[side].sheets(&near(&boxes[side], &boxes[1 - side], wholes[side], tolerance)));
        let settings = SectionOptions::new()
            .method(options.method)
            .tolerance(tolerance)
            .deflection(options.deflection.unwrap_or(SectionOptions::DEFLECTION * size));
        let found = mortice_ssi::section_all(&a, &b, &settings)
            .map_err(|unsettled| Error::failed("section", unsettled.cause, Some(unsettled.position)))?;
        let curves = found.curves.into_iter().map(|curve| SectionCurve {
            points: curve.points.iter().map(|point| point.point).collect(),
            closed: curve.closed,
            contact: curve.contact,
        });
        Ok(Section {
            curves: curves.collect(),
            points: found.points.iter().map(|point| point.point).collect(),
            overlap: found.overlap,
            warnings: operands.iter().flat_map(Operand::warnings).cloned().collect(),
        })
    }

    fn evaluated(&self, options: &Options) -> Result<Operand, Error> {
        match &self.0 {
            Source::Scene(scene) => scene.evaluate(options).map(Operand::Solid),
            Source::Surface(spline) => Ok(Operand::Surface(Surface::Nurbs(spline.clone()))),
        }
    }
}

impl From<Scene> for Boundary {
    fn from(scene: Scene) -> Self {
        Self(Source::Scene(Box::new(scene)))
    }
}

impl From<Solid> for Boundary {
    fn from(solid: Solid) -> Self {
        Scene::from(solid).into()
    }
}

impl From<NurbsSurface> for Boundary {
    fn from(surface: NurbsSurface) -> Self {
        Self(Source::Surface(surface))
    }
}

enum Operand {
    Solid(Solid),
    Surface(Surface),
}

impl Operand {
    fn warnings(&self) -> &[String] {
        match self {
            Self::Solid(solid) => solid.warnings(),
            Self::Surface(_) => &[],
        }
    }

    /// A box around each face or triangle.
    fn boxes(&self) -> Vec<Bounds> {
        match self {
            Self::Surface(surface) => vec![Bounds::of(surface.net(surface.domain()).points)],
            Self::Solid(solid) => match &solid.shape {
                Shape::Brep(body) => body.faces().iter().map(|face| face.bounds(body.edges())).collect(),
                Shape::Mesh(mesh) => (0..mesh.triangles().len()).map(|i| Bounds::of(corners(mesh, i))).collect(),
            },
        }
    }

    /// The `chosen` faces or triangles.
    fn sheets(&self, chosen: &[usize]) -> Vec<Sheet<'_>> {
        let sheet = |&index: &usize| match self {
            Self::Surface(surface) => Some(Sheet::new(surface.clone(), surface.domain())),
            Self::Solid(solid) => match &solid.shape {
                Shape::Brep(body) => Some(face_sheet(body, index)),
                Shape::Mesh(mesh) => Sheet::triangle(corners(mesh, index)),
            },
        };
        chosen.iter().filter_map(sheet).collect()
    }
}

fn corners(mesh: &Mesh, triangle: usize) -> [DVec3; 3] {
    mesh.triangles()[triangle].map(|vertex| mesh.positions()[vertex as usize])
}

fn face_sheet(body: &Body, index: usize) -> Sheet<'_> {
    let face = &body.faces()[index];
    let domain = face.domain(body.edges());
    let uv_box = UvBox(domain.uv_box().0.map(|range| range.widened(ROOM * range.length())));
    let edges = face.coedges().map(|coedge| &body.edges()[coedge.edge]);
    let boundary = edges.map(|edge| {
        let corners = edge.vertices.map(|vertex| body.vertices()[vertex.index()].tolerance);
        BoundaryEdge::new(edge.curve().clone(), edge.range(), edge.tolerance.max(corners[0]).max(corners[1]))
    });
    Sheet::new(face.surface().clone(), uv_box).trimmed(boundary.collect(), |uv| domain.contains(uv))
}

/// Which of `boxes`, all within `whole`, come within `tolerance` of one of the `others`.
fn near(boxes: &[Bounds], others: &[Bounds], whole: Bounds, tolerance: f64) -> Vec<usize> {
    let tree = BoxTree::new(others.iter().map(|other| other.widened(tolerance)).filter(|other| other.overlaps(whole)));
    let is_near = |&index: &usize| !tree.overlapping(boxes[index]).is_empty();
    (0..boxes.len()).into_par_iter().with_min_len(1024).filter(is_near).collect()
}

/// A curve on both boundaries.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SectionCurve {
    /// A polyline within the deflection of the true curve.
    pub points: Vec<DVec3>,
    /// Whether it runs on from its last point to its first, which is not repeated.
    pub closed: bool,
    /// How the boundaries meet along it.
    pub contact: ContactKind,
}

/// All that two boundaries have in common.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The curves, which meet only at their ends.
    pub curves: Vec<SectionCurve>,
    /// The isolated contacts.
    pub points: Vec<DVec3>,
    /// Whether they share a region. The curves then include its outline, and nothing inside it.
    pub overlap: bool,
    /// What was mended, assumed or skipped in reading the operands.
    pub warnings: Vec<String>,
}

impl Section {
    /// Checks that `path` names a JSON file, as [`Self::write`] does, before any work is spent on it.
    pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
        match Format::of(&path) {
            Ok(Format::Scene) => Ok(()),
            _ => Err(Error::Format { path: path.as_ref().into(), cause: "a section is written as .json".into() }),
        }
    }

    /// Writes it as JSON. On failure an existing file is left as it was.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        Self::check_output(path)?;
        let list = |points: &[DVec3]| serde_json::to_string(&points.iter().map(DVec3::to_array).collect::<Vec<_>>());
        let written = mortice_io::write_atomically(path, |out| {
            write!(out, "{{\"curves\": [")?;
            for (index, SectionCurve { points, closed, contact }) in self.curves.iter().enumerate() {
                let contact = if *contact == ContactKind::Tangential { "tangential" } else { "transversal" };
                let (comma, points) = (if index == 0 { "" } else { "," }, list(points)?);
                write!(out, "{comma}\n  {{\"closed\": {closed}, \"contact\": \"{contact}\", \"points\": {points}}}")?;
            }
            writeln!(out, "],\n \"points\": {},\n \"overlap\": {}}}", list(&self.points)?, self.overlap)
        });
        written.map_err(|source| Error::Write { path: path.into(), source })
    }
}
