//! Turns a solid into records.

use std::collections::HashMap;
use std::io;

use glam::DVec4;
use mortice_brep::{Body, Colour, Label};
use mortice_geom::{Curve, Frame, Knots, NurbsCurve, NurbsSurface, Surface};

use super::v1;
use crate::Solid;
use crate::solid::Shape;

pub(super) fn solid(solid: &Solid) -> io::Result<v1::Solid<'_>> {
    Ok(match &solid.shape {
        Shape::Mesh(mesh) => v1::Solid::Mesh {
            positions: mesh.positions().iter().map(|position| position.to_array()).collect(),
            triangles: mesh.triangles().to_vec(),
        },
        Shape::Brep(body) => v1::Solid::Brep(self::body(body)?),
    })
}

pub(super) fn body(body: &Body) -> io::Result<v1::Body<'_>> {
    Store::default().body(body)
}

/// The records so far, and the place in them of all that can be shared.
#[derive(Default)]
struct Store<'a> {
    records: v1::Body<'a>,
    /// By the address of their control points, which clones share.
    curves: HashMap<(*const DVec4, bool), u32>,
    surfaces: HashMap<*const DVec4, u32>,
    labels: HashMap<(Option<&'a str>, Option<[u64; 4]>), u32>,
}

impl<'a> Store<'a> {
    fn body(mut self, body: &'a Body) -> io::Result<v1::Body<'a>> {
        for vertex in body.vertices() {
            self.records.vertices.push(v1::Vertex { point: vertex.point.to_array(), tolerance: vertex.tolerance });
        }
        for edge in body.edges() {
            let record = v1::Edge {
                curve: self.curve(edge.curve())?,
                range: [edge.range().start, edge.range().end],
                vertices: edge.vertices.map(|vertex| vertex.0),
                tolerance: edge.tolerance,
            };
            self.records.edges.push(record);
        }
        for face in body.faces() {
            let chains = face.loops().iter();
            let record = v1::Face {
                surface: self.surface(face.surface())?,
                reversed: face.is_reversed(),
                loops: chains.map(|chain| chain.iter().map(|used| (used.edge.0, used.reversed)).collect()).collect(),
                tag: face.tag,
                label: self.label(&face.label),
            };
            self.records.faces.push(record);
        }
        for solid in body.solids() {
            let shells = solid.shells.iter().map(|shell| shell.iter().map(|face| face.0).collect()).collect();
            let label = self.label(&solid.label);
            self.records.solids.push(v1::Lump { shells, label });
        }
        Ok(self.records)
    }

    fn label(&mut self, label: &'a Label) -> Option<u32> {
        let channels = |colour: Colour| [colour.rgb()[0], colour.rgb()[1], colour.rgb()[2], colour.opacity()];
        let (name, colour) = (label.name(), label.colour().map(channels));
        (!label.is_empty()).then(|| {
            let place = self.labels.entry((name, colour.map(|colour| colour.map(f64::to_bits))));
            *place.or_insert_with(|| pushed(&mut self.records.labels, v1::Label { name, colour }))
        })
    }

    fn curve(&mut self, curve: &Curve) -> io::Result<v1::Curve> {
        Ok(match *curve {
            Curve::Line { origin, direction } => v1::Curve::Line { origin: origin.into(), direction: direction.into() },
            Curve::Circle { frame, radius } => v1::Curve::Circle { frame: axes(frame), radius },
            Curve::Ellipse { frame, a, b } => v1::Curve::Ellipse { frame: axes(frame), a, b },
            Curve::Hyperbola { frame, a, b } => v1::Curve::Hyperbola { frame: axes(frame), a, b },
            Curve::Parabola { frame, focal } => v1::Curve::Parabola { frame: axes(frame), focal },
            Curve::Nurbs(ref spline) => {
                let place = self.curves.entry((spline.homogeneous_points().as_ptr(), spline.is_closed()));
                v1::Curve::Spline(
                    *place.or_insert_with(|| pushed(&mut self.records.spline_curves, spline_curve(spline))),
                )
            }
            _ => return Err(unknown(curve.name())),
        })
    }

    fn surface(&mut self, surface: &Surface) -> io::Result<v1::Surface> {
        Ok(match *surface {
            Surface::Plane { frame } => v1::Surface::Plane { frame: axes(frame) },
            Surface::Cylinder { frame, radius } => v1::Surface::Cylinder { frame: axes(frame), radius },
            Surface::Cone { frame, half_angle } => v1::Surface::Cone { frame: axes(frame), half_angle },
            Surface::Sphere { frame, radius } => v1::Surface::Sphere { frame: axes(frame), radius },
            Surface::Torus { frame, major, minor } => v1::Surface::Torus { frame: axes(frame), major, minor },
            Surface::Extrusion { ref profile, direction } => {
                v1::Surface::Extrusion { profile: self.curve(profile)?, direction: direction.into() }
            }
            Surface::Revolution { frame, ref profile } => {
                v1::Surface::Revolution { frame: axes(frame), profile: self.curve(profile)? }
            }
            Surface::Nurbs(ref spline) => {
                let place = self.surfaces.entry(spline.homogeneous_points().as_ptr());
                let add = || pushed(&mut self.records.spline_surfaces, spline_surface(spline));
                v1::Surface::Spline(*place.or_insert_with(add))
            }
            _ => return Err(unknown(surface.name())),
        })
    }
}

fn unknown(kind: &str) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, format!("the format has no record for a {kind}"))
}

fn pushed<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}

fn axes(frame: Frame) -> v1::Frame {
    [frame.origin, frame.x, frame.y, frame.z].map(Into::into)
}

fn knots(knots: &Knots, closed: bool) -> v1::Knots {
    v1::Knots { degree: knots.degree() as u32, values: knots.values().to_vec(), closed }
}

fn spline_curve(spline: &NurbsCurve) -> v1::SplineCurve {
    let points = spline.homogeneous_points().iter().map(DVec4::to_array).collect();
    v1::SplineCurve { knots: knots(spline.knots(), spline.is_closed()), points }
}

fn spline_surface(spline: &NurbsSurface) -> v1::SplineSurface {
    let mut poles = [[None; 2]; 2];
    for pole in Surface::Nurbs(spline.clone()).poles() {
        poles[pole.axis][usize::from(pole.upper)] = Some(pole.point.into());
    }
    v1::SplineSurface {
        knots: [0, 1].map(|axis| knots(&spline.knots()[axis], spline.closed()[axis])),
        points: spline.homogeneous_points().iter().map(DVec4::to_array).collect(),
        poles,
    }
}
