//! The records of version 1. They are frozen: files depend on the order of every field and variant.
//!
//! They use no type of the kernel, so that no change to the kernel can change them.

use serde::{Deserialize, Serialize};

pub(super) type Point = [f64; 3];

/// The origin, then the x, y and z axes.
pub(super) type Frame = [Point; 4];

#[derive(Serialize, Deserialize)]
pub(super) enum Solid<'a> {
    Mesh { positions: Vec<Point>, triangles: Vec<[u32; 3]> },
    Brep(#[serde(borrow)] Body<'a>),
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Body<'a> {
    /// Splines and labels are listed once, however many edges or faces share them.
    pub spline_curves: Vec<SplineCurve>,
    pub spline_surfaces: Vec<SplineSurface>,
    #[serde(borrow)]
    pub labels: Vec<Label<'a>>,
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    pub solids: Vec<Lump>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Label<'a> {
    /// Borrowed, so that a length that the file claims is checked before anything is allocated.
    pub name: Option<&'a str>,
    /// Red, green, blue and opacity.
    pub colour: Option<[f64; 4]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Vertex {
    pub point: Point,
    pub tolerance: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Edge {
    pub curve: Curve,
    pub range: [f64; 2],
    pub vertices: [u32; 2],
    pub tolerance: f64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Face {
    pub surface: Surface,
    pub reversed: bool,
    /// Edges, each with whether the loop runs against it.
    pub loops: Vec<Vec<(u32, bool)>>,
    pub tag: Option<u64>,
    pub label: Option<u32>,
}

/// One connected volume.
#[derive(Serialize, Deserialize)]
pub(super) struct Lump {
    /// The faces of the outer shell, then of each void.
    pub shells: Vec<Vec<u32>>,
    pub label: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Curve {
    Line { origin: Point, direction: Point },
    Circle { frame: Frame, radius: f64 },
    Ellipse { frame: Frame, a: f64, b: f64 },
    Hyperbola { frame: Frame, a: f64, b: f64 },
    Parabola { frame: Frame, focal: f64 },
    Spline(u32),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Surface {
    Plane { frame: Frame },
    Cylinder { frame: Frame, radius: f64 },
    Cone { frame: Frame, half_angle: f64 },
    Sphere { frame: Frame, radius: f64 },
    Torus { frame: Frame, major: f64, minor: f64 },
    Extrusion { profile: Curve, direction: Point },
    Revolution { frame: Frame, profile: Curve },
    Spline(u32),
}

/// One parameter of a spline.
#[derive(Serialize, Deserialize)]
pub(super) struct Knots {
    pub degree: u32,
    /// Clamped, with their multiplicities written out.
    pub values: Vec<f64>,
    pub closed: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SplineCurve {
    pub knots: Knots,
    /// `[w x, w y, w z, w]`.
    pub points: Vec<[f64; 4]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SplineSurface {
    pub knots: [Knots; 2],
    /// `[w x, w y, w z, w]`, with v varying fastest.
    pub points: Vec<[f64; 4]>,
    /// The point that a side collapses to: at the least and greatest u, then v.
    pub poles: [[Option<Point>; 2]; 2],
}
