//! B-splines as records.

use glam::DVec4;
use mortice_exchange::export::is_rational;
use mortice_geom::{Knots, NurbsCurve, NurbsSurface};

use super::text::Text;

/// OpenCASCADE rejects knots that differ only in their last bit, which is half of this share of them at most.
const SAME_KNOT: f64 = 2.0 * f64::EPSILON;

/// Knots as the format allows them: distinct, and never so often that the spline could break apart.
struct Breaks {
    degree: usize,
    /// Each with its multiplicity.
    knots: Vec<(f64, usize)>,
    /// The control points that are left.
    points: Vec<usize>,
}

impl Breaks {
    fn of(all: &Knots) -> Self {
        let (degree, values) = (all.degree(), all.values());
        let mut breaks = Self { degree, knots: Vec::new(), points: Vec::with_capacity(all.point_count()) };
        let mut start = 0;
        for run in values.chunk_by(|a, b| b - a <= SAME_KNOT * a.abs()) {
            let end = start + run.len();
            let multiplicity = run.len().min(degree + usize::from(start == 0 || end == values.len()));
            breaks.knots.push((run[0], multiplicity));
            breaks.points.extend(end - multiplicity..end.min(all.point_count()));
            start = end;
        }
        breaks
    }
}

impl Text {
    pub fn spline_curve(&mut self, spline: &NurbsCurve) {
        let (breaks, points) = (Breaks::of(spline.knots()), spline.homogeneous_points());
        let is_rational = is_rational(points);
        self.integers([7, is_rational.into(), 0, breaks.degree, breaks.points.len(), breaks.knots.len()]);
        breaks.points.iter().for_each(|&index| self.control_point(points[index], is_rational));
        self.knots(breaks.knots);
    }

    pub fn spline_surface(&mut self, spline: &NurbsSurface) {
        let ([u, v], points) = (spline.knots().each_ref().map(Breaks::of), spline.homogeneous_points());
        let is_rational = is_rational(points);
        self.integers([9, is_rational.into(), is_rational.into(), 0, 0, u.degree, v.degree]);
        self.integers([u.points.len(), v.points.len(), u.knots.len(), v.knots.len()]);
        for row in u.points.iter().map(|row| &points[row * spline.knots()[1].point_count()..]) {
            self.end_line();
            v.points.iter().for_each(|&column| self.control_point(row[column], is_rational));
        }
        self.knots(u.knots);
        self.knots(v.knots);
    }

    fn control_point(&mut self, point: DVec4, is_rational: bool) {
        self.vector(point.truncate() / point.w);
        if is_rational {
            self.reals([point.w]);
        }
    }

    /// A line of knots with their multiplicities.
    pub fn knots(&mut self, knots: impl IntoIterator<Item = (f64, usize)>) {
        self.end_line();
        knots.into_iter().for_each(|(knot, multiplicity)| _ = self.reals([knot]).integers([multiplicity]));
    }
}
