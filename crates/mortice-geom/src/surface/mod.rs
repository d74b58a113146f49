//! Surfaces of every kind, and their evaluation.

mod cell;
mod convert;
mod domain;
mod enclose;
mod normal_cone;
mod project;

pub use cell::Cell;
pub use domain::Pole;
pub use enclose::{Enclosure, Net};
use glam::{DVec2, DVec3};
pub use normal_cone::NormalCone;

use crate::{Curve, CurveJet, Frame, NurbsSurface};

/// Derivatives that span less than this share of their size to the fourth have a normal of under three digits.
const DEGENERATE_AREA: f64 = 1e-26;

/// A cross product under this share of the derivatives squared is less accurate than a normal from nearby.
const WEAK_NORMAL: f64 = 1e-10;

/// How far from a pole its normal is taken, as a share of the way to the middle of the domain.
const INWARD_STEP: f64 = 1e-6;

/// A surface in space. Its normal is the derivative by u, crossed with that by v.
///
/// On surfaces of revolution, u is the angle around the frame's z axis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Surface {
    /// `(u, v, 0)`.
    Plane {
        /// The origin and axes.
        frame: Frame,
    },
    /// v is the height.
    Cylinder {
        /// The axis.
        frame: Frame,
        /// The radius.
        radius: f64,
    },
    /// One nappe, opening along z; v is the distance from the apex.
    Cone {
        /// The apex and axis.
        frame: Frame,
        /// The angle between the axis and the side, under a right angle.
        half_angle: f64,
    },
    /// v is the latitude.
    Sphere {
        /// The centre and axis.
        frame: Frame,
        /// The radius.
        radius: f64,
    },
    /// v is the angle around the tube, from its outer equator.
    ///
    /// A tube that crosses the axis ends there: an apple if `major` is positive, a lemon if it is negative.
    Torus {
        /// The centre and axis.
        frame: Frame,
        /// The distance from the axis to the middle of the tube.
        major: f64,
        /// The radius of the tube.
        minor: f64,
    },
    /// `profile(u) + v direction`.
    Extrusion {
        /// A circle, an ellipse or a spline.
        profile: Curve,
        /// A unit vector.
        direction: DVec3,
    },
    /// `profile(v)`, turned by u.
    Revolution {
        /// The axis.
        frame: Frame,
        /// A circle, an ellipse or a spline that touches the axis at most at its ends.
        profile: Curve,
    },
    /// A Bézier or NURBS surface.
    Nurbs(NurbsSurface),
}

/// A point of a surface with its derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceJet {
    /// The point.
    pub point: DVec3,
    /// Derived by u.
    pub du: DVec3,
    /// Derived by v.
    pub dv: DVec3,
    /// Derived twice by u.
    pub duu: DVec3,
    /// Derived by u and v.
    pub duv: DVec3,
    /// Derived twice by v.
    pub dvv: DVec3,
}

impl SurfaceJet {
    /// The unit normal, or zero at a pole.
    pub fn normal(&self) -> DVec3 {
        self.du.cross(self.dv).normalize_or_zero()
    }

    /// The change of parameters that moves the point most nearly by `vector`. At a pole it ignores the idle one.
    pub fn parameter_step(&self, vector: DVec3) -> DVec2 {
        let normal = self.du.cross(self.dv);
        let (e, g, area) = (self.du.length_squared(), self.dv.length_squared(), normal.length_squared());
        if area > DEGENERATE_AREA * (e + g) * (e + g) {
            DVec2::new(vector.cross(self.dv).dot(normal), self.du.cross(vector).dot(normal)) / area
        } else if e > g {
            DVec2::new(vector.dot(self.du) / e, 0.0)
        } else {
            DVec2::new(0.0, if g > 0.0 { vector.dot(self.dv) / g } else { 0.0 })
        }
    }

    /// The second derivative along the parameter steps `a` and `b`.
    pub fn second(&self, a: DVec2, b: DVec2) -> DVec3 {
        a.x * b.x * self.duu + (a.x * b.y + a.y * b.x) * self.duv + a.y * b.y * self.dvv
    }

    /// The curvature along the unit `tangent`: positive where the surface bends towards its normal.
    pub fn normal_curvature(&self, tangent: DVec3) -> f64 {
        let step = self.parameter_step(tangent);
        self.second(step, step).dot(self.normal())
    }
}

impl Surface {
    /// The point at `uv`.
    pub fn point(&self, uv: DVec2) -> DVec3 {
        match self {
            Self::Plane { frame } => frame.origin + uv.x * frame.x + uv.y * frame.y,
            Self::Nurbs(spline) => spline.point(uv),
            _ => self.jet(uv).point,
        }
    }

    /// The point at `uv` and its derivatives.
    pub fn jet(&self, uv: DVec2) -> SurfaceJet {
        let meridian = |frame: &Frame, [point, first, second]: [(f64, f64); 3]| {
            let local = |(radius, height)| DVec3::new(radius, 0.0, height);
            revolved(frame, uv.x, CurveJet { point: local(point), first: local(first), second: local(second) })
        };
        let tube = |frame: &Frame, major: f64, minor: f64| {
            let DVec2 { x, y } = minor * DVec2::from_angle(uv.y);
            meridian(frame, [(major + x, y), (-y, x), (-x, -y)])
        };
        let swept = |jet: CurveJet, dv: DVec3| SurfaceJet {
            point: jet.point + uv.y * dv,
            du: jet.first,
            dv,
            duu: jet.second,
            duv: DVec3::ZERO,
            dvv: DVec3::ZERO,
        };
        match self {
            Self::Plane { frame } => {
                swept(CurveJet { point: frame.origin + uv.x * frame.x, first: frame.x, second: DVec3::ZERO }, frame.y)
            }
            Self::Cylinder { frame, radius } => meridian(frame, [(*radius, uv.y), (0.0, 1.0), (0.0, 0.0)]),
            Self::Cone { frame, half_angle } => {
                let (sin, cos) = half_angle.sin_cos();
                meridian(frame, [(uv.y * sin, uv.y * cos), (sin, cos), (0.0, 0.0)])
            }
            Self::Sphere { frame, radius } => tube(frame, 0.0, *radius),
            Self::Torus { frame, major, minor } => tube(frame, *major, *minor),
            Self::Extrusion { profile, direction } => swept(profile.jet(uv.x), *direction),
            Self::Revolution { frame, profile } => {
                let CurveJet { point, first, second } = profile.jet(uv.y);
                let (first, second) = (frame.local_vector(first), frame.local_vector(second));
                revolved(frame, uv.x, CurveJet { point: frame.local(point), first, second })
            }
            Self::Nurbs(spline) => spline.jet(uv),
        }
    }

    /// The unit normal at `uv`. At a pole it is the limit along the parameter line through `uv`.
    pub fn normal(&self, uv: DVec2) -> DVec3 {
        if let Self::Plane { frame } = self {
            return frame.z;
        }
        let jet = self.jet(uv);
        let normal = jet.du.cross(jet.dv);
        if normal.length() > WEAK_NORMAL * (jet.du.length_squared() + jet.dv.length_squared()) {
            return normal.normalize();
        }
        let domain = self.domain();
        let inward = |axis: usize| match domain[axis].length() {
            length if length.is_finite() => INWARD_STEP * (domain[axis].middle() - uv[axis]),
            _ => INWARD_STEP,
        };
        self.jet(uv + DVec2::new(inward(0), inward(1))).normal()
    }

    /// The kind of surface, for messages.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Plane { .. } => "plane",
            Self::Cylinder { .. } => "cylinder",
            Self::Cone { .. } => "cone",
            Self::Sphere { .. } => "sphere",
            Self::Torus { .. } => "torus",
            Self::Extrusion { .. } => "extrusion",
            Self::Revolution { .. } => "revolution",
            Self::Nurbs(_) => "spline",
        }
    }
}

/// Turns a profile's jet, given in the frame's coordinates, by `angle`.
#[inline]
fn revolved(frame: &Frame, angle: f64, profile: CurveJet) -> SurfaceJet {
    let (out, around) = frame.spoke(angle);
    let flat = |local: DVec3| local.x * out + local.y * around;
    let turning = |local: DVec3| local.x * around - local.y * out;
    SurfaceJet {
        point: frame.origin + flat(profile.point) + profile.point.z * frame.z,
        du: turning(profile.point),
        dv: flat(profile.first) + profile.first.z * frame.z,
        duu: -flat(profile.point),
        duv: turning(profile.first),
        dvv: flat(profile.second) + profile.second.z * frame.z,
    }
}
