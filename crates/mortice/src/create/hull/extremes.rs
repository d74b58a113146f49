//! The points, arcs and balls that span the hull of a B-rep.

use glam::{DAffine3, DVec3};
use mortice_boolean::Locator;
use mortice_brep::{Body, Edge, Face};
use mortice_geom::{Curve, Interval, Surface, similarity_scale};

use crate::pipeline::brep_pipeline::RELATIVE_TOLERANCE;

/// Shapes with the same hull as some solids.
#[derive(Default)]
pub(crate) struct Extremes {
    pub points: Vec<DVec3>,
    pub arcs: Vec<(Curve, Interval)>,
    /// Centres and radii.
    pub balls: Vec<(DVec3, f64)>,
    /// The kind of a curve or surface that the others cannot stand for.
    pub other: Option<&'static str>,
}

impl Extremes {
    /// A ruled face, or one that is hollow, has no extreme but on its edges or at an apex.
    ///
    /// A curved edge or face is left out if its control points are `already_held` by the hull of the rest.
    pub fn add_body(&mut self, body: &Body, map: &DAffine3, already_held: impl Fn(&dyn Fn() -> Vec<DVec3>) -> bool) {
        let of_edge = |edge: &Edge| edge.chords().iter().flat_map(|chord| edge.curve().hull(chord.range)).collect();
        let of_face = |face: &Face| face.surface().net(face.uv_box(body.edges())).points;
        for edge in body.edges() {
            match edge.curve() {
                Curve::Line { .. } => {
                    self.points.extend(edge.vertices.map(|end| map.transform_point3(body.vertices()[end].point)));
                }
                _ if already_held(&|| of_edge(edge)) => {}
                curve => match curve.transformed(map, edge.range()) {
                    arc @ (Curve::Circle { .. }, _) => self.arcs.push(arc),
                    _ => self.other = Some("an edge that is neither straight nor round"),
                },
            }
        }
        for face in body.faces() {
            match (face.surface(), similarity_scale(map)) {
                (Surface::Plane { .. } | Surface::Cylinder { .. } | Surface::Extrusion { .. }, _) => {}
                (Surface::Cone { frame, .. }, _) => {
                    let locator = Locator::new(body, RELATIVE_TOLERANCE * body.rough_bounds().diagonal());
                    self.points.extend(locator.face_at(frame.origin).map(|_| map.transform_point3(frame.origin)));
                }
                (Surface::Sphere { .. }, _) if face.is_reversed() => {}
                _ if already_held(&|| of_face(face)) => {}
                (Surface::Sphere { frame, radius }, Some(scale)) if face.loops().is_empty() => {
                    self.balls.push((map.transform_point3(frame.origin), scale * radius));
                }
                (Surface::Sphere { .. }, _) => self.other = Some("a sphere that is cut or stretched"),
                _ => self.other = Some("a torus or a free-form face"),
            }
        }
    }
}
