//! Curves that a file defines through others, and the edges on them.

use std::f64::consts::TAU;

use glam::DVec3;
use mortice_brep::{Edge, VertexId};
use mortice_geom::{Curve, Frame, Interval};

use super::error::ImportError;
use super::fit::fitted_curve;

/// An image this near to a line or a circle, relative to its size, is one: files have at least twelve digits.
const EXACT: f64 = 1e-10;
/// The samples with which a stretch of an image is recognized.
const SAMPLES: usize = 256;

/// Directions at a smaller sine are one direction, written with twelve digits or more.
const PARALLEL_SINE: f64 = 1e-12;

/// The edge on a part of `curve`, whose vertices are at `ends`. `size` is the extent of all vertices.
pub fn edge_on(
    curve: Curve,
    range: Interval,
    vertices: [VertexId; 2],
    ends: [DVec3; 2],
    size: f64,
) -> Result<Edge, ImportError> {
    // A first estimate of the tolerance, by which edges are traced on their faces and so measured.
    let gaps = [curve.point(range.start).distance(ends[0]), curve.point(range.end).distance(ends[1])];
    // A lone circle has one vertex and so no size. A tenth of its own extent stands in for that.
    let widest = size.max(0.1 * curve.point(range.middle()).distance(ends[0]));
    match gaps.into_iter().find(|gap| !gap.is_finite() || *gap > widest) {
        Some(gap) => Err(ImportError::CurveMissesVertex(gap)),
        None => Ok(Edge::new(curve, range, vertices, gaps[0].max(gaps[1]))),
    }
}

/// The curve at `distance` from `basis`, towards `reference` crossed with its tangent. It has the same parameter.
///
/// Only that of a line or a circle is exact, and reaches beyond `range`.
pub fn offset_curve(basis: &Curve, range: Interval, distance: f64, reference: DVec3) -> Result<Curve, ImportError> {
    let point = |t: f64| {
        let jet = basis.jet(t);
        jet.point + distance * reference.cross(jet.first).normalize_or_zero()
    };
    Ok(match *basis {
        Curve::Line { direction, .. } => Curve::Line { origin: point(0.0), direction },
        Curve::Circle { frame, .. }
            if frame.z.cross(reference).length() < PARALLEL_SINE && frame.local(point(0.0)).x > 0.0 =>
        {
            Curve::Circle { frame, radius: frame.local(point(0.0)).x }
        }
        _ if range.length().is_finite() && range.length() > 0.0 => {
            Curve::Nurbs(fitted_curve(range, &basis.breaks(range), point)?)
        }
        _ => return Err(ImportError::UnboundedOffset),
    })
}

/// The line or the circle that `image` runs along, if it is either, and the part of it that `range` covers.
pub fn recognized(range: Interval, image: impl Fn(f64) -> DVec3) -> Option<(Curve, Interval)> {
    // The first three are distinct even on a closed curve, and so define a circle.
    let [start, second, third, end] = [0.0, 0.3, 0.6, 1.0].map(|at| image(range.at(at)));
    let allowed = EXACT * (start.distance(second) + second.distance(third) + third.distance(end));
    let follows = |(curve, _): &(Curve, Interval)| {
        let mut points = range.parts(SAMPLES).map(|part| image(part.middle()));
        points.all(|point| curve.point(curve.project(point, curve.domain())).distance(point) <= allowed)
    };
    let circle = || {
        let (a, b) = (second - start, third - start);
        let normal = a.cross(b);
        let spoke = (a.length_squared() * b - b.length_squared() * a).cross(normal) / (2.0 * normal.length_squared());
        let frame = Frame::new(start + spoke, normal.try_normalize()?, -spoke.try_normalize()?);
        let sweep = frame.local(end).truncate().to_angle().rem_euclid(TAU);
        let sweep = if start.distance(end) <= allowed { TAU } else { sweep };
        Some((Curve::Circle { frame, radius: spoke.length() }, Interval::new(0.0, sweep)))
    };
    Some(Curve::segment(start, end)).filter(follows).or_else(|| circle().filter(follows))
}
