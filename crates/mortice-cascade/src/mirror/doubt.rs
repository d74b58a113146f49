//! The faces that OpenCASCADE may take for crossing themselves. Its check is too slow to run on all.

use mortice_brep::{Coedge, EdgeId, Unfolded, UvFace};
use mortice_exchange::export::LEAST_UNCERTAINTY;
use mortice_geom::{Bounds, BoxTree};

use crate::write::Tolerances;

/// Edges that leave a vertex at a wider angle, in radians, part too fast to cross far from it.
const SHARP_ANGLE: f64 = 0.3;

/// Whether a uv face has an inexact sharp corner, or a vertex that another edge passes, where something `is_changed`.
pub(super) fn may_cross_itself(
    uv_face: &UvFace,
    unfolded: &Unfolded,
    tolerances: &Tolerances,
    is_changed: &[bool],
) -> bool {
    let (edges, is_changed) = (&unfolded.edges, |coedge: &Coedge| is_changed[coedge.edge.index()]);
    let direction = |coedge: Coedge| {
        let (edge, sense) = (&edges[coedge.edge], if coedge.reversed { -1.0 } else { 1.0 });
        sense * edge.curve().jet(edge.range().at(coedge.reversed.into())).first.normalize_or_zero()
    };
    let all: Vec<Coedge> = uv_face.loops.iter().flatten().map(|side| side.coedge).collect();
    let tree = BoxTree::new(all.iter().map(|coedge| edges[coedge.edge].bounds()));
    let mut corners = uv_face.loops.iter().flat_map(|uv_loop| uv_loop.iter().zip(uv_loop.iter().cycle().skip(1)));
    corners.any(|(from, to)| {
        let (pair, vertex) = ([from.coedge.opposite(), to.coedge], to.coedge.start(edges));
        let (point, tolerance) = (unfolded.vertices[vertex].point, tolerances.vertices[vertex.index()]);
        let is_new = pair.iter().any(is_changed);
        // At the end of a seam there are two corners, which between them have three edges.
        let is_own = |edge: EdgeId| match from.is_seam || to.is_seam {
            true => edges[edge].vertices.contains(&vertex),
            false => pair.iter().any(|coedge| coedge.edge == edge),
        };
        let is_touched = |place: usize| {
            let (edge, own) = (&edges[all[place].edge], tolerances.edges[all[place].edge.index()]);
            (is_new || is_changed(&all[place]))
                && !is_own(all[place].edge)
                && edge.project_within(point, tolerance + own).is_some()
        };
        (is_new && tolerance > LEAST_UNCERTAINTY && direction(pair[0]).distance(direction(pair[1])) < SHARP_ANGLE)
            || tree.any_overlapping(Bounds::around(point, 2.0 * tolerance), is_touched)
    })
}
