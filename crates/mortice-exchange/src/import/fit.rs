//! Splines made to stand for other geometry.

use glam::{DVec2, DVec3};
use mortice_geom::{Bounds, Interval, NurbsCurve, NurbsSurface, SplineError, UvBox};

/// A fit is refined until it is this near, relative to its size: a tenth of the default tolerance of a Boolean.
const FIT_ACCURACY: f64 = 1e-7;
/// Quintics reach that with few points.
const FIT_DEGREE: usize = 5;
/// The most points along one parameter of a fit. What error is left shows in the tolerances of the edges.
const MAX_FIT_POINTS: usize = 256;

/// Rising parameters that cover `range` with `per_span` steps between breaks.
fn subdivided(range: Interval, breaks: &[f64], per_span: usize) -> Vec<f64> {
    let ends: Vec<f64> = [range.start].into_iter().chain(breaks.iter().copied()).chain([range.end]).collect();
    let parts = ends.windows(2).flat_map(|ends| Interval::new(ends[0], ends[1]).parts(per_span));
    parts.map(|part| part.start).chain([range.end]).collect()
}

fn middles(parameters: &[f64]) -> impl Iterator<Item = f64> + Clone {
    parameters.windows(2).map(|pair| pair[0].midpoint(pair[1]))
}

/// A spline through `point(t)` over `range`, which is smooth between `breaks`.
///
/// It is refined until it is within 1e-7 of its size between its points, or has over 256 of them.
pub fn fitted_curve(range: Interval, breaks: &[f64], point: impl Fn(f64) -> DVec3) -> Result<NurbsCurve, SplineError> {
    let mut per_span = FIT_DEGREE;
    loop {
        let parameters = subdivided(range, breaks, per_span);
        let points: Vec<DVec3> = parameters.iter().map(|&t| point(t)).collect();
        let fit = NurbsCurve::interpolate(FIT_DEGREE, &parameters, &points)?;
        let allowed = FIT_ACCURACY * Bounds::of(points).diagonal();
        if parameters.len() > MAX_FIT_POINTS || middles(&parameters).all(|t| fit.point(t).distance(point(t)) <= allowed)
        {
            return Ok(fit);
        }
        per_span *= 2;
    }
}

/// A spline through `point(uv)`, which is smooth between the `breaks` of each parameter.
pub(super) fn fitted_surface(
    uv_box: UvBox,
    breaks: [Vec<f64>; 2],
    point: impl Fn(DVec2) -> DVec3,
) -> Result<NurbsSurface, SplineError> {
    let mut per_span = breaks.each_ref().map(|breaks| FIT_DEGREE.div_ceil(breaks.len() + 1));
    loop {
        let [us, vs] = [0, 1].map(|axis| subdivided(uv_box[axis], &breaks[axis], per_span[axis]));
        let grid = |us: &[f64], vs: &[f64]| -> Vec<DVec2> {
            us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v))).collect()
        };
        let points: Vec<DVec3> = grid(&us, &vs).into_iter().map(&point).collect();
        let fit = NurbsSurface::interpolate(FIT_DEGREE, [&us, &vs], &points)?;
        let allowed = FIT_ACCURACY * Bounds::of(points).diagonal();
        let strays = |probes: Vec<DVec2>| probes.into_iter().any(|uv| fit.point(uv).distance(point(uv)) > allowed);
        let refine = [
            us.len() <= MAX_FIT_POINTS / 2 && strays(grid(&middles(&us).collect::<Vec<_>>(), &vs)),
            vs.len() <= MAX_FIT_POINTS / 2 && strays(grid(&us, &middles(&vs).collect::<Vec<_>>())),
        ];
        if refine == [false; 2] {
            return Ok(fit);
        }
        per_span = [0, 1].map(|axis| per_span[axis] << usize::from(refine[axis]));
    }
}
