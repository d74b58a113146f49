//! B-spline curves and surfaces of every form, and one spline for several curves.

use std::iter::repeat_n;

use glam::{DVec3, DVec4};
use mortice_geom::{Curve, Interval, Knots, NurbsCurve, NurbsSurface, SplineError};

use super::space::Space;
use crate::part21::{Attributes, Entity, Result};

/// How a spline's knots are given.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Listed,
    Uniform,
    QuasiUniform,
    Bezier,
}

/// The attributes of a spline, which a complex entity spreads over its parts.
struct Definition<'a> {
    form: Form,
    /// The degrees and control points.
    net: Attributes<'a>,
    knots: Option<Attributes<'a>>,
    weights: Option<Attributes<'a>>,
}

impl<'a> Definition<'a> {
    /// `shape` is `CURVE` or `SURFACE`, and `net_length` the number of attributes that every such spline has.
    fn of(entity: Entity<'a>, shape: &str, net_length: usize) -> Option<Self> {
        let (mut form, mut net, mut knots, mut weights) = (None, None, None, None);
        for (kind, attributes) in entity.parts() {
            match kind.split_once(shape) {
                Some(("B_SPLINE_", "_WITH_KNOTS")) => (form, knots) = (Some(Form::Listed), Some(attributes)),
                Some(("UNIFORM_", "")) => form = Some(Form::Uniform),
                Some(("QUASI_UNIFORM_", "")) => form = Some(Form::QuasiUniform),
                Some(("BEZIER_", "")) => form = Some(Form::Bezier),
                Some(("B_SPLINE_", "")) => net = Some(attributes),
                Some(("RATIONAL_B_SPLINE_", "")) => weights = Some(attributes),
                _ => {}
            }
        }
        if !entity.kind().is_empty() {
            (net, knots) = (Some(entity.attributes_from(1)), knots.map(|_| entity.attributes_from(1 + net_length)));
        }
        Some(Self { form: form?, net: net?, knots, weights })
    }

    /// The knots along each of `N` parameters, given its degree and number of control points.
    fn knots<const N: usize>(&self, entity: Entity<'_>, sizes: [(usize, usize); N]) -> Result<Vec<Knots>> {
        let mut attributes = self.knots;
        let mut multiplicities = Vec::new();
        for _ in 0..N {
            multiplicities.push(attributes.as_mut().map(|list| list.list(Attributes::count)).transpose()?);
        }
        let along = sizes.into_iter().zip(multiplicities).map(|((degree, points), multiplicities)| {
            if degree >= points {
                return Err(
                    entity.error(format!("a spline of degree {degree} needs more than {points} control points"))
                );
            }
            let count = points + degree + 1;
            let values = match (attributes.as_mut(), multiplicities) {
                (Some(attributes), Some(multiplicities)) => {
                    let (values, total) = (attributes.list(Attributes::real)?, multiplicities.iter().sum::<usize>());
                    if total != count || values.len() != multiplicities.len() {
                        return Err(
                            entity.error(format!("the spline has {total} knots, where its points call for {count}"))
                        );
                    }
                    values.into_iter().zip(multiplicities).flat_map(|(value, times)| repeat_n(value, times)).collect()
                }
                _ => (0..count).map(|index| self.form.knot(index, degree, points)).collect(),
            };
            Knots::new(degree, values).map_err(|error| entity.error(error.to_string()))
        });
        along.collect()
    }
}

impl Form {
    fn knot(self, index: usize, degree: usize, points: usize) -> f64 {
        let clamped = index.clamp(degree, points) - degree;
        match self {
            Self::Uniform => index as f64 - degree as f64,
            Self::Bezier => clamped.div_ceil(degree.max(1)) as f64,
            Self::QuasiUniform | Self::Listed => clamped as f64,
        }
    }
}

fn weighted(entity: Entity<'_>, points: Vec<DVec3>, weights: Option<Vec<f64>>) -> Result<Vec<DVec4>> {
    let weights = weights.unwrap_or_else(|| vec![1.0; points.len()]);
    if weights.len() != points.len() {
        return Err(entity.error(format!("the spline has {} weights for {} points", weights.len(), points.len())));
    }
    Ok(points.into_iter().zip(weights).map(|(point, weight)| point.extend(weight)).collect())
}

impl Space {
    fn points(&self, attributes: &mut Attributes<'_>) -> Result<Vec<DVec3>> {
        attributes.list(|item| self.point(item.entity()?))
    }

    pub(super) fn spline_curve(&self, entity: Entity<'_>) -> Result<NurbsCurve> {
        let curve = if let Some(mut attributes) = entity.own("POLYLINE", 1) {
            let points = self.points(&mut attributes)?;
            NurbsCurve::interpolate(1, &(0..points.len()).map(|index| index as f64).collect::<Vec<_>>(), &points)
        } else {
            let mut spline = Definition::of(entity, "CURVE", 5).ok_or_else(|| entity.unexpected("a curve"))?;
            let (degree, points) = (spline.net.count()?, self.points(&mut spline.net)?);
            let knots = spline.knots(entity, [(degree, points.len())])?.remove(0);
            let weights = spline.weights.map(|mut weights| weights.list(Attributes::real)).transpose()?;
            NurbsCurve::new(knots, weighted(entity, points, weights)?)
        };
        curve.map_err(|error| entity.error(error.to_string()))
    }

    pub(super) fn spline_surface(&self, entity: Entity<'_>) -> Result<NurbsSurface> {
        let mut spline = Definition::of(entity, "SURFACE", 7).ok_or_else(|| entity.unexpected("a surface"))?;
        let degrees = [spline.net.count()?, spline.net.count()?];
        let rows = spline.net.list(|row| self.points(row))?;
        let columns = rows.first().map_or(0, Vec::len);
        if rows.iter().any(|row| row.len() != columns) {
            return Err(entity.error("the rows of control points differ in length"));
        }
        let knots = spline.knots(entity, [(degrees[0], rows.len()), (degrees[1], columns)])?;
        let weights = spline.weights.map(|mut weights| weights.list(|row| row.list(Attributes::real))).transpose()?;
        let points = weighted(entity, rows.concat(), weights.map(|rows| rows.concat()))?;
        NurbsSurface::new([knots[0].clone(), knots[1].clone()], points).map_err(|error| entity.error(error.to_string()))
    }
}

/// One spline that runs exactly along these bounded curves in turn, with a parameter near to arc length.
pub(super) fn joined(segments: &[(Curve, Interval)]) -> std::result::Result<NurbsCurve, SplineError> {
    let splines: Vec<NurbsCurve> = segments
        .iter()
        .filter(|(_, range)| range.length() > 0.0)
        .map(|(curve, range)| curve.to_nurbs(*range))
        .collect();
    let degree = splines.iter().map(|spline| spline.knots().degree()).max().unwrap_or(1);
    let (mut knots, mut points, mut length) = (vec![0.0; degree + 1], Vec::<DVec4>::new(), 0.0);
    for spline in &splines {
        for ends in spline.knots().breaks().windows(2) {
            let mut span = spline.trimmed(Interval::new(ends[0], ends[1])).homogeneous_points().to_vec();
            while span.len() <= degree {
                span = elevated(&span);
            }
            let scale = points.last().map_or(1.0, |last| last.w) / span[0].w;
            let span: Vec<DVec4> =
                span.iter().map(|point| (point.truncate() / point.w).extend(scale * point.w)).collect();
            length += span.windows(2).map(|leg| leg[0].truncate().distance(leg[1].truncate())).sum::<f64>();
            points.extend(&span[usize::from(!points.is_empty())..]);
            knots.extend(repeat_n(length, degree));
        }
    }
    knots.push(length);
    NurbsCurve::new(Knots::new(degree, knots)?, points)
}

/// The control points of a Bézier curve at the next degree.
fn elevated(points: &[DVec4]) -> Vec<DVec4> {
    let count = points.len();
    (0..=count)
        .map(|index| points[index.min(count - 1)].lerp(points[index.saturating_sub(1)], index as f64 / count as f64))
        .collect()
}
