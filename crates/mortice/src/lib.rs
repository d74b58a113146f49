#![doc = include_str!("../README.md")]

mod assembly;
mod control;
mod create;
mod error;
mod formats;
mod operations;
mod pipeline;
mod query;
mod scene;
mod sheet;
mod solid;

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

    pub use crate::create::builder::Builder;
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
pub use control::cancel::Cancellation;
pub use control::options::{Engine, Options};
pub use control::progress::{Progress, Task};
pub use create::profile::Profile;
pub use error::{Error, Fault};
pub use formats::files::check_file;
pub use formats::format::Format;
pub use formats::openscad::Facets;
pub use formats::picture::Picture;
pub use operations::fragments::{Fragment, Fragments, Interface};
pub use operations::section::{Boundary, Section, SectionCurve};
pub use operations::slice::Outline;
pub use query::classify::Location;
pub use query::distance::Distance;
pub use scene::Scene;
pub use sheet::{Sheet, SheetOrSolid};
pub use solid::{Kind, Measures, Solid};
