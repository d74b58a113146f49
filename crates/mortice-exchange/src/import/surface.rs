//! Surfaces, each as the simplest of our kinds that holds the face.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, Frame, Interval, Surface, UvBox};

use super::error::ImportError;
use super::fit::fitted_surface;

/// Directions written with twelve digits, the fewest in common use, are parallel to about this.
pub const PARALLEL: f64 = 1e-10;
/// How far an unbounded surface is kept beyond its face, relative to the face.
const MARGIN: f64 = 0.1;

/// Lengths under this share of the size are not told from zero: some files have only seven digits.
const FILE_PRECISION: f64 = 1e-6;

/// The points of a profile that are tried for one that is on the surface and off the axis. Most of them are.
const PROFILE_PROBES: usize = 16;

/// The points at which a profile is searched for crossings of its axis. Two between neighbouring points are missed.
const PROFILE_SAMPLES: usize = 64;

/// A surface, and whether its normal is opposite to the one that the file means.
#[derive(Clone, Debug)]
pub struct OrientedSurface {
    /// Our surface.
    pub surface: Surface,
    /// Whether its normal is opposite.
    pub flipped: bool,
    /// Whether the file's surface covers it twice, once with each normal, as a profile on both sides of its axis does.
    pub is_double: bool,
}

impl From<Surface> for OrientedSurface {
    fn from(surface: Surface) -> Self {
        Self { surface, flipped: false, is_double: false }
    }
}

/// Gives points on the boundary of the face, to choose the part of a surface that it lies on. Most kinds never ask.
pub type BoundaryPoints<'a> = &'a dyn Fn() -> Vec<DVec3>;

/// The surface at `distance` from `basis`, along the normal that the file means.
pub fn offset(
    basis: OrientedSurface,
    distance: f64,
    boundary: BoundaryPoints<'_>,
) -> Result<OrientedSurface, ImportError> {
    let OrientedSurface { surface: basis, flipped, .. } = basis;
    let distance = if flipped { -distance } else { distance };
    let surface = match basis {
        Surface::Plane { frame } => Surface::Plane { frame: frame.at(frame.origin + distance * frame.z) },
        // An offset keeps the normal of its basis, which beyond the axis or the centre points inwards.
        Surface::Cylinder { frame, radius } if radius + distance != 0.0 => {
            let cylinder = Surface::Cylinder { frame, radius: (radius + distance).abs() };
            return Ok(OrientedSurface { flipped: flipped != (radius + distance < 0.0), ..cylinder.into() });
        }
        Surface::Sphere { frame, radius } if radius + distance != 0.0 => {
            let sphere = Surface::Sphere { frame, radius: (radius + distance).abs() };
            return Ok(OrientedSurface { flipped: flipped != (radius + distance < 0.0), ..sphere.into() });
        }
        Surface::Torus { frame, major, minor } if minor + distance > (-major).max(0.0) => {
            Surface::Torus { frame, major, minor: minor + distance }
        }
        Surface::Cone { frame, half_angle } => {
            // The face is on the offset, so it does not show which nappe of the basis is meant.
            let nappes = [frame, Frame { y: -frame.y, z: -frame.z, ..frame }].map(|frame| Surface::Cone {
                frame: frame.at(frame.origin - distance / half_angle.sin() * frame.z),
                half_angle,
            });
            nearest(nappes, distance.abs(), boundary)
        }
        _ if basis.is_analytic() => return Err(ImportError::InvertedOffset),
        _ => {
            let uv_box = uv_box_around(&basis, &boundary());
            let breaks = [0, 1].map(|axis| basis.breaks(axis, uv_box[axis]));
            let fit = fitted_surface(uv_box, breaks, |uv| basis.point(uv) + distance * basis.normal(uv));
            Surface::Nurbs(fit?)
        }
    };
    Ok(OrientedSurface { flipped, ..surface.into() })
}

/// The range of some numbers, with a margin.
fn spread(values: impl IntoIterator<Item = f64>) -> Interval {
    let range = values.into_iter().filter(|value| value.is_finite()).fold(Interval::EMPTY, Interval::including);
    if range.length() > 0.0 { range.widened(MARGIN * range.length()) } else { Interval::new(-1.0, 1.0) }
}

/// The surface's domain, cut down to the points where it is infinite.
pub fn uv_box_around(surface: &Surface, points: &[DVec3]) -> UvBox {
    let domain = surface.domain();
    UvBox([0, 1].map(|axis| match domain[axis].length().is_finite() {
        true => domain[axis],
        false => spread(points.iter().map(|&point| surface.project(point)[axis])).intersection(domain[axis]),
    }))
}

/// `surface` with the sense in which its normal is about `normal` at `point`.
pub fn facing(surface: Surface, point: DVec3, normal: DVec3) -> OrientedSurface {
    OrientedSurface { flipped: surface.normal(surface.project(point)).dot(normal) < 0.0, ..surface.into() }
}

/// Of the analytic surfaces, the first that fits the boundary best.
fn nearest(candidates: [Surface; 2], size: f64, boundary: BoundaryPoints<'_>) -> Surface {
    let points = boundary();
    let misfit = |surface: &Surface| {
        points.iter().map(|&point| surface.point(surface.project(point)).distance(point)).sum::<f64>()
    };
    let [first, second] = candidates;
    // Where the two meet, rounding alone must not choose the second.
    if misfit(&second) + FILE_PRECISION * size < 0.5 * misfit(&first) { second } else { first }
}

/// The cone that has `radius` at the frame's origin and widens by `slope` along z: the nappe with the face on it.
pub fn cone(frame: Frame, radius: f64, slope: f64, boundary: BoundaryPoints<'_>) -> Surface {
    if slope.abs() < PARALLEL {
        return Surface::Cylinder { frame, radius };
    }
    let apex = frame.origin - radius / slope * frame.z;
    let side = boundary().iter().map(|&point| (point - apex).dot(frame.z)).sum::<f64>();
    let frame = if side >= 0.0 { frame } else { Frame { y: -frame.y, z: -frame.z, ..frame } };
    Surface::Cone { frame: frame.at(apex), half_angle: slope.abs().atan().min(FRAC_PI_2.next_down()) }
}

/// A tube that crosses its axis is an apple around a lemon: the one with the face on it, or else by the sign of
/// `major`.
pub fn torus(frame: Frame, major: f64, minor: f64, boundary: BoundaryPoints<'_>) -> Surface {
    if major.abs() <= PARALLEL * minor {
        Surface::Sphere { frame, radius: minor }
    } else if major.abs() >= minor {
        Surface::Torus { frame, major: major.abs(), minor }
    } else {
        nearest([major, -major].map(|major| Surface::Torus { frame, major, minor }), minor, boundary)
    }
}

/// `curve` swept along the unit `direction`, unless it runs that way itself.
pub fn extrusion(curve: Curve, direction: DVec3, boundary: BoundaryPoints<'_>) -> Option<OrientedSurface> {
    let profile = match curve {
        Curve::Line { origin, direction: along } => {
            return Some(
                Surface::Plane { frame: Frame::new(origin, along.cross(direction).try_normalize()?, along) }.into(),
            );
        }
        Curve::Circle { frame, radius } if frame.z.cross(direction).length() < PARALLEL => {
            return Some(OrientedSurface {
                flipped: frame.z.dot(direction) < 0.0,
                ..Surface::Cylinder { frame, radius }.into()
            });
        }
        Curve::Hyperbola { frame, .. } | Curve::Parabola { frame, .. } => {
            let in_plane = |point: DVec3| point - frame.local(point).z / direction.dot(frame.z) * direction;
            let range = spread(boundary().into_iter().map(|point| curve.project(in_plane(point), Interval::ALL)));
            Curve::Nurbs(curve.to_nurbs(with_length(range)?))
        }
        curve => curve,
    };
    Some(Surface::Extrusion { profile, direction }.into())
}

/// The part of `curve` within `range`, which may be infinite, turned around `axis`, unless that sweeps no area.
pub fn revolution(
    curve: &Curve,
    range: Interval,
    axis: Frame,
    boundary: BoundaryPoints<'_>,
) -> Option<OrientedSurface> {
    let range = if range.length().is_finite() { range } else { revolved_range(curve, axis, &boundary()) };
    let size = curve.bounds(range).diagonal();
    let is_meridian = |point: DVec3, normal: DVec3| {
        normal.dot(axis.z).abs() < PARALLEL
            && normal.dot(point - axis.origin).abs() < PARALLEL * (size + point.distance(axis.origin))
    };
    let level = |point: DVec3| (axis.at(axis.origin + axis.meridian(point).y * axis.z), axis.meridian(point).x);
    let surface = match *curve {
        Curve::Line { origin, direction } if direction.dot(axis.z).abs() < PARALLEL => {
            Surface::Plane { frame: level(origin).0 }
        }
        Curve::Line { origin, direction }
            if direction.cross(axis.z).length() < PARALLEL
                || is_meridian(origin, direction.cross(axis.z).normalize()) =>
        {
            let point = [range.start, range.end]
                .map(|t| curve.point(t))
                .into_iter()
                .max_by(|a, b| level(*a).1.total_cmp(&level(*b).1))?;
            let (frame, radius) = level(point);
            let outward = (point - frame.origin).try_normalize()?;
            cone(frame, radius, direction.dot(outward) / direction.dot(axis.z), boundary)
        }
        Curve::Circle { frame, radius } if is_meridian(frame.origin, frame.z) => {
            // An arc that lies beyond the axis from its centre sweeps the lemon, and its tips alone could not tell.
            let (centre, major) = level(frame.origin);
            let is_beyond =
                |at: f64| (curve.point(range.at(at)) - centre.origin).dot(frame.origin - centre.origin) < 0.0;
            torus(centre, if [0.1, 0.5, 0.9].into_iter().all(is_beyond) { -major } else { major }, radius, boundary)
        }
        _ => {
            let side = on_one_side(curve, range, axis, boundary);
            let profile =
                if side == curve.domain() { curve.clone() } else { Curve::Nurbs(curve.to_nurbs(with_length(side)?)) };
            let surface = Surface::Revolution { frame: axis, profile };
            return Some(OrientedSurface {
                is_double: is_covered_twice(&surface, curve, range, axis),
                ..surface.into()
            });
        }
    };
    // The first place along the curve that is on the chosen part of the surface, and off the axis, shows the normal.
    let mut jets = range.parts(PROFILE_PROBES).map(|part| curve.jet(part.middle()));
    let jet = jets.find(|jet| {
        level(jet.point).1 > FILE_PRECISION * size
            && surface.point(surface.project(jet.point)).distance(jet.point) < FILE_PRECISION * size
    })?;
    let is_double = is_covered_twice(&surface, curve, range, axis);
    Some(OrientedSurface {
        is_double,
        ..facing(surface, jet.point, axis.z.cross(jet.point - axis.origin).cross(jet.first))
    })
}

/// Whether the profile sweeps a closed `surface` from both sides of the axis.
fn is_covered_twice(surface: &Surface, curve: &Curve, range: Interval, axis: Frame) -> bool {
    if surface.poles().len() < 2 {
        return false;
    }
    let limit = FILE_PRECISION * curve.bounds(range).diagonal();
    let points = range.parts(PROFILE_PROBES).map(|part| curve.point(part.middle()));
    let mut spokes = points
        .filter(|&point| surface.point(surface.project(point)).distance(point) < limit)
        .map(|point| (point - axis.origin).reject_from_normalized(axis.z))
        .filter(|spoke| spoke.length() > limit);
    spokes.next().is_some_and(|first| spokes.any(|spoke| spoke.dot(first) < 0.0))
}

/// A profile that is trimmed to nothing sweeps no surface.
fn with_length(range: Interval) -> Option<Interval> {
    (range.length() > 0.0).then_some(range)
}

/// The part of an unbounded profile that sweeps through the points.
fn revolved_range(curve: &Curve, axis: Frame, points: &[DVec3]) -> Interval {
    match *curve {
        Curve::Line { direction, .. } if direction.dot(axis.z).abs() < PARALLEL => Interval::new(0.0, 1.0),
        Curve::Line { origin, direction } => {
            spread(points.iter().map(|&point| (point - origin).dot(axis.z) / direction.dot(axis.z)))
        }
        _ => {
            // Each point is turned into the half-plane of the conic's vertex, or of its side if the vertex is on the
            // axis.
            let sideways = |t: f64| (curve.point(t) - axis.origin).reject_from_normalized(axis.z);
            let outward = if sideways(0.0).length() > FILE_PRECISION * sideways(1.0).length() {
                sideways(0.0)
            } else {
                sideways(1.0)
            }
            .normalize_or_zero();
            let turned = |place: DVec2| axis.origin + place.x * outward + place.y * axis.z;
            spread(points.iter().map(|&point| curve.project(turned(axis.meridian(point)), Interval::ALL)).chain([0.0]))
        }
    }
}

/// A profile that crosses the axis is cut there: the stretch that sweeps nearest to the boundary.
fn on_one_side(curve: &Curve, range: Interval, axis: Frame, boundary: BoundaryPoints<'_>) -> Interval {
    let sideways = |t: f64| (curve.point(t) - axis.origin).reject_from_normalized(axis.z);
    let samples = range.parts(PROFILE_SAMPLES).map(Interval::middle).collect::<Vec<_>>();
    let outward =
        samples.iter().map(|&t| sideways(t)).max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
    let offset_out = |t: f64| sideways(t).dot(outward);
    let steps = samples.windows(2).filter(|pair| offset_out(pair[0]) * offset_out(pair[1]) < 0.0);
    let roots = steps.map(|pair| {
        mortice_geom::numeric::bracketed_root(
            Interval::new(pair[0], pair[1]),
            [offset_out(pair[0]), offset_out(pair[1])],
            0.0,
            offset_out,
        )
    });
    let mut cuts: Vec<f64> = roots.filter(|&t| sideways(t).length() < FILE_PRECISION * outward.length()).collect();
    let ends_on_axis = sideways(range.start).length() < FILE_PRECISION * outward.length();
    match (cuts.first(), curve.period().filter(|&period| range.length() >= period && !ends_on_axis)) {
        (None, _) => return range,
        (Some(&first), Some(period)) => cuts.push(first + period),
        _ => cuts = [range.start].into_iter().chain(cuts).chain([range.end]).collect(),
    }
    let points = boundary();
    let misfit = |stretch: &Interval| {
        let places: Vec<DVec2> =
            stretch.parts(PROFILE_SAMPLES).map(|part| axis.meridian(curve.point(part.middle()))).collect();
        points
            .iter()
            .map(|&point| places.iter().map(|place| place.distance(axis.meridian(point))).fold(f64::INFINITY, f64::min))
            .sum::<f64>()
    };
    cuts.windows(2)
        .map(|ends| Interval::new(ends[0], ends[1]))
        .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
        .unwrap_or(range)
}
