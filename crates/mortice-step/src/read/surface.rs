//! Surfaces of every kind.

use mortice_exchange::import::{
    BoundaryPoints, OrientedSurface, PARALLEL, cone, extrusion, facing, offset, revolution, torus, uv_box_around,
};
use mortice_geom::Surface;

use super::space::{MAX_INDIRECTION, Space};
use crate::part21::{Entity, Result};

impl Space {
    pub(super) fn surface(
        &self,
        entity: Entity<'_>,
        boundary: BoundaryPoints<'_>,
        depth: usize,
    ) -> Result<OrientedSurface> {
        if depth > MAX_INDIRECTION {
            return Err(entity.error("the surface is defined by itself, or through too many others"));
        }
        let mut attributes = entity.attributes_from(1);
        let attributes = &mut attributes;
        Ok(match entity.kind() {
            "PLANE" => Surface::Plane { frame: self.frame(attributes.entity()?)? }.into(),
            "CYLINDRICAL_SURFACE" => {
                Surface::Cylinder { frame: self.frame(attributes.entity()?)?, radius: self.size(attributes, entity)? }
                    .into()
            }
            "SPHERICAL_SURFACE" => {
                Surface::Sphere { frame: self.frame(attributes.entity()?)?, radius: self.size(attributes, entity)? }
                    .into()
            }
            "CONICAL_SURFACE" => {
                let (frame, radius) = (self.frame(attributes.entity()?)?, self.length(attributes)?);
                let angle = self.half_angle(attributes)?;
                // A cone as flat as a plane, or with no width at all.
                if angle.cos().abs() < PARALLEL || (angle.sin().abs() < PARALLEL && radius <= 0.0) {
                    return Err(entity.error(format!("a cone cannot have a half angle of {angle} radians")));
                }
                cone(frame, radius, angle.tan(), boundary).into()
            }
            "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => {
                let (frame, major, minor) =
                    (self.frame(attributes.entity()?)?, self.length(attributes)?, self.size(attributes, entity)?);
                let is_degenerate = entity.kind() == "DEGENERATE_TOROIDAL_SURFACE";
                let claimed = if is_degenerate && !attributes.flag()? { -major.abs() } else { major };
                let surface = torus(frame, claimed, minor, boundary);
                // Where a plain tube has crossed the axis, the standard's formula turns the normal inwards.
                let crossed = matches!(surface, Surface::Torus { major: ours, .. } if ours * major < 0.0);
                OrientedSurface { flipped: crossed && !is_degenerate, ..surface.into() }
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => {
                let (profile, (direction, _)) =
                    (self.curve(attributes.entity()?, 0)?, self.vector(attributes.entity()?)?);
                extrusion(profile.curve, direction, boundary)
                    .ok_or_else(|| entity.error("the curve is extruded along itself"))?
            }
            "SURFACE_OF_REVOLUTION" => {
                let (profile, axis) = (self.curve(attributes.entity()?, 0)?, self.frame(attributes.entity()?)?);
                revolution(&profile.curve, profile.range, axis, boundary)
                    .ok_or_else(|| entity.error("the revolved curve sweeps no area"))?
            }
            "RECTANGULAR_TRIMMED_SURFACE" => {
                let basis = self.surface(attributes.entity()?, boundary, depth + 1)?;
                OrientedSurface { flipped: basis.flipped ^ attributes.skip(4).flag()? ^ attributes.flag()?, ..basis }
            }
            "CURVE_BOUNDED_SURFACE" => self.surface(attributes.entity()?, boundary, depth + 1)?,
            "OFFSET_SURFACE" => {
                let basis = self.surface(attributes.entity()?, boundary, depth + 1)?;
                offset(basis, self.length(attributes)?, boundary).map_err(|cause| entity.error(cause))?
            }
            "SURFACE_REPLICA" => {
                let (parent, map) = (attributes.entity()?, self.map(attributes.entity()?)?);
                let local = || boundary().into_iter().map(|point| map.inverse().transform_point3(point)).collect();
                let OrientedSurface { surface, flipped, .. } = self.surface(parent, &local, depth + 1)?;
                let uv_box = uv_box_around(&surface, &local());
                let (point, normal) = (surface.point(uv_box.middle()), surface.normal(uv_box.middle()));
                let normal = map.transform_vector3(normal) * map.matrix3.determinant().signum();
                let image = facing(surface.transformed(&map, || uv_box).0, map.transform_point3(point), normal);
                OrientedSurface { flipped: image.flipped ^ flipped, ..image }
            }
            _ => Surface::Nurbs(self.spline_surface(entity)?).into(),
        })
    }
}
