#![doc = include_str!("../README.md")]

mod assembly;
mod attributes;
mod brep_pipeline;
mod builder;
mod cancel;
mod classify;
mod combine;
mod components;
mod distance;
mod error;
mod files;
mod fragments;
mod hull;
mod inertia;
mod in_memory;
mod measure;
mod mesh_pipeline;
mod motion;
mod native;
mod objects;
mod openscad;
mod options;
mod picture;
mod planar;
mod prepared;
mod primitives;
mod profile;
mod progress;
mod provenance;
mod scene;
mod section;
mod sheet;
mod slice;
mod solid;
mod split;
mod validate;

/// The topology of a B-rep: walk that of [`Solid::as_brep`], or make your own with a [`Builder`](brep::Builder).
///
/// ```
/// let can = mortice::Solid::cylinder(1.0, 2.0)?;
/// let body = can.as_brep().unwrap();
/// for face in body.faces() {
///     for coedge in face.coedges() {
///         let edge = &body.edges()[coedge.edge];
///         println!("a {} ends in a {} of length {}", face.surface().name(), edge.curve().name(), edge.curve().length(edge.range()));
///     }
/// }
/// # Ok::<(), mortice::Error>(())
/// ```
pub mod brep {
    pub use mortice_brep::{
        Body, Cell, Coedge, Coface, Colour, Complex, Edge, EdgeId, Face, FaceId, Label, Loop, Shell,
        Solid as Component, Vertex, VertexId,
    };

    pub use crate::builder::Builder;
}

/// The curves and surfaces that edges and faces lie on.
pub mod geometry {
    pub use mortice_geom::{
        Bounds, Curve, CurveJet, Frame, Interval, Knots, NurbsCurve, NurbsSurface, SplineError, Surface, SurfaceJet,
        UvBox, Window,
    };
}

pub use glam::{DAffine3, DMat3, DVec2, DVec3, DVec4};
pub use mortice_boolean::{Change, Entity, History, Link, Origin, Repair, RepairKind};
pub use mortice_csg::{Merging, Source};
pub use mortice_io::{Encoding, MeshFormat, ParseError, Place};
pub use mortice_mesh::{AttributeError, Attributes, Channel, Colour, Material, Mesh, Semantic, Texture, Wrap};
pub use mortice_render::View;
pub use mortice_ssi::{ContactKind, Method};
pub use mortice_tree::Operation;

pub use assembly::{Assembly, Clash, ClashKind, Part};
pub use cancel::Cancellation;
pub use classify::Location;
pub use distance::Distance;
pub use error::{Error, Fault};
pub use files::{Format, check_file};
pub use fragments::{Fragment, Fragments, Interface};
pub use openscad::Facets;
pub use options::{Engine, Options};
pub use picture::Picture;
pub use profile::Profile;
pub use progress::{Progress, Task};
pub use scene::Scene;
pub use section::{Boundary, Section, SectionCurve};
pub use sheet::{Sheet, SheetOrSolid};
pub use slice::Outline;
pub use solid::{Kind, Measures, Solid};
