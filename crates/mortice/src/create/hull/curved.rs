//! Recognizes the hulls of arcs and balls that are prisms, solids of revolution or rounded polytopes.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec2, DVec3};
use mortice_geom::{Bounds, Curve, Frame, Interval};

use super::envelope::Envelope;
use super::{Extremes, rounded};
use crate::create::profile::side::SAME_POINT;
use crate::{Error, Options, Solid};

/// A solid and the map that puts it in its place, unless the hull has no volume.
type Placed = Option<(Solid, DAffine3)>;

const UNKNOWN: &str = "a hull of curved shapes is true only if they share an axis, are spheres of one radius, \
                       or have one outline at both ends";

/// The hull of upright prisms of this height.
pub(crate) fn slab(extremes: &Extremes, height: f64) -> Result<Placed, Error> {
    prism(&shadow(extremes, &Frame::WORLD, |_| true), &Frame::WORLD, height)
}

/// The hull of extremes among which is an arc or a ball.
pub(crate) fn solid(extremes: &Extremes) -> Result<Placed, Error> {
    let Extremes { points, arcs, balls, .. } = extremes;
    let curved = circles(extremes).map(|(frame, radius, _)| (frame.origin, radius)).chain(balls.iter().copied());
    let bounds =
        curved.fold(Bounds::of(points.iter().copied()), |all, (at, radius)| all.union(Bounds::around(at, radius)));
    let tolerance = SAME_POINT * bounds.diagonal();
    if let Some((frame, hull)) = meridian(extremes, tolerance) {
        let solid = hull.right_half().map(|profile| profile.revolve(TAU, &Options::new())).transpose()?;
        return Ok(solid.map(|solid| (solid, placement(&frame))));
    }
    if let Some((frame, hull, height)) = cross_section(extremes, tolerance) {
        return if height > tolerance { prism(&hull, &frame, height) } else { Ok(None) };
    }
    if points.is_empty() && arcs.is_empty() && balls.iter().all(|ball| (ball.1 - balls[0].1).abs() <= tolerance) {
        let centres: Vec<DVec3> = balls.iter().map(|ball| ball.0).collect();
        return Ok(Some((rounded::solid(&centres, balls[0].1)?, DAffine3::IDENTITY)));
    }
    Err(Error::Argument(UNKNOWN.into()))
}

fn circles(extremes: &Extremes) -> impl Iterator<Item = (Frame, f64, Interval)> {
    extremes.arcs.iter().filter_map(|(curve, range)| match *curve {
        Curve::Circle { frame, radius } => Some((frame, radius, *range)),
        _ => None,
    })
}

fn placement(frame: &Frame) -> DAffine3 {
    DAffine3::from_cols(frame.x, frame.y, frame.z, frame.origin)
}

fn prism(hull: &Envelope, frame: &Frame, height: f64) -> Result<Placed, Error> {
    hull.profile().map(|profile| Ok((profile.extrude(height, &Options::new())?, placement(frame)))).transpose()
}

/// The axis that everything is symmetric about, if there is one, and the hull in a plane through it.
fn meridian(extremes: &Extremes, tolerance: f64) -> Option<(Frame, Envelope)> {
    let balls = || extremes.balls.iter().copied().chain(extremes.points.iter().map(|&point| (point, 0.0)));
    let axis = circles(extremes).next().map(|circle| circle.0).or_else(|| {
        let origin = balls().next()?.0;
        let along = balls().map(|ball| ball.0 - origin).max_by(|a, b| a.length().total_cmp(&b.length()))?;
        Some(Frame::new(origin, if along.length() > tolerance { along } else { DVec3::Z }, DVec3::X))
    })?;
    let on_axis =
        |point: DVec3| Some(axis.local(point)).filter(|at| at.truncate().length() <= tolerance).map(|at| at.z);
    let mut parts = Vec::new();
    for (centre, radius) in balls() {
        parts.push(Envelope::disc(on_axis(centre)? * DVec2::Y, radius));
    }
    for (frame, radius, range) in circles(extremes) {
        let is_round = radius * (TAU - range.length()).max(frame.z.cross(axis.z).length()) <= tolerance;
        let height = on_axis(frame.origin).filter(|_| is_round)?;
        parts.extend([radius, -radius].map(|x| Envelope::point(DVec2::new(x, height))));
    }
    Some((axis, Envelope::around(parts)))
}

/// The floor, the outline and the height of the hull, if it is a right prism.
fn cross_section(extremes: &Extremes, tolerance: f64) -> Option<(Frame, Envelope, f64)> {
    let frame = Frame::new(DVec3::ZERO, circles(extremes).next()?.0.z, DVec3::X);
    let is_level = |(own, radius, _): (Frame, f64, Interval)| radius * own.z.cross(frame.z).length() <= tolerance;
    if !extremes.balls.is_empty() || !circles(extremes).all(is_level) {
        return None;
    }
    let places = extremes.points.iter().copied().chain(circles(extremes).map(|circle| circle.0.origin));
    let Bounds { min, max } = Bounds::of(places.map(|place| frame.local(place)));
    let hull = shadow(extremes, &frame, |_| true);
    let is_whole_at = |level: f64| {
        let end = shadow(extremes, &frame, |height| (height - level).abs() <= tolerance);
        hull.perimeter() - end.perimeter() <= TAU * tolerance
    };
    (is_whole_at(min.z) && is_whole_at(max.z)).then(|| (frame.at(min.z * frame.z), hull, max.z - min.z))
}

/// The hull in the xy plane of `frame`, to which the arcs are parallel, of what is at the chosen heights.
fn shadow(extremes: &Extremes, frame: &Frame, is_chosen: impl Fn(f64) -> bool) -> Envelope {
    let flat = |point: DVec3| Some(frame.local(point)).filter(|at| is_chosen(at.z)).map(DVec3::truncate);
    let arc = |(own, radius, range): (Frame, f64, Interval)| {
        let first = if own.z.dot(frame.z) > 0.0 { range.start } else { -range.end };
        let from = frame.local_vector(own.x).truncate().to_angle() + first;
        Some(Envelope::arc(flat(own.origin)?, radius, from, range.length()))
    };
    let points = extremes.points.iter().filter_map(|&point| flat(point)).map(Envelope::point);
    Envelope::around(circles(extremes).filter_map(arc).chain(points).collect())
}
