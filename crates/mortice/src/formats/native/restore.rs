//! Turns records into a solid. A checksum shows only that they are as written, so nothing in them is trusted.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec3, DVec4};
use mortice_brep::{Body, Coedge, Colour, Edge, EdgeId, Face, FaceId, Label, Vertex, VertexId};
use mortice_geom::{Curve, Frame, Interval, Knots, NurbsCurve, NurbsSurface, Surface};
use mortice_io::{MAX_COORDINATE, ParseError, Place};
use mortice_mesh::Mesh;

use super::v1;
use crate::Solid;

/// Axes are of unit length and square to each other within this: far more than any chain of placements loses.
const UNIT: f64 = 1e-6;
/// An edge goes once around a closed curve at most. This many turns leave room for ends that overlap.
const MAX_TURNS: f64 = 2.0;
/// Further than this many periods from zero, a parameter has lost the digits that place it within one.
const MAX_LAP: f64 = 1e6;

/// The error is a bare cause: the caller knows the record.
pub(super) type Restored<T> = Result<T, String>;

pub(super) fn solid(record: v1::Solid<'_>) -> Result<Solid, ParseError> {
    match record {
        v1::Solid::Mesh { positions, triangles } => mesh(positions, triangles).map(Solid::from),
        v1::Solid::Brep(record) => body(record, false).map(Solid::from),
    }
}

pub(super) fn sheet(record: v1::Body<'_>) -> Result<Body, ParseError> {
    match record.solids.is_empty() {
        true => body(record, true),
        false => Err(ParseError::new(Place::Whole, "a sheet cannot have solids")),
    }
}

pub(super) fn mesh(positions: Vec<v1::Point>, triangles: Vec<[u32; 3]>) -> Result<Mesh, ParseError> {
    let positions = each("vertex", positions, point)?;
    let count = positions.len();
    let triangles = each("triangle", triangles, |[a, b, c]| index(a.max(b).max(c), count).map(|_| [a, b, c]))?;
    Ok(Mesh::new(positions, triangles))
}

pub(super) fn each<T, U>(
    kind: &str,
    records: Vec<T>,
    mut restore: impl FnMut(T) -> Restored<U>,
) -> Result<Vec<U>, ParseError> {
    let located = |(place, record): (usize, T)| {
        restore(record).map_err(|cause| ParseError::new(Place::Named(format!("{kind} {place}")), cause))
    };
    records.into_iter().enumerate().map(located).collect()
}

fn body(record: v1::Body<'_>, is_sheet: bool) -> Result<Body, ParseError> {
    let shared = Shared {
        curves: each("spline curve", record.spline_curves, spline_curve)?,
        surfaces: each("spline surface", record.spline_surfaces, spline_surface)?,
        labels: record.labels.iter().map(label).collect(),
    };
    let vertices = each("vertex", record.vertices, |it| Ok(Vertex::new(point(it.point)?, tolerance(it.tolerance)?)))?;
    let edges = each("edge", record.edges, |edge| shared.edge(edge, vertices.len()))?;
    let faces = each("face", record.faces, |face| shared.face(face, edges.len()))?;
    let mut is_used = vec![false; faces.len()];
    let solids = each("solid", record.solids, |solid| shared.lump(solid, &mut is_used))?;
    match is_used.iter().position(|is_used| !is_used && !is_sheet) {
        Some(face) => Err(ParseError::new(Place::Named(format!("face {face}")), "it belongs to no solid")),
        None => Ok(Body::new(vertices, edges, faces, solids)),
    }
}

struct Shared {
    curves: Vec<NurbsCurve>,
    surfaces: Vec<NurbsSurface>,
    labels: Vec<Label>,
}

impl Shared {
    fn edge(&self, record: v1::Edge, vertex_count: usize) -> Restored<Edge> {
        let (curve, range) = (self.curve(record.curve)?, Interval::new(record.range[0], record.range[1]));
        let fits = match curve.period() {
            Some(period) => range.length() <= MAX_TURNS * period && range.start.abs() <= MAX_LAP * period,
            None => range.length().is_finite(),
        };
        if !fits || range.length() < 0.0 {
            return Err("its range does not suit its curve".into());
        }
        record.range.into_iter().try_for_each(|t| point(curve.point(t).into()).map(drop))?;
        index(record.vertices[0].max(record.vertices[1]), vertex_count)?;
        Ok(Edge::new(curve, range, record.vertices.map(VertexId), tolerance(record.tolerance)?))
    }

    fn face(&self, record: v1::Face, edge_count: usize) -> Restored<Face> {
        let coedge = |&(edge, reversed)| Ok(Coedge { edge: EdgeId::new(index(edge, edge_count)?), reversed });
        let loops = record.loops.iter().map(|chain| filled(chain)?.iter().map(coedge).collect());
        let mut face = Face::new(self.surface(record.surface)?, record.reversed, loops.collect::<Restored<_>>()?);
        (face.tag, face.label) = (record.tag, self.label(record.label)?);
        Ok(face)
    }

    fn lump(&self, record: v1::Lump, is_used: &mut [bool]) -> Restored<mortice_brep::Solid> {
        let mut claim = |&face: &u32| match std::mem::replace(&mut is_used[index(face, is_used.len())?], true) {
            false => Ok(FaceId(face)),
            true => Err(format!("face {face} is in another shell too")),
        };
        let shells = filled(&record.shells)?.iter().map(|shell| filled(shell)?.iter().map(&mut claim).collect());
        let mut solid = mortice_brep::Solid::new(shells.collect::<Restored<_>>()?);
        solid.label = self.label(record.label)?;
        Ok(solid)
    }

    fn label(&self, place: Option<u32>) -> Restored<Label> {
        place.map_or(Ok(Label::new()), |place| item(&self.labels, place))
    }

    fn curve(&self, record: v1::Curve) -> Restored<Curve> {
        Ok(match record {
            v1::Curve::Line { origin, direction } => {
                Curve::Line { origin: point(origin)?, direction: unit(direction)? }
            }
            v1::Curve::Circle { frame, radius } => Curve::Circle { frame: axes(frame)?, radius: size(radius)? },
            v1::Curve::Ellipse { frame, a, b } => Curve::Ellipse { frame: axes(frame)?, a: size(a)?, b: size(b)? },
            v1::Curve::Hyperbola { frame, a, b } => Curve::Hyperbola { frame: axes(frame)?, a: size(a)?, b: size(b)? },
            v1::Curve::Parabola { frame, focal } => Curve::Parabola { frame: axes(frame)?, focal: size(focal)? },
            v1::Curve::Spline(place) => Curve::Nurbs(item(&self.curves, place)?),
        })
    }

    fn profile(&self, record: v1::Curve) -> Restored<Curve> {
        let curve = self.curve(record)?;
        if curve.domain().length().is_finite() { Ok(curve) } else { Err("its profile is not bounded".into()) }
    }

    fn surface(&self, record: v1::Surface) -> Restored<Surface> {
        use v1::Surface as Stored;
        Ok(match record {
            Stored::Plane { frame } => Surface::Plane { frame: axes(frame)? },
            Stored::Cylinder { frame, radius } => Surface::Cylinder { frame: axes(frame)?, radius: size(radius)? },
            Stored::Cone { frame, half_angle } if half_angle > 0.0 && half_angle <= FRAC_PI_2 => {
                Surface::Cone { frame: axes(frame)?, half_angle }
            }
            Stored::Sphere { frame, radius } => Surface::Sphere { frame: axes(frame)?, radius: size(radius)? },
            Stored::Torus { frame, major, minor } if major > -minor && major <= MAX_COORDINATE => {
                Surface::Torus { frame: axes(frame)?, major, minor: size(minor)? }
            }
            Stored::Cone { .. } | Stored::Torus { .. } => return Err("its surface has no area".into()),
            Stored::Extrusion { profile, direction } => {
                Surface::Extrusion { profile: self.profile(profile)?, direction: unit(direction)? }
            }
            Stored::Revolution { frame, profile } => {
                Surface::Revolution { frame: axes(frame)?, profile: self.profile(profile)? }
            }
            Stored::Spline(place) => Surface::Nurbs(item(&self.surfaces, place)?),
        })
    }
}

pub(super) fn label(record: &v1::Label<'_>) -> Label {
    let colour = record.colour.map(|[red, green, blue, opacity]| Colour::new(red, green, blue).with_opacity(opacity));
    Label::new().with_name(record.name.unwrap_or_default()).with_colour(colour)
}

fn knots(record: v1::Knots) -> Restored<Knots> {
    Knots::new(record.degree as usize, record.values).map_err(|error| error.to_string())
}

fn control_points(records: Vec<[f64; 4]>) -> Restored<Vec<DVec4>> {
    let checked = |weighted: DVec4| point((weighted.truncate() / weighted.w).into()).map(|_| weighted);
    records.into_iter().map(DVec4::from).map(checked).collect()
}

fn spline_curve(record: v1::SplineCurve) -> Restored<NurbsCurve> {
    let closed = record.knots.closed;
    NurbsCurve::from_raw_parts(knots(record.knots)?, control_points(record.points)?, closed)
        .map_err(|error| error.to_string())
}

fn spline_surface(record: v1::SplineSurface) -> Restored<NurbsSurface> {
    let [u, v] = record.knots;
    let closed = [u.closed, v.closed];
    record.poles.into_iter().flatten().flatten().try_for_each(|pole| point(pole).map(drop))?;
    let poles = record.poles.map(|sides| sides.map(|pole| pole.map(DVec3::from)));
    NurbsSurface::from_raw_parts([knots(u)?, knots(v)?], control_points(record.points)?, closed, poles)
        .map_err(|error| error.to_string())
}

pub(super) fn index(place: u32, count: usize) -> Restored<usize> {
    let place = place as usize;
    if place < count { Ok(place) } else { Err(format!("it refers to item {place} of a list of {count}")) }
}

fn item<T: Clone>(list: &[T], place: u32) -> Restored<T> {
    Ok(list[index(place, list.len())?].clone())
}

fn filled<T>(list: &[T]) -> Restored<&[T]> {
    if list.is_empty() { Err("it has an empty list".into()) } else { Ok(list) }
}

fn point(record: v1::Point) -> Restored<DVec3> {
    match record.iter().all(|coordinate| coordinate.abs() <= MAX_COORDINATE) {
        true => Ok(record.into()),
        false => Err(format!("a point is not within ±{MAX_COORDINATE:e}")),
    }
}

fn size(length: f64) -> Restored<f64> {
    if length > 0.0 && length <= MAX_COORDINATE { Ok(length) } else { Err(format!("a size cannot be {length:?}")) }
}

fn tolerance(length: f64) -> Restored<f64> {
    if (0.0..=MAX_COORDINATE).contains(&length) { Ok(length) } else { Err(format!("a tolerance cannot be {length:?}")) }
}

fn unit(record: v1::Point) -> Restored<DVec3> {
    let vector = DVec3::from(record);
    if (vector.length() - 1.0).abs() <= UNIT { Ok(vector) } else { Err("a direction is not of unit length".into()) }
}

fn axes([origin, x, y, z]: v1::Frame) -> Restored<Frame> {
    let frame = Frame { origin: point(origin)?, x: unit(x)?, y: unit(y)?, z: unit(z)? };
    match frame.x.dot(frame.y).abs() <= UNIT && frame.x.cross(frame.y).distance(frame.z) <= UNIT {
        true => Ok(frame),
        false => Err("its axes are not square and right-handed".into()),
    }
}
