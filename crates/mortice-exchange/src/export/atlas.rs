//! The stages of export: seams, then cusps on planes, then curves in uv, then the positions of vertices.

use glam::DVec3;
use mortice_brep::{Body, Edge, EdgeId, Unfolded, UvFace};
use mortice_geom::Bounds;
use mortice_parallel::prelude::*;

use super::chart::Chart;
use super::corners::{self, LEAST_UNCERTAINTY};
use super::cusps;

/// Curves in uv follow exact edges to this fraction of the body's size: a fifth of a Boolean's default tolerance.
const FIT: f64 = 2e-8;

/// The faces of a body, cut open along seams and with their curves in uv.
#[non_exhaustive]
pub struct Atlas {
    /// The vertices, edges and uv faces to write.
    pub unfolded: Unfolded,
    /// One for each uv face of each face.
    pub charts: Vec<Vec<Chart>>,
    /// Where each vertex is written.
    pub positions: Vec<DVec3>,
    /// How near the curves in uv stay to exact edges.
    pub precision: f64,
}

impl Atlas {
    /// The atlas of a valid body, which should have been [`adapted`](super::adapted).
    pub fn of(body: &Body) -> Self {
        let unfolded = tracing::info_span!("unfold").in_scope(|| body.unfolded_by_turns());
        let size = Bounds::of(unfolded.edges.iter().flat_map(|edge| [0.0, 0.5].map(|at| edge.point_at(at)))).diagonal();
        Self::new(unfolded, size, |_| false, |_, uv_face, edges, precision| Chart::of(uv_face, edges, precision))
    }

    /// The atlas of a body that the caller has unfolded, and whose diagonal is `size`. An edge that `is_fixed` is never
    /// bent.
    ///
    /// `chart` is given each uv face with the places of its face and of itself in that, the edges, and the precision.
    pub fn new(
        mut unfolded: Unfolded,
        size: f64,
        is_fixed: impl Fn(EdgeId) -> bool,
        chart: impl Fn([usize; 2], &UvFace, &[Edge], f64) -> Chart + Sync,
    ) -> Self {
        let precision = (FIT * size).max(0.5 * LEAST_UNCERTAINTY);
        cusps::open_on_planes(&mut unfolded, precision, is_fixed);
        let of_face = |(face, uv_faces): (usize, &Vec<UvFace>)| {
            (0..)
                .zip(uv_faces)
                .map(|(place, uv_face)| chart([face, place], uv_face, &unfolded.edges, precision))
                .collect()
        };
        let charts = unfolded.uv_faces.par_iter().enumerate().with_min_len(8).map(of_face).collect();
        Self { positions: corners::positions(&unfolded), unfolded, charts, precision }
    }
}
