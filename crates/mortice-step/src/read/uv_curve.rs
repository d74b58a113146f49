//! Curves that a file gives in the parameters of a surface.

use glam::{DVec2, DVec3};
use mortice_brep::Edge;
use mortice_exchange::import::{fitted_curve, recognized};
use mortice_geom::{Curve, Frame, Interval, UvBox};

use super::path::Path;
use super::space::{MAX_INDIRECTION, Space};
use crate::part21::{Entity, Result};

/// A slope or a distance under this is none: files have at least twelve digits.
const EXACT: f64 = 1e-10;
/// A vertex is on an endless image if it is this near, relative to the edge.
const ON_CURVE: f64 = 1e-3;
/// The samples with which a stretch of an image is searched.
const SAMPLES: usize = 256;
/// The step of differences that give a normal, in the file's parameters: the cube root of `f64`'s precision.
const STEP: f64 = 6e-6;
/// Each offset of an offset takes five times the samples, and real files have one.
const OFFSET_DEPTH: usize = MAX_INDIRECTION / 2;

/// A surface in the file's own parameters, which our kinds of surface do not keep.
struct Parametric {
    point: Box<dyn Fn(DVec2) -> DVec3>,
    uv_box: UvBox,
}

impl Parametric {
    fn normal(&self, uv: DVec2) -> DVec3 {
        let [du, dv] = DVec2::AXES.map(|axis| (self.point)(uv + STEP * axis) - (self.point)(uv - STEP * axis));
        du.cross(dv).normalize_or_zero()
    }

    fn endless(point: impl Fn(DVec2) -> DVec3 + 'static) -> Self {
        Self { point: Box::new(point), uv_box: UvBox([Interval::ALL; 2]) }
    }

    /// u is an angle around the frame's axis, and `meridian` turns v into a radius and a height.
    fn revolved(frame: Frame, radians: f64, meridian: impl Fn(f64) -> DVec2 + 'static) -> Self {
        Self::endless(move |uv| {
            let place = meridian(uv.y);
            frame.origin + place.x * frame.polar_axes(radians * uv.x).0 + place.y * frame.z
        })
    }
}

fn is_in_uv(curve: &Entity<'_>) -> bool {
    matches!(curve.kind(), "PCURVE" | "BOUNDED_PCURVE")
}

fn is_on_surfaces(curve: Entity<'_>) -> bool {
    matches!(curve.kind(), "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE")
}

/// The curve in uv that stands for `curve`, if that has none in space.
pub(super) fn only_in_uv(curve: Entity<'_>) -> Option<Entity<'_>> {
    if !is_on_surfaces(curve) {
        return Some(curve).filter(is_in_uv);
    }
    let mut attributes = curve.attributes_from(1);
    match attributes.is_at_reference() {
        true => attributes.known_entity().filter(is_in_uv),
        false => attributes.skip(1).entities().ok()?.into_iter().find(is_in_uv),
    }
}

impl Space {
    /// The image of a curve in uv. If that has no end, those of its edge say which part to take.
    pub(super) fn uv_curve(&self, entity: Entity<'_>, ends: Option<[DVec3; 2]>, depth: usize) -> Result<Path> {
        let (surface, flat) = self.in_uv(entity, depth)?;
        let image = |t: f64| (surface.point)(flat.curve.point(t).truncate());

        let range = within(&flat, surface.uv_box);
        let is_bounded = range.length().is_finite();
        let probe = if is_bounded { range } else { Interval::new(0.0, 1.0 / self.radians) };
        if let Some((curve, part)) = recognized(probe, image) {
            return Ok(Path::part(if is_bounded { part } else { curve.domain() }, curve));
        }
        let range = if is_bounded { Some(range) } else { ends.and_then(|ends| stretch_between(ends, image)) };
        let range = range.ok_or_else(|| entity.error("the curve in uv has no ends, and misses those of its edge"))?;
        let fit = fitted_curve(range, &flat.curve.breaks(range), image);
        Ok(Path::part(range, Curve::Nurbs(fit.map_err(|error| entity.error(error.to_string()))?)))
    }

    /// The file's normal of `surface` at the middle of `edge`, if its `curve` has a uv curve there that really follows it.
    pub(super) fn normal_along(&self, surface: Entity<'_>, curve: Entity<'_>, edge: &Edge) -> Option<DVec3> {
        let is_on_surface = |flat: &Entity<'_>| {
            is_in_uv(flat) && flat.attributes_from(1).known_entity().is_some_and(|basis| basis.id() == surface.id())
        };
        let listed = is_on_surfaces(curve).then(|| curve.attributes_from(2).entities().ok()).flatten();
        let entity = listed.unwrap_or_default().into_iter().chain([curve]).find(is_on_surface)?;
        let ((surface, flat), point) = (self.in_uv(entity, 0).ok()?, edge.point_at(0.5));
        let uv = |t: f64| flat.curve.point(t).truncate();
        let distance = |t: f64| (surface.point)(uv(t)).distance(point);
        let range = within(&flat, surface.uv_box);
        let t = if range.length().is_finite() { least_within(range, distance) } else { least_anywhere(distance) };
        (distance(t) <= ON_CURVE * edge.rough_length()).then(|| surface.normal(uv(t)).try_normalize())?
    }

    /// The surface of a `PCURVE`, and the curve in its parameters.
    fn in_uv(&self, entity: Entity<'_>, depth: usize) -> Result<(Parametric, Path)> {
        let mut attributes = entity.attributes_from(1);
        let surface = self.parametric(attributes.entity()?, depth + 1)?;
        let items = attributes.entity()?.attributes_from(1).entities()?;
        let item = *items.first().ok_or_else(|| entity.error("it has no curve"))?;
        Ok((surface, Self { millimetres: 1.0, ..*self }.curve(item, depth + 1)?))
    }

    fn parametric(&self, entity: Entity<'_>, depth: usize) -> Result<Parametric> {
        if depth > MAX_INDIRECTION {
            return Err(entity.error("the surface is defined by itself, or through too many others"));
        }
        let Self { millimetres, radians, .. } = *self;
        let attributes = &mut entity.attributes_from(1);
        Ok(match entity.kind() {
            "PLANE" => {
                let frame = self.frame(attributes.entity()?)?;
                Parametric::endless(move |uv| frame.point(millimetres * uv.extend(0.0)))
            }
            kind @ ("CYLINDRICAL_SURFACE" | "CONICAL_SURFACE") => {
                let (frame, radius) = (self.frame(attributes.entity()?)?, self.length(attributes)?);
                let slope = if kind == "CONICAL_SURFACE" { self.half_angle(attributes)?.tan() } else { 0.0 };
                Parametric::revolved(frame, radians, move |v| {
                    radius * DVec2::X + millimetres * v * DVec2::new(slope, 1.0)
                })
            }
            kind @ ("SPHERICAL_SURFACE" | "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE") => {
                let frame = self.frame(attributes.entity()?)?;
                let major = if kind == "SPHERICAL_SURFACE" { 0.0 } else { self.length(attributes)? };
                let minor = self.size(attributes, entity)?;
                Parametric::revolved(frame, radians, move |v| major * DVec2::X + minor * DVec2::from_angle(radians * v))
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => {
                let profile = self.curve(attributes.entity()?, depth + 1)?;
                let ((direction, step), uv_box) = (self.vector(attributes.entity()?)?, [profile.ends(), Interval::ALL]);
                let point = move |uv: DVec2| profile.point_at(uv.x) + uv.y * step * direction;
                Parametric { point: Box::new(point), uv_box: UvBox(uv_box) }
            }
            "SURFACE_OF_REVOLUTION" => {
                let profile = self.curve(attributes.entity()?, depth + 1)?;
                let (axis, uv_box) = (self.frame(attributes.entity()?)?, [Interval::ALL, profile.ends()]);
                let point = move |uv: DVec2| {
                    let (local, (out, around)) = (axis.local(profile.point_at(uv.y)), axis.polar_axes(radians * uv.x));
                    axis.origin + local.x * out + local.y * around + local.z * axis.z
                };
                Parametric { point: Box::new(point), uv_box: UvBox(uv_box) }
            }
            "RECTANGULAR_TRIMMED_SURFACE" | "CURVE_BOUNDED_SURFACE" => {
                self.parametric(attributes.entity()?, depth + 1)?
            }
            "OFFSET_SURFACE" => {
                let basis = self.parametric(attributes.entity()?, depth + OFFSET_DEPTH)?;
                let (distance, uv_box) = (self.length(attributes)?, basis.uv_box);
                Parametric { point: Box::new(move |uv| (basis.point)(uv) + distance * basis.normal(uv)), uv_box }
            }
            "SURFACE_REPLICA" => {
                let Parametric { point, uv_box } = self.parametric(attributes.entity()?, depth + 1)?;
                let map = self.map(attributes.entity()?)?;
                Parametric { point: Box::new(move |uv| map.transform_point3(point(uv))), uv_box }
            }
            _ => {
                let spline = self.spline_surface(entity)?;
                Parametric { uv_box: spline.domain(), point: Box::new(move |uv| spline.point(uv)) }
            }
        })
    }
}

/// The range of a curve in uv. An endless line is cut where it leaves the `uv_box`.
fn within(flat: &Path, uv_box: UvBox) -> Interval {
    match flat.curve {
        Curve::Line { origin, direction } if !flat.range.length().is_finite() => {
            let crossing = |axis: usize| {
                let [enters, leaves] = [uv_box[axis].start, uv_box[axis].end].map(|side| side - origin[axis]);
                Interval::between(enters / direction[axis], leaves / direction[axis])
            };
            (0..2)
                .filter(|&axis| direction[axis].abs() > EXACT)
                .map(crossing)
                .fold(Interval::ALL, Interval::intersection)
        }
        _ => flat.range,
    }
}

/// The parameters between which an endless image, such as a helix, joins two points.
fn stretch_between(ends: [DVec3; 2], image: impl Fn(f64) -> DVec3) -> Option<Interval> {
    let parameter = |end: DVec3| {
        let distance = |t: f64| image(t).distance(end);
        Some(least_anywhere(distance)).filter(|&t| distance(t) <= ON_CURVE * ends[0].distance(ends[1]))
    };
    Some(Interval::between(parameter(ends[0])?, parameter(ends[1])?))
}

/// Where `distance` is least. The range is narrowed by the samples eight times, which reaches the last digit.
fn least_within(range: Interval, distance: impl Fn(f64) -> f64) -> f64 {
    let nearest = |range: Interval| {
        let parts = range.parts(SAMPLES).map(|part| (distance(part.middle()), part));
        parts.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(range, |(_, part)| part.widened(part.length()))
    };
    (0..8).fold(range, |range, _| nearest(range)).middle()
}

/// Searches ever wider ranges, and prefers the narrower unless a wider one does clearly better.
fn least_anywhere(distance: impl Fn(f64) -> f64) -> f64 {
    let found = (0..20).map(|doublings| f64::from(1 << doublings));
    let found = found.map(|width| least_within(Interval::new(-width, width), &distance)).map(|t| (distance(t), t));
    found.reduce(|best, other| if other.0 < 0.5 * best.0 - EXACT { other } else { best }).map_or(0.0, |(_, t)| t)
}
