//! Closes a face's surface where only a seam or a degenerate edge held it together.

use glam::DVec2;
use mortice_brep::{Edge, EdgeId, Face, TrimLoop};
use mortice_geom::{Curve, Interval, NurbsCurve, Surface};

/// The widest seam that is closed, as a fraction of its length.
const WIDEST_SEAM: f64 = 1e-2;
/// The widest side that is taken for a point, as a fraction of its surface.
const WIDEST_TIP: f64 = 1e-3;

/// The widths that are tried in turn, since a wider one also collapses sides that are merely short.
const TIP_WIDTHS: [f64; 3] = [1e-5, 1e-4, WIDEST_TIP];

/// The shares of the widest seam that are tried in turn.
const SEAM_SHARES: [f64; 4] = [1e-3, 1e-2, 1e-1, 1.0];

/// The surface, made periodic where a seam shows that its sides meet, though less well than a spline needs to notice.
pub(super) fn closed_across(mut surface: Surface, seams: &[EdgeId], edges: &[Edge]) -> Surface {
    for edge in seams.iter().map(|&seam| &edges[seam]) {
        if surface.is_analytic() {
            break;
        }
        let (point, domain) = (edge.point_at(0.5), surface.domain());
        let uv = surface.project(point);
        let widest = WIDEST_SEAM * edge.rough_length();
        for axis in (0..2).filter(|&axis| domain[axis].length().is_finite()) {
            let side = |value: f64| surface.point(domain.with(axis, Interval::new(value, value)).clamp(uv));
            let [first, middle, last] = [0.0, 0.5, 1.0].map(|at| side(domain[axis].at(at)).distance(point));
            // Both sides must be far nearer to the seam than the middle is, or the surface is merely narrow.
            if surface.periods()[axis].is_none() && first.max(last) < widest.min(0.1 * middle) {
                surface = closed(&surface, axis, widest).unwrap_or(surface);
            }
        }
    }
    surface
}

/// Whether a face on this surface can do without loops.
pub(super) fn is_closed(surface: &Surface) -> bool {
    match surface.periods().iter().flatten().count() {
        0 => false,
        1 => surface.poles().len() == 2,
        _ => true,
    }
}

/// The face's surface with nearly collapsed sides made into poles, if its loops leave it open towards one.
pub(super) fn with_tips(face: &Face, edges: &[Edge]) -> Option<Surface> {
    let surface = face.surface();
    if surface.is_analytic() || surface.periods().iter().flatten().count() != 1 {
        return None;
    }
    let winding: DVec2 = face.domain(edges).trim_loops().iter().map(TrimLoop::shift).sum();
    let needed = if face.loops().is_empty() { 2 } else { usize::from(winding.abs().max_element() > 0.0) };
    if surface.poles().len() >= needed {
        return None;
    }
    let within = |fraction: f64| match surface {
        Surface::Nurbs(spline) => Some(Surface::Nurbs(spline.closed_within(fraction * face.bounds(edges).diagonal()))),
        Surface::Revolution { frame, profile: profile @ Curve::Nurbs(spline) } => {
            let gap = fraction * profile.bounds(profile.domain()).diagonal();
            let mut points: Vec<_> =
                spline.homogeneous_points().iter().map(|point| (point.truncate() / point.w).extend(point.w)).collect();
            for end in [0, points.len() - 1] {
                let place = frame.meridian(points[end].truncate());
                if place.x <= gap {
                    points[end] = (frame.origin + place.y * frame.z).extend(points[end].w);
                }
            }
            Some(Surface::Revolution {
                frame: *frame,
                profile: Curve::Nurbs(NurbsCurve::new(spline.knots().clone(), points).ok()?),
            })
        }
        _ => None,
    };
    TIP_WIDTHS.into_iter().filter_map(within).find(|tipped| tipped.poles().len() >= needed)
}

fn closed(surface: &Surface, axis: usize, widest: f64) -> Option<Surface> {
    let within = |gap: f64| match surface.clone() {
        Surface::Nurbs(spline) => Surface::Nurbs(spline.closed_within(gap)),
        Surface::Extrusion { profile: Curve::Nurbs(spline), direction } => {
            Surface::Extrusion { profile: Curve::Nurbs(spline.closed_within(gap)), direction }
        }
        Surface::Revolution { frame, profile: Curve::Nurbs(spline) } => {
            Surface::Revolution { frame, profile: Curve::Nurbs(spline.closed_within(gap)) }
        }
        other => other,
    };
    // The least gap that will do, since a wider one also turns short sides into poles.
    SEAM_SHARES.into_iter().map(|fraction| within(fraction * widest)).find(|closed| closed.periods()[axis].is_some())
}
