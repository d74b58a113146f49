//! A traced curve, and its fit.

use glam::{DVec2, DVec3};
use mortice_geom::{Curve, CurveJet, Frame, Interval, NurbsCurve};

use crate::seeded::newton::TracePoint;

/// The step along a span that gives its direction. It only steers a search, so five digits do.
const DIFFERENCE_STEP: f64 = 1e-5;

/// The distance from a span, as a share of its length, that the search for the nearest point may leave.
const SPAN_ERROR: f64 = 1e-4;

/// Gauss–Newton steps to the nearest point of a span. It is nearly straight, so the foot on its chord starts close.
const NEAREST_STEPS: usize = 4;

/// A span lies within 0.6 chords of its chord's middle: a half for its ends, and some room. This is the square.
const SPAN_BALL_SQUARED: f64 = 0.36;

/// Two traces of one curve differ sideways by about the precision over the sine. This many times that is the same
/// curve. Empirical: less traces a curve twice, and more takes a close neighbour for it.
const ON_BRANCH: f64 = 10.0;

/// The shift of an end fades over this many times its own length, which turns the curve by about two degrees.
const BLEND_LENGTH: f64 = 30.0;

/// An arc whose radius is more than this many of its lengths stays a spline, since three points fix its centre poorly.
const MAX_RADIUS: f64 = 100.0;

/// The end of an arc is looked for within this many radians of its length over its radius, which picks the right turn.
const SWEEP_MARGIN: f64 = 0.1;

/// A curve on both surfaces, running along the first normal crossed with the second.
#[derive(Clone, Debug)]
pub struct Branch {
    pub(crate) points: Vec<TracePoint>,
    pub(crate) ends: Option<[usize; 2]>,
    pub(crate) precision: f64,
    pub(crate) gap: f64,
}

/// The quintic between two points that has their tangents and curvatures.
pub(crate) struct Span {
    points: [DVec3; 6],
    pub length: f64,
}

impl Span {
    pub fn new(from: &TracePoint, to: &TracePoint) -> Self {
        // The length of a circular arc with this chord and turn, to second order.
        let length = from.point.distance(to.point) * (1.0 + from.tangent.distance_squared(to.tangent) / 24.0);
        let control = |traced: &TracePoint, step: f64| {
            // A quintic's first derivative is 5 times its first difference, and its second 20 times the second.
            let near = traced.point + step / 5.0 * traced.tangent;
            [traced.point, near, near + step / 5.0 * traced.tangent + step * step / 20.0 * traced.curvature]
        };
        let ([a, b, c], [f, e, d]) = (control(from, length), control(to, -length));
        Self { points: [a, b, c, d, e, f], length }
    }

    pub fn point(&self, fraction: f64) -> DVec3 {
        let (s, r, [a, b, c, d, e, f]) = (fraction, 1.0 - fraction, self.points);
        // Offsets from the start keep the digits of a short span that is far from the origin.
        let (s2, r2) = (s * s, r * r);
        a + (5.0 * s * r2 * r2 * (b - a)
            + 10.0 * s2 * r2 * (r * (c - a) + s * (d - a))
            + s2 * s2 * (5.0 * r * (e - a) + s * (f - a)))
    }

    /// The cubic estimate of the parameters on surface `side`.
    pub fn uv(&self, [from, to]: [&TracePoint; 2], side: usize, s: f64) -> DVec2 {
        let step = to.uv[side] - from.uv[side];
        let [leave, arrive] = [from, to].map(|traced| traced.slopes[side] * self.length - step);
        from.uv[side] + s * step + s * (1.0 - s) * ((1.0 - s) * leave - s * arrive)
    }

    fn distance(&self, point: DVec3) -> f64 {
        let mut fraction = (point - self.points[0]).dot(self.points[5] - self.points[0]) / (self.length * self.length);
        for _ in 0..NEAREST_STEPS {
            fraction = fraction.clamp(0.0, 1.0);
            let (at, ahead) = (self.point(fraction), self.point(fraction + DIFFERENCE_STEP));
            fraction += DIFFERENCE_STEP * (point - at).dot(ahead - at) / ahead.distance_squared(at);
        }
        self.point(fraction.clamp(0.0, 1.0)).distance(point)
    }
}

impl Branch {
    /// The points that were traced. A closed branch repeats its first.
    pub fn points(&self) -> &[TracePoint] {
        &self.points
    }

    /// The endpoints at which it starts and ends, or nothing for a closed loop that meets no endpoint.
    pub fn ends(&self) -> Option<[usize; 2]> {
        self.ends
    }

    /// How far it may be from the surfaces: the precision, unless it had to veer to an endpoint.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// Whether `traced` lies on it.
    pub(crate) fn holds(&self, traced: &TracePoint) -> bool {
        self.points.windows(2).any(|ends| {
            let square = ends[0].point.distance_squared(ends[1].point);
            let sine = || ends[0].sine.max(ends[1].sine).min(traced.sine);
            traced.point.distance_squared(ends[0].point.midpoint(ends[1].point)) <= SPAN_BALL_SQUARED * square
                && traced.tangent.dot(ends[0].tangent + ends[1].tangent) > 0.0
                && Span::new(&ends[0], &ends[1]).distance(traced.point)
                    <= ON_BRANCH * self.precision / sine() + SPAN_ERROR * square.sqrt()
        })
    }

    /// The curve, on a range of about its length: a line or a circle if it is one, else a spline.
    ///
    /// With `ends`, it is bent to end just there. That closes the gap to a vertex that lies off one of the surfaces.
    pub fn curve(&self, ends: Option<[DVec3; 2]>) -> Option<(Curve, Interval)> {
        let mut length = 0.0;
        let mut nodes: Vec<(f64, CurveJet)> = Vec::with_capacity(self.points.len());
        for (index, traced) in self.points.iter().enumerate() {
            length += Span::new(&self.points[index.saturating_sub(1)], traced).length;
            nodes.push((length, CurveJet { point: traced.point, first: traced.tangent, second: traced.curvature }));
        }
        if let Some(ends) = ends {
            let shifts = [ends[0] - nodes[0].1.point, ends[1] - nodes[nodes.len() - 1].1.point];
            for (shift, origin, sense) in [(shifts[0], 0.0, 1.0), (shifts[1], length, -1.0)] {
                let blend = (BLEND_LENGTH * shift.length()).clamp(f64::MIN_POSITIVE, length);
                for (t, jet) in &mut nodes {
                    let weight = 1.0 - (*t - origin).abs() / blend;
                    if weight >= 0.0 {
                        jet.point += weight * shift;
                        jet.first -= if blend == length { sense * shift / blend } else { DVec3::ZERO };
                    }
                }
            }
        }
        let spline = Curve::Nurbs(NurbsCurve::hermite(&nodes).ok()?);
        let range = Interval::new(0.0, length);
        Some(self.plain_form(&spline, range, &nodes).unwrap_or((spline, range)))
    }

    fn plain_form(&self, spline: &Curve, range: Interval, nodes: &[(f64, CurveJet)]) -> Option<(Curve, Interval)> {
        let follows = |(curve, range): &(Curve, Interval)| {
            let middles = nodes.windows(2).flat_map(|ends| [ends[0].0, 0.5 * (ends[0].0 + ends[1].0)]);
            middles
                .map(|t| spline.point(t))
                .all(|point| curve.point(curve.project(point, *range)).distance(point) <= self.precision)
        };
        let (start, end) = (nodes[0].1.point, nodes[nodes.len() - 1].1.point);
        let circle = || {
            let [u, v] = [1.0 / 3.0, 2.0 / 3.0].map(|fraction| spline.point(range.at(fraction)) - start);
            let normal = u.cross(v);
            let to_centre =
                (u.length_squared() * v - v.length_squared() * u).cross(normal) / (2.0 * normal.length_squared());
            let radius = Some(to_centre.length()).filter(|radius| *radius < MAX_RADIUS * range.length())?;
            let circle = Curve::Circle { frame: Frame::new(start + to_centre, normal, -to_centre), radius };
            let turn = range.length() / radius;
            let sweep = circle.project(end, Interval::new(turn, turn).widened(SWEEP_MARGIN));
            (circle.point(sweep).distance(end) <= self.precision && sweep > 0.0)
                .then(|| (circle, Interval::new(0.0, if start == end { std::f64::consts::TAU } else { sweep })))
        };
        Some(Curve::segment(start, end)).filter(follows).or_else(|| circle().filter(follows))
    }
}
