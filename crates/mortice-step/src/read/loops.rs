//! Takes the seams out of a face, since our loops may wind around a closed surface.

use mortice_brep::{Coedge, Edge, EdgeId, Loop};
use mortice_geom::{Curve, Interval, Surface};
use rustc_hash::FxHashMap;

/// The widest seam that is closed, as a fraction of its length.
const WIDEST_SEAM: f64 = 1e-2;

/// The loops without the edges that the face uses in both directions, and those edges.
pub(super) fn without_seams(loops: &[Loop]) -> (Vec<Loop>, Vec<EdgeId>) {
    let coedges: Vec<Coedge> = loops.concat();
    let places: FxHashMap<Coedge, usize> = coedges.iter().copied().zip(0..).collect();
    let twin = |at: usize| places.get(&coedges[at].opposite()).copied();
    let seams: Vec<EdgeId> = (0..coedges.len())
        .filter(|&at| !coedges[at].reversed && twin(at).is_some())
        .map(|at| coedges[at].edge)
        .collect();
    if seams.is_empty() {
        return (loops.iter().filter(|chain| !chain.is_empty()).cloned().collect(), seams);
    }
    let mut next = Vec::with_capacity(coedges.len());
    for chain in loops {
        let first = next.len();
        next.extend((1..=chain.len()).map(|step| first + step % chain.len()));
    }
    // Where a loop would turn into a seam, it carries on from where the seam's other side comes out.
    let after = |at: usize| {
        let turns = std::iter::successors(Some(next[at]), |&turn| Some(next[twin(turn)?]));
        turns.take(coedges.len()).last().unwrap_or(at)
    };
    let mut done: Vec<bool> = (0..coedges.len()).map(|at| twin(at).is_some()).collect();
    let mut kept = Vec::new();
    for start in 0..coedges.len() {
        let (mut chain, mut at) = (Vec::new(), start);
        while !std::mem::replace(&mut done[at], true) {
            chain.push(coedges[at]);
            at = after(at);
        }
        kept.extend((!chain.is_empty()).then_some(chain));
    }
    (kept, seams)
}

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
            if surface.periods()[axis].is_none() && first.max(last) < widest.min(0.1 * middle) {
                surface = closed(&surface, axis, widest).unwrap_or(surface);
            }
        }
    }
    surface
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
    [1e-3, 1e-2, 1e-1, 1.0]
        .into_iter()
        .map(|fraction| within(fraction * widest))
        .find(|closed| closed.periods()[axis].is_some())
}
