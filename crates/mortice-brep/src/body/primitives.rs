//! Boxes, prisms, spheres, cylinders, cones and tori.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Frame, Interval, Surface};

use crate::{Body, Coedge, Edge, EdgeId, Face, FaceId, Solid, Vertex, VertexId};

/// A cone with less slope has its apex so far away that points measured from it have no digits left.
const LEAST_SLOPE: f64 = 1e-12;

/// Why the dimensions of a primitive describe no solid.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PrimitiveError {
    /// A length is zero, negative or not finite.
    #[error("`{name}` is {value}, and must be a positive number")]
    NotPositive {
        /// Which one.
        name: &'static str,
        /// Its value.
        value: f64,
    },
    /// A torus would cross its own axis.
    #[error("`minor_radius` must be less than `major_radius`")]
    TubeTooThick,
    /// A prism's polygon has fewer than three corners, or one that is not finite.
    #[error("`polygon` needs three or more distinct, finite corners")]
    TooFewCorners,
    /// A prism's polygon touches or crosses itself.
    #[error("`polygon` is not simple: the sides from {0} and from {1} meet")]
    NotSimple(DVec2, DVec2),
}

fn positive(name: &'static str, value: f64) -> Result<f64, PrimitiveError> {
    if value > 0.0 && value.is_finite() { Ok(value) } else { Err(PrimitiveError::NotPositive { name, value }) }
}

impl Body {
    /// The box from the origin to the corner at `size`.
    pub fn cuboid(size: DVec3) -> Result<Self, PrimitiveError> {
        let (x, y) = (positive("size", size.x)?, positive("size", size.y)?);
        Self::prism(&[DVec2::ZERO, x * DVec2::X, DVec2::new(x, y), y * DVec2::Y], positive("size", size.z)?)
    }

    /// A simple polygon of either winding, raised from z = 0 to `height`.
    pub fn prism(polygon: &[DVec2], height: f64) -> Result<Self, PrimitiveError> {
        let (corners, height) = (counter_clockwise(polygon)?, positive("height", height)?);
        let count = corners.len();
        let mut body = Self::default();
        for z in [0.0, height] {
            body.vertices.extend(corners.iter().map(|corner| Vertex::new(corner.extend(z), 0.0)));
        }
        let next = |index: usize| (index + 1) % count;
        let bottom: Vec<Coedge> = (0..count).map(|i| body.add_segment(i, next(i))).collect();
        let top: Vec<Coedge> = (0..count).map(|i| body.add_segment(count + i, count + next(i))).collect();
        let upright: Vec<Coedge> = (0..count).map(|i| body.add_segment(i, count + i)).collect();
        for i in 0..count {
            let along = (corners[next(i)] - corners[i]).extend(0.0);
            let frame = Frame::new(corners[i].extend(0.0), along.cross(DVec3::Z), along);
            let chain = vec![bottom[i], upright[next(i)], top[i].opposite(), upright[i].opposite()];
            body.faces.push(Face::new(Surface::Plane { frame }, false, vec![chain]));
        }
        body.faces.extend([lid(0.0, bottom).flipped(), lid(height, top)]);
        Ok(body.into_one_solid())
    }

    /// The ball around the origin.
    pub fn sphere(radius: f64) -> Result<Self, PrimitiveError> {
        Ok(Self::within(Surface::Sphere { frame: Frame::WORLD, radius: positive("radius", radius)? }))
    }

    /// The ring around the z axis, centred on the origin.
    pub fn torus(major_radius: f64, minor_radius: f64) -> Result<Self, PrimitiveError> {
        let (major, minor) = (positive("major_radius", major_radius)?, positive("minor_radius", minor_radius)?);
        if minor >= major {
            return Err(PrimitiveError::TubeTooThick);
        }
        Ok(Self::within(Surface::Torus { frame: Frame::WORLD, major, minor }))
    }

    /// The cylinder on the z axis from z = 0 to `height`.
    pub fn cylinder(radius: f64, height: f64) -> Result<Self, PrimitiveError> {
        Self::cone(positive("radius", radius)?, radius, height)
    }

    /// The cone on the z axis from z = 0 to `height`. One radius may be zero.
    pub fn cone(bottom_radius: f64, top_radius: f64, height: f64) -> Result<Self, PrimitiveError> {
        positive("height", height)?;
        if bottom_radius != 0.0 || top_radius == 0.0 {
            positive("bottom_radius", bottom_radius)?;
        }
        if top_radius != 0.0 {
            positive("top_radius", top_radius)?;
        }
        let slope = (top_radius - bottom_radius) / height;
        let side = if slope.abs() < LEAST_SLOPE {
            Surface::Cylinder { frame: Frame::WORLD, radius: bottom_radius }
        } else {
            let frame = Frame::new(-bottom_radius / slope * DVec3::Z, slope * DVec3::Z, DVec3::X);
            Surface::Cone { frame, half_angle: slope.abs().atan() }
        };
        let mut body = Self::default();
        let mut loops = Vec::new();
        if bottom_radius > 0.0 {
            let circle = body.add_circle(bottom_radius, 0.0);
            body.faces.push(lid(0.0, vec![circle]).flipped());
            loops.push(vec![circle]);
        }
        if top_radius > 0.0 {
            let circle = body.add_circle(top_radius, height);
            body.faces.push(lid(height, vec![circle]));
            loops.push(vec![circle.opposite()]);
        }
        body.faces.push(Face::new(side, false, loops));
        Ok(body.into_one_solid())
    }

    fn within(closed: Surface) -> Self {
        Self { faces: vec![Face::new(closed, false, Vec::new())], ..Self::default() }.into_one_solid()
    }

    fn into_one_solid(self) -> Self {
        Self { solids: vec![Solid::new(vec![(0..self.faces.len()).map(FaceId::new).collect()])], ..self }
    }

    fn add_edge(&mut self, (curve, range): (Curve, Interval), vertices: [usize; 2]) -> Coedge {
        self.edges.push(Edge::new(curve, range, vertices.map(VertexId::new), 0.0));
        Coedge { edge: EdgeId::new(self.edges.len() - 1), reversed: false }
    }

    fn add_segment(&mut self, from: usize, to: usize) -> Coedge {
        self.add_edge(Curve::segment(self.vertices[from].point, self.vertices[to].point), [from, to])
    }

    fn add_circle(&mut self, radius: f64, z: f64) -> Coedge {
        self.vertices.push(Vertex::new(DVec3::new(radius, 0.0, z), 0.0));
        let circle = Curve::Circle { frame: Frame::WORLD.at(z * DVec3::Z), radius };
        self.add_edge((circle, Interval::TURN), [self.vertices.len() - 1; 2])
    }
}

/// The upward face at height `z`.
fn lid(z: f64, chain: Vec<Coedge>) -> Face {
    Face::new(Surface::Plane { frame: Frame::WORLD.at(z * DVec3::Z) }, false, vec![chain])
}

/// The corners of a simple polygon, counter-clockwise, without repeats or corners that do not turn.
fn counter_clockwise(polygon: &[DVec2]) -> Result<Vec<DVec2>, PrimitiveError> {
    let mut corners = polygon.to_vec();
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    let around = |corners: &[DVec2], index: usize| [0, 1, 2].map(|step| corners[(index + step) % corners.len()]);
    let turns = |[a, b, c]: &[DVec2; 3]| (*b - *a).perp_dot(*c - *b) != 0.0 || (*b - *a).dot(*c - *b) < 0.0;
    let mut corners: Vec<DVec2> = (0..corners.len()).map(|i| around(&corners, i)).filter(turns).map(|c| c[1]).collect();
    if corners.len() < 3 || !corners.iter().all(|corner| corner.is_finite()) {
        return Err(PrimitiveError::TooFewCorners);
    }
    for first in 0..corners.len() {
        let [a, b, _] = around(&corners, first);
        for second in first + 2..corners.len() - usize::from(first == 0) {
            let [c, d, _] = around(&corners, second);
            let straddles =
                |p: DVec2, q: DVec2, r: DVec2, s: DVec2| (q - p).perp_dot(r - p) * (q - p).perp_dot(s - p) <= 0.0;
            let boxes_meet = a.min(b).cmple(c.max(d)).all() && c.min(d).cmple(a.max(b)).all();
            if boxes_meet && straddles(a, b, c, d) && straddles(c, d, a, b) {
                return Err(PrimitiveError::NotSimple(a, c));
            }
        }
    }
    let area: f64 = (0..corners.len())
        .map(|i| around(&corners, i))
        .map(|[a, b, _]| (a - corners[0]).perp_dot(b - corners[0]))
        .sum();
    if area < 0.0 {
        corners.reverse();
    }
    Ok(corners)
}
