//! Curves and surfaces as records, and what turns our parameters into theirs.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec2;
use mortice_brep::Edge;
use mortice_exchange::export::{Chart, UvCurve};
use mortice_geom::{Curve, Frame, Interval, Surface};

use super::text::Text;

/// A straight curve in uv that is within this share of unit speed is a line, but for rounding.
const UNIT_SPEED: f64 = 1e-12;

/// The file's parameter of a curve, as a function of ours.
#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    scale: f64,
    shift: f64,
}

impl Parameter {
    pub const SAME: Self = Self { scale: 1.0, shift: 0.0 };

    fn of(curve: &Curve) -> Self {
        match *curve {
            Curve::Ellipse { a, b, .. } if a < b => Self { shift: -FRAC_PI_2, ..Self::SAME },
            Curve::Parabola { focal, .. } => Self { scale: 2.0 * focal, ..Self::SAME },
            _ => Self::SAME,
        }
    }

    /// An edge on a line starts at 0, and one on a circle or an ellipse in the first turn.
    pub fn of_edge(edge: &Edge) -> Self {
        let mut parameter = Self::of(edge.curve());
        let start = parameter.at(edge.range().start);
        match edge.curve() {
            Curve::Line { .. } => parameter.shift -= start,
            Curve::Circle { .. } | Curve::Ellipse { .. } => parameter.shift -= TAU * (start / TAU).floor(),
            _ => {}
        }
        parameter
    }

    /// The one that takes our range to the file's.
    pub fn between(ours: Interval, theirs: Interval) -> Self {
        let scale = theirs.length() / ours.length();
        Self { scale, shift: theirs.start - scale * ours.start }
    }

    /// The same for a curve whose parameter is less by `lag`.
    pub fn lagging(self, lag: f64) -> Self {
        Self { shift: self.at(lag), ..self }
    }

    pub fn at(self, t: f64) -> f64 {
        self.scale * t + self.shift
    }
}

/// What is added to our parameters of `surface` to give the file's.
pub(crate) fn uv_shift(surface: &Surface) -> DVec2 {
    match surface {
        Surface::Extrusion { profile, .. } => Parameter::of(profile).shift * DVec2::X,
        Surface::Revolution { profile, .. } => Parameter::of(profile).shift * DVec2::Y,
        _ => DVec2::ZERO,
    }
}

impl Text {
    fn placed<const N: usize>(&mut self, kind: usize, frame: &Frame, sizes: [f64; N]) {
        self.integers([kind]).vector(frame.origin).vector(frame.z).vector(frame.x).vector(frame.y).reals(sizes);
    }

    /// The curve of an edge. A spline is cut to its range, which may cross its seam.
    pub fn edge_curve(&mut self, edge: &Edge) {
        match edge.curve() {
            Curve::Nurbs(spline) if edge.range() != spline.knots().domain() && edge.range().length() > 0.0 => {
                self.spline_curve(&spline.trimmed(edge.range()));
            }
            // Some programs put the origin of a line a kilometre away, which costs OpenCASCADE too many digits.
            &Curve::Line { direction, .. } => self.curve(&Curve::Line { origin: edge.point_at(0.0), direction }),
            curve => self.curve(curve),
        }
    }

    fn curve(&mut self, curve: &Curve) {
        match *curve {
            Curve::Line { origin, direction } => _ = self.integers([1]).vector(origin).vector(direction),
            Curve::Circle { frame, radius } => self.placed(2, &frame, [radius]),
            // The major axis must come first.
            Curve::Ellipse { frame, a, b } if a < b => {
                self.placed(3, &Frame { x: frame.y, y: -frame.x, ..frame }, [b, a])
            }
            Curve::Ellipse { frame, a, b } => self.placed(3, &frame, [a, b]),
            Curve::Parabola { frame, focal } => self.placed(4, &frame, [focal]),
            Curve::Hyperbola { frame, a, b } => self.placed(5, &frame, [a, b]),
            Curve::Nurbs(ref spline) => self.spline_curve(spline),
            ref other => self.spline_curve(&other.to_nurbs(other.domain())),
        }
    }

    pub fn surface(&mut self, chart: &Chart) {
        match &chart.surface {
            Surface::Plane { frame } => self.placed(1, frame, []),
            Surface::Cylinder { frame, radius } => self.placed(2, frame, [*radius]),
            Surface::Cone { frame, half_angle } => {
                let (sin, cos) = half_angle.sin_cos();
                self.placed(3, &frame.at(frame.origin + chart.level * cos * frame.z), [chart.level * sin, *half_angle]);
            }
            Surface::Sphere { frame, radius } => self.placed(4, frame, [*radius]),
            Surface::Torus { frame, major, minor } if *major > 0.0 => self.placed(5, frame, [*major, *minor]),
            // A radius cannot be negative.
            lemon @ Surface::Torus { frame, .. } => self.revolution(frame, &lemon.iso_curve(0, 0.0)),
            Surface::Extrusion { profile, direction } => {
                self.integers([6]).vector(*direction).end_line().curve(profile)
            }
            Surface::Revolution { frame, profile } => self.revolution(frame, profile),
            Surface::Nurbs(spline) => self.spline_surface(spline),
            other => self.spline_surface(&other.to_nurbs(other.domain())),
        }
    }

    fn revolution(&mut self, axis: &Frame, profile: &Curve) {
        self.integers([7]).vector(axis.origin).vector(axis.z).end_line().curve(profile);
    }

    /// A curve in uv, moved by `shift`, that has the file's `parameter` of its edge.
    pub fn uv_curve(&mut self, curve: &UvCurve, parameter: Parameter, shift: DVec2) {
        if let ([start, end], &[from, to]) = (&curve.breaks[..], &curve.points[..]) {
            let [start, end] = [start, end].map(|&t| parameter.at(t));
            let velocity = (to - from) / (end - start);
            if (velocity.length() - 1.0).abs() <= UNIT_SPEED {
                let direction = velocity.normalize();
                self.integers([1]).uv(from + shift - start * direction).uv(direction);
                return;
            }
        }
        let last = curve.breaks.len() - 1;
        self.integers([7, 0, 0, curve.degree, curve.points.len(), curve.breaks.len()]);
        curve.points.iter().for_each(|&point| _ = self.uv(point + shift));
        let multiplicity = |index: usize| if index == 0 || index == last { curve.degree + 1 } else { 2 };
        self.knots(curve.breaks.iter().enumerate().map(|(index, &t)| (parameter.at(t), multiplicity(index))));
    }
}
