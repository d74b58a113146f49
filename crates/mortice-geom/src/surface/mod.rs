//! Surfaces of every kind, and their evaluation.

mod cell;
mod convert;
mod domain;
mod enclose;
mod net;
mod normal_cone;
mod project;

pub use cell::Cell;
pub use domain::Pole;
pub use enclose::Enclosure;
use glam::{DVec2, DVec3};
pub use net::Net;
pub use normal_cone::NormalCone;
use smallvec::SmallVec;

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
    #[inline]
    pub fn normal(&self) -> DVec3 {
        self.du.cross(self.dv).normalize_or_zero()
    }

    /// The change of parameters that moves the point most nearly by `vector`. At a pole it ignores the idle one.
    #[inline]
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
    #[inline]
    pub fn second(&self, a: DVec2, b: DVec2) -> DVec3 {
        a.x * b.x * self.duu + (a.x * b.y + a.y * b.x) * self.duv + a.y * b.y * self.dvv
    }

    /// The jet after a short `step` of the parameters, by its Taylor series.
    #[inline]
    pub fn advanced(&self, step: DVec2) -> Self {
        let (du, dv) = (step.x * self.duu + step.y * self.duv, step.x * self.duv + step.y * self.dvv);
        let moved = step.x * (self.du + 0.5 * du) + step.y * (self.dv + 0.5 * dv);
        Self { point: self.point + moved, du: self.du + du, dv: self.dv + dv, ..*self }
    }

    /// The curvature along the unit `tangent`: positive where the surface bends towards its normal.
    pub fn normal_curvature(&self, tangent: DVec3) -> f64 {
        let step = self.parameter_step(tangent);
        self.second(step, step).dot(self.normal())
    }
}

impl Surface {
    /// The point at `uv`.
    #[inline]
    pub fn point(&self, uv: DVec2) -> DVec3 {
        match self {
            Self::Plane { frame } => frame.origin + uv.x * frame.x + uv.y * frame.y,
            Self::Nurbs(spline) => spline.point(uv),
            _ => self.swept_jet(uv).point,
        }
    }

    /// The points at each of `us` and `vs`, with v varying fastest. That is several times quicker than one by one.
    pub fn grid(&self, us: &[f64], vs: &[f64]) -> Vec<DVec3> {
        if let Self::Nurbs(spline) = self {
            return spline.grid(us, vs);
        }
        let mut grid = Vec::with_capacity(us.len() * vs.len());
        if let Some(frame) = self.axis() {
            let profile: SmallVec<[DVec3; 16]> = vs.iter().map(|&v| self.profile_jet(v).point).collect();
            for (out, around) in us.iter().map(|&u| frame.polar_axes(u)) {
                grid.extend(profile.iter().map(|at| frame.origin + (at.x * out + at.y * around) + at.z * frame.z));
            }
        } else {
            for jet in us.iter().map(|&u| self.jet(DVec2::new(u, 0.0))) {
                grid.extend(vs.iter().map(|&v| jet.point + v * jet.dv));
            }
        }
        grid
    }

    /// The point at `uv` and its derivatives.
    #[inline]
    pub fn jet(&self, uv: DVec2) -> SurfaceJet {
        match self {
            Self::Nurbs(spline) => spline.jet(uv),
            _ => self.swept_jet(uv),
        }
    }

    /// The jet of any surface but a spline: each is a profile that is moved along a line or around an axis.
    fn swept_jet(&self, uv: DVec2) -> SurfaceJet {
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
            Self::Extrusion { profile, direction } => swept(profile.jet(uv.x), *direction),
            _ => revolved(self.axis().unwrap_or(&Frame::WORLD), DVec2::from_angle(uv.x), self.profile_jet(uv.y)),
        }
    }

    /// For a surface of revolution, the jet of the curve on which u is zero, in the coordinates of its frame.
    #[inline]
    fn profile_jet(&self, v: f64) -> CurveJet {
        match *self {
            Self::Cylinder { radius, .. } => ruling(DVec2::new(radius, v), DVec2::Y),
            Self::Cone { half_angle, .. } => {
                let slant = DVec2::from(half_angle.sin_cos());
                ruling(v * slant, slant)
            }
            Self::Sphere { radius, .. } => tube(0.0, radius * DVec2::from_angle(v)),
            Self::Torus { major, minor, .. } => tube(major, minor * DVec2::from_angle(v)),
            Self::Revolution { ref frame, ref profile } => {
                let CurveJet { point, first, second } = profile.jet(v);
                CurveJet {
                    point: frame.local(point),
                    first: frame.local_vector(first),
                    second: frame.local_vector(second),
                }
            }
            Self::Plane { .. } | Self::Extrusion { .. } | Self::Nurbs(_) => unreachable!("the surface has no axis"),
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

/// The jet of a straight profile, from its distance from the axis and its height, and their rates.
#[inline]
fn ruling(place: DVec2, direction: DVec2) -> CurveJet {
    CurveJet { point: in_meridian(place), first: in_meridian(direction), second: DVec3::ZERO }
}

/// The jet of a round profile at `radial` from its centre, which is `major` from the axis.
#[inline]
fn tube(major: f64, radial: DVec2) -> CurveJet {
    let place = DVec2::new(major + radial.x, radial.y);
    CurveJet { point: in_meridian(place), first: in_meridian(radial.perp()), second: in_meridian(-radial) }
}

#[inline]
fn in_meridian(place: DVec2) -> DVec3 {
    DVec3::new(place.x, 0.0, place.y)
}

/// Turns a profile's jet, given in the frame's coordinates, by the angle of the unit vector `turn`.
#[inline]
fn revolved(frame: &Frame, turn: DVec2, profile: CurveJet) -> SurfaceJet {
    let (out, around) = (turn.x * frame.x + turn.y * frame.y, turn.x * frame.y - turn.y * frame.x);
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
