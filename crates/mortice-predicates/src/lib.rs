//! Exact geometric signs, on points given by coordinates and on points defined by planes.
//!
//! Every answer is the one that arithmetic on the real numbers gives, for any finite `f64` input. A predicate tries
//! an `f64` filter, then identity (a point made from a plane lies on it), then double-doubles with an error bound,
//! and only then exact arithmetic.
//!
//! ```
//! use glam::{DVec3, dvec3};
//! use mortice_predicates::{Plane, Point, Sign};
//!
//! // (1/3, 1/3, 1/3) has no `f64` coordinates, yet it is known to lie on the plane x = y.
//! let slope = Plane::through([&DVec3::X, &DVec3::Y, &DVec3::Z]);
//! let point = Point::on_line([&DVec3::ZERO, &DVec3::ONE], slope);
//! let far = dvec3(5.0, 5.0, 0.0);
//! assert_eq!(Plane::through([&DVec3::Z, &DVec3::NEG_Z, &far]).gauge().side(&point), Sign::Zero);
//! assert_eq!(point.rounded().position(), DVec3::splat(1.0 / 3.0));
//! ```

mod bounded;
mod estimate;
mod exact;
mod explicit;
mod number;
mod plane;
mod point;
mod rounding;
mod sign;
mod stages;

pub use explicit::{Projection, is_surely_clockwise, orient2d, orient3d, sure_orient2d};
pub use plane::{Gauge, Plane};
pub use point::Point;
pub use sign::Sign;
pub use stages::{StageCounts, stage_counts};
