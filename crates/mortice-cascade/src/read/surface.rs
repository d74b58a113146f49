//! The records of surfaces.

use glam::{DAffine3, DVec2, DVec3};
use mortice_exchange::import::{self, BoundaryPoints, OrientedSurface, PARALLEL};
use mortice_geom::{Curve, Frame, Interval, Surface};

use super::Result;
use super::curve::is_flat;
use super::scanner::Scanner;

/// A surface with its offsets gathered. Trims are left out, since loops bound each face.
#[derive(Clone)]
pub(super) struct SurfaceRecord {
    /// Fit only to be evaluated: its frame may be left-handed, its profile any curve, and a cone has both nappes.
    literal: Surface,
    /// Our parameters are the file's times `scale`, plus `shift`.
    scale: DVec2,
    shift: DVec2,
    /// The part of a revolved profile that is kept.
    profile_range: Interval,
    offset: f64,
    pub is_trimmed: bool,
}

impl SurfaceRecord {
    /// Whether OpenCASCADE takes it for a plane, on which edges need no curves in uv.
    pub fn is_plane(&self) -> bool {
        matches!(self.literal, Surface::Plane { .. }) && self.offset == 0.0
    }

    /// The point at the file's parameters, and the normal there.
    pub fn point_and_normal(&self, uv: DVec2) -> (DVec3, DVec3) {
        let jet = self.literal.jet(self.scale * uv + self.shift);
        (jet.point + self.offset * jet.normal(), jet.normal())
    }

    pub fn control_points(&self) -> usize {
        match &self.literal {
            Surface::Nurbs(spline) => spline.homogeneous_points().len(),
            Surface::Extrusion { profile, .. } | Surface::Revolution { profile, .. } => control_points(profile),
            _ => 0,
        }
    }

    /// Its image under `map`, as the simplest of our kinds that holds the face with this `boundary`.
    pub fn oriented(
        &self,
        map: &DAffine3,
        boundary: BoundaryPoints<'_>,
    ) -> std::result::Result<OrientedSurface, String> {
        let local = || {
            let inverse = map.inverse();
            boundary().into_iter().map(|point| inverse.transform_point3(point)).collect()
        };
        let mut oriented = self.basis(&local)?;
        if self.offset != 0.0 {
            oriented = import::offset(oriented, self.offset, &local)?;
        }
        if *map != DAffine3::IDENTITY {
            let (surface, turned) =
                oriented.surface.transformed(map, || import::uv_box_around(&oriented.surface, &local()));
            // The file's normal comes from the derivatives, so a mirror turns it over.
            oriented = OrientedSurface {
                surface,
                flipped: oriented.flipped ^ turned ^ (map.matrix3.determinant() < 0.0),
                ..oriented
            };
        }
        Ok(oriented)
    }

    fn basis(&self, boundary: BoundaryPoints<'_>) -> std::result::Result<OrientedSurface, &'static str> {
        let on = |frame: Frame, surface: &dyn Fn(Frame) -> Surface| {
            let flipped = frame.x.cross(frame.y).dot(frame.z) < 0.0;
            OrientedSurface { flipped, ..surface(if flipped { Frame { y: -frame.y, ..frame } } else { frame }).into() }
        };
        Ok(match self.literal {
            Surface::Plane { frame } => on(frame, &|frame| Surface::Plane { frame }),
            Surface::Cylinder { frame, radius } => on(frame, &|frame| Surface::Cylinder { frame, radius }),
            Surface::Cone { frame, half_angle } => {
                on(frame, &|frame| import::cone(frame, 0.0, half_angle.tan(), boundary))
            }
            Surface::Sphere { frame, radius } => on(frame, &|frame| Surface::Sphere { frame, radius }),
            Surface::Torus { frame, major, minor } => {
                let oriented = on(frame, &|frame| import::torus(frame, major, minor, boundary));
                // Where a tube has crossed the axis, its normal points inwards. With no major radius it does both.
                let crossed = matches!(oriented.surface, Surface::Torus { major, .. } if major < 0.0);
                OrientedSurface { flipped: oriented.flipped != crossed, is_double: major < minor, ..oriented }
            }
            Surface::Extrusion { ref profile, direction } => {
                import::extrusion(profile.clone(), direction, boundary).ok_or("its curve is extruded along itself")?
            }
            Surface::Revolution { frame, ref profile } => {
                import::revolution(profile, self.profile_range, frame, boundary)
                    .ok_or("its revolved curve sweeps no area")?
            }
            ref spline => spline.clone().into(),
        })
    }
}

pub(super) fn control_points(curve: &Curve) -> usize {
    if let Curve::Nurbs(spline) = curve { spline.homogeneous_points().len() } else { 0 }
}

impl Scanner<'_> {
    pub fn surface(&mut self) -> Result<SurfaceRecord> {
        let (mut scale, mut shift, mut profile_range, mut offset) = (DVec2::ONE, DVec2::ZERO, Interval::ALL, 0.0);
        let mut is_trimmed = false;
        let literal = loop {
            break match self.count()? {
                1 => Surface::Plane { frame: self.frame(3)? },
                2 => Surface::Cylinder { frame: self.frame(3)?, radius: self.radius()? },
                3 => {
                    let cone;
                    (cone, shift.y) = self.cone()?;
                    cone
                }
                4 => Surface::Sphere { frame: self.frame(3)?, radius: self.radius()? },
                5 => Surface::Torus { frame: self.frame(3)?, major: self.size()?, minor: self.radius()? },
                6 => {
                    let (direction, profile) = (self.direction(3)?, self.profile()?);
                    scale.x = profile.2;
                    Surface::Extrusion { profile: profile.0, direction }
                }
                7 => {
                    let (frame, profile);
                    frame = Frame::new(self.point(3)?, self.direction(3)?, DVec3::X);
                    (profile, profile_range, scale.y) = self.profile()?;
                    Surface::Revolution { frame, profile }
                }
                kind @ (8 | 9) => Surface::Nurbs(self.spline_surface(kind == 8)?),
                10 => {
                    self.skip(4)?;
                    is_trimmed = true;
                    continue;
                }
                11 => {
                    offset += self.real()?;
                    continue;
                }
                kind => return Err(self.error(format!("there is no kind of surface with the number {kind}"))),
            };
        };
        Ok(SurfaceRecord { literal, scale, shift, profile_range, offset, is_trimmed })
    }

    fn radius(&mut self) -> Result<f64> {
        Some(self.size()?).filter(|radius| radius.is_normal()).ok_or_else(|| self.error("a radius cannot be 0"))
    }

    /// A cone, and how far its origin in the file is from its apex, along its side.
    fn cone(&mut self) -> Result<(Surface, f64)> {
        let (frame, radius, half_angle) = (self.frame(3)?, self.size()?, self.real()?);
        let (sin, cos) = half_angle.sin_cos();
        if cos < PARALLEL || (sin.abs() < PARALLEL && radius == 0.0) {
            Err(self.error(format!("a cone cannot have a half angle of {half_angle} radians")))
        } else if sin.abs() < PARALLEL {
            Ok((Surface::Cylinder { frame, radius }, 0.0))
        } else {
            Ok((
                Surface::Cone { frame: frame.at(frame.origin - radius / sin * cos * frame.z), half_angle },
                radius / sin,
            ))
        }
    }

    /// The curve of a swept surface, the part of it that is kept, and what turns the file's parameter into ours.
    fn profile(&mut self) -> Result<(Curve, Interval, f64)> {
        let record = self.curve(3)?;
        let (curve, range) = record.part(record.trim).map_err(|cause| self.error(cause))?;
        match range.length() > 0.0 && !is_flat(&curve) {
            true => Ok((curve, range, record.scale)),
            false => Err(self.error("the swept curve has no extent")),
        }
    }
}
