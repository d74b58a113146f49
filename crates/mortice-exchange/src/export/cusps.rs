//! Parts fitted edges from the neighbours that they leave tangentially on a plane face.
//!
//! Readers take such a pair for a loop that cuts itself. On a curved face the curves in uv are bent instead, but
//! readers drop those on a plane.

use mortice_brep::{Edge, EdgeId, Unfolded, UvSide};
use mortice_geom::{Curve, NurbsCurve, Surface};

use super::uv_curve::{cusp_sense, neighbours};

/// Bends each such edge that is not fixed aside, by no more than its own tolerance, or `margin`.
pub(super) fn open_on_planes(unfolded: &mut Unfolded, margin: f64, is_fixed: impl Fn(EdgeId) -> bool) {
    let planes = unfolded.uv_faces.iter().flatten().filter(|uv_face| matches!(uv_face.surface, Surface::Plane { .. }));
    for uv_face in planes {
        for (side, neighbours) in uv_face.loops.iter().flatten().zip(neighbours(uv_face, &unfolded.edges)) {
            for neighbour in neighbours {
                let edge = &mut unfolded.edges[side.coedge.edge.index()];
                if matches!(edge.curve(), Curve::Nurbs(_))
                    && edge.tolerance > 0.0
                    && !is_fixed(side.coedge.edge)
                    && let Some(sense) = cusp_sense(&uv_face.surface, side, &neighbour)
                    && let Some(bent) =
                        bent(edge, &uv_face.surface, side, neighbour.end, sense * margin.min(edge.tolerance))
                {
                    *edge = bent;
                }
            }
        }
    }
}

/// The edge, with the control point next to the `end` of its `side` moved by `offset` to the left.
fn bent(edge: &Edge, plane: &Surface, side: &UvSide, end: usize, offset: f64) -> Option<Edge> {
    let spline = edge.curve().to_nurbs(edge.range());
    let mut points: Vec<_> =
        spline.homogeneous_points().iter().map(|point| (*point / point.w).with_w(point.w)).collect();
    let last = Some(points.len() - 1).filter(|&last| last > 2)?;
    let [first, second] = if (end == 0) != side.coedge.reversed { [0, 1] } else { [last, last - 1] };
    let left = plane.normal(glam::DVec2::ZERO).cross((points[second] - points[first]).truncate()).try_normalize()?;
    points[second] += (offset * left).extend(0.0);
    let curve = Curve::Nurbs(NurbsCurve::new(spline.knots().clone(), points).ok()?);
    Some(Edge::new(curve, edge.range(), edge.vertices, edge.tolerance + offset.abs()))
}
