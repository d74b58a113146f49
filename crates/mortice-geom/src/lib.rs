#![doc = include_str!("../README.md")]

mod bounds;
mod box_tree;
mod curve;
mod frame;
mod interval;
mod lanes;
mod lazy_tree;
pub mod numeric;
mod spline;
mod surface;

pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use curve::{Chord, Curve, CurveJet};
pub use frame::{Frame, nearest_orthogonal, similarity_scale};
pub use glam::{DVec2, DVec3};
/// The earlier name of [`UvBox`].
pub use interval::UvBox as Window;
pub use interval::{Interval, UvBox};
pub use lazy_tree::LazyTree;
pub use spline::{Knots, NurbsCurve, NurbsSurface, SplineError};
pub use surface::{Cell, Enclosure, Net, NormalCone, Pole, Surface, SurfaceJet};
