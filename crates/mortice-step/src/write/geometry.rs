//! Points, curves and surfaces as entities.

use glam::{DVec3, DVec4};
use mortice_exchange::export::{Chart, UvCurve, is_rational};
use mortice_geom::{Curve, Frame, Interval, Knots, NurbsCurve, NurbsSurface, Surface};

use super::text::{Id, Text, Value};

const POLYNOMIAL_CURVE: &str = "B_SPLINE_CURVE_WITH_KNOTS('',?,?,.UNSPECIFIED.,?,.F.,?,?,.UNSPECIFIED.)";
const RATIONAL_CURVE: &str = "(BOUNDED_CURVE()B_SPLINE_CURVE(?,?,.UNSPECIFIED.,?,.F.)\
    B_SPLINE_CURVE_WITH_KNOTS(?,?,.UNSPECIFIED.)CURVE()GEOMETRIC_REPRESENTATION_ITEM()\
    RATIONAL_B_SPLINE_CURVE(?)REPRESENTATION_ITEM(''))";
const POLYNOMIAL_SURFACE: &str = "B_SPLINE_SURFACE_WITH_KNOTS('',?,?,?,.UNSPECIFIED.,?,?,.F.,?,?,?,?,.UNSPECIFIED.)";
const RATIONAL_SURFACE: &str = "(BOUNDED_SURFACE()B_SPLINE_SURFACE(?,?,?,.UNSPECIFIED.,?,?,.F.)\
    B_SPLINE_SURFACE_WITH_KNOTS(?,?,?,?,.UNSPECIFIED.)GEOMETRIC_REPRESENTATION_ITEM()\
    RATIONAL_B_SPLINE_SURFACE(?)REPRESENTATION_ITEM('')SURFACE())";

impl Text<'_> {
    pub fn point(&mut self, point: DVec3) -> Id {
        self.add("CARTESIAN_POINT('',(?,?,?))", &[&point.x, &point.y, &point.z])
    }

    fn direction(&mut self, direction: DVec3) -> Id {
        self.add("DIRECTION('',(?,?,?))", &[&direction.x, &direction.y, &direction.z])
    }

    fn unit_vector(&mut self, direction: DVec3) -> Id {
        let direction = self.direction(direction);
        self.add("VECTOR('',?,1.)", &[&direction])
    }

    pub fn placement(&mut self, frame: &Frame) -> Id {
        let (origin, z, x) = (self.point(frame.origin), self.direction(frame.z), self.direction(frame.x));
        self.add("AXIS2_PLACEMENT_3D('',?,?,?)", &[&origin, &z, &x])
    }

    /// The curve of an edge. A spline is cut to its `range`, so that no reader has to search for the ends.
    pub fn edge_curve(&mut self, curve: &Curve, range: Interval) -> Id {
        match curve {
            Curve::Nurbs(spline) if range != spline.knots().domain() && range.length() > 0.0 => {
                self.spline_curve(&spline.trimmed(range))
            }
            _ => self.curve(curve),
        }
    }

    /// An entity of a placement and some `sizes`.
    fn placed(&mut self, template: &str, frame: &Frame, sizes: &[&dyn Value]) -> Id {
        let placement = self.placement(frame);
        self.add(template, &[&[&placement as &dyn Value], sizes].concat())
    }

    fn curve(&mut self, curve: &Curve) -> Id {
        match curve {
            Curve::Line { origin, direction } => {
                let (origin, vector) = (self.point(*origin), self.unit_vector(*direction));
                self.add("LINE('',?,?)", &[&origin, &vector])
            }
            Curve::Circle { frame, radius } => self.placed("CIRCLE('',?,?)", frame, &[radius]),
            Curve::Ellipse { frame, a, b } => self.placed("ELLIPSE('',?,?,?)", frame, &[a, b]),
            Curve::Hyperbola { frame, a, b } => self.placed("HYPERBOLA('',?,?,?)", frame, &[a, b]),
            Curve::Parabola { frame, focal } => self.placed("PARABOLA('',?,?)", frame, &[focal]),
            Curve::Nurbs(spline) => self.spline_curve(spline),
            other => self.spline_curve(&other.to_nurbs(other.domain())),
        }
    }

    pub fn surface(&mut self, chart: &Chart) -> Id {
        let surface = &chart.surface;
        match surface {
            Surface::Plane { frame } => self.placed("PLANE('',?)", frame, &[]),
            Surface::Cylinder { frame, radius } => self.placed("CYLINDRICAL_SURFACE('',?,?)", frame, &[radius]),
            Surface::Cone { frame, half_angle } => {
                let (sin, cos) = half_angle.sin_cos();
                let frame = frame.at(frame.origin + chart.level * cos * frame.z);
                self.placed("CONICAL_SURFACE('',?,?,?)", &frame, &[&(chart.level * sin), half_angle])
            }
            Surface::Sphere { frame, radius } => self.placed("SPHERICAL_SURFACE('',?,?)", frame, &[radius]),
            Surface::Torus { frame, major, minor } if major >= minor => {
                self.placed("TOROIDAL_SURFACE('',?,?,?)", frame, &[major, minor])
            }
            Surface::Torus { frame, major, minor } if *major > 0.0 => {
                self.placed("DEGENERATE_TOROIDAL_SURFACE('',?,?,?,.T.)", frame, &[major, minor])
            }
            // Readers disagree on which way the inner part of a degenerate torus faces.
            Surface::Torus { frame, .. } => self.revolution(frame, &surface.iso_curve(0, 0.0)),
            Surface::Revolution { frame, profile } => self.revolution(frame, profile),
            Surface::Extrusion { profile, direction } => {
                let (profile, vector) = (self.curve(profile), self.unit_vector(*direction));
                self.add("SURFACE_OF_LINEAR_EXTRUSION('',?,?)", &[&profile, &vector])
            }
            Surface::Nurbs(spline) => self.spline_surface(spline),
            other => self.spline_surface(&other.to_nurbs(other.domain())),
        }
    }

    fn revolution(&mut self, frame: &Frame, profile: &Curve) -> Id {
        let (profile, origin, direction) = (self.curve(profile), self.point(frame.origin), self.direction(frame.z));
        let axis = self.add("AXIS1_PLACEMENT('',?,?)", &[&origin, &direction]);
        self.add("SURFACE_OF_REVOLUTION('',?,?)", &[&profile, &axis])
    }

    /// The control points, and their weights unless those are all the same.
    fn control_points(&mut self, points: &[DVec4]) -> (Vec<Id>, Option<Vec<f64>>) {
        let ids = points.iter().map(|point| self.point(point.truncate() / point.w)).collect();
        (ids, is_rational(points).then(|| points.iter().map(|point| point.w).collect()))
    }

    fn spline_curve(&mut self, spline: &NurbsCurve) -> Id {
        let (points, weights) = self.control_points(spline.homogeneous_points());
        let (degree, counts, knots) =
            (spline.knots().degree(), multiplicities(spline.knots()), spline.knots().breaks());
        let closed = spline.is_closed();
        match weights {
            None => self.add(POLYNOMIAL_CURVE, &[&degree, &points, &closed, &counts, &knots]),
            Some(weights) => self.add(RATIONAL_CURVE, &[&degree, &points, &closed, &counts, &knots, &weights]),
        }
    }

    fn spline_surface(&mut self, spline: &NurbsSurface) -> Id {
        let ([u, v], [u_closed, v_closed]) = (spline.knots(), spline.closed());
        let (points, weights) = self.control_points(spline.homogeneous_points());
        let points: Vec<&[Id]> = points.chunks(v.point_count()).collect();
        let shape: [&dyn Value; 5] = [&u.degree(), &v.degree(), &points, &u_closed, &v_closed];
        let knots: [&dyn Value; 4] = [&multiplicities(u), &multiplicities(v), &u.breaks(), &v.breaks()];
        match &weights {
            None => self.add(POLYNOMIAL_SURFACE, &[&shape[..], &knots].concat()),
            Some(weights) => {
                let weights: Vec<&[f64]> = weights.chunks(v.point_count()).collect();
                self.add(RATIONAL_SURFACE, &[&shape[..], &knots, &[&weights]].concat())
            }
        }
    }

    /// A curve in the parameters of `surface`, which is that of the `chart`. Their plane is the `context`.
    pub fn uv_curve(&mut self, curve: &UvCurve, chart: &Chart, surface: Id, context: Id) -> Id {
        // On a cone, STEP measures v along the axis.
        let scale = if let Surface::Cone { half_angle, .. } = chart.surface { half_angle.cos() } else { 1.0 };
        let points: Vec<Id> =
            curve.points.iter().map(|uv| self.add("CARTESIAN_POINT('',(?,?))", &[&uv.x, &(scale * uv.y)])).collect();
        let mut counts = vec![2; curve.breaks.len()];
        (counts[0], counts[curve.breaks.len() - 1]) = (curve.degree + 1, curve.degree + 1);
        let spline = self.add(POLYNOMIAL_CURVE, &[&curve.degree, &points, &false, &counts, &curve.breaks]);
        let representation = self.add("DEFINITIONAL_REPRESENTATION('',(?),?)", &[&spline, &context]);
        self.add("PCURVE('',?,?)", &[&surface, &representation])
    }
}

fn multiplicities(knots: &Knots) -> Vec<usize> {
    knots.values().chunk_by(|a, b| a == b).map(<[f64]>::len).collect()
}
