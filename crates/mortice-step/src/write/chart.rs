//! A sheet's surface as it is written, and its sides as curves in the parameters that STEP gives that surface.

use std::f64::consts::TAU;

use glam::DVec2;
use mortice_brep::{Edge, Sheet, Side, TrimNode};
use mortice_geom::{Curve, Frame, Interval, Knots, Surface, Window};

/// A trimmed spline reaches this fraction of the face's width beyond it.
const MARGIN: f64 = 0.1;

/// Fitting stops after this many rounds, at corners that no cubic follows.
const MAX_DEPTH: u32 = 3;

pub(super) struct Chart {
    /// The surface, turned so that the face starts at u = 0, or trimmed to about the face.
    pub surface: Surface,
    /// On a cone, the distance from the apex at which the written v is zero.
    pub level: f64,
    /// The curve of each side, rim after rim. A plane needs none.
    pub curves: Vec<UvCurve>,
}

/// A spline in uv that has the parameter and direction of its edge.
pub(super) struct UvCurve {
    /// 1, or 3 with double knots.
    pub degree: usize,
    pub breaks: Vec<f64>,
    pub points: Vec<DVec2>,
}

impl Chart {
    /// The curves stay within `precision` of the edges' true images, or within a part of the edges' tolerance.
    pub fn of(sheet: &Sheet, edges: &[Edge], precision: f64) -> Self {
        let mut chart = Self { surface: sheet.surface.clone(), level: 0.0, curves: Vec::new() };
        if matches!(sheet.surface, Surface::Plane { .. }) || sheet.rims.is_empty() {
            return chart;
        }
        let window = sheet.window();
        if let Surface::Cone { .. } = sheet.surface {
            chart.level = window[1].middle();
        }
        if sheet.is_flat {
            let (origin, scale) = chart.settle(window);
            let sides = sheet.rims.iter().flatten();
            let fit = |side: &Side| {
                let mut curve = UvCurve::fit(&sheet.surface, side, precision + 0.1 * edges[side.coedge.edge].tolerance);
                curve.points.iter_mut().for_each(|point| *point = (*point - origin) * scale);
                curve
            };
            chart.curves = sides.map(fit).collect();
        }
        chart
    }

    /// Makes the surface's range hold the `window`. Returns the origin and the scale of the written parameters.
    fn settle(&mut self, window: Window) -> (DVec2, DVec2) {
        let (periods, domain) = (self.surface.periods(), self.surface.domain());
        let mut origin = DVec2::from([0, 1].map(|axis| {
            periods[axis].map_or(0.0, |period| period * ((window[axis].middle() - domain[axis].start) / period).floor())
        }));
        let [u, v] =
            [0, 1].map(|axis| Interval::new(window[axis].start - origin[axis], window[axis].end - origin[axis]));
        let mut scale = DVec2::ONE;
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
            Surface::Cone { half_angle, .. } => (origin.y, scale.y) = (self.level, half_angle.cos()),
            _ => {}
        }
        if !holds(Interval::TURN, u) {
            let angle = if u.length() < TAU { u.middle() - 0.5 * TAU } else { u.start };
            origin.x += turn(&mut self.surface, angle);
        }
        (origin, scale)
    }
}

fn holds(domain: Interval, range: Interval) -> bool {
    let domain = domain.widened(1e-9 * domain.length());
    domain.contains(range.start) && domain.contains(range.end)
}

/// Turns a surface of revolution in itself, so that u starts at `angle`. Returns how far it has turned.
fn turn(surface: &mut Surface, angle: f64) -> f64 {
    let turned = |frame: &Frame| Frame::new(frame.origin, frame.z, frame.spoke(angle).0);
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
    let margin = MARGIN * used.length() + 1e-4 * domain.length();
    if closed && !holds(domain, used) {
        let room = domain.length() - used.length();
        return Some(if room.abs() < 1e-6 * domain.length() {
            used
        } else {
            used.widened(margin.min(0.3 * room.abs()))
        });
    }
    let first = breaks.partition_point(|&t| t <= used.start - margin).max(1) - 1;
    let last = breaks.partition_point(|&t| t < used.end + margin).min(breaks.len() - 1);
    (first < last && 2 * (last - first) + 4 < breaks.len()).then(|| Interval::new(breaks[first], breaks[last]))
}

impl UvCurve {
    fn fit(surface: &Surface, side: &Side, tolerance: f64) -> Self {
        let mut coarse = side.trim.nodes().to_vec();
        if side.coedge.reversed {
            coarse.reverse();
        }
        let fit = Fit { surface, side, tolerance };
        let (first, last) = (coarse[0], coarse[coarse.len() - 1]);
        if side.is_seam || fit.is_straight(&coarse) {
            return Self { degree: 1, breaks: vec![first.t, last.t], points: vec![first.uv, last.uv] };
        }
        let mut nodes = vec![first];
        coarse.windows(2).for_each(|step| fit.refine(step[0], step[1], 0, &mut nodes));
        let inner = nodes.windows(2).flat_map(|step| {
            let third = (step[1].t - step[0].t) / 3.0;
            [step[0].uv + third * step[0].slope, step[1].uv - third * step[1].slope]
        });
        let points = [first.uv].into_iter().chain(inner).chain([last.uv]).collect();
        Self { degree: 3, breaks: nodes.iter().map(|node| node.t).collect(), points }
    }
}

struct Fit<'a> {
    surface: &'a Surface,
    side: &'a Side,
    tolerance: f64,
}

impl Fit<'_> {
    /// How many tolerances the point at `uv` is from the image of the edge's point at `t`, or 0 if it is within one.
    fn excess(&self, t: f64, uv: DVec2) -> f64 {
        let point = self.surface.point(uv);
        if point.distance(self.side.trim.curve().point(t)) <= self.tolerance {
            return 0.0;
        }
        let excess = point.distance(self.surface.point(self.side.node_at(self.surface, t).uv)) / self.tolerance;
        if excess > 1.0 { excess } else { 0.0 }
    }

    fn is_straight(&self, nodes: &[TrimNode]) -> bool {
        let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
        let places = nodes.windows(2).map(|step| step[0].t + 0.4 * (step[1].t - step[0].t));
        let mut places = places.chain([0.2, 0.8].map(|at| first.t + at * (last.t - first.t)));
        places.all(|t| self.excess(t, first.uv.lerp(last.uv, (t - first.t) / (last.t - first.t))) == 0.0)
    }

    /// Adds nodes after `from`, up to `to`, between which cubics follow the side.
    fn refine(&self, from: TrimNode, to: TrimNode, depth: u32, nodes: &mut Vec<TrimNode>) {
        let range = Interval::new(from.t, to.t);
        // Off the middle, where an error that changes its sign would hide.
        let t = range.at(0.42);
        let excess = if depth < MAX_DEPTH { self.excess(t, from.estimate(&to, t)) } else { 0.0 };
        if excess == 0.0 {
            return nodes.push(to);
        }
        // A cubic's error falls with the fourth power of its length.
        let mut last = from;
        for part in range.parts((1.1 * excess.powf(0.25)).ceil().min(8.0) as usize) {
            let next = if part.end == to.t { to } else { self.side.node_at(self.surface, part.end) };
            self.refine(last, next, depth + 1, nodes);
            last = next;
        }
    }
}
