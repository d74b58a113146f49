//! A uv face's surface as it is written, and its sides as curves in the parameters of that.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use mortice_brep::{Edge, UvFace, UvSide};
use mortice_geom::{Curve, Frame, Interval, Knots, Surface, SurfaceJet, UvBox};

use super::uv_curve::{Trace, UvCurve, neighbours};

/// A trimmed spline reaches this fraction of the face's width beyond it.
const MARGIN: f64 = 0.1;

/// And this share of its domain at least, for a face that is a sliver.
const LEAST_MARGIN: f64 = 1e-4;

/// A face that leaves less than this share of a closed spline uses all of it.
const WHOLE_PERIOD: f64 = 1e-6;

/// Parameters from a projection may be outside their domain by this share of it.
const DOMAIN_SLACK: f64 = 1e-9;

/// A curve in uv may be off by this share of its edge's tolerance, which adds little to the gap that is there already.
const TOLERANCE_SHARE: f64 = 0.1;

/// A cusp is opened by the edge's tolerance, up to this many times the precision, so a sloppy edge is not moved far.
const WIDEST_OPENING: f64 = 20.0;

/// Each margin of a closed spline takes at most this share of what the face leaves free, so the two never meet.
const ROOM_SHARE: f64 = 0.3;

/// The surface of a uv face as it is written, and its sides as curves in the parameters of that.
#[non_exhaustive]
pub struct Chart {
    /// The surface, turned so that the face starts at u = 0, or trimmed to about the face.
    pub surface: Surface,
    /// On a cone, the distance from the apex at which the written v is zero.
    pub level: f64,
    /// The uv face's parameters at which the written ones are zero.
    pub origin: DVec2,
    /// The curve of each side, loop after loop. A plane needs none.
    pub curves: Vec<UvCurve>,
}

impl Chart {
    /// The curves stay within `precision` of the edges' true images, or within a part of the edges' tolerance.
    pub fn of(uv_face: &UvFace, edges: &[Edge], precision: f64) -> Self {
        let mut chart = Self { surface: uv_face.surface.clone(), level: 0.0, origin: DVec2::ZERO, curves: Vec::new() };
        if matches!(uv_face.surface, Surface::Plane { .. }) || uv_face.loops.is_empty() {
            return chart;
        }
        let uv_box = uv_face.uv_box();
        if let Surface::Cone { .. } = uv_face.surface {
            chart.level = uv_box[1].middle();
        }
        if uv_face.is_flat {
            let origin = chart.settle(uv_box);
            (chart.origin, chart.curves) = (origin, curves(uv_face, edges, precision, |_| None));
            chart.curves.iter_mut().flat_map(|curve| &mut curve.points).for_each(|point| *point -= origin);
        }
        chart
    }

    /// The chart in the uv face's own parameters, for a reader that has the surface, and the `given` curves of some
    /// sides.
    pub fn in_place(uv_face: &UvFace, edges: &[Edge], precision: f64, given: impl Fn(usize) -> Option<Trace>) -> Self {
        let is_plane = matches!(uv_face.surface, Surface::Plane { .. });
        let curves = if is_plane { Vec::new() } else { curves(uv_face, edges, precision, given) };
        Self { surface: uv_face.surface.clone(), level: 0.0, origin: DVec2::ZERO, curves }
    }

    /// The point at `uv`, in the parameters of its curves.
    pub fn point(&self, uv: DVec2) -> DVec3 {
        self.surface.point(uv + self.level * DVec2::Y)
    }

    /// Like [`Self::point`], with the derivatives there.
    pub fn jet(&self, uv: DVec2) -> SurfaceJet {
        self.surface.jet(uv + self.level * DVec2::Y)
    }

    /// Makes the surface's range hold the `uv_box`. Returns the origin of the written parameters.
    fn settle(&mut self, uv_box: UvBox) -> DVec2 {
        let (periods, domain) = (self.surface.periods(), self.surface.domain());
        let mut origin = DVec2::from([0, 1].map(|axis| {
            periods[axis].map_or(0.0, |period| period * ((uv_box[axis].middle() - domain[axis].start) / period).floor())
        }));
        let [u, v] =
            [0, 1].map(|axis| Interval::new(uv_box[axis].start - origin[axis], uv_box[axis].end - origin[axis]));
        match &mut self.surface {
            Surface::Nurbs(spline) => {
                for (axis, used) in [u, v].into_iter().enumerate() {
                    if let Some(range) = kept_range(&spline.knots()[axis], periods[axis].is_some(), used) {
                        *spline = spline.unrolled(axis, range);
                    }
                }
            }
            Surface::Extrusion { profile, .. } => trim_profile(profile, u),
            Surface::Revolution { profile, .. } => trim_profile(profile, v),
            Surface::Cone { .. } => origin.y = self.level,
            _ => {}
        }
        if !holds(Interval::TURN, u) {
            let angle = if u.length() < TAU { u.middle() - 0.5 * TAU } else { u.start };
            origin.x += turn(&mut self.surface, angle);
        }
        origin
    }
}

fn curves(uv_face: &UvFace, edges: &[Edge], precision: f64, given: impl Fn(usize) -> Option<Trace>) -> Vec<UvCurve> {
    let curve = |(place, (side, neighbours)): (usize, (&UvSide, Vec<_>))| {
        let edge = &edges[side.coedge.edge];
        if let Some(trace) = given(place) {
            return UvCurve::given(trace, edge.range());
        }
        let mut curve = UvCurve::fit(&uv_face.surface, side, precision + TOLERANCE_SHARE * edge.tolerance);
        curve.open_cusps(
            &uv_face.surface,
            side,
            &neighbours,
            precision + edge.tolerance.min(WIDEST_OPENING * precision),
        );
        curve
    };
    uv_face.loops.iter().flatten().zip(neighbours(uv_face, edges)).enumerate().map(curve).collect()
}

fn holds(domain: Interval, range: Interval) -> bool {
    let domain = domain.widened(DOMAIN_SLACK * domain.length());
    domain.contains(range.start) && domain.contains(range.end)
}

/// Turns a surface of revolution in itself, so that u starts at `angle`. Returns how far it has turned.
fn turn(surface: &mut Surface, angle: f64) -> f64 {
    let turned = |frame: &Frame| Frame::new(frame.origin, frame.z, frame.polar_axes(angle).0);
    let meridian = matches!(surface, Surface::Revolution { .. }).then(|| surface.iso_curve(0, angle));
    match (surface, meridian) {
        (Surface::Revolution { frame, profile }, Some(meridian)) => (*frame, *profile) = (turned(frame), meridian),
        (Surface::Cylinder { frame, .. } | Surface::Cone { frame, .. }, _)
        | (Surface::Sphere { frame, .. } | Surface::Torus { frame, .. }, _) => *frame = turned(frame),
        _ => return 0.0,
    }
    angle
}

fn trim_profile(profile: &mut Curve, used: Interval) {
    if let Curve::Nurbs(spline) = profile
        && let Some(range) = kept_range(spline.knots(), spline.is_closed(), used)
    {
        *spline = spline.trimmed(range);
    }
}

/// The range to cut a spline to, if its seam is in the way or most of it is not `used`.
fn kept_range(knots: &Knots, closed: bool, used: Interval) -> Option<Interval> {
    let (domain, breaks) = (knots.domain(), knots.breaks());
    let margin = MARGIN * used.length() + LEAST_MARGIN * domain.length();
    if closed && !holds(domain, used) {
        let room = domain.length() - used.length();
        return Some(if room.abs() < WHOLE_PERIOD * domain.length() {
            used
        } else {
            used.widened(margin.min(ROOM_SHARE * room.abs()))
        });
    }
    let first = breaks.partition_point(|&t| t <= used.start - margin).max(1) - 1;
    let last = breaks.partition_point(|&t| t < used.end + margin).min(breaks.len() - 1);
    // Trimming pays only if it drops well over half of the spans.
    (first < last && 2 * (last - first) + 4 < breaks.len()).then(|| Interval::new(breaks[first], breaks[last]))
}
