//! Where a wire needs a degenerate edge to close in uv.

use glam::DVec2;
use mortice_brep::UvSide;
use mortice_exchange::export::{Atlas, Chart, UvCurve};

/// OpenCASCADE takes parameters that are nearer than this for one.
const SAME_PARAMETER: f64 = 1e-9;

/// A step in uv that is so many times as long elsewhere as the gaps at its vertex is across a part of the surface that
/// has all but collapsed.
const COLLAPSE: f64 = 10.0;

/// The step in uv along a pole, if there is one between the side at `place` and the next. `curves` are the loop's.
pub(crate) fn pole_side(
    atlas: &Atlas,
    chart: &Chart,
    uv_loop: &[UvSide],
    curves: &[UvCurve],
    place: usize,
) -> Option<[DVec2; 2]> {
    let (next, edges) = ((place + 1) % uv_loop.len(), &atlas.unfolded.edges);
    let end = |place: usize, is_last: bool| {
        let points = &curves[place].points;
        points[if is_last != uv_loop[place].coedge.reversed { points.len() - 1 } else { 0 }]
    };
    let [from, to] = [end(place, true), end(next, false)];
    let is_collapsed = || {
        let at_vertex = atlas.unfolded.vertices[uv_loop[place].coedge.end(edges)].tolerance.max(atlas.precision);
        let gap =
            [place, next].map(|at| edges[uv_loop[at].coedge.edge].tolerance).into_iter().fold(at_vertex, f64::max);
        let length = |uv: DVec2| {
            let jet = chart.jet(uv);
            ((to.x - from.x) * jet.du + (to.y - from.y) * jet.dv).length()
        };
        let middle = |at: usize| curves[at].point(edges[uv_loop[at].coedge.edge].range().middle());
        [place, next].into_iter().any(|at| length(middle(at)) > COLLAPSE * gap)
    };
    let is_pole = uv_loop[place].trim.poles()[1].or(uv_loop[next].trim.poles()[0]).is_some();
    (from.distance(to) > SAME_PARAMETER && (is_pole || is_collapsed())).then_some([from, to])
}
