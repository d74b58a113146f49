//! The units of a representation, and the points and placements that are given in them.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3};
use mortice_geom::Frame;
use mortice_io::MAX_COORDINATE;

use crate::part21::{Attributes, Entity, Result};

/// How many times a unit, curve or surface may be defined in terms of another. Real files stop at three.
pub(super) const MAX_INDIRECTION: usize = 16;

/// The relative error of a degree that is written as 0.0174533, with room to spare.
const DEGREE_ERROR: f64 = 1e-4;

/// Directions written with twelve digits are square to about this.
const SQUARE: f64 = 1e-10;

/// A representation's context: what turns its numbers into millimetres and radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Space {
    pub millimetres: f64,
    pub radians: f64,
    /// The distance, in millimetres, under which the file's writer took two points for one.
    pub uncertainty: Option<f64>,
    pub has_length_unit: bool,
}

impl Space {
    pub const DEFAULT: Self = Self { millimetres: 1.0, radians: 1.0, uncertainty: None, has_length_unit: false };

    pub fn of(context: Entity<'_>) -> Result<Self> {
        let mut space = Self::DEFAULT;
        if let Some(mut units) = context.own("GLOBAL_UNIT_ASSIGNED_CONTEXT", 2) {
            for unit in units.entities()? {
                if unit.is("LENGTH_UNIT") {
                    (space.millimetres, space.has_length_unit) = (unit_size(unit, 0)?, true);
                } else if unit.is("PLANE_ANGLE_UNIT") {
                    space.radians = exact_if_degree(unit_size(unit, 0)?);
                }
            }
        }
        let measures = context.own("GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT", 2).and_then(|mut list| list.entities().ok());
        space.uncertainty = measures.into_iter().flatten().find_map(|measure| {
            let (value, unit) = measure_with_unit(measure).ok().filter(|(_, unit)| unit.is("LENGTH_UNIT"))?;
            Some(value * unit_size(unit, 0).ok()?).filter(|&length| length > 0.0)
        });
        Ok(space)
    }

    pub fn length(&self, attributes: &mut Attributes<'_>) -> Result<f64> {
        Ok(attributes.real()? * self.millimetres)
    }

    /// The next attribute of `owner`, a length that must be positive.
    pub fn size(&self, attributes: &mut Attributes<'_>, owner: Entity<'_>) -> Result<f64> {
        match self.length(attributes)? {
            size if size > 0.0 && size <= MAX_COORDINATE => Ok(size),
            size => Err(owner.error(format!("a radius or a size cannot be {size:?}"))),
        }
    }

    /// The next attribute, the half angle of a cone.
    pub fn half_angle(&self, attributes: &mut Attributes<'_>) -> Result<f64> {
        let angle = attributes.real()?;
        // Some programs write degrees whatever the context says. Beyond a right angle there is no doubt.
        Ok(if (angle * self.radians).abs() > FRAC_PI_2 { angle.to_radians() } else { angle * self.radians })
    }

    pub fn point(&self, entity: Entity<'_>) -> Result<DVec3> {
        let attributes = entity.own("CARTESIAN_POINT", 1).ok_or_else(|| entity.unexpected("a point"))?;
        self.position(attributes.into_items()?, entity)
    }

    /// The next attribute of `owner`, a list of coordinates.
    pub fn coordinates(&self, attributes: &mut Attributes<'_>, owner: Entity<'_>) -> Result<DVec3> {
        self.position(attributes.items()?, owner)
    }

    fn position(&self, coordinates: Attributes<'_>, owner: Entity<'_>) -> Result<DVec3> {
        let point = triple(coordinates, owner)? * self.millimetres;
        if point.abs().max_element() > MAX_COORDINATE {
            return Err(owner.error(format!("the point is not within ±{MAX_COORDINATE:e}")));
        }
        Ok(point)
    }

    /// The frame of a placement with one axis or two.
    pub fn frame(&self, entity: Entity<'_>) -> Result<Frame> {
        if let Some(mut attributes) = entity.own("AXIS2_PLACEMENT_2D", 1) {
            let origin = self.point(attributes.entity()?)?;
            return Ok(Frame::new(origin, DVec3::Z, optional_direction(&mut attributes)?.unwrap_or(DVec3::X)));
        }
        let attributes = entity.own("AXIS2_PLACEMENT_3D", 1).or_else(|| entity.own("AXIS1_PLACEMENT", 1));
        let mut attributes = attributes.ok_or_else(|| entity.unexpected("a placement"))?;
        let origin = self.point(attributes.entity()?)?;
        let z = optional_direction(&mut attributes)?.unwrap_or(DVec3::Z);
        // A zero direction for the first axis is harmless: any other will do.
        let x = attributes.known_entity().and_then(|x| direction(x).ok());
        Ok(Frame::new(origin, z, x.unwrap_or(if z.y == 0.0 && z.z == 0.0 { DVec3::Y } else { DVec3::X })))
    }

    /// The map that a placement or a transformation operator stands for.
    pub fn map(&self, entity: Entity<'_>) -> Result<DAffine3> {
        if entity.kind() != "CARTESIAN_TRANSFORMATION_OPERATOR_3D" {
            let Frame { origin, x, y, z } = self.frame(entity)?;
            return Ok(DAffine3::from_cols(x, y, z, origin));
        }
        // It inherits two names and a description, but some programs write fewer.
        let total = std::iter::successors(Some(entity.attributes()), |rest| Some(*{ *rest }.skip(1)))
            .take_while(|rest| !rest.is_at_end())
            .count();
        let mut attributes = entity.attributes_from(total.saturating_sub(5));
        let (x, y) = (optional_direction(&mut attributes)?, optional_direction(&mut attributes)?);
        let origin = self.point(attributes.entity()?)?;
        let scale = attributes.real().unwrap_or(1.0);
        let frame = Frame::new(origin, optional_direction(&mut attributes)?.unwrap_or(DVec3::Z), x.unwrap_or(DVec3::X));
        if scale <= 0.0 {
            return Err(entity.error("its scale is not positive"));
        }
        // The second axis is the given one, or else y, made square to the others. So the first alone can mirror.
        let y = if y.unwrap_or(DVec3::Y).dot(frame.y) < -SQUARE { -frame.y } else { frame.y };
        Ok(DAffine3::from_cols(scale * frame.x, scale * y, scale * frame.z, origin))
    }

    /// The unit direction of a vector, and its length.
    pub fn vector(&self, entity: Entity<'_>) -> Result<(DVec3, f64)> {
        let mut attributes = entity.own("VECTOR", 1).ok_or_else(|| entity.unexpected("a vector"))?;
        let (direction, length) = (direction(attributes.entity()?)?, self.length(&mut attributes)?);
        Ok(if length < 0.0 { (-direction, -length) } else { (direction, length) })
    }
}

pub(super) fn direction(entity: Entity<'_>) -> Result<DVec3> {
    let attributes = entity.own("DIRECTION", 1).ok_or_else(|| entity.unexpected("a direction"))?;
    triple(attributes.into_items()?, entity)?.try_normalize().ok_or_else(|| entity.error("the direction is zero"))
}

fn optional_direction(attributes: &mut Attributes<'_>) -> Result<Option<DVec3>> {
    attributes.optional_entity()?.map(direction).transpose()
}

fn triple(mut items: Attributes<'_>, owner: Entity<'_>) -> Result<DVec3> {
    let triple = DVec3::new(items.real()?, items.real()?, if items.is_at_end() { 0.0 } else { items.real()? });
    if items.is_at_end() {
        Ok(triple)
    } else {
        Err(owner.error("it has more than three numbers: write decimals with a point, not a comma"))
    }
}

fn measure_with_unit(measure: Entity<'_>) -> Result<(f64, Entity<'_>)> {
    let mut attributes = measure.own("MEASURE_WITH_UNIT", 0).unwrap_or_else(|| measure.attributes());
    Ok((attributes.real()?, attributes.entity()?))
}

/// A unit in millimetres or radians.
fn unit_size(unit: Entity<'_>, depth: usize) -> Result<f64> {
    if let Some(mut attributes) = unit.own("CONVERSION_BASED_UNIT", 1) {
        let (factor, base) = measure_with_unit(attributes.skip(1).entity()?)?;
        if depth > MAX_INDIRECTION || factor <= 0.0 {
            return Err(unit.error("the unit is defined by itself, or is not positive"));
        }
        return Ok(factor * unit_size(base, depth + 1)?);
    }
    let mut attributes = unit.own("SI_UNIT", 1).ok_or_else(|| unit.unexpected("a unit"))?;
    let exponent = match attributes.word() {
        b"" => 0,
        b"MEGA" => 6,
        b"KILO" => 3,
        b"HECTO" => 2,
        b"DECA" => 1,
        b"DECI" => -1,
        b"CENTI" => -2,
        b"MILLI" => -3,
        b"MICRO" => -6,
        b"NANO" => -9,
        b"PICO" => -12,
        _ => return Err(unit.error("the unit's prefix is not one from pico to mega")),
    };
    Ok(10_f64.powi(exponent + if matches!(attributes.word(), b"METRE" | b"METER") { 3 } else { 0 }))
}

/// Files give the degree to as few as six digits, which would tilt every cone.
fn exact_if_degree(radians: f64) -> f64 {
    if (radians.to_degrees() - 1.0).abs() < DEGREE_ERROR { 1_f64.to_radians() } else { radians }
}
