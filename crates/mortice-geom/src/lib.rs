#![doc = include_str!("../README.md")]

mod bounds;
mod box_tree;
mod curve;
mod frame;
mod interval;
mod lanes;
mod lazy_tree;
#[doc(hidden)]
pub mod numeric;
mod spline;
mod surface;

pub use bounds::Bounds;
#[doc(hidden)]
pub use box_tree::BoxTree;
#[doc(hidden)]
pub use curve::Chord;
pub use curve::{Curve, CurveJet};
pub use frame::Frame;
#[doc(hidden)]
pub use frame::{nearest_orthogonal, similarity_scale};
pub use glam::{DVec2, DVec3};
/// The earlier name of [`UvBox`].
pub use interval::UvBox as Window;
pub use interval::{Interval, UvBox};
#[doc(hidden)]
pub use lazy_tree::LazyTree;
pub use spline::{Knots, NurbsCurve, NurbsSurface, SplineError};
#[doc(hidden)]
pub use surface::{Cell, Enclosure, Net, NormalCone, Pole};
pub use surface::{Surface, SurfaceJet};
