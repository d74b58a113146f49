//! A scene as it is written, before its files are read and its primitives built.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};
use mortice_tree::Operation;

use super::placement::Pattern;
use crate::{Profile, Solid};

/// Leaves keep the path of their key, for errors that show only when they are read or built.
pub(crate) enum Node {
    File { name: String, key: String },
    Primitive { shape: Primitive, key: String },
    Transform(Box<(DAffine3, Node)>),
    Pattern(Box<(Pattern, Node)>),
    Boolean(Operation, Vec<Node>),
}

#[derive(Clone, Debug)]
pub(crate) enum Primitive {
    Box { size: DVec3 },
    Sphere { radius: f64 },
    Cylinder { radius: f64, height: f64 },
    Cone { bottom_radius: f64, top_radius: f64, height: f64 },
    Torus { major_radius: f64, minor_radius: f64 },
    Prism { polygon: Vec<DVec2>, height: f64 },
    // These profiles have no holes.
    Extrusion { profile: Box<Profile>, height: f64 },
    Revolution { profile: Box<Profile>, radians: f64 },
    // A shape of an OpenSCAD model.
    Built(Arc<Solid>),
}
