//! Analytic, Bézier and NURBS curves and surfaces, with derivatives, projection, bounds and fitting.
//!
//! A Bézier curve or patch is a spline of one span. Periodic geometry accepts any parameter, so a range may run
//! across a seam.
//!
//! ```
//! use glam::DVec3;
//! use mortice_geom::{Frame, Surface};
//!
//! let sphere = Surface::Sphere { frame: Frame::WORLD, radius: 2.0 };
//! let foot = sphere.point(sphere.project(DVec3::new(0.0, 5.0, 0.0)));
//! assert!(foot.distance(DVec3::new(0.0, 2.0, 0.0)) < 1e-12);
//! ```

mod bounds;
mod box_tree;
mod curve;
mod frame;
mod interval;
mod lazy_tree;
pub mod numeric;
mod spline;
mod surface;

pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use curve::{Chord, Curve, CurveJet};
pub use frame::{Frame, similarity_scale};
pub use interval::{Interval, Window};
pub use lazy_tree::LazyTree;
pub use spline::{Knots, NurbsCurve, NurbsSurface, SplineError};
pub use surface::{Enclosure, Net, NormalCone, Pole, Surface, SurfaceJet};
