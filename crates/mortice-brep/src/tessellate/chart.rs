//! The plane in which a uv face is triangulated, and how lengths are measured there.
//!
//! The map from uv is one to one away from poles and keeps orientation, so a triangulation of the chart is one of the
//! face.

use std::f64::consts::PI;

use glam::{DMat2, DVec2, DVec3};
use mortice_geom::{Bounds, Interval, Surface, UvBox};

use super::limits::{Limits, MAX_TURN};
use super::polyline::Anchor;
use super::triangulation::Node;
use crate::UvFace;

/// Where a pinched chart is narrower than this, the point is the pole, and any angle will do.
const LEAST_WIDTH: f64 = 1e-12;

/// Points of a sphere's chart within this many radians are on one side of any seam, even where it is pinched.
const CLOSE: f64 = 0.4;

/// That holds up to this sine of the latitude, where a pinched chart is still wider than that.
const POLAR_SINE: f64 = 0.9;

/// The surface's parameters, scaled so that good triangles are about equilateral, and pinched to a point at each pole.
pub(super) struct Chart<'a> {
    pub surface: &'a Surface,
    pub uv_box: UvBox,
    /// About the uv face's diameter in space.
    pub size: f64,
    limits: Limits,
    scale: DVec2,
    pinch: Option<Pinch>,
}

/// The poles that a uv face reaches.
#[derive(Clone, Copy)]
struct Pinch {
    /// The parameter that is constant at them.
    axis: usize,
    range: Interval,
    /// Whether the start and the end of the range are poles.
    ends: [bool; 2],
}

impl Pinch {
    /// The factor by which the other parameter is squeezed at `value`, and its derivative.
    fn width(self, value: f64) -> (f64, f64) {
        let (length, s) = (self.range.length(), (self.range.clamp(value) - self.range.start) / self.range.length());
        match self.ends {
            [true, true] => ((PI * s.min(1.0 - s)).sin(), PI * (PI * s).cos() / length),
            [true, false] => (s, 1.0 / length),
            _ => (1.0 - s, -1.0 / length),
        }
    }
}

impl<'a> Chart<'a> {
    pub fn new(uv_face: &'a UvFace, limits: Limits) -> Self {
        let (surface, uv_box) = (&uv_face.surface, uv_face.uv_box());
        let mut chart = Self { surface, uv_box, size: uv_box.size().length(), limits, scale: DVec2::ONE, pinch: None };
        if chart.is_plane() {
            return chart;
        }
        // The middles of a 4 by 4 grid, which span three quarters of the face each way.
        let grid =
            || (0..16).map(|index| uv_box.at((f64::from(index / 4) + 0.5) / 4.0, (f64::from(index % 4) + 0.5) / 4.0));
        chart.size = Bounds::of(grid().map(|uv| surface.point(uv))).diagonal() * 4.0 / 3.0;
        for pole in uv_face.loops.iter().flatten().flat_map(|side| side.trim.poles()).flatten() {
            let pinch =
                chart.pinch.get_or_insert(Pinch { axis: pole.axis, range: uv_box[pole.axis], ends: [false; 2] });
            if pinch.axis == pole.axis {
                pinch.ends[usize::from(pole.upper)] = true;
                *[&mut pinch.range.start, &mut pinch.range.end][usize::from(pole.upper)] = pole.value;
            }
        }
        // The median is not swayed by a degenerate corner.
        let mut ratios: Vec<f64> = grid()
            .map(|uv| chart.node(chart.place(uv)).metric)
            .map(|metric| (metric.y_axis.y / metric.x_axis.x).sqrt())
            .filter(|ratio| ratio.is_normal())
            .collect();
        ratios.sort_by(f64::total_cmp);
        chart.scale.y = ratios.get(ratios.len() / 2).copied().unwrap_or(1.0);
        chart
    }

    pub fn is_plane(&self) -> bool {
        matches!(self.surface, Surface::Plane { .. })
    }

    /// The point of the chart for these parameters.
    pub fn place(&self, uv: DVec2) -> DVec2 {
        let mut at = uv - self.uv_box.middle();
        if let Some(pinch) = self.pinch {
            at[1 - pinch.axis] *= pinch.width(uv[pinch.axis]).0;
        }
        at * self.scale
    }

    /// The parameters of a point of the chart.
    pub fn uv(&self, at: DVec2) -> DVec2 {
        let mut offset = at / self.scale;
        if let Some(pinch) = self.pinch {
            let width = pinch.width(offset[pinch.axis] + self.uv_box[pinch.axis].middle()).0;
            offset[1 - pinch.axis] = if width > LEAST_WIDTH { offset[1 - pinch.axis] / width } else { 0.0 };
        }
        offset + self.uv_box.middle()
    }

    /// Whether two nodes are on a sphere, and so close that the chart cannot lead a line between them astray.
    pub fn are_close(&self, a: &Node, b: &Node) -> bool {
        let Surface::Sphere { frame, .. } = self.surface else { return false };
        let is_temperate = |node: &Node| node.normal != DVec3::ZERO && node.normal.dot(frame.z).abs() < POLAR_SINE;
        (b.at - a.at).abs().cmplt(CLOSE * self.scale).all()
            && (self.pinch.is_none() || [a, b].into_iter().all(is_temperate))
    }

    /// The depth of a `point` near `a` and `b` under a sphere, and the normal over it, if those [are
    /// close](Self::are_close).
    pub fn sag_on_sphere(&self, a: &Node, b: &Node, point: DVec3) -> Option<(f64, DVec3)> {
        let Surface::Sphere { frame, radius } = self.surface else { return None };
        let (normal, distance) = self.are_close(a, b).then(|| (point - frame.origin).normalize_and_length())?;
        Some(((radius - distance).abs(), normal))
    }

    /// The node on the surface at a point of the chart.
    pub fn node(&self, at: DVec2) -> Node {
        self.node_with(at, self.uv(at))
    }

    /// The same at these parameters.
    pub fn node_at(&self, uv: DVec2) -> Node {
        self.node_with(self.place(uv), uv)
    }

    fn node_with(&self, at: DVec2, uv: DVec2) -> Node {
        let jet = self.surface.jet(uv);
        let mut node = Node {
            at,
            anchor: Anchor::Inner,
            point: jet.point,
            foot: jet.point,
            normal: jet.normal(),
            metric: DMat2::ZERO,
        };
        if self.is_plane() || node.normal == DVec3::ZERO {
            return node;
        }
        let x = jet.du.normalize();
        let y = node.normal.cross(x);
        let density = if let Surface::Sphere { .. } = self.surface {
            DMat2::IDENTITY
        } else {
            let steps = [x, y].map(|tangent| jet.parameter_step(tangent));
            let bend = |a: usize, b: usize| jet.second(steps[a], steps[b]).dot(node.normal);
            self.density(bend(0, 0), bend(0, 1), bend(1, 1))
        };
        let in_tangent_plane = |vector: DVec3| DVec2::new(vector.dot(x), vector.dot(y));
        let map = DMat2::from_cols(in_tangent_plane(jet.du), in_tangent_plane(jet.dv)) * self.uv_by_chart(uv);
        let metric = map.transpose() * density * map;
        let metric = metric / (metric.x_axis.x + metric.y_axis.y);
        node.metric = if metric.is_finite() { metric } else { DMat2::ZERO };
        node
    }

    /// The quadratic form in which edges of length 1 are just short enough, where the curvature has this matrix.
    fn density(&self, xx: f64, xy: f64, yy: f64) -> DMat2 {
        let (mean, spread) = (0.5 * (xx + yy), (0.5 * (xx - yy)).hypot(xy));
        let [high, low] = [mean + spread, mean - spread].map(|curvature| {
            // An arc of length 1 turns by its curvature, and sags by an eighth of that.
            let (turn, sag) = (curvature.abs(), curvature.abs() / 8.0);
            let for_angle = self.limits.angular.map_or(0.0, |angular| angular.pieces(turn, sag));
            // The last term keeps the form definite where the surface is flat, and there allows edges of twice the
            // size.
            (sag / self.limits.deflection).max(for_angle.max(turn / MAX_TURN).powi(2)) + (2.0 * self.size).powi(-2)
        });
        let slope = if spread > 0.0 { 0.5 * (high - low) / spread } else { 0.0 };
        DMat2::from_cols_array(&[xx - mean, xy, xy, yy - mean]) * slope + DMat2::IDENTITY * (0.5 * (high + low))
    }

    /// The derivative of [`Self::uv`].
    fn uv_by_chart(&self, uv: DVec2) -> DMat2 {
        let mut columns = DVec2::AXES;
        if let Some(pinch @ Pinch { axis, .. }) = self.pinch {
            let ((width, slope), idle) = (pinch.width(uv[axis]), 1 - axis);
            columns[idle][idle] = 1.0 / width;
            columns[axis][idle] = (self.uv_box[idle].middle() - uv[idle]) * slope / width;
        }
        DMat2::from_cols(columns[0] / self.scale.x, columns[1] / self.scale.y)
    }
}
