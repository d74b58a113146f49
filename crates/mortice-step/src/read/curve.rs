//! Curves, and the part of one that an edge uses.

use std::sync::Arc;

use glam::DVec3;
use mortice_exchange::import::offset_curve;
use mortice_geom::{Curve, Interval};

use super::composite::{Composite, Segment};
use super::path::Path;
use super::space::{MAX_INDIRECTION, Space, direction};
use super::uv_curve::only_in_uv;
use crate::part21::{Attributes, Entity, Result};

/// The most spans in a composite curve. Composites that share their parts could multiply at each level.
const MAX_SPANS: usize = 20_000;
/// A spline whose ends are nearer than this fraction of its size is closed, if an edge has to run across them.
const NEARLY_CLOSED: f64 = 1e-3;
/// Under an edge that closes on itself, the ends may be this many times as far apart, since the file says that they
/// meet.
const RING_FACTOR: f64 = 100.0;

/// Trims that are within this share of the period are one parameter, written with about ten digits.
const WHOLE_TURN: f64 = 1e-9;

/// A relative difference that comes from computing one value in two ways.
const ROUNDING: f64 = 1e-12;

impl Space {
    /// The curve of an edge between these points.
    pub(super) fn edge_curve(&self, entity: Entity<'_>, ends: [DVec3; 2]) -> Result<Path> {
        only_in_uv(entity).map_or_else(|| self.curve(entity, 0), |flat| self.uv_curve(flat, Some(ends), 0))
    }

    pub(super) fn curve(&self, entity: Entity<'_>, depth: usize) -> Result<Path> {
        if depth > MAX_INDIRECTION {
            return Err(entity.error("the curve is defined by itself, or through too many others"));
        }
        if let Some(flat) = only_in_uv(entity) {
            return self.uv_curve(flat, None, depth);
        }
        let mut attributes = entity.attributes_from(1);
        let attributes = &mut attributes;
        let spline = |curve| Path::whole(Curve::Nurbs(curve), 1.0);
        Ok(match entity.kind() {
            "LINE" => {
                let (origin, (direction, step)) =
                    (self.point(attributes.entity()?)?, self.vector(attributes.entity()?)?);
                Path::whole(Curve::Line { origin, direction }, step)
            }
            "CIRCLE" => {
                let (frame, radius) = (self.frame(attributes.entity()?)?, self.size(attributes, entity)?);
                Path::whole(Curve::Circle { frame, radius }, self.radians)
            }
            kind @ ("ELLIPSE" | "HYPERBOLA") => {
                let (frame, a, b) =
                    (self.frame(attributes.entity()?)?, self.size(attributes, entity)?, self.size(attributes, entity)?);
                match kind {
                    "HYPERBOLA" => Path::whole(Curve::Hyperbola { frame, a, b }, 1.0),
                    _ if a == b => Path::whole(Curve::Circle { frame, radius: a }, self.radians),
                    _ => Path::whole(Curve::Ellipse { frame, a, b }, self.radians),
                }
            }
            "PARABOLA" => {
                let (mut frame, focal) = (self.frame(attributes.entity()?)?, self.length(attributes)?);
                if focal == 0.0 {
                    return Err(entity.error("the focal distance is zero"));
                }
                (frame.x, frame.y) = (frame.x * focal.signum(), frame.y * focal.signum());
                Path::whole(Curve::Parabola { frame, focal: focal.abs() }, 1.0)
            }
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                self.curve(attributes.entity()?, depth + 1)?
            }
            "TRIMMED_CURVE" => self.trimmed_curve(attributes, depth)?,
            "COMPOSITE_CURVE" | "COMPOSITE_CURVE_ON_SURFACE" | "BOUNDARY_CURVE" | "OUTER_BOUNDARY_CURVE" => {
                let mut spans = 0;
                let segments = attributes.list(|item| {
                    let segment = self.segment(item.entity()?, depth + 1)?;
                    spans += 1 + segment.curve.breaks(segment.range).len();
                    if spans > MAX_SPANS {
                        Err(entity.error(format!("the curve has more than {MAX_SPANS} spans")))
                    } else {
                        Ok(segment)
                    }
                })?;
                let composite = Arc::new(Composite::new(segments).map_err(|error| entity.error(error.to_string()))?);
                Path { composite: Some(composite.clone()), ..Path::whole(composite.curve().clone(), 1.0) }
            }
            "OFFSET_CURVE_3D" => self.offset_curve(entity, attributes, depth)?,
            "CURVE_REPLICA" => {
                let parent = self.curve(attributes.entity()?, depth + 1)?;
                let (curve, range) = parent.curve.transformed(&self.map(attributes.entity()?)?, parent.range);
                Path { range: if parent.is_bounded() { range } else { curve.domain() }, curve, ..parent }
            }
            _ => match entity.own("SURFACE_CURVE", 1) {
                Some(mut attributes) => self.curve(attributes.entity()?, depth + 1)?,
                None => spline(self.spline_curve(entity)?),
            },
        })
    }

    fn trimmed_curve(&self, attributes: &mut Attributes<'_>, depth: usize) -> Result<Path> {
        let basis = self.curve(attributes.entity()?, depth + 1)?;
        let (first, second) = (attributes.items()?, attributes.items()?);
        let basis = basis.reversed_unless(attributes.flag()?);
        let (start, mut end) = (self.trim(first, &basis)?, self.trim(second, &basis)?);
        if let Some(period) = basis.curve.period() {
            // Ends that agree to the digits of a file mean a whole turn.
            let sweep = (end - start).rem_euclid(period);
            end = start + if sweep < WHOLE_TURN * period { period } else { sweep };
        }
        let range = Interval::between(start, end);
        Ok(Path {
            range: if basis.curve.period().is_some() { range } else { range.intersection(basis.curve.domain()) },
            ..basis
        })
    }

    /// An end, given as a point, a parameter or both. Programs disagree on parameters, so a point is preferred.
    fn trim(&self, mut choices: Attributes<'_>, basis: &Path) -> Result<f64> {
        let mut second = choices;
        for choice in [&mut choices, second.skip(1)] {
            if choice.is_at_reference() {
                return Ok(basis.curve.project(self.point(choice.entity()?)?, basis.curve.domain()));
            }
        }
        Ok(basis.ours(choices.real()?))
    }

    fn segment(&self, entity: Entity<'_>, depth: usize) -> Result<Segment> {
        let mut attributes = entity.attributes_from(1);
        let (forward, parent) = (attributes.flag()?, attributes.entity()?);
        let path = self.curve(parent, depth)?.reversed_unless(forward);
        if path.is_bounded() {
            // A reparametrised segment states its own length.
            let stated = attributes.real().ok().filter(|&length| length > 0.0);
            let file_length = stated.unwrap_or_else(|| path.theirs(path.range).length());
            Ok(Segment { curve: path.curve, range: path.range, file_length })
        } else {
            Err(parent.error("a part of a composite curve must be bounded"))
        }
    }

    fn offset_curve(&self, entity: Entity<'_>, attributes: &mut Attributes<'_>, depth: usize) -> Result<Path> {
        let (basis, distance) = (self.curve(attributes.entity()?, depth + 1)?, self.length(attributes)?);
        let reference = direction(attributes.skip(1).entity()?)?;
        let curve =
            offset_curve(&basis.curve, basis.range, distance, reference).map_err(|cause| entity.error(cause))?;
        Ok(Path { curve, ..basis })
    }
}

/// The part of `path` that an edge uses, running from `start` to `end`. `is_ring` says that they are one vertex.
pub(super) fn between(path: Path, [start, end]: [DVec3; 2], is_ring: bool) -> (Curve, Interval) {
    let Path { mut curve, range: kept, .. } = path;
    if is_ring {
        // An edge that closes on itself shows that its curve is meant to, even with ends far apart.
        curve = closed(&curve, kept, RING_FACTOR * NEARLY_CLOSED).unwrap_or(curve);
    }
    let domain = curve.domain();
    let parameter = |point: DVec3, likely: f64| {
        let is_at_end =
            matches!(curve, Curve::Nurbs(_)) && curve.point(likely).distance(point) <= ROUNDING * point.length();
        if is_at_end { likely } else { curve.project(point, domain) }
    };
    let (from, to) = (parameter(start, domain.start), parameter(end, domain.end));
    let range = match curve.period() {
        Some(period) => {
            let from = if from == domain.end { domain.start } else { from };
            let sweep = (to - from).rem_euclid(period);
            // Distinct vertices at one position are also the ends of a whole turn.
            Interval::new(from, from + if is_ring || sweep <= ROUNDING * period { period } else { sweep })
        }
        None if to < from => {
            return match closed(&curve, kept, NEARLY_CLOSED) {
                Some(ring) => between(Path::whole(ring, 1.0), [start, end], is_ring),
                // The edge claims the wrong sense, and on an open curve its vertices settle the matter.
                None => (curve.reversed(), Interval::new(-from, -to)),
            };
        }
        None => Interval::new(from, to),
    };
    (curve, range)
}

/// The part of an open spline within `range`, as a closed one, if its ends are within `fraction` of its size.
fn closed(curve: &Curve, range: Interval, fraction: f64) -> Option<Curve> {
    let Curve::Nurbs(spline) = curve else { return None };
    let gap = || fraction * curve.bounds(range).diagonal();
    let ring = (!spline.is_closed() && range.length() > 0.0).then(|| spline.trimmed(range).closed_within(gap()))?;
    ring.is_closed().then_some(Curve::Nurbs(ring))
}
