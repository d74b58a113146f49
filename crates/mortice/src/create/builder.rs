//! Builds a solid from the caller's own curves, surfaces and loops.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use glam::DVec3;
use mortice_boolean::Locator;
use mortice_brep::{Body, Coedge, Edge, EdgeId, Face, FaceId, Loop, Shell, Vertex, VertexId, without_seams};
use mortice_geom::{Bounds, Curve, Frame, Interval, Surface};
use mortice_mesh::DisjointSets;

use crate::operations::components::{extracted, owners};
use crate::pipeline::brep_pipeline::{RELATIVE_TOLERANCE, described};
use crate::{Error, Fault, Options, Sheet, Solid};

/// Unit vectors that were written with sixteen digits and turned a few times are right to about this.
const UNIT_SLACK: f64 = 1e-11;

/// Collects vertices, edges and faces, and makes a checked solid or sheet of them.
///
/// Seen from outside, a face lies to the left of its loops. Seams are not needed: two circles bound a cylinder, and
/// nothing bounds a sphere. Any that are given are taken out. Shells and voids are found from the faces.
///
/// ```
/// use mortice::brep::Builder;
/// use mortice::geometry::{Curve, Frame, Interval, Surface};
/// use mortice::Options;
///
/// let (frame, radius) = (Frame::WORLD, 3.0);
/// let mut builder = Builder::new();
/// let start = builder.vertex([radius, 0.0, 0.0]);
/// let equator = builder.edge(Curve::Circle { frame, radius }, Interval::TURN, [start, start]);
/// builder.face(Surface::Sphere { frame, radius }, vec![vec![equator]]);
/// builder.reversed_face(Surface::Plane { frame }, vec![vec![equator.opposite()]]);
/// let dome = builder.build(&Options::new())?;
/// assert!((dome.volume() - 18.0 * std::f64::consts::PI).abs() < 1e-6);
/// # Ok::<(), mortice::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    faces: Vec<Face>,
}

impl Builder {
    /// A builder with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a vertex.
    pub fn vertex(&mut self, point: impl Into<DVec3>) -> VertexId {
        self.vertices.push(Vertex::new(point.into(), 0.0));
        VertexId::new(self.vertices.len() - 1)
    }

    /// Adds the part of `curve` within a rising `range`, between the vertices at its ends. The coedge runs with it.
    pub fn edge(&mut self, curve: Curve, range: Interval, vertices: [VertexId; 2]) -> Coedge {
        self.edges.push(Edge::new(curve, range, vertices, 0.0));
        Coedge { edge: EdgeId::new(self.edges.len() - 1), reversed: false }
    }

    /// Adds a straight edge.
    pub fn line(&mut self, from: VertexId, to: VertexId) -> Coedge {
        let point = |id: VertexId| self.vertices.get(id.index()).map_or(DVec3::NAN, |vertex| vertex.point);
        let (curve, range) = Curve::segment(point(from), point(to));
        self.edge(curve, range, [from, to])
    }

    /// Adds a face whose surface's normal points out of the solid.
    pub fn face(&mut self, surface: Surface, loops: Vec<Loop>) -> FaceId {
        self.add_face(surface, false, loops)
    }

    /// Adds a face whose surface's normal points into the solid, as the wall of a bore does.
    pub fn reversed_face(&mut self, surface: Surface, loops: Vec<Loop>) -> FaceId {
        self.add_face(surface, true, loops)
    }

    pub(crate) fn add_face(&mut self, surface: Surface, reversed: bool, loops: Vec<Loop>) -> FaceId {
        self.faces.push(Face::new(surface, reversed, without_seams(&loops).0));
        FaceId::new(self.faces.len() - 1)
    }

    /// The solid, whose faces keep their ids, or [`Error::Invalid`] with the first thing that is wrong.
    ///
    /// Edges must be within the options' tolerance of their vertices and faces. Faces must not cross each other,
    /// which only [`Solid::check`] looks for.
    pub fn build(self, options: &Options) -> Result<Solid, Error> {
        let (tolerance, shells) = (self.tolerance(options)?, connected_faces(&self.faces, self.edges.len()));
        let loose = checked(self.body(vec![mortice_brep::Solid::new(shells.clone())]), tolerance)?;
        measured(self.body(nested(&loose, shells, tolerance)?), tolerance).map(Solid::from)
    }

    /// Like [`Self::build`], for faces that need not enclose anything.
    pub fn build_sheet(self, options: &Options) -> Result<Sheet, Error> {
        let tolerance = self.tolerance(options)?;
        measured(checked(self.body(Vec::new()), tolerance)?, tolerance).map(Sheet::new)
    }

    /// The tolerance of the checks, if each part makes sense on its own.
    fn tolerance(&self, options: &Options) -> Result<f64, Error> {
        options.validate()?;
        self.misuse().map_or(Ok(()), |cause| Err(Error::Argument(cause)))?;
        let size = self.edges.iter().map(Edge::bounds).fold(Bounds::EMPTY, Bounds::union);
        Ok(options.tolerance.unwrap_or(if size.is_empty() { 0.0 } else { RELATIVE_TOLERANCE * size.diagonal() }))
    }

    fn body(&self, solids: Vec<mortice_brep::Solid>) -> Body {
        Body::new(self.vertices.clone(), self.edges.clone(), self.faces.clone(), solids).compacted()
    }

    /// The first part that makes no sense on its own.
    fn misuse(&self) -> Option<String> {
        let vertex = |vertex: &Vertex| (!vertex.point.is_finite()).then_some("is not finite");
        let edge = |edge: &Edge| {
            let (range, domain) = (edge.range(), edge.curve().domain());
            let fits = match edge.curve().period() {
                Some(period) => range.length() <= period * (1.0 + UNIT_SLACK),
                None => domain.contains(range.start) && domain.contains(range.end),
            };
            if edge.vertices.iter().any(|id| id.index() >= self.vertices.len()) {
                Some("has a vertex of another builder")
            } else if !(is_length(range.length()) && fits) {
                Some("needs a finite range that rises, within that of its curve")
            } else {
                (!is_sound_curve(edge.curve())).then_some("needs positive sizes and unit axes at right angles")
            }
        };
        let face = |face: &Face| match face.coedges().all(|coedge| coedge.edge.index() < self.edges.len()) {
            true => (!is_sound_surface(face.surface())).then_some("needs positive sizes and unit axes at right angles"),
            false => Some("has an edge of another builder"),
        };
        first_misuse("vertex", &self.vertices, vertex)
            .or_else(|| first_misuse("edge", &self.edges, edge))
            .or_else(|| first_misuse("face", &self.faces, face))
    }
}

/// The sets of `faces` that their edges hold together.
pub(crate) fn connected_faces(faces: &[Face], edge_count: usize) -> Vec<Shell> {
    let (mut sets, mut users) = (DisjointSets::new(faces.len()), vec![None; edge_count]);
    for (index, face) in (0..).zip(faces) {
        face.coedges().for_each(|coedge| sets.join(index, *users[coedge.edge.index()].get_or_insert(index)));
    }
    let mut shells = BTreeMap::<u32, Shell>::new();
    for (face, root) in sets.into_roots().into_iter().enumerate() {
        shells.entry(root).or_default().push(FaceId::new(face));
    }
    shells.into_values().collect()
}

fn checked(body: Body, tolerance: f64) -> Result<Body, Error> {
    let faces: Vec<FaceId> = (0..body.faces().len()).map(FaceId::new).collect();
    match body.check_faces(&faces, tolerance).first() {
        Some(fault) => Err(Error::Invalid { fault: described(&body, fault) }),
        None => Ok(body),
    }
}

/// The check samples each edge once, and measuring samples it all along.
fn measured(body: Body, tolerance: f64) -> Result<Body, Error> {
    let body = body.with_measured_tolerances();
    if let Some(edge) = body.edges().iter().find(|edge| edge.tolerance > 2.0 * tolerance) {
        let cause = format!("an edge strays {:.1e} mm from its faces", edge.tolerance);
        return Err(Error::Invalid { fault: Fault::new(cause, Some(edge.point_at(0.5))) });
    }
    body.assume_valid();
    Ok(body)
}

/// Puts each shell that faces inwards into the solid around it.
fn nested(body: &Body, shells: Vec<Shell>, tolerance: f64) -> Result<Vec<mortice_brep::Solid>, Error> {
    let alone: Vec<Body> = shells.iter().map(|shell| extracted(body, std::slice::from_ref(shell))).collect();
    let witnesses = |shell: usize| {
        let surface = alone[shell].faces()[0].surface();
        let bare = alone[shell].edges().is_empty().then(|| surface.point(surface.domain().at(0.3, 0.4)));
        alone[shell].edges().iter().map(|edge| edge.point_at(0.4)).chain(bare)
    };
    let encloses = |outer: usize, void: usize| {
        let locator =
            Locator::new(&alone[outer], tolerance.max(RELATIVE_TOLERANCE * alone[outer].rough_bounds().diagonal()));
        let mut clear = witnesses(void).filter(|&point| locator.face_at(point).is_none());
        clear.find_map(|point| locator.encloses(point)) == Some(true)
    };
    let owners = owners(&alone.iter().map(|shell| shell.measures().volume).collect::<Vec<_>>(), encloses);
    let mut solids = BTreeMap::<usize, Vec<Shell>>::new();
    for (index, (shell, owner)) in shells.into_iter().zip(owners).enumerate() {
        let inside_out = || Error::Invalid { fault: Fault::new("a shell is inside out", witnesses(index).next()) };
        let solid = solids.entry(owner.ok_or_else(inside_out)?).or_default();
        solid.insert(if owner == Some(index) { 0 } else { solid.len() }, shell);
    }
    Ok(solids.into_values().map(mortice_brep::Solid::new).collect())
}

fn first_misuse<T>(kind: &str, parts: &[T], misuse: impl Fn(&T) -> Option<&'static str>) -> Option<String> {
    parts.iter().enumerate().find_map(|(index, part)| Some(format!("{kind} {index} {}", misuse(part)?)))
}

pub(crate) fn is_length(length: f64) -> bool {
    length > 0.0 && length.is_finite()
}

fn is_unit(vector: DVec3) -> bool {
    (vector.length() - 1.0).abs() <= UNIT_SLACK
}

fn is_sound_frame(&Frame { origin, x, y, z }: &Frame) -> bool {
    origin.is_finite() && [x, y, z].into_iter().all(is_unit) && x.cross(y).abs_diff_eq(z, UNIT_SLACK)
}

fn is_sound_curve(curve: &Curve) -> bool {
    match curve {
        Curve::Line { origin, direction } => origin.is_finite() && is_unit(*direction),
        Curve::Circle { frame, radius: size } | Curve::Parabola { frame, focal: size } => {
            is_sound_frame(frame) && is_length(*size)
        }
        Curve::Ellipse { frame, a, b } | Curve::Hyperbola { frame, a, b } => {
            is_sound_frame(frame) && is_length(*a) && is_length(*b)
        }
        // A spline is checked as it is made.
        _ => true,
    }
}

fn is_sound_surface(surface: &Surface) -> bool {
    let is_profile = |curve: &Curve| {
        matches!(curve, Curve::Circle { .. } | Curve::Ellipse { .. } | Curve::Nurbs(_)) && is_sound_curve(curve)
    };
    match surface {
        Surface::Plane { frame } => is_sound_frame(frame),
        Surface::Cylinder { frame, radius } | Surface::Sphere { frame, radius } => {
            is_sound_frame(frame) && is_length(*radius)
        }
        Surface::Cone { frame, half_angle } => is_sound_frame(frame) && *half_angle > 0.0 && *half_angle < FRAC_PI_2,
        Surface::Torus { frame, major, minor } => {
            is_sound_frame(frame) && is_length(*minor) && is_length(major + minor)
        }
        Surface::Extrusion { profile, direction } => is_profile(profile) && is_unit(*direction),
        Surface::Revolution { frame, profile } => is_sound_frame(frame) && is_profile(profile),
        _ => true,
    }
}
